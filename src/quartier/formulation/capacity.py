"""Capacity and its vintages for all plant at once: what is built when, what stands, and what it costs."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from quartier.formulation.component import Plant
from quartier.formulation.ledger import Booking
from quartier.formulation.scrapping import Scrapping, year_before
from quartier.formulation.sizes import add_priced
from quartier.formulation.switches import Condition
from quartier.formulation.terms import RowBuilder, Terms, cube

if TYPE_CHECKING:
    from quartier.formulation.system import System


def least_size(min_size: np.ndarray, existing: np.ndarray) -> np.ndarray:
    """What scrapping must leave, unless it leaves nothing: no more than an unscrapped plant of any vintage has."""
    least = np.minimum.accumulate(min_size, axis=1)
    return np.where(existing > 0, np.minimum(least, existing), least)


class Capacities:
    """The variables `capacity`, `new_capacity`, `units` and `built` over (site, year).

    Arrays here are over (site, year, 1); `serves[site, year, build year]` says which vintage serves when.
    """

    def __init__(self, system: System, plants: list[Plant], decided: dict[str, bool]) -> None:
        self.system = system
        self.plants = plants
        self.index = pd.Index(np.concatenate([plant.sites.index for plant in plants]), dtype=object, name="site")
        self.coords = [self.index, system.horizon.index]
        self.existing = self.gather("existing")
        self.unlimited = np.isinf(self.existing)
        self.builds = ~np.isnan(self.gather("investment_cost")) | ~np.isnan(self.gather("installation_cost"))
        self.builds &= ~self.unlimited.all(axis=1, keepdims=True)
        years = np.array(system.horizon.years)
        age = years[:, None] - years[None, :]
        self.serves = (age >= 0) & (age < np.round(self.gather("lifetime"), 9).transpose(0, 2, 1)) & self.builds
        self.unit_size = np.nan_to_num(self.gather("unit_size"))
        self.retires = self.gather("retire_early")[:, :1]
        # New capacity that may be of use for a reason outside this model, and the most that was last found useful.
        self.wanted, self.most_useful = np.zeros(self.builds.shape), np.full(self.builds.shape, np.inf)
        self._add_vintages()
        self._add_units()
        self._add_decisions(decided)
        self.priced = add_priced(self)
        self._book_costs()
        self._count_capacity()
        if self._keeps_size.any():
            _ = self.stands

    def gather(self, key: str) -> np.ndarray:
        years = len(self.coords[1])
        return np.concatenate([np.broadcast_to(cube(p.values[key]), (len(p.sites), years, 1)) for p in self.plants])

    def variable(
        self, name: str, lower: np.ndarray | float, upper: np.ndarray | float, where: np.ndarray, **kind: Any
    ) -> np.ndarray:
        """Labels of a new variable over (site, year, 1); -1 outside `where`."""
        if not where.any():
            return np.full(where.shape, -1)
        low, high, mask = (
            xr.DataArray(np.broadcast_to(a, where.shape)[..., 0], self.coords) for a in (lower, upper, where)
        )
        variable = self.system.linopy.add_variables(low, high, name=name, mask=None if where.all() else mask, **kind)
        return cube(variable.labels)

    def rows(self) -> RowBuilder:
        return RowBuilder(self.system.linopy, self.coords)

    def serving(self, labels: np.ndarray, factor: np.ndarray | float = 1.0) -> Terms:
        """For each year, the sum of a variable over the vintages that serve then. `factor` is by build year."""
        coeffs = self.serves * np.broadcast_to(factor, labels.shape).transpose(0, 2, 1)
        return Terms(labels.transpose(0, 2, 1)[:, :, None], coeffs[:, :, None])

    def _add_vintages(self) -> None:
        # Unlimited plant gets a capacity that is free to take any value, at no cost.
        self.staying = np.where(self.unlimited | self.retires, 0.0, self.existing)
        lower = np.where(self.unlimited, 0.0, np.maximum(self.staying, self.gather("min_capacity")))
        upper = np.maximum(np.where(self.builds | self.retires, self.gather("max_capacity"), self.existing), lower)
        self.capacity = self.variable("capacity", lower, upper, np.ones_like(self.builds))
        self.new = self.variable("new_capacity", 0.0, np.inf, self.builds)
        rows = self.rows().add(Terms.variable(self.capacity)).add(self.serving(self.new, -1.0))
        self.scrapping = Scrapping(self)
        rows.add(Terms.variable(self.scrapping.scrapped), rows.cells[self.scrapping.site])
        rows.constrain("vintages", "=", self.existing, self.builds | self.retires)
        if np.isfinite(most := self.gather("max_build_rate") * self.system.horizon.span[:, None]).any():
            self.rows().add(Terms.variable(self.new)).constrain("max_build_rate", "<=", most, self.builds)

    def _add_units(self) -> None:
        where = self.builds & (self.unit_size > 0)
        if where.any():
            units = self.variable("units", 0.0, np.inf, where, integer=True)
            rows = self.rows().add(Terms.variable(self.new)).add(Terms.variable(units).times(-self.unit_size))
            rows.constrain("unit_size", "=", 0.0, where)

    def _add_decisions(self, decided: dict[str, bool]) -> None:
        min_size = self.gather("min_size")
        ruled = np.array([[site in decided, decided.get(site, False)] for site in self.index])[:, :, None, None]
        self._keeps_size = self.retires & (self.builds & (min_size > 0)).any(axis=1, keepdims=True)
        ruled |= self._keeps_size[:, None]
        self.switched = self.builds & ((self.gather("installation_cost") > 0) | (min_size > 0) | ruled[:, 1])
        self.built = self.variable("built", 0.0, 1.0, self.switched | (self.builds & ruled[:, 0]), binary=True)
        self._ruled, self._enforced = (np.broadcast_to(ruled[:, side], self.builds.shape) for side in (0, 1))
        self.remains = self.variable("remains", 0.0, 1.0, self._ruled & self.retires, binary=True)
        if self.switched.any():
            rows = self.rows().add(Terms.variable(self.new)).add(Terms.variable(self.built).times(-min_size))
            rows.constrain("min_size", ">=", 0.0, self.switched & (min_size > 0))
            switch = np.where(self.switched, self.built, -1)
            self.system.conditions.append(Condition("decision", self.coords, Terms.variable(self.new), switch, False))

    @cached_property
    def stands(self) -> np.ndarray:
        """Labels of a variable that is 1 where plant stands, else 0; for the sites that a constraint decides on."""
        present = self.existing > 0
        stands = self.variable("stands", 1.0 * (present & ~self.retires), 1.0, self._ruled)
        rows = self.rows().add(Terms.variable(stands)).add(self.serving(self.built, -1.0))
        rows.constrain("stands_only_if_built", "<=", 0.0, self._ruled & ~present)
        rows = RowBuilder(self.system.linopy, [*self.coords, self.coords[1].rename("build_year")])
        rows.add(Terms.variable(stands)).add(Terms.variable(self.built.transpose(0, 2, 1)).times(-1.0))
        held = self.serves & (~self.retires | np.eye(len(self.coords[1]), dtype=bool))
        rows.constrain("stands_if_built", ">=", 0.0, self._ruled & held)
        if (self.remains >= 0).any():
            self._let_fall(stands)
        return stands

    def _let_fall(self, stands: np.ndarray) -> None:
        """Plant that may be scrapped stands until all of it is gone, and then only once there is new plant."""
        where, remains, capacity = self.remains >= 0, Terms.variable(self.remains), Terms.variable(self.capacity)
        self.rows().add(Terms.variable(stands)).add(remains.times(-1.0)).constrain("stands_if_remains", "=", 0.0, where)
        rows = self.rows().add(remains)
        for labels in (year_before(self.remains), self.built):
            rows.add(Terms.variable(labels).times(-1.0))
        rows.constrain("stands_again_if_built", "<=", 0.0, where & ~self.scrapping.arrivals())
        least = least_size(self.gather("min_size"), self.existing)
        self.rows().add(capacity).add(remains.times(-least)).constrain("size_kept", ">=", 0.0, where & (least > 0))
        if (switch := np.where(self._enforced, self.remains, -1)).max() >= 0:
            self.system.conditions.append(Condition("gone", self.coords, capacity, switch, False))

    def _book_costs(self) -> None:
        rate = np.nan_to_num(self.gather("interest_rate"), nan=self.system.horizon.interest_rate)
        annuity, grant = np.nan_to_num(self.system.definition.costing.capital_factors(rate, self.gather("lifetime")))
        price, lump = (np.nan_to_num(self.gather(key)) for key in ("investment_cost", "installation_cost"))
        fixed, other, subsidy, charge = map(self.gather, ("fixed_cost", "other_cost", "subsidy", "connection_charge"))
        existing = np.where(self.unlimited, 0.0, self.existing)
        costs = {
            "investment": self.serving(self.priced, annuity * price),
            "installation": self.serving(self.built, annuity * lump),
            "fixed": self.serving(self.new, fixed),
            "fixed_existing": Terms.constant(existing * fixed[:, :1]),
        }
        if other.any():
            costs["other"] = self.serving(self.new, other)
        if subsidy.any():
            costs["subsidy"] = self.serving(self.priced, -grant * subsidy * price)
            costs["subsidy"] = costs["subsidy"].plus(self.serving(self.built, -grant * subsidy * lump))
        if charge.any():
            costs["connection"] = self.serving(self.built, -grant * charge)
        sites = self.system.sites.index.get_indexer(self.index)
        sunk = [("other", Terms.constant(existing * other[:, :1]))] if other.any() else []
        for kind, terms in (*costs.items(), *sunk):
            self.system.ledger.costs.append(Booking(sites, np.full(len(sites), kind, dtype=object), terms))
        scrapping = self.scrapping
        savings = [("fixed", fixed, ~scrapping.is_existing), ("fixed_existing", fixed, scrapping.is_existing)]
        for kind, cost, own in [*savings, ("other", other, True)]:
            if len(rows := np.flatnonzero(own & ((saved := scrapping.of_vintage(cost))[:, 0, 0] > 0))):
                terms = Terms.variable(scrapping.scrapped[rows]).times(-saved[rows])
                keys = np.full(len(rows), kind, dtype=object)
                self.system.ledger.costs.append(Booking(sites[scrapping.site[rows]], keys, terms))

    def _count_capacity(self) -> None:
        for plant in self.plants:
            if len(table := plant.capacity_factors):
                labels = plant.sites.index[table.site]
                terms = Terms.variable(self.capacity[self.index.get_indexer(labels)]).times(cube(table.value))
                self.system.ledger.counts.append(Booking(self.system.sites.index.get_indexer(labels), table.key, terms))

    def of(self, plant: Plant) -> linopy.Variable:
        first = self.index.get_loc(plant.sites.index[0])
        return self.system.linopy.variables["capacity"].isel(site=slice(first, first + len(plant.sites)))

    @cached_property
    def _earns(self) -> np.ndarray:
        """Where `capacity_factors` make standing capacity worth having for its own sake."""
        earns, system = np.zeros(self.capacity.shape, dtype=bool), self.system
        if any(len(plant.capacity_factors) for plant in self.plants):
            for weights in (dict(system.definition.objective), {"cost": 1.0}):
                earns |= system.ledger.total(system.linopy, weights)[self.capacity] < 0
        return earns

    def useful(self, needed: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Upper bounds of all labels, less the capacity that no optimal plan needs.

        Building more than every year that it serves can use only adds cost, which is never negative.
        """
        upper = upper.copy()
        lacking = np.where(self.unlimited, 0.0, np.where(self._earns, np.inf, needed[self.capacity]) - self.staying)
        size = np.maximum(np.where(self.serves, lacking, 0.0).max(axis=1)[..., None], needed[self.new])
        with np.errstate(divide="ignore", invalid="ignore"):
            size = np.where(self.unit_size > 0, np.ceil(size / self.unit_size - 1e-9) * self.unit_size, size)
        self.most_useful = new = np.minimum(upper[self.new], np.maximum(size, self.wanted))
        upper[self.new[self.builds]] = new[self.builds]
        standing = self.existing + np.where(self.serves, new.transpose(0, 2, 1), 0.0).sum(axis=2, keepdims=True)
        upper[self.capacity] = np.minimum(upper[self.capacity], standing)
        return upper
