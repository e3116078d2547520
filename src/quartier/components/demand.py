"""Demand for a carrier."""

from __future__ import annotations

import numpy as np
import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Component
from quartier.formulation.system import System
from quartier.model.parameters import YEARLY, Name, Number
from quartier.model.scope import Entry


class Demand(Component):
    """Takes a carrier out of its region, as a power or as a yearly energy spread by a profile."""

    type_name = "demand"
    carrier = Name("carrier", "What it takes.")
    power = Number("kW", "The mean power in each step.", default=0, at_least=0)
    energy = Number("kWh/a", "The energy in a year, instead of power.", default=0, over=YEARLY, at_least=0)
    profile = Number("?", "The shape over time, scaled to the energy.", default=1, at_least=0, needs=["energy"])

    @classmethod
    def check(cls, entry: Entry) -> None:
        if entry.has("power") == entry.has("energy"):
            entry.error(None, "a demand has either `power` or `energy`. Give exactly one of them.")
        peak = np.max(entry["profile"], axis=-1, keepdims=True) if np.ndim(entry["profile"]) else entry["profile"]
        if np.any((peak == 0) & (entry["energy"] > 0)):
            entry.error("profile", "this is zero throughout and cannot be scaled to the energy. Check the series.")

    def build(self, system: System) -> None:
        system.draw(self.carrier, self._load(system.weight))

    def verify(self, audit: Audit) -> None:
        load = self._load(audit.weight)
        audit.equal("energy", ((load - self.power) * audit.weight).sum("time"), self.energy)
        audit.draw(self.carrier, load)

    def _load(self, weight: xr.DataArray) -> xr.DataArray:
        total = (self.profile * weight).sum("time")
        return self.power + self.profile * (self.energy / total.where(total > 0, 1.0))
