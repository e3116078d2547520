"""Plant that the plan scraps before the end of its life."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from quartier.formulation.stock import cohorts
from quartier.formulation.terms import RowBuilder, Terms

if TYPE_CHECKING:
    from quartier.formulation.capacity import Capacities

# The rows that only say how much may be scrapped.
SCRAPPING_ROWS = ("scrapped_at_most", "scrapped_for_good", "scrapped_whole")
RELUCTANCE = 1e-5  # EUR per capacity and year of life left


class Scrapping:
    """The variable `scrapped` over (cohort, year): all that is gone by then.

    A cohort is what a site builds in one year, or its existing plant that stands in the same model years.
    Arrays here are over (cohort, year, 1).
    """

    def __init__(self, capacities: Capacities) -> None:
        self.capacities, self.model = capacities, capacities.system.linopy
        years = np.array(capacities.system.horizon.years)
        stock = [lots for plant in capacities.plants for lots in plant.lots()]
        table = []
        for site in np.flatnonzero(capacities.retires):
            table += [(site, -1, *span, size) for span, size in cohorts(stock[site], years).items()]
            for vintage, served in enumerate(capacities.serves[site].T):
                if served.sum() > 1:
                    table.append((site, vintage, years[vintage], years[served][-1], 0.0))
        columns = np.array(table, dtype=float).reshape(-1, 5).T
        self.site, self.vintage, self.first, self.last = columns[:4].astype(int)
        self.size, self.is_existing = columns[4, :, None, None], self.vintage < 0
        self.coords = [pd.RangeIndex(len(table), name="cohort"), capacities.coords[1]]
        # Nothing is scrapped in the year that builds it, which would only get round min_size.
        self.open = ((years >= (self.first + ~self.is_existing)[:, None]) & (years <= self.last[:, None]))[..., None]
        self.scrapped = self._variable("scrapped", self.open)
        self.unit_size = self.of_vintage(capacities.unit_size) * ~self.is_existing[:, None, None]
        self.units = self._variable("scrapped_units", self.open & (self.unit_size > 0), integer=True)
        if len(table):
            self._constrain()

    def _variable(self, name: str, where: np.ndarray, integer: bool = False) -> np.ndarray:
        if not where.any():
            return np.full(where.shape, -1)
        mask = xr.DataArray(where[..., 0], self.coords)
        variable = self.model.add_variables(0, coords=self.coords, name=name, mask=mask, integer=integer)
        return variable.labels.values[..., None]

    def _rows(self) -> RowBuilder:
        return RowBuilder(self.model, self.coords).add(Terms.variable(self.scrapped))

    def _constrain(self) -> None:
        at_most, for_good, whole = SCRAPPING_ROWS
        new = np.where(self.is_existing[:, None, None], -1, self.of_vintage(self.capacities.new))
        self._rows().add(Terms.variable(new).times(-1.0)).constrain(at_most, "<=", self.size, self.open)
        before = year_before(self.scrapped)
        self._rows().add(Terms.variable(before).times(-1.0)).constrain(for_good, ">=", 0.0, self.open & (before >= 0))
        self._rows().add(Terms.variable(self.units).times(-self.unit_size)).constrain(whole, "=", 0.0, self.units >= 0)

    def of_vintage(self, values: np.ndarray) -> np.ndarray:
        """Values by site and build year, for each cohort. Existing plant has those of the first year."""
        return values[self.site, np.maximum(self.vintage, 0)][:, None]

    def arrivals(self) -> np.ndarray:
        """Over (site, year, 1): whether some existing plant stands for the first time."""
        arrives = np.zeros(self.capacities.builds.shape, dtype=bool)
        arrives[self.site[self.is_existing], self.coords[1].get_indexer(self.first[self.is_existing])] = True
        return arrives

    def reluctance(self, label_count: int) -> np.ndarray:
        """By label, a cost too small to count, so that a tie keeps plant, and above all that with most life left."""
        cost = np.zeros(label_count)
        left = (self.last[:, None] - self.coords[1].to_numpy() + 1)[..., None]
        cost[self.scrapped[self.open]] = RELUCTANCE * left[self.open]
        return cost

    def retired(self, values: np.ndarray) -> np.ndarray:
        """What goes in each year, over (cohort, year), given the values of all labels."""
        gone = Terms.variable(self.scrapped).evaluate(values)[..., 0]
        return np.where(self.open[..., 0], np.maximum(np.diff(gone, axis=1, prepend=0.0), 0.0), 0.0)


def year_before(labels: np.ndarray) -> np.ndarray:
    """Labels over (row, year, 1), moved on by a year; -1 in the first."""
    return np.concatenate([np.full_like(labels[:, :1], -1), labels[:, :-1]], axis=1)
