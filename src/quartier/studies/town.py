"""Runs that change a town's options: each prepares a copy of the town's folder."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from quartier.errors import Findings, Place, refuse
from quartier.model.document import Override
from quartier.model.edits import override
from quartier.model.nodes import as_mapping
from quartier.readers.yaml import Mapping, Node, Scalar, Sequence, dump_yaml, read_yaml

PREFIX = "town."
OPTIONS, LAYERS = "town.yaml", "town.gpkg"
REWRITTEN = (LAYERS, "model.yaml", "inputs.nc")


def parted(changes: tuple[Override, ...]) -> tuple[tuple[Override, ...], tuple[Override, ...]]:
    """The changes to the model, and those to its town."""
    of_town = tuple(change for change in changes if change[0].startswith(PREFIX))
    return tuple(change for change in changes if not change[0].startswith(PREFIX)), of_town


def read_town(folder: Path, path: str, place: Place) -> Mapping:
    if not (folder / OPTIONS).is_file():
        raise refuse(place, f"{path}: there is no {OPTIONS} beside the model. Use the model of `quartier plan`.")
    findings = Findings()
    options = as_mapping(read_yaml(folder / OPTIONS, findings), OPTIONS)
    findings.raise_errors()
    return options


def changed_options(folder: Path, changes: tuple[Override, ...]) -> Mapping:
    """The checked content of town.yaml with the changes."""
    from quartier.town.assumptions import TOWN
    from quartier.town.options import read_options

    options = read_town(folder, changes[0][0], changes[0][2])
    for path, node, place in changes:
        options = override(options, ["town"], path.removeprefix(PREFIX), node, place)
    read_options(options, TOWN, folder, findings := Findings())
    findings.raise_errors()
    return options


@contextmanager
def prepared_again(
    folder: Path, model: Place, changes: tuple[Override, ...], findings: Findings
) -> Iterator[tuple[Node, Path]]:
    """The town's model under the changed options, and its folder. The user's edits carry over as in `quartier plan`."""
    from quartier.town.prepare import prepare

    with tempfile.TemporaryDirectory(prefix="quartier-") as scratch:
        copy = Path(scratch) / folder.resolve().name
        copy.mkdir()
        for path in folder.iterdir():
            if path.name in REWRITTEN:
                shutil.copyfile(path, copy / path.name)
            elif path.name != OPTIONS:
                (copy / path.name).symlink_to(path.resolve())
        (copy / OPTIONS).write_text(dump_yaml(_anchored(changed_options(folder, changes), folder)), encoding="utf-8")
        for place, text in prepare(copy, {}).warnings:
            findings.warn(Place(Path(place.file).name, place.line), text)
        yield _anchored(read_yaml(copy / Path(model.file).name, findings), folder), copy


def _anchored(node: Node, folder: Path) -> Node:
    """With the files above the folder named by their whole path."""
    if isinstance(node, Mapping):
        return Mapping({key: _anchored(item, folder) for key, item in node.items.items()}, node.place, node.key_places)
    if isinstance(node, Sequence):
        return Sequence([_anchored(item, folder) for item in node.items], node.place)
    if node.text.startswith(("../", "..\\")):
        return Scalar((folder / node.text.replace("\\", "/")).resolve().as_posix(), node.place, quoted=True)
    return node
