"""Plant that holds a carrier over time."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.levels import Level
from quartier.formulation.system import System
from quartier.formulation.terms import Expression
from quartier.model.parameters import YEARLY, Flag, Name, Number, Table
from quartier.model.scope import Entry


class Storage(Plant):
    """Holds energy. Capacity is the energy held, before discharge losses; throughput is the energy delivered."""

    type_name = "storage"
    capacity_unit = "kWh"
    throughput = ("discharge",)
    carrier = Name("carrier", "What it holds.")
    charge_rate = Number(
        "1/h",
        "The most power drawn from the region, per capacity. Default: fills it in a step.",
        default=None,
        at_least=0,
    )
    discharge_rate = Number(
        "1/h", "The most power delivered, per capacity. Default: empties it in a step.", default=None, at_least=0
    )
    charge_efficiency = Number("1", "The share of the energy drawn that is stored.", default=1, above=0, at_most=1)
    discharge_efficiency = Number(
        "1", "The share of the energy taken that is delivered.", default=1, above=0, at_most=1
    )
    standing_loss = Number("1/h", "The share of the level lost in an hour.", default=0, at_least=0, at_most=1)
    cyclic = Flag("Whether the year, or each named period, ends at the level at which it began.", default=True)
    initial_level = Number(
        "1",
        "The share of capacity held at the start. Default: free if cyclic, else 0.",
        default=None,
        over=YEARLY,
        at_least=0,
        at_most=1,
    )
    min_level = Number("1", "The share of capacity that it always holds.", default=0, at_least=0, at_most=1)
    charge_auxiliary = Table("carrier", "1", "What it takes besides, per energy drawn.", default=None, at_least=0)
    discharge_auxiliary = Table("carrier", "1", "The same per energy delivered.", default=None, at_least=0)
    exclusive = Flag("Whether it never charges and discharges in one step. This needs integers.", default=False)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        cls.refuse_unlimited(entry, "initial_level", np.greater(entry["initial_level"], 0))
        cls.refuse_unlimited(entry, "min_level", entry["min_level"] > 0)
        start = entry["initial_level"] if entry["cyclic"] or entry.has("initial_level") else 0.0
        if np.any(start < np.atleast_3d(entry["min_level"])[..., :1]):
            entry.error("min_level", "it would start below this. Give an `initial_level` of at least as much.")
        level = entry.scope.level(entry["carrier"], entry.regions)
        if level is not None and np.ptp(np.atleast_3d(level.supply), axis=2).any():
            cause = f"{entry['carrier']} slides, so heat stored while it is cool would serve when it is hot"
            entry.error("carrier", f"{cause}. Use a layered_storage, or a carrier with a constant supply.")

    def _rates(self, duration: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
        charge = xr.where(self.given("charge_rate"), self.charge_rate, 1 / (duration * self.charge_efficiency))
        return charge, xr.where(self.given("discharge_rate"), self.discharge_rate, self.discharge_efficiency / duration)

    def _level(self, inflow: Expression, capacity: Expression) -> Level:
        return Level(inflow, capacity, self.standing_loss, self.cyclic, self.initial_level, self.min_level)

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        charge, discharge = system.add_operation(self, "charge"), system.add_operation(self, "discharge")
        charge_rate, discharge_rate = self._rates(system.duration)
        system.constrain("charge_rate", charge <= charge_rate * capacity)
        system.constrain("discharge_rate", discharge <= discharge_rate * capacity)
        inflow = charge * self.charge_efficiency + discharge * (-1 / self.discharge_efficiency)
        system.add_level(self, "level", self._level(inflow, capacity))
        system.draw(self.carrier, charge)
        system.supply(self.carrier, discharge)
        self._draw_auxiliary(system, charge, discharge)
        if self.exclusive.any():
            charging = system.add_operation(self, "charging", binary=True, where=self.exclusive)
            system.constrain_if("exclusive", charging, False, charge)
            system.constrain_if("exclusive_discharge", charging, True, discharge)

    def _draw_auxiliary(self, ledger: System | Audit, charge: Any, discharge: Any) -> None:
        for rows, flow in ((self.charge_auxiliary, charge), (self.discharge_auxiliary, discharge)):
            if len(rows):
                ledger.draw(rows, flow)

    def verify(self, audit: Audit) -> None:
        charge, discharge, capacity = audit.series("charge"), audit.series("discharge"), audit.capacity
        charge_rate, discharge_rate = self._rates(audit.duration)
        audit.between("charge_rate", charge, charge_rate * capacity)
        audit.between("discharge_rate", discharge, discharge_rate * capacity)
        inflow = charge * self.charge_efficiency - discharge / self.discharge_efficiency
        audit.level("level", self._level(inflow, capacity))
        audit.supply(self.carrier, discharge - charge)
        self._draw_auxiliary(audit, charge, discharge)
        audit.at_most("exclusive", (charge + discharge).where(self.exclusive, 0), charge.clip(min=discharge))
        round_trip = self.charge_efficiency * self.discharge_efficiency
        audit.warn_both("charges and discharges", charge * round_trip, discharge, 1 / round_trip - 1)
