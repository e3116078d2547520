"""One tree from a model file, its includes, the library, a scenario and overrides."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from quartier.errors import Findings, Place, refuse
from quartier.model.edits import NAMED_SECTIONS, override, rebase, within
from quartier.model.library import Library, built_in, expand_use, inherited, with_folders
from quartier.model.nodes import as_choice, as_items, as_mapping, as_text
from quartier.model.shorthands import Expansion
from quartier.readers.yaml import Mapping, Node, Scalar, Sequence, read_yaml

MAX_INCLUDES = 200
# Stands for a component that could not be expanded, so that its name is still known.
REFUSED: Node = Mapping({"use": Scalar("", Place(""))}, Place(""))

Override = tuple[str, Node, Place]


def compose(
    root: Node, folder: Path, scenario: str | None, overrides: Iterable[Override], findings: Findings
) -> tuple[Mapping, list[str]]:
    """The model as it is to be solved, and the names of its scenarios."""
    document = with_includes(root, folder, findings).without("studies")
    scenarios = Mapping({}, document.place)
    with findings.collect():
        scenarios = as_mapping(document.items.get("scenarios", scenarios), "scenarios")
    document = document.without("scenarios")
    changes = []
    if scenario is not None:
        name = as_choice(Scalar(scenario, scenarios.place), "scenarios", scenarios.items, "scenario")
        chosen = as_mapping(scenarios.items[name], f"scenarios.{name}")
        changes = [(path, node, chosen.place_of(path)) for path, node in chosen.items.items()]

    def all_keys(component: Mapping, path: str) -> Mapping:
        return inherited(component, path, library_of(document, folder, findings))

    for path, node, place in [*changes, *overrides]:
        with findings.collect():
            document = override(document, [], path, node, place, all_keys)
    return _expand_components(document, folder, findings), list(scenarios.items)


def with_includes(root: Node, folder: Path, findings: Findings) -> Mapping:
    if not isinstance(root, Mapping):
        raise refuse(root.place, "this is not a model. A model file starts with `format: 1`, `time:` and `carriers:`.")
    return _Includes(folder, findings).expand(root, Path(), (Path(root.place.file).resolve(),))


class _Includes:
    def __init__(self, folder: Path, findings: Findings) -> None:
        self.folder = folder
        self.findings = findings
        self.seen: set[Path] = set()

    def expand(self, document: Mapping, inside: Path, chain: tuple[Path, ...]) -> Mapping:
        """`document`, which lies in the subfolder `inside`, joined with what it includes."""
        result = as_mapping(rebase(document.without("include"), inside), "include")
        if "library" in result.items:
            folders = Sequence(as_items(result.items["library"], "library"), result.place_of("library"))
            result = result.with_item("library", within(folders, inside), folders.place)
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
            elif (
                key in ("carriers", "regions", "library") and isinstance(other, Sequence) and isinstance(node, Sequence)
            ):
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


def library_of(document: Mapping, folder: Path, findings: Findings) -> Library:
    items = as_items(document.items["library"], "library") if "library" in document.items else []
    folders = [(Path(as_text(item, "library").replace("\\", "/")), item.place) for item in items]
    return with_folders(folders, folder, findings) if folders else built_in()


def _expand_components(document: Mapping, folder: Path, findings: Findings) -> Mapping:
    components = document.items.get("components")
    if not isinstance(components, Mapping):
        return document
    library = cache(lambda: library_of(document, folder, findings))
    if "library" in document.items:
        library()
    if isinstance(equipment := document.items.get("equipment"), Mapping):
        for name, node in equipment.items.items():
            if isinstance(node, Mapping) and "use" in node.items:
                whole = REFUSED
                with findings.collect():
                    whole = expand_use(node, f"equipment.{name}", library())
                equipment = equipment.with_item(name, whole, equipment.place_of(name))
        document = document.with_item("equipment", equipment, document.place_of("equipment"))
    expansion, items, places = Expansion(library, folder, findings), {}, {}
    for name, node in components.items.items():
        parts = [(name, REFUSED)]
        with findings.collect():
            parts = list(expansion.expand(name, node))
        for key, part in parts:
            places[key] = components.place_of(name) if key == name else part.place
            if key in items:
                findings.error(places[key], f"components.{key}: a variant or route has the same name. Rename one.")
            items[key] = part
    document = document.with_item(
        "components", Mapping(items, components.place, places), document.place_of("components")
    )
    rules = document.items.get("constraints", Scalar("", document.place))
    if expansion.constraints and (isinstance(rules, Mapping) or (isinstance(rules, Scalar) and rules.is_null)):
        rules = rules if isinstance(rules, Mapping) else Mapping({}, rules.place)
        for key in expansion.constraints.keys() & rules.items.keys():
            findings.error(rules.place_of(key), f"constraints.{key}: the variants take this name. Rename it.")
        joined = Mapping(rules.items | expansion.constraints, rules.place, rules.key_places)
        document = document.with_item("constraints", joined, rules.place)
    return document.without("library")
