"""Existing plant as lots of one age, and its forced retirement."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quartier.errors import Place, refuse
from quartier.model import nodes
from quartier.model.parameters import Number
from quartier.model.scope import Entry
from quartier.model.slots import Later
from quartier.readers import yaml
from quartier.units import format_quantity

SMALL = 1e-9


class Lot(NamedTuple):
    """Capacity that stands from `built` until before `end`. `worn_out` is its end without forced retirement."""

    built: float
    end: float
    capacity: float
    worn_out: float

    def stands(self, years: np.ndarray | int) -> np.ndarray:
        return np.asarray((self.built <= years) & (years < self.end))


class Order(NamedTuple):
    """A forced retirement, with its capacity for each of the entry's regions."""

    year: int
    capacity: np.ndarray
    place: Place


class Retire(Later):
    """A list of capacities, each with the year in which it goes."""

    def __init__(self, description: str) -> None:
        keys = {"capacity": {"$ref": "#/$defs/value"}, "year": {"type": "integer"}}
        item = {"type": "object", "properties": keys, "additionalProperties": False, "required": list(keys)}
        super().__init__("list of {capacity, year}", {"type": "array", "items": item}, description, needs=["existing"])
        self.capacity = Number("{capacity}", "", over=("region",), at_least=0)

    def read(self, node: yaml.Node, entry: Entry) -> list[Order]:  # type: ignore[override]
        path, keys, orders = f"{entry.path}.{self.key}", ["capacity", "year"], []
        if not isinstance(node, yaml.Sequence):
            raise nodes.expected(node, path, "a list like [{capacity: 15 kW, year: 2030}]")
        reader = replace(self.capacity.reader(entry), path=f"{path}.capacity")
        for item in node.items:
            if not isinstance(item, yaml.Mapping):
                raise nodes.expected(item, path, "an item like {capacity: 15 kW, year: 2030}")
            if nodes.check_keys(item, path, keys, keys, entry.scope.findings):
                capacity = np.broadcast_to(reader.read(item.items["capacity"]), (len(entry.regions), 1, 1)).ravel()
                orders.append(Order(nodes.as_year(item.items["year"], f"{path}.year"), capacity, item.place))
        return sorted(orders, key=lambda order: order.year)


def note_lots(entry: Entry, regions: tuple[str, ...], built: int, capacity: object, lifetime: object) -> None:
    """Keep an item of `existing`, whose age the sum over the items no longer shows."""
    sizes, lives = (np.broadcast_to(np.ravel(np.asarray(value)), len(regions)) for value in (capacity, lifetime))
    for region, size, end in zip(regions, sizes, built + np.round(lives, 9), strict=True):
        entry.derived.setdefault("listed", {}).setdefault(region, []).append(Lot(built, end, size, end))


def settle_stock(entry: Entry) -> None:
    """Leave each region's lots in `entry.derived["lots"]`, and take what must retire out of `existing`."""
    years = np.array(entry.scope.horizon.years)
    existing = np.broadcast_to(entry["existing"], (len(entry.regions), len(years), 1))[..., 0]
    stock = entry.derived["lots"] = {}
    for number, (region, profile) in enumerate(zip(entry.regions, existing, strict=True)):
        lots = entry.derived.get("listed", {}).get(region, [])
        if not np.allclose(standing(lots, years), profile):
            lots = _layers(profile, years)
        for order in entry["retire"] or ():
            wanted, present = order.capacity[number], standing(lots, np.array([order.year]))[0]
            if wanted > present * (1 + SMALL):
                asked, left = (format_quantity(value, entry.kind.capacity_unit) for value in (wanted, present))
                cause = f"{asked} cannot retire in {order.year}, as only {left} stand in region {region} then"
                raise refuse(order.place, f"{entry.path}.retire: {cause}. Retire less, or earlier.")
            lots = _retire(lots, wanted, order.year)
        stock[region] = lots
    if entry["retire"]:
        entry.values["existing"] = np.array([standing(lots, years) for lots in stock.values()])[..., None]


def standing(lots: list[Lot], years: np.ndarray) -> np.ndarray:
    return sum((lot.capacity * lot.stands(years) for lot in lots), np.zeros(len(years)))


def forced(lots: list[Lot], years: np.ndarray) -> np.ndarray:
    """What each model year is the first to lack because it was made to retire."""
    amounts = np.zeros(len(years))
    for lot in lots:
        if (first := np.searchsorted(years, lot.end)) < len(years) and years[first] < lot.worn_out:
            amounts[first] += lot.capacity
    return amounts


def cohorts(lots: list[Lot], years: np.ndarray) -> dict[tuple[int, int], float]:
    """The capacity of the lots by the first and the last model year in which they stand."""
    found: dict[tuple[int, int], float] = {}
    for lot in lots:
        if len(own := years[lot.stands(years)]) and lot.capacity > 0:
            key = int(own[0]), int(own[-1])
            found[key] = found.get(key, 0.0) + lot.capacity
    return found


def _layers(profile: np.ndarray, years: np.ndarray) -> list[Lot]:
    """Lots for a capacity that is given without ages: a rise is new plant, and a fall takes the oldest."""
    lots = [Lot(-math.inf, math.inf, profile[0], math.inf)]
    for year, change in zip(years[1:], np.diff(profile), strict=True):
        lots = [*lots, Lot(year, math.inf, change, math.inf)] if change > 0 else _retire(lots, -change, year)
    return [lot._replace(worn_out=lot.end) for lot in lots]


def _retire(lots: list[Lot], capacity: float, year: int) -> list[Lot]:
    result = []
    for lot in sorted(lots):
        taken = min(capacity, lot.capacity) if lot.stands(year) else 0.0
        capacity -= taken
        parts = (lot._replace(end=year, capacity=taken), lot._replace(capacity=lot.capacity - taken))
        result += [part for part in parts if part.capacity > SMALL * lot.capacity]
    return result
