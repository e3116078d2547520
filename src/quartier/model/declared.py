"""The base of component and constraint types: declared parameters, read for all entries of a type."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr

from quartier.errors import Place
from quartier.model import nodes
from quartier.model.loops import Conversion
from quartier.model.parameters import REQUIRED, Name, Names, Parameter
from quartier.model.scope import Entry, Scope
from quartier.model.slots import Slots
from quartier.model.values import Reader


def site_label(name: str, region: str) -> str:
    return f"{name}@{region.replace('@', '%40')}" if region else name


@dataclass(frozen=True, eq=False)
class Sites:
    """The pairs of an entry and a region that exist. `index` labels them like `boiler@north`."""

    index: pd.Index
    name: np.ndarray
    region: np.ndarray

    def __len__(self) -> int:
        return len(self.index)


class Declared:
    """A type whose class attributes declare its parameters. One instance holds all entries of the type."""

    type_name: ClassVar[str]
    capacity_unit: ClassVar[str] = "kW"
    # Such a type is read and built after the others.
    refers_to_others: ClassVar[bool] = False
    # Keys that others depend on, besides those of names.
    read_first: ClassVar[tuple[str, ...]] = ()
    # Memory for one site in one year and step, from reading to the written result.
    cell_bytes: ClassVar[int] = 1000
    parameters: ClassVar[dict[str, Parameter[Any]]] = {}
    derived: ClassVar[dict[str, Parameter[Any]]] = {}

    def __init_subclass__(cls) -> None:
        found: dict[str, Any] = {}
        for base in reversed(cls.__mro__):
            found |= vars(base)
        declared = [item for item in found.values() if isinstance(item, Parameter)]
        cls.parameters = {item.key: item for item in declared if not isinstance(item, Slots)}
        cls.derived = {item.key: item for item in declared if isinstance(item, Slots)}

    def __init__(self, entries: Sequence[Entry], scope: Scope) -> None:
        self.entries = MappingProxyType({entry.name: entry for entry in entries})
        pairs = [(entry.name, region) for entry in entries for region in entry.regions]
        labels = pd.Index([site_label(name, region) for name, region in pairs], dtype=object, name="site")
        self.sites = Sites(labels, *(np.array([pair[side] for pair in pairs], dtype=object) for side in (0, 1)))
        declared = self.parameters | self.derived
        self.values = MappingProxyType({key: p.stack(entries, labels, scope) for key, p in declared.items()})

    @classmethod
    def regions_of(cls, entry: Entry) -> tuple[str, ...]:
        """The regions in which an entry exists. Its names, such as `regions`, are read by now."""
        return entry.values.get("regions") or tuple(entry.scope.regions)

    @classmethod
    def measure(cls, entry: Entry, key: str) -> tuple[str, str]:
        """The name under which values with an inferred unit must agree."""
        return ("entry", entry.path)

    @classmethod
    def check(cls, entry: Entry) -> None:
        """Report, through `entry.error`, what is wrong with a combination of valid values."""

    @classmethod
    def adapt(cls, entry: Entry, key: str, reader: Reader) -> Reader:
        """The reader of a number, with what it must know of the entry."""
        return reader

    @classmethod
    def derive(cls, entry: Entry) -> None:
        """Fill `entry.derived` for the type's `Slots`, once the entry has passed its checks."""

    @classmethod
    def conversions(cls, entry: Entry) -> list[Conversion]:
        """The ways in which it turns carriers into others, for the search for loops."""
        return []

    def with_values(self, values: dict[str, Any]) -> Self:
        changed = copy.copy(self)
        changed.values = MappingProxyType(values)
        return changed

    def given(self, key: str) -> xr.DataArray:
        """Whether the user gave a key, for each site."""
        return xr.DataArray([self.entries[name].has(key) for name in self.sites.name], [self.sites.index])

    def place_of(self, site: int, key: str | None = None) -> Place:
        return self.entries[self.sites.name[site]].place_of(key)

    @classmethod
    def read_names(cls, entry: Entry) -> bool:
        """Read the names that settle an entry's regions; return whether they are settled."""
        findings = entry.scope.findings
        required = [key for key, parameter in cls.parameters.items() if parameter.default is REQUIRED]
        nodes.check_keys(entry.node, entry.path, ["type", *cls.parameters], required, findings)
        cls._read(entry, [key for key, p in cls.parameters.items() if isinstance(p, Name | Names)])
        try:
            entry.regions = cls.regions_of(entry)
        except KeyError:  # a name that it needs was refused above
            return False
        return "regions" in entry.values or "regions" not in cls.parameters

    @classmethod
    def read_values(cls, entry: Entry) -> None:
        """Read and check everything else."""
        before = len(entry.scope.findings.errors)
        keys = [key for key, p in cls.parameters.items() if not isinstance(p, Name | Names)]
        cls._read(entry, sorted(keys, key=lambda key: key not in cls.read_first))
        complete = len(entry.values) == len(cls.parameters) and len(entry.scope.findings.errors) == before
        if not complete or entry.node.items.keys() - {"type"} - cls.parameters.keys():
            return  # what follows from a fault would only be noise
        for key, parameter in cls.parameters.items():
            idle = parameter.needs and entry.has(key) and not entry.has(*parameter.needs)
            if idle and not np.all(entry[key] == parameter.fallback(entry)):
                entry.error(key, f"this has no effect without {' or '.join(parameter.needs)}. Add that or remove it.")
        cls.check(entry)
        if len(entry.scope.findings.errors) == before:
            with entry.scope.findings.collect():
                cls.derive(entry)

    @classmethod
    def _read(cls, entry: Entry, keys: list[str]) -> None:
        for key in keys:
            parameter = cls.parameters[key]
            if key in entry.node.items:
                with entry.scope.findings.collect():
                    entry.values[key] = parameter.read(entry.node.items[key], entry)
            elif parameter.default is not REQUIRED:
                entry.values[key] = parameter.fallback(entry)
