"""The keys of what buildings are made of: equipment, envelopes and the initial stock."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from quartier.formulation.component import BUILDING, Plant
from quartier.model import nodes
from quartier.model.declared import Declared
from quartier.model.parameters import REQUIRED, YEARLY, Flag, Name, Names, Number, Parameter, Table
from quartier.model.schema import entry_keys
from quartier.model.scope import Entry, Scope
from quartier.model.slots import Later
from quartier.model.values import Reader, Value
from quartier.readers import yaml
from quartier.units import parse_unit

MAX_PARTS = 200
_RATIOS = {"type": "object", "additionalProperties": {"$ref": "#/$defs/value"}}
_SIZE: dict[str, Any] = {"over": ("region",)}


class Word(Name):
    """A name that nothing declares beforehand."""

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__("name", description, **options)

    def read(self, node: yaml.Node, entry: Entry) -> str:
        return nodes.as_text(node, f"{entry.path}.{self.key}")


class Words(Names):
    """A list of such names."""

    def read(self, node: yaml.Node, entry: Entry) -> tuple[str, ...]:
        path = f"{entry.path}.{self.key}"
        return tuple(nodes.as_text(item, path) for item in nodes.as_items(node, path))


class Year(Name):
    """A calendar year."""

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__("year", description, **options)

    def read(self, node: yaml.Node, entry: Entry) -> int:
        return nodes.as_year(node, f"{entry.path}.{self.key}")

    def schema(self) -> dict[str, Any]:
        return {"type": "integer"}


class PerArea(Number):
    """An amount for one building, or for a m² of its floor."""

    def reader(self, entry: Entry) -> Reader:
        reader = super().reader(entry)
        share_unit = reader.spec.unit / parse_unit("m2").dimension
        return replace(reader, spec=replace(reader.spec, share=True, share_unit=share_unit))

    def amount(self, reader: Reader, node: yaml.Node, entry: Entry) -> Value:
        value, per_area = reader.read(node), replace(reader, spec=replace(reader.spec, part="share")).read(node)
        area = entry.derived.get("owner", entry).values.get("floor_area", 1.0)
        if np.any(per_area) and np.any(np.isnan(area)):
            raise reader.error(node.place, "this is per m², but the building has no `floor_area`. Add it.")
        return value + per_area * np.nan_to_num(area)

    def read(self, node: yaml.Node, entry: Entry) -> Value:
        return self.amount(self.reader(entry), node, entry)

    def form(self, owner: type[Declared]) -> str:
        return super().form(owner) + "; or per m2 of floor"


class Open(Table):
    """A table whose keys its type checks."""

    def __init__(self, of: str, number: Number) -> None:
        Parameter.__init__(self, number.description, default=None)
        self.of, self.number = of, number

    def read(self, node: yaml.Node, entry: Entry) -> dict[str, tuple[tuple[str, ...], Value]]:
        path, rows = f"{entry.path}.{self.key}", {}
        for name, item in nodes.as_mapping(node, path).items.items():
            reader = replace(self.number.reader(entry), path=f"{path}.{name}")
            if reader.spec.measure:
                reader = replace(reader, spec=replace(reader.spec, measure=("entry", reader.path)))
            with entry.scope.findings.collect():
                per_area = isinstance(self.number, PerArea) and self.number
                rows[name] = (entry.regions, per_area.amount(reader, item, entry) if per_area else reader.read(item))
        return rows


class Parts(Parameter[None]):
    """Entries within an entry: by name, or as a list. They are read for the regions of their `owner`."""

    def __init__(self, kind: type[Declared], description: str, *, named: bool) -> None:
        super().__init__(description, default=None)
        self.kind, self.named = kind, named

    def read(self, node: yaml.Node, entry: Entry) -> list[Entry]:
        path = f"{entry.path}.{self.key}"
        if self.named:
            mapping = nodes.as_mapping(node, path)
            items = [(name, item, mapping.place_of(name)) for name, item in mapping.items.items()]
        elif isinstance(node, yaml.Sequence):
            items = [(str(number), item, item.place) for number, item in enumerate(node.items, 1)]
        else:
            raise nodes.expected(node, path, "a list")
        if not 0 < len(items) <= MAX_PARTS:
            entry.error(self.key, f"found {len(items)} of these. Give 1 to {MAX_PARTS}.")
            return []
        parts = []
        for name, item, place in items:
            keys = nodes.as_mapping(item, f"{path}.{name}")
            own = yaml.Mapping(keys.items, place, keys.key_places)
            parts.append(part := Entry(self.kind, name, f"{path}.{name}", own, entry.scope, derived={"owner": entry}))
            if part.has("type") or not name:
                part.error(None, "this has no `type`, and needs a name. Mend it.")
            self.kind.read_names(part)
            self.kind.read_values(part)
        return parts

    def fallback(self, entry: Entry) -> list[Entry]:
        return []

    def stack(self, entries: Sequence[Entry], sites: pd.Index, scope: Scope) -> None:
        return None

    def schema(self) -> dict[str, Any]:
        one = entry_keys(self.kind)
        return {"type": "object", "additionalProperties": one} if self.named else {"type": "array", "items": one}

    def form(self, owner: type[Declared]) -> str:
        return f"{'name →' if self.named else 'list of'} [{self.kind.type_name}](#{self.kind.type_name})"


class Part(Declared):
    @classmethod
    def regions_of(cls, entry: Entry) -> tuple[str, ...]:
        return tuple(entry.derived["owner"].regions)


class Bought(Declared):
    """What may be bought for a building. The keys mean what they do for plant."""

    lifetime, installation_cost = Plant.lifetime, Plant.installation_cost
    subsidy, interest_rate = Plant.subsidy, Plant.interest_rate


class Envelope(Bought, Part):
    """A standard of insulation. Buildings may move to one that has a cost and needs no more heat than theirs."""

    type_name = "envelope"
    space_heat = PerArea("kWh/a", "The heat that one building needs.", over=YEARLY, at_least=0)
    supply = Number("degC", "The supply temperature of its heating.", default=None, at_least=0, at_most=200)
    profile = Number("?", "Its own shape of space heat. Default: the building's.", default=1, at_least=0)
    investment_cost = Number("EUR/m2", "Per floor area. Allows refurbishing.", default=None, over=YEARLY, at_least=0)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if entry.has(*BUILDING) != entry.has("lifetime"):
            entry.error(None, "a cost needs a `lifetime` for its annuity, and a lifetime a cost. Give both or none.")
        if entry.has("investment_cost") and not entry.derived["owner"].has("floor_area"):
            entry.error("investment_cost", "this is per m², but the building has no `floor_area`. Add it.")


class Stock(Part):
    """Some of the buildings before the first model year. The shares of each use add up to 100 %, of roofs at most."""

    type_name = "stock"
    share = Number("1", "Of the type's buildings.", default=1, over=("region",), at_least=0, at_most=1)
    equipment = Word("What they have. Default: no heating yet.", default=None)
    built = Year("When it was installed. It retires after its lifetime.", default=None)
    envelope = Word("Their envelope, for heating. Default: the only one without a cost.", default=None)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if entry.has("equipment") != entry.has("built"):
            entry.error(None, "equipment needs the year in which it was `built`, and only it. Give both or none.")
        elif entry.has("built") and entry["built"] > (first := entry.scope.horizon.years[0]):
            entry.error("built", f"the stock is what stands in {first}. Give that year or an earlier one.")


class Equipment(Bought):
    """What all equipment has."""

    regions = Names("region", "Where buildings may have it. Default: in all regions.", default=None)
    investment_cost, fixed_cost, other_cost = Plant.investment_cost, Plant.fixed_cost, Plant.other_cost
    min_size = Number("kW", "The least size in one building.", default=0, at_least=0, **_SIZE)
    max_size = Number("kW", "The largest size in one building.", default=math.inf, above=0, unlimited=True, **_SIZE)
    unit_size = Number("kW", "Its size is a whole number of these.", default=None, above=0, **_SIZE)
    read_first = ("investment_cost",)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if not entry.has("lifetime"):
            entry.error(None, "equipment needs a `lifetime`. Add it, like `lifetime: 20 a`.")
        if np.any(entry["min_size"] > entry["max_size"]):
            entry.error("min_size", "this is more than max_size. Lower it.")


class Device(Equipment):
    """Heating, lamps, appliances or a chiller in a building. It serves `heat` if that is an output, else its first."""

    type_name = "converter"
    inputs = Later("carrier → number", _RATIOS, "What it takes from the region, in proportion.", default=REQUIRED)
    outputs = Later("name → number", _RATIOS, "The use that it serves, and carriers that it gives.", default=REQUIRED)
    rated = Word("The input or output that its size refers to. Default: the first output.", default=None)
    availability = Number("1", "The share of its size that is available.", default=1, above=0, at_most=1)
    variable_cost = Number("EUR/kWh", "Per rated energy.", default=0, over=YEARLY)
    factors = Table("indicator", "?/kWh", "Indicators per rated energy.", default=None, over=YEARLY)
    max_temperature = Number("degC", "It cannot serve a hotter supply.", default=math.inf, unlimited=True, **_SIZE)
    shift_within = Number("h", "A buffer moves its running within windows of this length.", default=0, over=(), above=0)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        timeline = entry.scope.timeline
        if entry["shift_within"] and timeline and (fault := timeline.misfit(entry["shift_within"])):
            entry.error("shift_within", fault)

    @classmethod
    def derive(cls, entry: Entry) -> None:
        inputs, outputs = (nodes.as_mapping(entry[key], f"{entry.path}.{key}") for key in ("inputs", "outputs"))
        if not inputs.items or not outputs.items:
            entry.error(None, "`inputs` or `outputs` is empty. Give at least one of each.")
            return
        use = "heat" if "heat" in outputs.items else next(iter(outputs.items))
        for key, side in (("inputs", inputs), ("outputs", outputs.without(use))):
            for name in side.items:
                with entry.scope.findings.collect():
                    carrier = yaml.Scalar(name, side.place_of(name))
                    nodes.as_choice(carrier, f"{entry.path}.{key}", entry.scope.carriers, "carrier")
        if entry.has("rated") and entry["rated"] not in inputs.items | outputs.items:
            entry.error("rated", f"{entry['rated']} is neither an input nor an output. Name one of those.")
        else:
            entry.derived["use"] = use


class RoofPlant(Equipment):
    """Plant that fills the roof of each building that has it, up to its max_size."""

    type_name = "source"
    carrier = Name("carrier", "What it gives to the region.")
    availability = Number("1", "The share of its size that is available.", default=1, at_least=0, at_most=1)
    area = Number("m2/kW", "The roof that it takes.", above=0, **_SIZE)
    curtailable = Flag("Whether it may give less than is available.", default=True)

    @classmethod
    def derive(cls, entry: Entry) -> None:
        entry.derived["use"] = "roof"


EQUIPMENT: dict[str, type[Declared]] = {kind.type_name: kind for kind in (Device, RoofPlant)}
