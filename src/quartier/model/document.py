"""One tree from a model file, its includes, the library, a scenario and overrides."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from quartier.errors import Findings, Place, refuse, shorten, suggest
from quartier.files import packaged
from quartier.model.nodes import as_choice, as_items, as_mapping, as_text
from quartier.readers.yaml import Mapping, Node, Scalar, Sequence, read_yaml

MAX_INCLUDES = 200
NAMED_SECTIONS = ("components", "constraints")
LIBRARY_NOTES = ("description", "source", "required")

Override = tuple[str, Node, Place]


def compose(
    root: Node, folder: Path, scenario: str | None, overrides: Iterable[Override], findings: Findings
) -> tuple[Mapping, list[str]]:
    """The model as it is to be solved, and the names of its scenarios."""
    if not isinstance(root, Mapping):
        raise refuse(root.place, "this is not a model. A model file starts with `format: 1`, `time:` and `carriers:`.")
    document = _Includes(folder, findings).expand(root, Path(), (Path(root.place.file).resolve(),))
    scenarios = Mapping({}, document.place)
    with findings.collect():
        scenarios = as_mapping(document.items.get("scenarios", scenarios), "scenarios")
    document = document.without("scenarios")
    changes = []
    if scenario is not None:
        name = as_choice(Scalar(scenario, scenarios.place), "scenarios", scenarios.items, "scenario")
        chosen = as_mapping(scenarios.items[name], f"scenarios.{name}")
        changes = [(path, node, chosen.place_of(path)) for path, node in chosen.items.items()]
    for path, node, place in [*changes, *overrides]:
        with findings.collect():
            document = _override(document, [], path, node, place)
    return _expand_uses(document, findings), list(scenarios.items)


class _Includes:
    def __init__(self, folder: Path, findings: Findings) -> None:
        self.folder = folder
        self.findings = findings
        self.seen: set[Path] = set()

    def expand(self, document: Mapping, inside: Path, chain: tuple[Path, ...]) -> Mapping:
        """`document`, which lies in the subfolder `inside`, joined with what it includes."""
        result = _rebase(document.without("include"), inside)
        assert isinstance(result, Mapping)
        for item in as_items(document.items["include"], "include") if "include" in document.items else []:
            relative = inside / as_text(item, "include").replace("\\", "/")
            path = self.folder / relative
            if not os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it never raises)
                raise refuse(item.place, f"include: there is no file {path}. Give its path from the including file.")
            if path.resolve() in chain:
                raise refuse(item.place, f"include: {path} includes itself. Remove this include.")
            if path.resolve() in self.seen:
                continue
            self.seen.add(path.resolve())
            if len(self.seen) > MAX_INCLUDES:
                raise refuse(item.place, f"include: the limit is {MAX_INCLUDES} files. Join some of them.")
            part = as_mapping(read_yaml(path, self.findings), "include")
            result = self.join(result, self.expand(part, relative.parent, (*chain, path.resolve())), [])
        return result

    def join(self, first: Mapping, second: Mapping, path: list[str]) -> Mapping:
        items = dict(first.items)
        for key, node in second.items.items():
            other = items.setdefault(key, node)
            if other is node or (not path and other == node and key not in NAMED_SECTIONS):
                continue
            if not path and key == "carriers" and type(other) is not type(node):
                other, node = _as_options(other), _as_options(node)
            if not path and isinstance(other, Mapping) and isinstance(node, Mapping):
                items[key] = self.join(other, node, [key])
            elif key in ("carriers", "regions") and isinstance(other, Sequence) and isinstance(node, Sequence):
                items[key] = Sequence(other.items + [x for x in node.items if x not in other.items], other.place)
            elif path == ["carriers"] and Mapping({}, node.place) in (other, node):
                items[key] = other if node == Mapping({}, node.place) else node
            elif path[:1] in ([name] for name in NAMED_SECTIONS) or other != node:
                self.findings.error(
                    second.place_of(key),
                    f"{'.'.join([*path, key])} is already given at {first.place_of(key)}. "
                    "Keep one, and change it with a scenario or --set.",
                )
        return Mapping(items, first.place, second.key_places | first.key_places)


def _as_options(node: Node) -> Node:
    if not isinstance(node, Sequence):
        return node
    return Mapping({as_text(item, "carriers"): Mapping({}, item.place) for item in node.items}, node.place)


def _rebase(node: Node, inside: Path) -> Node:
    """Data files are named from the file that mentions them; name them from the model's folder."""
    if inside == Path() or isinstance(node, Scalar):
        return node
    if isinstance(node, Sequence):
        return Sequence([_rebase(item, inside) for item in node.items], node.place)
    items = {key: _rebase(item, inside) for key, item in node.items.items()}
    for key, item in items.items():
        if key.rpartition(".")[2] == "file" and isinstance(item, Scalar):  # a scenario's key is a dotted path
            items[key] = Scalar((inside / item.text).as_posix(), item.place)
    return Mapping(items, node.place, node.key_places)


