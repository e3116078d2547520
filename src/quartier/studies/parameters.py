"""The values that a sweep or a sensitivity study gives to a path."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import xarray as xr

from quartier.errors import Place, refuse, shorten, suggest
from quartier.model import nodes
from quartier.readers import yaml
from quartier.readers.yaml import Mapping, Node, Scalar
from quartier.studies import town
from quartier.studies.kind import Kind, share
from quartier.studies.source import Changes
from quartier.studies.table import described, texts
from quartier.units import parse_quantity, parse_unit

MOST_PARAMETERS = 200
MOST_STEPS = 1000
_NUMBER = re.compile(r"[-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?")


@dataclass(frozen=True, eq=False)
class Parameter:
    """`at` gives the value at a position from 0 to 1. `values` are those to try in turn."""

    path: str
    place: Place
    at: Callable[[float], Node]
    values: list[Node]

    def changes(self, value: Node) -> Changes:
        """The path is set before null removes it, so that null is also a choice where the model has no such key."""
        removes = isinstance(value, Scalar) and value.is_null
        others = [own for own in self.values if own != value][:1] if removes else []
        return tuple((self.path, own, self.place) for own in (*others, value))


def read_parameters(kind: Kind, with_steps: bool) -> list[Parameter]:
    mapping = nodes.as_mapping(kind.items["parameters"], f"{kind.path}.parameters")
    if not 1 <= len(mapping.items) <= MOST_PARAMETERS:
        raise kind.refuse("parameters", f"there are {len(mapping.items)}. Give 1 to {MOST_PARAMETERS}.")
    found = []
    for key, node in mapping.items.items():
        with kind.findings.collect():
            found.append(own := _read(kind, key, mapping.place_of(key), node, with_steps))
            for value in own.values if len(own.values) <= 4 else (own.values[0], own.values[-1]):
                kind.checked(own.changes(value))
    kind.findings.raise_errors()
    return found


def _read(kind: Kind, key: str, place: Place, node: Node, with_steps: bool) -> Parameter:
    path = f"{kind.path}.parameters.{key}"
    if isinstance(node, yaml.Sequence) and len(choices := node.items) > 1:
        if len(set(map(label, choices))) < len(choices):
            raise refuse(node.place, f"{path}: a value is listed twice. Remove one.")
        return Parameter(key, place, lambda at: choices[min(int(at * len(choices)), len(choices) - 1)], choices)
    if not isinstance(node, Mapping):
        raise refuse(
            node.place,
            f"{path}: this varies nothing. Give a list of two or more values, {{from: …, to: …}} or {{by: 20 %}}.",
        )
    keys = (*(("by",) if "by" in node.items else ("from", "to")), *("steps",) * with_steps)
    nodes.check_keys(node, path, keys, keys, kind.findings)
    kind.findings.raise_errors()
    if "by" in node.items:
        at = _around(_present(kind, key, place, path), share(node.items["by"], f"{path}.by", may_be_most=True), place)
    else:
        at = _between(node, path)
    steps = nodes.as_integer(node.items["steps"], f"{path}.steps", 2, MOST_STEPS) if with_steps else 2
    return Parameter(key, place, at, [at(position) for position in np.linspace(0, 1, steps)])


def _parsed(node: Node, path: str) -> tuple[float, str]:
    """A quantity as a number in its own unit, and that unit."""
    with suppress(ValueError):
        if isinstance(node, Scalar) and math.isfinite(value := parse_quantity(node.text)[0]):
            unit = _NUMBER.sub("", node.text.strip(), count=1).strip()
            return value / (parse_unit(unit).factor if unit else 1.0), unit
    raise nodes.expected(node, path, "a number, with or without a unit")


def _written(number: float, unit: str, place: Place) -> Scalar:
    return Scalar(f"{number:.10g} {unit}".strip(), place)


def _between(node: Mapping, path: str) -> Callable[[float], Node]:
    (low, unit), (high, other) = (_parsed(node.items[key], f"{path}.{key}") for key in ("from", "to"))
    if unit != other:
        if not unit or not other or parse_unit(unit).dimension != parse_unit(other).dimension:
            raise refuse(node.place, f"{path}: the units of `from` and `to` do not fit. Give both the same.")
        high *= parse_unit(other).factor / parse_unit(unit).factor
    if low == high:
        raise refuse(node.place, f"{path}: `from` and `to` are equal. Change one.")
    return lambda at: _written(low + at * (high - low), unit, node.place)


def _around(present: Node, spread: float, place: Place) -> Callable[[float], Node]:
    def at(position: float) -> Node:
        factor = 1 + spread * (2 * position - 1)
        if isinstance(present, Scalar):
            number, unit = _parsed(present, "")
            return _written(number * factor, unit, place)
        return Mapping({"sum": yaml.Sequence([present], place), "scale": _written(factor, "", place)}, place)

    return at


def _present(kind: Kind, key: str, place: Place, path: str) -> Node:
    """The value that the model, its library or its town gives."""
    node: Node = kind.model.document
    rest = key
    if key.startswith(town.PREFIX):
        node, rest = town.read_town(kind.source.folder, path, place), key.removeprefix(town.PREFIX)
    while rest:
        known = node.items if isinstance(node, Mapping) else {}
        name = max((own for own in known if rest == own or rest.startswith(f"{own}.")), key=len, default=None)
        if name is None:
            hint = suggest(rest.split(".")[0], known) if known else ""
            cause = f"`by` needs a value to start from, and there is no {shorten(rest)}"
            raise refuse(place, f"{path}: {cause}. {hint} Or give `from` and `to`.")
        node, rest = known[name], rest[len(name) + 1 :]
    if isinstance(node, Scalar) and not _parsed(Scalar(node.text, place), f"{path}.by: in the model")[0]:
        raise refuse(place, f"{path}: the model's value is 0, so `by` has no effect. Give `from` and `to`.")
    return node


def label(value: Node) -> str:
    """A value in one short line. A scaled one shows as its factor."""
    if isinstance(value, Scalar):
        return value.text
    if isinstance(value, yaml.Sequence):
        return f"[{', '.join(map(label, value.items))}]"
    if list(value.items) == ["sum", "scale"] and value.items["sum"].place == value.place and not value.key_places:
        return f"× {label(value.items['scale'])}"
    return "{" + ", ".join(f"{key}: {label(item)}" for key, item in value.items.items()) + "}"


def _number(text: str) -> float:
    try:
        return parse_quantity(text.removeprefix("× "))[0]
    except ValueError:
        return math.nan


def with_settings(study: xr.Dataset, parameters: list[Parameter], variants: Sequence[Changes]) -> xr.Dataset:
    given = [{path: label(value) for path, value, _ in changes} for changes in variants]
    settings = [own.get(parameter.path, "") for own in given for parameter in parameters]
    dims, shape = ("run", "parameter"), (len(given), len(parameters))
    return study.assign_coords(parameter=texts(parameter.path for parameter in parameters)).assign(
        setting=described(dims, texts(settings).reshape(shape), "the value as text; empty if it is the model's"),
        value=described(
            dims, np.reshape([*map(_number, settings)], shape), "in base units, or a factor on the model's"
        ),
    )
