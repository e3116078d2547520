"""Plant that turns carriers into others."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.system import System
from quartier.model.parameters import Name, Number, Rows, Table
from quartier.model.scope import Entry


class Converter(Plant):
    """Takes inputs and gives outputs in set ratios. Capacity and throughput refer to the rated carrier."""

    type_name = "converter"
    throughput = ("rated",)
    inputs = Table("carrier", "1", "What it takes, in proportion.", at_least=0)
    outputs = Table("carrier", "1", "What it gives, in proportion: an efficiency or a COP.", at_least=0)
    rated = Name("carrier", "The input or output that capacity refers to. Default: the first output.", default=None)
    availability = Number("1", "The share of capacity that is available.", default=1, at_least=0, at_most=1)
    min_load = Number("1", "It is off, or runs at least at this share of capacity.", default=0, at_least=0, at_most=1)

    @staticmethod
    def _rating(entry: Entry) -> tuple[str, str]:
        """The table that holds the rated carrier, and that carrier."""
        carrier = entry["rated"] or next(iter(entry["outputs"]))
        return "outputs" if carrier in entry["outputs"] else "inputs", carrier

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        cls.refuse_unlimited(entry, "min_load", entry["min_load"] > 0)
        side, carrier = cls._rating(entry)
        if carrier not in entry[side]:
            entry.error("rated", f"{carrier} is neither an input nor an output. Name one of those.")
        elif np.any(entry[side][carrier][1] == 0):
            entry.error(side, f"the ratio of the rated carrier {carrier} is 0. Use `availability` to turn it off.")

    def _per_rated(self) -> tuple[Rows, Rows]:
        """The inputs and the outputs for each kW of the rated flow."""
        ratings = {name: self._rating(entry) for name, entry in self.entries.items()}
        sides, carriers = np.array([ratings[name] for name in self.sites.name], dtype=object).T
        picked, sites = [], []
        for side, rows in (("inputs", self.inputs), ("outputs", self.outputs)):
            if len(rated := np.flatnonzero((sides[rows.site] == side) & (carriers[rows.site] == rows.key))):
                picked.append(rows.value.drop_vars("row").isel(row=rated))
                sites.append(rows.site[rated])
        ratio = picked[0] if len(picked) == 1 else xr.concat(xr.broadcast(*picked, exclude=["row"]), "row")
        order = np.argsort(np.concatenate(sites))
        inputs, outputs = (
            replace(r, value=r.value / ratio.isel(row=order[r.site])) for r in (self.inputs, self.outputs)
        )
        return inputs, outputs

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        rated = system.add_operation(self, "rated")
        system.constrain("availability", rated <= self.availability * capacity)
        inputs, outputs = self._per_rated()
        system.draw(inputs, rated)
        system.supply(outputs, rated)
        if (self.min_load > 0).any():
            on = system.add_operation(self, "on", binary=True, where=self.min_load > 0)
            system.constrain_if("off", on, False, rated)
            system.constrain_if("min_load", on, True, self.min_load * capacity - rated)

    def verify(self, audit: Audit) -> None:
        rated, capacity = audit.series("rated"), audit.capacity
        audit.between("availability", rated, self.availability * capacity)
        if (self.min_load > 0).any():
            least = (self.min_load * capacity).fillna(0)
            audit.equal("min_load", rated, xr.where(rated < least / 2, 0, np.maximum(rated, least)))
        inputs, outputs = self._per_rated()
        audit.draw(inputs, rated)
        audit.supply(outputs, rated)
