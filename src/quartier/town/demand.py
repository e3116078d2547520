"""The yearly demands of each building, now and after refurbishment, and the finished layer of buildings."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from quartier.physics import tabula, typology
from quartier.physics.loads import bdew_heat
from quartier.physics.typology import STATES
from quartier.readers.weather.hourly import Weather
from quartier.town.assumptions import HEATINGS
from quartier.town.options import Options
from quartier.town.stock import kinds
from quartier.town.table import VALUES, WHOLE, Table

# Assumed, to turn a meter's reading into heat and back: the seasonal COP of a heat pump in the stock.
SEASONAL_COP = 3.0
# Of a metered demand, hot water takes at most this share.
MOST_HOT_WATER = 0.5
NEEDS = tuple(f"space_heat_{state}" for state in STATES)


def efficiency(heating: np.ndarray, options: Options) -> np.ndarray:
    known = {name: options.values.get(f"equipment.{name}.efficiency", SEASONAL_COP) for name in HEATINGS}
    return pd.Series(heating, dtype=object).map(known).to_numpy(float)


def with_demand(table: Table, weather: Weather, options: Options) -> gpd.GeoDataFrame:
    """A known demand scales the needs in all three states of the envelope."""
    heated = table["heated"] == 1
    kind = np.where(heated, kinds(table), "sfh")
    types = typology.type_of(kind, np.nan_to_num(table["year"], nan=2000))
    area = np.where(heated, table["floor_area"], 0)
    climate, typical = tabula.climate_of(weather), options["buildings.demand"] == "typical"
    needs = np.column_stack([typology.space_heat(types, state, climate, typical) for state in STATES]) * area[:, None]
    needs = np.minimum.accumulate(needs, axis=1)
    state = pd.Index(STATES).get_indexer(table["envelope"]).clip(0)
    usual = needs[np.arange(len(table)), state]
    table.fill("heat_demand", table["fuel_use"] * efficiency(table["heating"], options), "derived")
    metered = table["heat_demand"].copy()
    table.fill("hot_water", typology.figure(types, "hot_water") * area, "derived")
    water = np.fmin(table["hot_water"], MOST_HOT_WATER * metered) * heated
    table.fill("space_heat", usual, "derived")
    space = np.where(np.isnan(metered), table["space_heat"], metered - water) * heated
    needs = np.where(usual[:, None] > 0, needs / usual.clip(1e-9)[:, None], 1) * space[:, None]
    of_type = table.known("space_heat_usual") & np.isnan(metered) & (state == 0)
    needs[of_type, 1] = table["space_heat_usual"][of_type]
    needs = np.minimum.accumulate(needs, axis=1).round(1)
    space, water = needs[np.arange(len(table)), state], water.round(1)
    table.fill("heat_demand", space + water, "derived", heated)
    table.fill("electricity", (typology.figure(types, "electricity") * area).round(1), "derived", heated)
    shapes = typology.figure(types, "heat_profile")
    peaks = {shape: bdew_heat(weather, shape, "space").max() for shape in set(shapes[space > 0])}
    peak = (space * pd.Series(shapes).map(peaks).fillna(0).to_numpy(float) + water) / 8760
    columns = {name: table[name] for name in ("id", "source", "address", "footprint", *VALUES, "fuel_use")}
    columns |= {
        "heated": heated,
        "type": np.where(heated, types, np.array(None)),
        "hot_water": water,
        "peak_load": peak.round(2),
    }
    columns |= {name: np.where(heated, table[name], 0.0) for name in ("heat_demand", "electricity")}
    columns |= dict(zip(NEEDS, needs.T, strict=True))
    columns |= {f"{name}_origin": table.origins[name] for name in VALUES}
    frame = pd.DataFrame({name: pd.Series(values, dtype=values.dtype) for name, values in columns.items()})
    return gpd.GeoDataFrame(frame.astype(dict.fromkeys(WHOLE, "Int64")), geometry=table.frame.geometry)


def standing(buildings: gpd.GeoDataFrame, options: Options) -> gpd.GeoDataFrame:
    """The heated buildings of the first year."""
    built = buildings["year"].to_numpy(float, na_value=np.nan) <= options["pathway.years"][0]
    return buildings[buildings["heated"].to_numpy(bool) & built]
