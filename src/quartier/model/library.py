"""The component library: the entries that ship with Quartier, and those in users' folders."""

from __future__ import annotations

import os
from collections import ChainMap, abc
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from quartier.errors import Findings, Place, refuse, shorten, suggest
from quartier.files import packaged
from quartier.model.edits import moved, override, rebase
from quartier.model.nodes import as_choice, as_items, as_mapping, as_text
from quartier.readers.yaml import Mapping, Node, Scalar, read_yaml

LIBRARY_NOTES = ("description", "source", "price_year", "required")
MAX_FILES = 1000

Library = abc.Mapping[str, Mapping]


@cache
def built_in() -> Library:
    """The entries of `components/`, by name."""
    findings = Findings()
    entries = _read_folder(packaged("components"), Path(), {}, findings)
    findings.raise_errors()
    return entries


def with_folders(folders: Iterable[tuple[Path, Place]], base: Path, findings: Findings) -> Library:
    """The built-in entries and those in some folders, which are named from `base`."""
    own: dict[str, Mapping] = {}
    for folder, place in folders:
        if not os.path.isdir(base / folder):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
            raise refuse(place, f"library: there is no folder {base / folder}. Check the path.")
        entries = _read_folder(base / folder, folder, {**built_in(), **own}, findings)
        if not entries:
            raise refuse(place, f"library: {base / folder} holds no entries. Put them into .yaml files.")
        for name, entry in entries.items():
            if name in own:
                findings.error(entry.place, f"{name} is already given at {own[name].place}. Rename one.")
            elif name in built_in():  # allowed, so that a new built-in entry breaks no model
                findings.warn(entry.place, f"{name} takes the place of the built-in entry of that name.")
        own |= entries
    return {**built_in(), **own}


def _read_folder(folder: Path, inside: Path, earlier: Library, findings: Findings) -> dict[str, Mapping]:
    """A subfolder's name goes before those of its entries. An entry may `use` any that was read before it."""
    found = (path for pattern in ("*", "*/*") for path in sorted(folder.glob(pattern)))
    paths = [path for path in found if path.suffix.lower() in (".yaml", ".yml")]
    paths = [path for path in paths if not any(part.startswith(".") for part in path.relative_to(folder).parts)]
    if len(paths) > MAX_FILES:
        raise refuse(Place(str(folder)), f"library: the limit is {MAX_FILES:,} files. Join some of them.")
    entries: dict[str, Mapping] = {}
    for path in paths:
        subfolder = path.parent.relative_to(folder)
        file = as_mapping(rebase(read_yaml(path, findings), inside / subfolder), "library")
        for key, node in file.items.items():
            name, place = "/".join([*subfolder.parts, key]), file.place_of(key)
            with findings.collect():
                entry = as_mapping(node, name)
                if name in entries:
                    raise refuse(place, f"{name} is already given at {entries[name].place}. Rename one.")
                if "use" in entry.items:
                    entry = derived(entry, entry_of(entry, name, ChainMap(entries, dict(earlier))), name)
                if "type" not in entry.items:
                    raise refuse(place, f"{name}: the entry has neither `type` nor `use`. Add one.")
                entries[name] = Mapping(entry.items, place, entry.key_places)
    return entries


def entry_of(node: Mapping, path: str, library: Library) -> Mapping:
    return library[as_choice(node.items["use"], f"{path}.use", library, "library entry")]


def expand_use(node: Mapping, path: str, library: Library) -> Mapping:
    """A component of a model, with the keys of the entry that it uses."""
    entry = entry_of(node, path, library)
    required = as_items(entry.items["required"], path) if "required" in entry.items else []
    if missing := [key for item in required if (key := as_text(item, path)) not in node.items]:
        raise refuse(node.place, f"{path}: the library leaves {missing[0]!r} to you. Add it.")
    return inherited(node, path, library)


def inherited(node: Mapping, path: str, library: Library) -> Mapping:
    # A fault in a library value is reported where it is used, since the model can mend it.
    entry = moved(entry_of(node, path, library).without(*LIBRARY_NOTES), node.place_of("use"))
    return derived(node, as_mapping(entry, path), path)


def derived(node: Mapping, base: Mapping, path: str) -> Mapping:
    """`base` with the changes in `node`."""
    if "rename" in node.items:
        base = _renamed(base, as_mapping(node.items["rename"], f"{path}.rename"), f"{path}.rename")
    own = node.without("use", "rename", *(key for key in node.items if "." in key))
    removed = [key for key, item in own.items.items() if isinstance(item, Scalar) and item.is_null and item.text]
    result = Mapping(base.items | own.items, node.place, base.key_places | node.key_places).without(*removed)
    for key in (key for key in node.items if "." in key):
        result = override(result, [path], key, node.items[key], node.place_of(key))
    return result


def _renamed(entry: Mapping, names: Mapping, path: str) -> Mapping:
    """The entry with other names for its carriers."""
    new = {old: as_text(item, f"{path}.{old}") for old, item in names.items.items()}
    items: dict[str, Node] = dict(entry.items)
    seen: list[str] = []
    for key, item in entry.items.items():
        if key in ("carrier", "rated") and isinstance(item, Scalar):
            seen.append(item.text)
            items[key] = Scalar(new.get(item.text, item.text), names.place)
        elif key in ("inputs", "outputs") and isinstance(item, Mapping):
            seen += item.items
            ratios = {new.get(old, old): ratio for old, ratio in item.items.items()}
            if len(ratios) < len(item.items):
                raise refuse(names.place, f"{path}: two of the {key} would get one name. Give `{key}` yourself.")
            items[key] = Mapping(ratios, names.place)
    if unknown := [old for old in new if old not in seen]:
        hint = suggest(unknown[0], dict.fromkeys(seen))
        raise refuse(names.place_of(unknown[0]), f"{path}: the entry has no carrier {shorten(unknown[0])}. {hint}")
    return Mapping(items, entry.place, entry.key_places)
