"""Plant that makes a carrier from nothing that the model tracks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import xarray as xr

from quartier.components.modes import Modal, mode
from quartier.formulation.audit import Audit
from quartier.formulation.system import System
from quartier.model.parameters import YEARLY, Flag, Names, Number
from quartier.model.scope import Entry
from quartier.model.slots import MAX_SLOTS
from quartier.model.values import Reader


class Source(Modal):
    """Supplies a carrier up to its available capacity, like PV, wind or a well. Throughput is its output."""

    type_name = "source"
    carrier = Names("carrier", "What it supplies. Several share its capacity.")
    availability = Number("1", "The share of capacity that is available.", default=1, at_least=0, at_most=1)
    curtailable = Flag("Whether it may supply less than is available.", default=True)
    annual_max = Number(
        "kWh/a", "The most that it supplies in a year.", default=np.inf, over=YEARLY, at_least=0, unlimited=True
    )
    temperature = Number("degC", "It rests while a carrier's supply is hotter.", default=np.inf, unlimited=True)
    cooled_to = Number(
        "degC",
        "Capacity is that of cooling its water to this. A carrier cools it only to its own return.",
        default=None,
        needs=["temperature"],
    )

    @classmethod
    def adapt(cls, entry: Entry, key: str, reader: Reader) -> Reader:
        return replace(reader, level=entry.scope.temperatures.get(entry.values.get("carrier", [""])[0]))

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        cls.refuse_unlimited(entry, "curtailable", not entry["curtailable"])
        if len(entry["carrier"]) > MAX_SLOTS:
            entry.error("carrier", f"the limit is {MAX_SLOTS} carriers. Name fewer.")
        if not entry["curtailable"] and (len(entry["carrier"]) > 1 or entry.has("cooled_to")):
            entry.error("curtailable", "its output depends on what it serves, so it must be curtailable. Remove this.")
        plain = [name for name in entry["carrier"] if name not in entry.scope.temperatures]
        if entry.has("temperature") and plain:
            entry.error("temperature", f"this has no effect on {plain[0]}. Give that carrier `supply` and `return`.")
        if np.any(entry["cooled_to"] >= entry["temperature"]):
            entry.error("cooled_to", "this is not below `temperature`. Lower it.")

    @classmethod
    def derive(cls, entry: Entry) -> None:
        modes = []
        for carrier in entry["carrier"]:
            availability, usable = entry["availability"], 1.0
            level = entry.scope.level(carrier, entry.regions)
            if carrier != entry["carrier"][0] and entry.has("availability"):
                reader = replace(cls.availability.reader(entry), level=level)
                availability = reader.read(entry.node.items["availability"])
            if level is not None:
                if not np.any(reached := level.reached_by(entry["temperature"])):
                    remedy = "Give the source a carrier of its own, and lift that by an exchanger with a booster"
                    entry.error("temperature", f"{carrier} is always hotter. {remedy}.")
                availability = availability * reached
                if entry.has("cooled_to"):
                    hot = entry["temperature"]
                    usable = np.clip((hot - level.return_) / (hot - entry["cooled_to"]), 0, 1)
            modes.append(mode({}, {carrier: 1.0}, 1.0, availability) | {"usable": usable})
        entry.derived["operating_modes"] = sorted(modes, key=lambda own: np.mean(own["usable"]))

    def _cascade(self, flows: list[Any]) -> Iterator[tuple[Any, xr.DataArray, xr.DataArray]]:
        """The carriers with the hottest returns together get only the heat above those: its share, and where."""
        if self.given("cooled_to").any():
            shares = accumulate((own["usable"] for own in self.operating_modes), np.maximum)
            for flow, share, own in zip(accumulate(flows), shares, self.operating_modes, strict=True):
                yield flow, share * self.most_available, own["present"] & (share < 1)

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        available = self.most_available * capacity
        output = system.add_operation(self, "output")
        if self.curtailable.any():
            system.constrain("availability", output <= available, where=self.curtailable)
        if not self.curtailable.all():
            system.constrain("curtailable", output == available, where=~self.curtailable)
        if (limited := self.annual_max < np.inf).any():
            supplied = (output * system.weight).sum("time")
            system.constrain("annual_max", supplied <= self.annual_max.where(limited, 0), where=limited)
        flows = self.add_modes(system, output, capacity)
        for number, (flow, share, where) in enumerate(self._cascade(flows)):
            system.constrain(f"cooled_to_{number}", flow <= share * capacity, where=where)
        self.book(system, flows)
        system.report(self, "available", available)

    def verify(self, audit: Audit) -> None:
        output = audit.series("output")
        flows = self.audit_modes(audit, output)
        audit.at_most("curtailable", (self.most_available * audit.capacity).where(~self.curtailable, 0), output)
        audit.at_most("annual_max", (output * audit.weight).sum("time"), self.annual_max)
        for flow, share, where in self._cascade(flows):
            audit.at_most("cooled_to", flow.where(where, 0), share * audit.capacity)
        self.book(audit, flows)
