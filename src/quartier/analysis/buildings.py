"""What a plan does with its buildings."""

from __future__ import annotations

import numpy as np
import pandas as pd
import xarray as xr

from quartier.components.building.paths import INSTALL, KEEP, NEW, REFURBISH, REMOVE
from quartier.components.building.plan import COHORT, STATES, STEPS, table_of
from quartier.components.building.states import HEAT
from quartier.errors import Place, refuse
from quartier.results.results import Results, check_name

CHANGE = ["equipment_before", "equipment", "envelope_before", "envelope", "early", "new"]
STOCK = "stock"  # before the changes of the first model year
SLIGHT = 1e-6  # of a building


def _group(results: Results, name: str) -> xr.Dataset:
    if name not in results.groups:
        raise refuse(Place(results.name), "this plan has no buildings. Add a component of the type building.")
    return results.groups[name]


def mix(results: Results, by: str, use: str) -> xr.DataArray:
    """Buildings over (component, region, year, `by`); NaN where a type cannot have that."""
    group = _group(results, STATES)
    labels = table_of(group, "state")
    check_name(use, list(dict.fromkeys(labels["use"])), "use")
    counts = pd.DataFrame(group["count"].values, pd.MultiIndex.from_frame(labels), group.indexes["year"])
    own = counts[(labels["use"] == use).to_numpy()].groupby(["component", "region", by], sort=False).sum().stack()
    return own.to_xarray().transpose("component", "region", "year", by).rename("buildings").assign_attrs(units="1")


def states(results: Results) -> pd.DataFrame:
    """A row for each type, region, use, equipment, envelope and year that has buildings."""
    group = _group(results, STATES)
    state, year = np.nonzero(group["count"].values > SLIGHT)
    columns = {"buildings": "count", "installed": "installed", "size": "size"}
    table = table_of(group, "state")[["component", "region", "sector", "use", "equipment", "envelope"]].iloc[state]
    values = {column: group[name].values[state, year] for column, name in columns.items()}
    return table.assign(year=group.indexes["year"][year], **values).reset_index(drop=True)


def development(results: Results, by: str, use: str = HEAT, region: str | None = None) -> pd.DataFrame:
    """Buildings with a row for each equipment or envelope, and a column for the `STOCK` and each model year."""
    years = results.dataset.indexes["year"]
    standing, changes = (
        table[(table["use"] == use) & ((table["region"] == region) | (region is None))]
        for table in (states(results), conversions(results))
    )
    first = changes[changes["year"] == years[0]]
    table = standing.groupby([by, "year"])["buildings"].sum().unstack().reindex(columns=years).fillna(0.0)
    arrived, left = (first.groupby(key)["buildings"].sum() for key in (by, f"{by}_before"))
    stock = table[years[0]].sub(arrived, fill_value=0).add(left, fill_value=0)
    table = pd.concat([stock.rename(STOCK), table], axis=1).fillna(0.0).clip(lower=0)
    return table[table.max(axis=1) > 10 * SLIGHT].sort_values([years[-1], STOCK], ascending=False)


def purchases(results: Results) -> pd.DataFrame:
    """The `outlay` and `subsidy` in EUR for each type, model year (`at`) and `lifetime`."""
    steps = table_of(_group(results, STEPS), "step")
    return (
        steps[steps["outlay"] > 0].groupby(["component", "at", "lifetime"])[["outlay", "subsidy"]].sum().reset_index()
    )


def conversions(results: Results) -> pd.DataFrame:
    """Of the buildings that replace their equipment from one envelope, any may take any of the ways on from there.

    They are paired in proportion.
    """
    steps = table_of(_group(results, STEPS), "step").rename(columns={"at": "year", "before": "envelope_before"})
    steps = steps.assign(early=steps["year"] < steps["until"], new=steps["cohort"] == NEW + steps["year"].astype(str))
    keys = [*COHORT, "year"]

    def taking(action: str, *columns: str, among: str | None = None) -> pd.DataFrame:
        own = steps.loc[steps["action"] == action, [*keys, *columns, "count"]]
        if among is None:
            return own
        return own.assign(**{action: own["count"] / own.groupby([*keys, among])["count"].transform("sum")}).drop(
            columns="count"
        )

    removed = taking(REMOVE, "equipment", "envelope_before", "early").rename(columns={"equipment": "equipment_before"})
    bare = taking(REFURBISH, "envelope_before", "envelope", "new")
    # Buildings without equipment at first are refurbished without a removal.
    gone = bare.join(
        removed.groupby([*keys, "envelope_before"])["count"].sum().rename("gone"), on=[*keys, "envelope_before"]
    )
    total = bare.groupby([*keys, "envelope_before"])["count"].transform("sum")
    without = bare.assign(equipment_before="", early=False, count=bare["count"] * (1 - gone["gone"].fillna(0) / total))
    replaced = removed.merge(taking(REFURBISH, "envelope_before", "envelope", "new", among="envelope_before"))
    replaced = pd.concat([replaced.assign(count=replaced["count"] * replaced[REFURBISH]), without])
    replaced = replaced.merge(taking(INSTALL, "envelope", "equipment", among="envelope"))
    replaced = replaced.assign(count=replaced["count"] * replaced[INSTALL], replaced=replaced["equipment"] != "")
    kept = taking(KEEP, "equipment", "envelope_before", "envelope", "new")
    table = pd.concat([replaced, kept.assign(equipment_before=kept["equipment"], early=False, replaced=False)])
    changes = (
        table["replaced"]
        | (table["envelope"] != table["envelope_before"])
        | (table["equipment"] != table["equipment_before"])
    )
    columns = ["year", "component", "region", "use", *CHANGE, "replaced"]
    summed = table[changes.to_numpy(bool)].groupby(columns)["count"].sum().rename("buildings")
    return summed[np.asarray(summed) > SLIGHT].reset_index()
