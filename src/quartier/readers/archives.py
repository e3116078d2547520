"""Large files as streams of bytes: plain, gzipped, in a zip archive or in a folder."""

from __future__ import annotations

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, Any, NamedTuple

from quartier.errors import Place, refuse
from quartier.readers.text import check_file

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
MAX_BYTES = 20_000_000_000


class Member(NamedTuple):
    """One file's content. `source` is the path that the user gave for it."""

    name: str
    source: Path
    opener: Callable[[], Any]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        # zipfile raises RuntimeError for a password, and its subclass for an unknown compression.
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
            raise refuse(Place(self.name), f"cannot unpack the file: {error}. Unpack it, or fetch it again.") from None


def members(paths: Paths, suffixes: tuple[str, ...]) -> list[Member]:
    """The files given and, of folders and zip archives, those with one of the suffixes."""
    found = []
    for path in [Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths):
        packed = (*suffixes, ".zip", *(f"{suffix}.gz" for suffix in suffixes))
        files = sorted(file for file in path.iterdir() if _wanted(file.name, packed)) if path.is_dir() else [path]
        own = [member._replace(source=path) for file in files for member in _inside(file, suffixes)]
        if not own:
            raise refuse(Place(str(path)), f"this holds no {' or '.join(suffixes)} file. Check the path.")
        found += own
    if not found:
        raise refuse(Place("paths"), "the list of files is empty. Give at least one.")
    return found


def _wanted(name: str, suffixes: tuple[str, ...]) -> bool:
    return name.lower().endswith(suffixes) and not Path(name).name.startswith(".")


def _inside(path: Path, suffixes: tuple[str, ...]) -> list[Member]:
    check_file(path)
    with path.open("rb") as opened:
        start = opened.read(4)
    if start not in (b"PK\3\4", b"PK\5\6"):
        return [Member(str(path), path, partial(gzip.open if start[:2] == b"\x1f\x8b" else open, path, "rb"))]
    with Member(str(path), path, partial(open, path, "rb")).open() as stream, zipfile.ZipFile(stream) as archive:
        names = sorted(name for name in archive.namelist() if _wanted(name, suffixes))
    return [Member(f"{path}/{name}", path, partial(_zipped, path, name)) for name in names]


@contextmanager
def _zipped(path: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(name) as stream:
        yield stream


def blocks(stream: IO[bytes], name: str, size: int = 1 << 18, limit: int = MAX_BYTES) -> Iterator[bytes]:
    """The stream in pieces, up to a limit that an archive's own figures cannot be trusted for."""
    total = 0
    while block := stream.read(size):
        total += len(block)
        if total > limit:
            raise refuse(Place(name), f"the file holds more than {limit / 1e6:,.0f} MB. Split it into tiles.")
        yield block