def _override(node: Node, walked: list[str], path: str, value: Node, place: Place) -> Mapping:
    """`node` with `value` at the dotted path; null removes what is there."""
    whole = ".".join([*walked, path])
    if not isinstance(node, Mapping):
        raise refuse(place, f"{whole}: {'.'.join(walked)} is one value, with no parts to set. Set it as a whole.")
    known = dict(node.items)
    uses_library = len(walked) == 2 and "use" in known
    if uses_library:
        known = _library_entry(known["use"], ".".join(walked)).items | known
    # Names may hold dots, so the longest existing key wins.
    key = max((k for k in known if path == k or path.startswith(k + ".")), key=len, default=path.split(".")[0])
    rest = path[len(key) + 1 :]
    removes = isinstance(value, Scalar) and value.is_null and value.text
    if key not in known and (removes or (rest and len(walked) == 1 and walked[0] in NAMED_SECTIONS)):
        raise refuse(place, f"{whole}: there is no {shorten(key)}. {suggest(key, known)}")
    if rest:
        inner = _override(known.get(key, Mapping({}, place)), [*walked, key], rest, value, place)
        return node.with_item(key, inner, node.key_places.get(key, place))
    return node.without(key) if removes and not uses_library else node.with_item(key, value, place)


@cache
def library() -> dict[str, Mapping]:
    """The entries of `components/`, by name."""
    findings = Findings()
    files = [as_mapping(read_yaml(path, findings), "") for path in sorted(packaged("components").glob("*.yaml"))]
    findings.raise_errors()
    return {name: as_mapping(entry, name) for file in files for name, entry in file.items.items()}


def _library_entry(name: Node, path: str) -> Mapping:
    return library()[as_choice(name, f"{path}.use", library(), "library entry")]


def _expand_uses(document: Mapping, findings: Findings) -> Mapping:
    components = document.items.get("components")
    if not isinstance(components, Mapping):
        return document
    items = dict(components.items)
    for name, node in components.items.items():
        if isinstance(node, Mapping) and "use" in node.items:
            with findings.collect():
                items[name] = _expand_use(node, f"components.{name}")
    expanded = Mapping(items, components.place, components.key_places)
    return document.with_item("components", expanded, document.place_of("components"))


def _expand_use(node: Mapping, path: str) -> Mapping:
    entry = _library_entry(node.items["use"], path)
    required = as_items(entry.items["required"], path) if "required" in entry.items else []
    if missing := [key for item in required if (key := as_text(item, path)) not in node.items]:
        raise refuse(node.place, f"{path}: the library leaves {missing[0]!r} to you. Add it.")
    base = _moved(entry.without(*LIBRARY_NOTES), node.place_of("use"))
    assert isinstance(base, Mapping)
    removed = [key for key, item in node.items.items() if isinstance(item, Scalar) and item.is_null and item.text]
    return Mapping(base.items | node.items, node.place, node.key_places).without("use", *removed)


def _moved(node: Node, place: Place) -> Node:
    """A fault in a library value is reported where the user can mend it."""
    if isinstance(node, Scalar):
        return Scalar(node.text, place, node.quoted)
    if isinstance(node, Sequence):
        return Sequence([_moved(item, place) for item in node.items], place)
    return Mapping({key: _moved(item, place) for key, item in node.items.items()}, place)
