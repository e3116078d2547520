"""The plan, handed back to zones and buildings.

The model decides how many buildings of a type do what. Which ones they are is a plausible choice, not a result.
"""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import xarray as xr

from quartier.physics.typology import STATES
from quartier.town.draws import largest_remainders
from quartier.town.network.model import STATIONS, TODAY


def _empty(frame: pd.DataFrame, kind: type | str = object) -> pd.Series:
    return pd.Series([None] * len(frame), frame.index, kind)


def unplanned(buildings: gpd.GeoDataFrame, zones: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    texts = {name: _empty(buildings) for name in ("model_type", "planned_heating", "planned_envelope")}
    buildings = buildings.assign(**texts, planned_year=_empty(buildings, "Int64"))
    return buildings, zones.assign(planned_heating=_empty(zones), planned_share=_empty(zones, float))


def planned(
    buildings: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame,
    typed: pd.DataFrame,
    heating: xr.DataArray,
    envelope: xr.DataArray,
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The state in the last year, and the year of the last change of heating. A zone's is that of most of its heat."""
    buildings, zones = unplanned(buildings, zones)
    buildings["model_type"] = typed["model_type"].astype(object)
    for (name, zone), own in typed.groupby(["model_type", "zone"]):
        if name not in heating.indexes["component"] or zone not in heating.indexes["region"]:
            continue  # the user took it out of the model
        by_heating, by_envelope = (
            mix.sel(component=name, region=zone).transpose("year", ...).to_pandas().fillna(0).clip(0)
            for mix in (heating, envelope)
        )
        if by_heating.iloc[-1].sum() > 1e-6:
            buildings.loc[own.index, "planned_heating"], buildings.loc[own.index, "planned_year"] = _heat(
                own, by_heating
            )
            is_warm = buildings.loc[own.index, "planned_heating"] == STATIONS[1]
            buildings.loc[own.index, "planned_envelope"] = _envelopes(own, by_envelope.iloc[-1], is_warm)
    buildings.loc[buildings["planned_heating"].isin(STATIONS), "planned_heating"] = TODAY
    heat = buildings.groupby(["zone", "planned_heating"])["heat_demand"].sum()
    shares = (heat / heat.groupby("zone").transform("sum")).rename("share").reset_index()
    largest = shares.sort_values("share", ascending=False, kind="stable").drop_duplicates("zone").set_index("zone")
    zones["planned_heating"] = zones["name"].map(largest["planned_heating"]).astype(object)
    zones["planned_share"] = zones["name"].map(largest["share"]).astype(float).round(3)
    return buildings, zones


def _heat(own: pd.DataFrame, counts: pd.DataFrame) -> tuple[np.ndarray, pd.Series]:
    """Year by year the oldest heating goes first, and networks take the buildings on the densest streets."""
    heating = own["heating"].to_numpy(object, copy=True)
    since, changed = own["heating_year"].fillna(0).to_numpy(copy=True), np.full(len(own), np.nan)
    density = own["line_density"].fillna(0).to_numpy()
    reached, counts = _along_networks(own, counts[sorted(counts, key=lambda name: name != TODAY)])
    for year, row in counts[counts.sum(axis=1) > 1e-6].iterrows():
        wanted = dict(zip(row.index, largest_remainders(row.to_numpy(), len(own)), strict=True))
        free = np.ones(len(own), bool)
        for name in (name for name in wanted if name in STATIONS):
            free[taken := np.lexsort([-density, since, heating != name, ~reached, ~free])[: wanted[name]]] = False
            taken = taken[heating[taken] != name]
            heating[taken], since[taken], changed[taken] = name, year, year
        for name, number in wanted.items():
            having = np.flatnonzero((heating == name) & free & (name not in STATIONS))
            free[having[np.argsort(-since[having], kind="stable")[:number]]] = False
        queue = np.flatnonzero(free)[np.argsort(-density[free], kind="stable")]
        takers = [name for name, number in wanted.items() for _ in range(number - sum(heating[~free] == name))]
        heating[queue], since[queue], changed[queue] = takers, year, year
    return heating, pd.Series(changed, own.index).astype("Int64")


def _along_networks(own: pd.DataFrame, counts: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Those that a new network reaches may be fewer and larger than the average buildings of the model."""
    reached = own["is_reached"].to_numpy() if "is_reached" in own else np.zeros(len(own), bool)
    if (heat := own["heat_demand"][reached].sum()) > 0:
        shares, is_new = counts.div(counts.sum(axis=1), axis=0).fillna(0), counts.columns.isin(STATIONS)
        new, old = shares.loc[:, is_new] * reached.mean() * own["heat_demand"].sum() / heat, shares.loc[:, ~is_new]
        old = old.mul(((1 - new.sum(axis=1)).clip(0) / old.sum(axis=1).clip(1e-9)), axis=0)
        counts = pd.concat([new, old], axis=1)
    return reached, counts


def _envelopes(own: pd.DataFrame, counts: pd.Series, is_warm: pd.Series) -> pd.Series:
    """Those that are refurbished stay so. Of the others, those on a warm network go first, and then the leakiest."""
    rank = {name: number for number, name in enumerate(STATES)}
    counts = counts[sorted(counts.index, key=lambda name: rank.get(name, len(rank)))]
    order = np.lexsort([own["space_heat_original"] / own["floor_area"], is_warm, own["envelope"].map(rank)])
    names = np.repeat(counts.index.to_numpy(object), largest_remainders(counts.to_numpy(), len(own)))
    return pd.Series(names, own.index[order], object).reindex(own.index)
