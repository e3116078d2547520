"""The networks that a plan chose, and each zone's kind of supply as a German municipal heat plan classes it."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from quartier.town.network.model import within
from quartier.town.network.offers import LINK

# Networks supply a zone that builds one, or whose buildings take this share of their heat from today's.
LEAST_SHARE = 0.25


def undecided(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    kinds = {"supply": object, "network": object, "network_year": "Int64", "network_share": float}
    return zones.assign(**{name: pd.Series([None] * len(zones), zones.index, kind) for name, kind in kinds.items()})


def built(variants: pd.DataFrame, capacity: xr.DataArray) -> pd.Series:
    """For each variant or link, the first year in which it stands."""
    is_link, years = variants["variant"] == LINK, {}
    names = ("network/" + variants["variant"]).mask(is_link, "network_link/" + is_link.cumsum().astype(str))
    for row, name, zone in zip(variants.index, names, variants["zone"], strict=True):
        if name in capacity.indexes["component"] and zone in capacity.indexes["region"]:
            stands = capacity.sel(component=name, region=zone).to_series() > 1e-3
            years[row] = stands.idxmax() if stands.any() else None
    return pd.Series(years, variants.index, "Int64")


def with_reach(typed: pd.DataFrame, variants: pd.DataFrame, capacity: xr.DataArray) -> pd.DataFrame:
    """`is_reached` marks the buildings along a network that the plan builds."""
    taken, found = variants[built(variants, capacity).notna() & (variants["variant"] != LINK)], False
    for zone, variant in zip(taken["zone"], taken["variant"], strict=True):
        found |= (typed["zone"] == zone) & within(typed, variant.partition("_")[2])
    return typed.assign(is_reached=found)


def chosen(layers: dict[str, Any], capacity: xr.DataArray, unexamined: list[str]) -> dict[str, gpd.GeoDataFrame]:
    """The layers `zones`, `network_variants` and `network`, from buildings that have their planned heating."""
    variants, zones, buildings = layers["network_variants"], undecided(layers["zones"]), layers["buildings"]
    variants = variants.assign(planned_year=built(variants, capacity))
    taken, keys = variants.dropna(subset="planned_year"), ["zone", "variant", "to_zone"]
    pipes = layers["network_routes"].fillna({"to_zone": ""})
    pipes = pipes.merge(taken[[*keys, "planned_year"]].fillna({"to_zone": ""}), on=keys)
    own = taken[taken["variant"] != LINK].sort_values("planned_year").drop_duplicates("zone").set_index("zone")
    zones["network"] = zones["name"].map(own["variant"]).astype(object)
    zones["network_year"] = zones["name"].map(own["planned_year"]).astype("Int64")
    heat = buildings["heat_demand"].where(buildings["planned_heating"].notna(), 0)
    piped = heat.where(buildings["planned_heating"] == "district_heating", 0)
    share = piped.groupby(buildings["zone"]).sum() / heat.groupby(buildings["zone"]).sum()
    zones["network_share"] = zones["name"].map(share).astype(float).round(3)
    is_piped = zones["network"].notna() | (zones["network_share"] >= LEAST_SHARE)
    supply = pd.Series("individual_supply", zones.index, object).mask(zones["name"].isin(unexamined), "to_examine")
    zones["supply"] = supply.mask(is_piped, "network_supply").where(zones["network_share"].notna(), None)
    return {"zones": zones, "network_variants": variants, "network": pipes}
