"""Turns the payments that components booked into yearly costs: prices on indicators, and price changes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from quartier.formulation.ledger import Booking, Ledger
from quartier.formulation.terms import cube
from quartier.model.declared import Declared, Sites
from quartier.model.definition import Definition


def own_price_change(kind: Declared) -> np.ndarray:
    """Each site's own rate for its purchases, or NaN."""
    return (
        cube(kind.values["price_change"])[:, 0, 0]
        if "price_change" in kind.values
        else np.full(len(kind.sites), np.nan)
    )


def running_factors(definition: Definition, kinds: np.ndarray | pd.Index) -> np.ndarray:
    """The yearly cost of a payment of 1, over (kind, site)."""
    own = np.concatenate([own_price_change(kind) for kind in definition.components])
    return np.reshape([definition.costing.running_factor(kind, own) for kind in kinds], (len(kinds), len(own)))


def settle_costs(ledger: Ledger, sites: Sites) -> None:
    definition = ledger.definition
    region = pd.Index(definition.regions).get_indexer(sites.region)
    for indicator, price in definition.costing.prices.items():
        for count in ledger.counts:
            if len(rows := np.flatnonzero(count.key == indicator)):
                terms = count.terms.take(rows).times(price[region[count.site[rows]], :, None])
                ledger.costs.append(Booking(count.site[rows], np.full(len(rows), "levy", dtype=object), terms))
    if definition.costing.levels:
        for number, cost in enumerate(ledger.costs):
            factor = running_factors(definition, cost.key[:1])[0, cost.site]
            ledger.costs[number] = replace(cost, terms=cost.terms.times(factor[:, None, None]))
