"""Demand for a carrier."""

from __future__ import annotations

import numpy as np
import xarray as xr

from quartier.errors import refuse
from quartier.formulation.audit import Audit
from quartier.formulation.component import Component
from quartier.formulation.system import System
from quartier.formulation.terms import cube
from quartier.formulation.windows import add_window_sums, window_means
from quartier.model.axes import Timeline
from quartier.model.parameters import YEARLY, Name, Number
from quartier.model.scope import Entry

_SHIFTING: dict = {"needs": ["shift_within"]}


class Demand(Component):
    """Takes a carrier out of its region, as a power or as a yearly energy spread by a profile."""

    type_name = "demand"
    carrier = Name("carrier", "What it takes.")
    power = Number("kW", "The mean power in each step.", default=0, at_least=0)
    energy = Number("kWh/a", "The energy in a year, instead of power.", default=0, over=YEARLY, at_least=0)
    profile = Number("?", "The shape over time, scaled to the energy.", default=1, at_least=0, needs=["energy"])
    shift_within = Number("h", "Its energy may move within each window of this length.", default=0, over=(), above=0)
    shift_from = Number("h", "Windows begin this long after midnight.", default=0, over=(), at_least=0, **_SHIFTING)
    min_power = Number("kW", "The least that it takes in a step.", default=0, at_least=0, **_SHIFTING)
    max_power = Number("kW", "The most that it takes.", default=np.inf, at_least=0, unlimited=True, **_SHIFTING)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if entry.has("power") == entry.has("energy"):
            entry.error(None, "a demand has either `power` or `energy`. Give exactly one of them.")
        peak = np.max(entry["profile"], axis=-1, keepdims=True) if np.ndim(entry["profile"]) else entry["profile"]
        if np.any((peak == 0) & (entry["energy"] > 0)):
            entry.error("profile", "this is zero throughout and cannot be scaled to the energy. Check the series.")
        if np.any(entry["min_power"] > entry["max_power"]):
            entry.error("min_power", "this is more than max_power. Lower it.")
        for key in ("shift_within", "shift_from"):
            if entry[key] and entry.scope.timeline and (fault := entry.scope.timeline.misfit(entry[key])):
                entry.error(key, fault)

    def build(self, system: System) -> None:
        load, shifts = self._load(system.weight), self.shift_within > 0
        system.draw(self.carrier, load)
        if shifts.any():
            windows = self._windows(system.timeline)
            self._check_room(system, load, windows)
            shift = system.add_operation(
                self, "shift", lower=self.min_power - load, upper=self.max_power - load, where=shifts
            )
            add_window_sums(
                system.linopy, system.name_constraint("shift_within"), shift, windows, system.timeline.hours
            )
            system.draw(self.carrier, shift)

    def _windows(self, timeline: Timeline) -> np.ndarray:
        pairs = zip(self.shift_within.values, self.shift_from.values, strict=True)
        return np.array(
            [timeline.windows(hours, start) if hours else np.zeros(len(timeline), int) for hours, start in pairs]
        )

    def _check_room(self, system: System, load: xr.DataArray, windows: np.ndarray) -> None:
        for key, room in (("max_power", self.max_power - load), ("min_power", load - self.min_power)):
            for site in np.flatnonzero(self.shift_within > 0).tolist():
                means = window_means(cube(room)[site], windows[site], system.timeline.hours)
                if means.min() < -1e-9:
                    when = system.definition.when(*map(int, np.unravel_index(np.argmin(means), means.shape)))
                    cause = f"the energy of the window that holds the step{when} does not fit with this"
                    raise refuse(
                        self.place_of(site, key), f"components.{self.sites.name[site]}.{key}: {cause}. Ease it."
                    )

    def verify(self, audit: Audit) -> None:
        load = self._load(audit.weight)
        audit.equal("energy", ((load - self.power) * audit.weight).sum("time"), self.energy)
        if (shifts := self.shift_within > 0).any():
            timeline, shift = audit.definition.timeline, audit.series("shift")
            pairs = zip(shift.values, self._windows(timeline), strict=True)
            left = shift.copy(data=[window_means(own, windows, timeline.hours) for own, windows in pairs])
            load = load + shift
            audit.equal("shift_within", load + left, load)
            audit.between("max_power", load, self.max_power)
            audit.at_most("min_power", self.min_power * shifts, load)
        audit.draw(self.carrier, load)

    def _load(self, weight: xr.DataArray) -> xr.DataArray:
        total = (self.profile * weight).sum("time")
        return self.power + self.profile * (self.energy / total.where(total > 0, 1.0))
