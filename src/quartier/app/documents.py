"""town.yaml and model.yaml as things that forms read and change. A change that makes a file wrong is not kept."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import quartier
from quartier.app.fields import of_section
from quartier.app.splice import Keys, at, parsed, plain, spliced
from quartier.components.registry import component_types, section_types
from quartier.errors import Findings, InputError
from quartier.files import replacing
from quartier.model.declared import Declared
from quartier.model.document import library_of, with_includes
from quartier.model.library import inherited
from quartier.readers.text import read_text
from quartier.readers.yaml import MAX_BYTES, Mapping, read_yaml
from quartier.town.assumptions import ZONES
from quartier.town.settings import ZONE_KEYS, parse_settings

Changes = dict[Keys, Any]
# Each tab of the browser has a thread.
WRITING = threading.RLock()


class Document(Protocol):
    path: Path

    def get(self, keys: Keys) -> Any: ...

    def change(self, changes: Changes) -> None:
        """Save all of them, or raise InputError and save none."""


def save(path: Path, content: str | bytes) -> None:
    """Text keeps the line ends that the file has."""
    if isinstance(content, str):
        is_windows = path.is_file() and b"\r\n" in path.read_bytes()
        content = content.replace("\n", "\r\n" if is_windows else "\n").encode()
    with replacing(path) as scratch:
        scratch.write_bytes(content)


class YamlFile:
    """Unchecked, and empty while it does not exist."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def tree(self) -> Any:
        return parsed(self._text(self.path), str(self.path))

    @staticmethod
    def _text(path: Path) -> str:
        return read_text(path, MAX_BYTES) if path.exists() else ""

    def get(self, keys: Keys) -> Any:
        return at(self.tree, keys)

    def names(self, *keys: str) -> list[str]:
        found = self.get(keys)
        return [found] if isinstance(found, str) else [name for name in found or () if isinstance(name, str)]

    def file_of(self, keys: Keys) -> Path:
        return self.path

    def check(self, changes: Changes) -> None:
        """Raise what is wrong with the files as they are now."""

    def _faults(self, changes: Changes) -> tuple[Any, ...]:
        try:
            self.check(changes)
        except InputError as error:
            return error.messages
        return ()

    def change(self, changes: Changes) -> None:
        with WRITING:
            texts: dict[Path, str] = {}
            for keys, value in changes.items():
                file = self.file_of(keys)
                texts[file] = spliced(texts.get(file) or self._text(file), str(file), keys, value)
            before = {file: file.read_bytes() for file in texts if file.exists()}
            faults: tuple[Any, ...] | None = None
            try:
                for file, text in texts.items():
                    save(file, text)
                faults = self._faults(changes)
            finally:
                for file, content in before.items() if faults != () else ():
                    save(file, content)
            if faults:  # those that were there before must not block the mending of others
                known = {message.text for message in self._faults(changes)}
                if new := [message for message in faults if message.text not in known]:
                    raise InputError(*new)
                for file, text in texts.items():
                    save(file, text)
            for name in ("tree", "node"):
                vars(self).pop(name, None)


class TownOptions(YamlFile):
    def change(self, changes: Changes) -> None:
        """Another kind of zones resets the keys that it has no use for."""
        if kind := changes.get(("zones", "kind")):
            idle = [key for key, kinds in ZONE_KEYS.items() if kind not in kinds and self.get(("zones", key))]
            changes = {own.keys: own.default for own in of_section(("zones",), ZONES) if own.keys[1] in idle} | changes
        super().change(changes)

    def check(self, changes: Changes) -> None:
        parse_settings(self._text(self.path), self.path)


class ModelFile(YamlFile):
    """With what it includes."""

    @cached_property
    def node(self) -> Mapping:
        findings = Findings()
        node = with_includes(read_yaml(self.path, findings), self.path.parent, findings)
        findings.raise_errors()
        return node

    @cached_property
    def tree(self) -> Any:
        return plain(self.node)

    def file_of(self, keys: Keys) -> Path:
        """The file that gives the entry, or else the section."""
        file, node = self.path, self.node
        for key in keys[:2]:
            if key not in node.items:
                break
            file, item = Path(node.place_of(key).file), node.items[key]
            if not isinstance(item, Mapping):
                break
            node = item
        return file

    def check(self, changes: Changes) -> None:
        from quartier.studies.study import Studies

        model = quartier.load(self.path)
        if any(keys[0] == "constraints" for keys in changes):
            model.formulate()
        studies = Studies(self.path, (), ())
        for name in {keys[1] for keys in changes if keys[0] == "studies"} & studies.listed.items.keys():
            studies.read(name)

    def entries(self, section: str) -> Iterator[tuple[str, type[Declared], dict[str, Any]]]:
        """Each one's name, type and keys, with those from the library. Entries of no known type are left out."""
        listed, kinds = self.node.items.get(section), section_types(component_types())[section]
        library = library_of(self.node, self.path.parent, Findings())
        for name, node in listed.items.items() if isinstance(listed, Mapping) else ():
            if isinstance(node, Mapping):
                uses = "use" in node.items and section != "constraints"
                keys = plain(inherited(node, f"{section}.{name}", library) if uses else node)
                if kind := kinds.get(str(keys.get("type"))):
                    yield name, kind, keys

    def indicators(self) -> list[str]:
        entries = (keys for section in ("components", "equipment") for *_, keys in self.entries(section))
        tables = (keys.get(key) for keys in entries for key in ("factors", "capacity_factors", "amounts"))
        named = sorted({name for table in tables if isinstance(table, dict) for name in table})
        return ["cost", *named, "net_import"]
