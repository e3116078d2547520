"""Rows of a layer as the keys of one component, with its values by zone."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd


def amount(value: float, unit: str = "") -> Any:
    rounded = float(f"{value:.5g}")
    return f"{rounded:.12g} {unit}" if unit else rounded


def by_zone(values: pd.Series, unit: str = "") -> Any:
    """One value, if all zones have the same."""
    return uniform({zone: amount(value, unit) for zone, value in values.items()})


def uniform(found: dict[Any, Any]) -> Any:
    first = next(iter(found.values()))
    return first if all(own == first for own in found.values()) else found


def mean(rows: pd.DataFrame, values: Any, weight: str = "capacity") -> pd.Series:
    return (rows[weight] * values).groupby(rows["zone"]).sum() / rows.groupby("zone")[weight].sum()


def sized(rows: pd.DataFrame, lifetime: float, years: list[int]) -> dict[str, Any]:
    """The `capacity` of a row holds what is `existing`, and is there from its `year` on."""
    rows = rows.reindex(columns=["zone", "capacity", "existing", "built", "year"]).fillna({"existing": 0, "year": 0})
    zones, old = sorted(set(rows["zone"])), rows[rows["existing"] > 0]
    stock = old["existing"].groupby([_vintages(old["built"], lifetime, years), old["zone"]]).sum().round(2)
    standing = stock.groupby("zone").sum().reindex(zones, fill_value=0)
    free = (rows["capacity"] - rows["existing"]).clip(0)
    limits = {year: standing + (free * (rows["year"] <= year)).groupby(rows["zone"]).sum().round(2) for year in years}
    most = {zone: uniform({year: f"{limits[year][zone]:.12g} kW" for year in years}) for zone in zones}
    keys = {"regions": zones, "max_capacity": uniform(most), "lifetime": f"{lifetime:g} a"}
    existing = []
    for built, own in stock.groupby(level=0):
        sizes = {zone: f"{size:.12g} kW" for (_, zone), size in own.items()}
        existing.append(
            {"capacity": sizes | {"default": "0 kW"} if len(own) < len(zones) else sizes, "built": int(built)}
        )
    return keys | ({"existing": existing} if existing else {})


def _vintages(built: pd.Series, lifetime: float, years: list[int]) -> pd.Series:
    """One year for all that serves the same model years. What is overdue lasts through the first."""
    life = np.ceil(lifetime)
    last = (np.searchsorted(years, built.astype(float).clip(upper=years[0]) + life) - 1).clip(0)
    ends = np.append(years[1:], years[-1] + 1)
    return pd.Series(np.minimum(ends[last] - life, years[0]).astype(int), built.index)


def priced(rows: pd.DataFrame, investment: Any, upkeep: Any) -> dict[str, Any]:
    costs = {"investment_cost": (investment, "EUR/kW"), "fixed_cost": (upkeep, "EUR/kW/a")}
    return {key: by_zone(mean(rows, values), unit) for key, (values, unit) in costs.items()}
