"""What a plan does with its buildings."""

from __future__ import annotations

import numpy as np
import pandas as pd
import xarray as xr

from quartier.components.building.paths import INSTALL, KEEP, NEW, REFURBISH, REMOVE
from quartier.components.building.plan import COHORT, STATES, STEPS, table_of
from quartier.errors import Place, refuse
from quartier.results.results import Results, check_name

CHANGE = ["equipment_before", "equipment", "envelope_before", "envelope", "early", "new"]
SLIGHT = 1e-6  # of a building


def _group(results: Results, name: str) -> xr.Dataset:
    if name not in results.groups:
        raise refuse(Place(results.name), "this plan has no buildings. Add a component of the type building.")
    return results.groups[name]


def mix(results: Results, by: str, use: str) -> xr.DataArray:
    """Buildings over (component, region, year, `by`); NaN where a type cannot have that."""
    group = _group(results, STATES)
    states = table_of(group, "state")
    check_name(use, list(dict.fromkeys(states["use"])), "use")
    counts = pd.DataFrame(group["count"].values, pd.MultiIndex.from_frame(states), group.indexes["year"])
    own = counts[(states["use"] == use).to_numpy()].groupby(["component", "region", by], sort=False).sum().stack()
    return own.to_xarray().transpose("component", "region", "year", by).rename("buildings").assign_attrs(units="1")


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
