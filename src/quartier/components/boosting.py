"""Lifting heat to a level's supply temperature, as far as it cannot get there by itself."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quartier.model import nodes
from quartier.model.scope import Entry
from quartier.model.slots import Later
from quartier.model.temperatures import Temperatures
from quartier.model.values import Reader, Spec, Value
from quartier.readers.yaml import Scalar


def booster_key() -> Later:
    schema = {"type": "object", "additionalProperties": {"$ref": "#/$defs/value"}, "maxProperties": 1}
    return Later("carrier → number", schema, "What lifts heat that is too cold, with its efficiency or COP.")


class Lift(NamedTuple):
    """For 1 kW at the supply temperature: the heat taken, and the booster's carrier. `works` is 1 or 0."""

    heat: Value
    drive: dict[str, Value]
    works: Value


def lift(entry: Entry, inlet: Value, level: Temperatures) -> Lift:
    """The inlet warms the return as far as it can, and the entry's `booster` does the rest.

    A heat pump takes the rest of its heat from the same inlet, so no heat comes from nothing.
    """
    reached = level.reached_by(inlet)
    if not entry.has("booster") or np.all(reached):
        return Lift(1.0, {}, reached)
    path = f"{entry.path}.booster"
    given = nodes.as_mapping(entry["booster"], path)
    if len(given.items) != 1:
        raise nodes.expected(given, path, "one carrier with its efficiency or COP, like {electricity: 1}")
    ((name, node),) = given.items.items()
    carrier = nodes.as_choice(Scalar(name, given.place_of(name)), path, entry.scope.carriers, "carrier")
    reader = Reader(Spec(above=0), entry.scope, f"{path}.{name}", entry.regions, level=replace(level, inlet=inlet))
    ratio, rest = reader.read(node), 1 - level.direct_share(inlet)
    works: Value = 1.0
    if hotter := entry.scope.level(carrier, entry.regions):
        if np.any(ratio > 1):
            raise reader.error(node.place, "heat that is mixed in gives no more than it is. Give at most 1.")
        works = np.maximum(reached, level.reached_by(hotter.supply))
    return Lift(1 - np.minimum(rest / ratio, rest), {carrier: rest / ratio}, works)


def check_booster_used(entry: Entry, lifts: list[Lift]) -> None:
    if entry.has("booster") and not any(own.drive for own in lifts):
        entry.scope.findings.warn(entry.place_of("booster"), f"{entry.path}.booster: the heat is always hot enough.")


def joined(*tables: dict[str, Value]) -> dict[str, Value]:
    return {key: sum(table.get(key, 0.0) for table in tables) for table in tables for key in table}
