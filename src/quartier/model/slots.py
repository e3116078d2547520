"""Parameters beyond plain numbers: points of a curve, and the values that a type derives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from quartier.errors import refuse
from quartier.model import nodes
from quartier.model.parameters import Number, Parameter, frozen_array, stack_rows, stack_values
from quartier.model.scope import Entry, Scope
from quartier.model.values import Spec
from quartier.readers import yaml

if TYPE_CHECKING:
    from quartier.model.declared import Declared

MAX_SLOTS = 20
# By field: an array over `site`, or the `Rows` of a table. `present` says which sites have the slot.
Slot = dict[str, Any]


class Slots(Parameter[list[Slot]]):
    """Up to a few alike parts of each entry, such as its modes, which `derive` works out. It is no key of the model.

    An entry gives a list of mappings from fields to values or tables. A site without a slot has 0 in it.
    """

    def __init__(self) -> None:
        super().__init__("", default=())

    def stack(self, entries: Sequence[Entry], sites: pd.Index, scope: Scope) -> list[Slot]:
        lists = [entry.derived.get(self.key, ()) for entry in entries]
        counts = [len(entry.regions) for entry in entries]
        slots = []
        for number in range(max(map(len, lists))):
            parts: list[dict[str, Any]] = [own[number] if number < len(own) else {} for own in lists]
            slot: Slot = {"present": frozen_array(np.repeat([bool(part) for part in parts], counts), [sites])}
            for field, sample in next(filter(None, parts)).items():
                if isinstance(sample, dict):
                    tables = [
                        {key: (entry.regions, value) for key, value in part.get(field, {}).items()}
                        for entry, part in zip(entries, parts, strict=True)
                    ]
                    slot[field] = stack_rows(entries, tables, scope)
                else:
                    values = [(count, part.get(field, 0.0)) for count, part in zip(counts, parts, strict=True)]
                    slot[field] = stack_values(values, sites, scope)
            slots.append(slot)
        return slots


def fields_of(kind: Declared) -> Iterator[Any]:
    """All arrays and tables that a type derived."""
    return (value for key in kind.derived for slot in kind.values[key] for value in slot.values())


class Points(Parameter[list[np.ndarray | None]]):
    """A mapping from quantities to factors. For each site it is None, or the sorted pairs as two rows."""

    def __init__(self, unit: str, description: str, *, needs: Sequence[str] = (), **limits: Any) -> None:
        super().__init__(description, default=None, needs=needs)
        self.number = Number(unit, description, over=(), **limits)
        self.number.__set_name__(Points, "")

    def read(self, node: yaml.Node, entry: Entry) -> np.ndarray:
        path = f"{entry.path}.{self.key}"
        mapping = nodes.as_mapping(node, path)
        if not 1 < len(mapping.items) <= MAX_SLOTS:
            raise refuse(node.place, f"{path}: found {len(mapping.items)} points. Give 2 to {MAX_SLOTS}.")
        place = replace(self.number.reader(entry), path=path)
        factor = replace(place, spec=Spec(over=(), above=0, at_most=100))
        points = sorted(
            (float(place.read(yaml.Scalar(key, mapping.place_of(key)))), float(factor.read(item)))
            for key, item in mapping.items.items()
        )
        if len(dict(points)) < len(points):
            raise refuse(node.place, f"{path}: a point is given twice. Remove one.")
        return np.array(points).T

    def stack(self, entries: Sequence[Entry], sites: pd.Index, scope: Scope) -> list[np.ndarray | None]:
        return [entry[self.key] for entry in entries for _ in entry.regions]

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": {"type": ["number", "string"]}, "minProperties": 2}

    def form(self, owner: type[Declared]) -> str:
        return f"{self.number.form(owner)} → factor"


class Later(Parameter[None]):
    """A key whose node the type reads itself, in `derive`."""

    def __init__(self, form: str, schema: dict[str, Any], description: str, **options: Any) -> None:
        options.setdefault("default", None)
        super().__init__(description, **options)
        self._form, self._schema = form, schema

    def read(self, node: yaml.Node, entry: Entry) -> yaml.Node:
        return node

    def stack(self, entries: Sequence[Entry], sites: pd.Index, scope: Scope) -> None:
        return None

    def schema(self) -> dict[str, Any]:
        return self._schema

    def form(self, owner: type[Declared]) -> str:
        return self._form
