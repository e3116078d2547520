"""The examples that ship with the package."""

from __future__ import annotations

import shutil
from pathlib import Path

from quartier.errors import Place, refuse, suggest
from quartier.files import packaged, replacing


def examples() -> dict[str, Path]:
    """The file that each starts from. A town starts from its options, even if it has been planned in place."""
    found = {path.parent.name: path for own in ("model", "town") for path in packaged("examples").glob(f"*/{own}.yaml")}
    return dict(sorted(found.items()))


def summary_of(start: Path) -> str:
    return start.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def copy_example(name: str, target: Path) -> Path:
    """Returns the file to start from."""
    if (start := examples().get(name)) is None:
        raise refuse(Place("example"), f"unknown example {name!r}. {suggest(name, examples())}")
    made = ["results.nc", *("model.yaml", "inputs.nc", "town.gpkg", "report.html") * (start.name == "town.yaml")]
    files = [path for path in start.parent.iterdir() if path.is_file() and path.name not in made]
    try:
        for path in files:
            if (copy := target / path.name).exists() and copy.read_bytes() != path.read_bytes():
                cause = "this file exists and differs from the example's"
                raise refuse(Place(str(copy)), f"{cause}. Choose another folder.")
        target.mkdir(parents=True, exist_ok=True)
        for path in files:
            with replacing(target / path.name) as scratch:
                shutil.copyfile(path, scratch)
    except OSError as error:
        raise refuse(Place(str(target)), f"cannot write here: {error.strerror}. Choose another folder.") from None
    return target / start.name
