"""The flows, costs and indicators that components book, and the sums over them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import linopy
import numpy as np
import pandas as pd

from quartier.formulation.terms import RowBuilder, Terms
from quartier.model.definition import Definition


@dataclass(frozen=True, eq=False)
class Booking:
    """Terms over (row, year, time), each row for one site and one key: a carrier, kind of cost or indicator.

    Flows are in kW and positive towards their region. Costs and indicators are amounts a year once summed over time.
    A row of a `pooled` flow is that of several sites, which the type's `Details` tell apart.
    """

    site: np.ndarray
    key: np.ndarray
    terms: Terms
    region: np.ndarray = field(default_factory=lambda: np.empty(0))
    pooled: bool = False


@dataclass
class Ledger:
    definition: Definition
    flows: list[Booking] = field(default_factory=list)
    costs: list[Booking] = field(default_factory=list)
    counts: list[Booking] = field(default_factory=list)

    def nodes(self) -> pd.MultiIndex:
        """The pairs of carrier and region in which something flows."""
        pairs = (pair for flow in self.flows for pair in zip(flow.key, flow.region, strict=True))
        return pd.MultiIndex.from_tuples(list(dict.fromkeys(pairs)), names=["carrier", "region"])

    @cached_property
    def _region_of_site(self) -> pd.Index:
        return pd.Index(np.concatenate([kind.sites.region for kind in self.definition.components]), dtype=object)

    def add_indicator(
        self,
        builder: RowBuilder,
        indicator: str,
        cells: np.ndarray,
        weights: np.ndarray | float,
        regions: Collection[str] = (),
    ) -> None:
        """Add an indicator's amount in each year, times that year's weight, to that year's row in `cells`.

        With `regions`, only what arises there counts.
        """
        counted = self._region_of_site.isin(regions or self.definition.regions)
        for booking in self.costs if indicator == "cost" else self.counts:
            rows = np.flatnonzero(((booking.key == indicator) | (indicator == "cost")) & counted[booking.site])
            if len(rows):
                terms = booking.terms.take(rows).times(np.reshape(weights, (1, -1, 1)))
                shape = (len(rows), len(self.definition.horizon.years), 1)
                builder.add(terms, np.broadcast_to(np.reshape(cells, (1, -1, 1)), shape))

    def total(self, model: linopy.Model, weights: dict[str, float], years: np.ndarray | float = 1.0) -> np.ndarray:
        """The coefficient of each label in a weighted sum of indicator totals. `years` weights each year further."""
        builder = RowBuilder(model, [pd.RangeIndex(1)])
        for indicator, weight in weights.items():
            self.add_indicator(
                builder, indicator, np.zeros(1, int), weight * years * self.definition.horizon.weights(indicator)
            )
        return builder.matrix().toarray()[0]
