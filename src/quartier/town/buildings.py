"""Each building type as a component of the model, with its figures by zone in inputs.nc."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from quartier.physics import typology
from quartier.physics.heat_pumps import RUHNAU
from quartier.physics.typology import STATES
from quartier.town.demand import NEEDS
from quartier.town.notes import Notes
from quartier.town.options import Options

INPUTS = "inputs.nc"
# In °C: for the radiators of old buildings, and for hot water.
OLD_SUPPLY, HOT_WATER = 70, 55


class Inputs:
    """The variables of inputs.nc. Each has all zones, and is 0 where its component does not exist."""

    def __init__(self, zones: list[str]) -> None:
        self.zones = pd.Index(zones, dtype=object, name="region")
        self.variables: dict[str, xr.DataArray] = {}

    def add(self, name: str, values: pd.Series, unit: str) -> dict[str, str]:
        data = values.reindex(self.zones, fill_value=0).to_numpy(float)
        self.variables[name] = xr.DataArray(data, [self.zones], attrs={"units": unit})
        return {"file": INPUTS, "variable": name}


def costs(options: Options, section: str) -> dict[str, Any]:
    given = options.under(section)
    return {key: f"{own:g} a" if key == "lifetime" else own for key, own in given.items() if key != "efficiency"}


def hottest_supply(coldest: float, notes: Notes) -> int:
    """In °C: what an air heat pump reaches in the coldest hour, within the range of its curve."""
    _, slope, bend = RUHNAU["air"]
    hottest = math.floor(coldest - slope / (2 * bend))
    if hottest < OLD_SUPPLY:
        found = f"the air falls to {coldest:g} °C, so no building is taken to need a supply above {hottest} °C"
        notes.add("model", f"{found}, where the curve of the heat pump ends", warning=hottest < OLD_SUPPLY - 5)
    return hottest


def component(name: str, own: pd.DataFrame, inputs: Inputs, hottest: int, options: Options) -> dict[str, Any]:
    years, first = options["pathway.years"], own.iloc[0]
    is_new = first["appear"] > years[0]
    by_zone = own.groupby("zone")
    counts, means = by_zone.size(), by_zone[["floor_area", "footprint", "hot_water", "electricity", *NEEDS]].mean()
    # Those that are refurbished need not be average buildings. The factor keeps the sum all the same.
    state = pd.Index(STATES).get_indexer(own["envelope"])
    true = pd.Series(own[list(NEEDS)].to_numpy()[np.arange(len(own)), state], own.index).groupby(own["zone"]).sum()
    typical = pd.Series(means.loc[own["zone"], list(NEEDS)].to_numpy()[np.arange(len(own)), state], own.index)
    factor = (true / typical.groupby(own["zone"]).sum()).fillna(1)

    def variable(key: str, values: pd.Series, unit: str) -> dict[str, str]:
        return inputs.add(f"{name}_{key}", values, unit)

    envelopes = {}
    for envelope, need in zip(STATES[:1] if is_new else STATES, NEEDS, strict=False):
        heat = true / counts if is_new else means[need] * factor
        # Few distinct temperatures make few distinct COPs.
        supply = np.quantile(typology.supply_temperature(own["type"].to_numpy(object), envelope), 0.5, method="higher")
        curve = {"heating_curve": f"{min(supply, hottest):g} °C"}
        envelopes[envelope] = {"space_heat": variable(need, heat, "kWh/a"), "supply": curve}
        envelopes[envelope] |= costs(options, f"envelopes.{envelope}")
    count: dict[str, Any] = {zone: int(number) for zone, number in counts.items()}
    if is_new:
        before = years[years.index(first["appear"]) - 1]
        count = {zone: {before: 0, int(first["appear"]): number} for zone, number in count.items()}
    is_home = first["profile"] != "GHD"
    keys = {
        "type": "building",
        "regions": list(counts.index),
        "count": count,
        "sector": "residential" if is_home else "services",
        "floor_area": variable("floor_area", means["floor_area"], "m2"),
        "roof_area": variable("roof_area", typology.ROOF_SHARE * means["footprint"], "m2"),
        "envelopes": envelopes,
        "demands": {key: variable(key, means[key], "kWh/a") for key in ("hot_water", "electricity")},
        "hot_water_supply": f"{min(HOT_WATER, hottest)} °C",
        "profiles": {
            "space_heat": {"bdew_heat": {"building": first["profile"], "use": "space"}},
            "electricity": {"bdew_power": "H25" if is_home else "G25"},
        },
    }
    if is_new:
        return keys | {"new_envelope": "original"}
    stock = []
    for (heating, built, envelope), part in own.groupby([own["heating"], _vintages(own, options), own["envelope"]]):
        sizes = part["zone"].value_counts()
        share = variable(f"{heating}_{built}_{envelope}", sizes / counts[sizes.index], "1")
        stock.append({"equipment": heating, "built": int(built), "envelope": envelope, "share": share})
    return keys | {"stock": stock}


def _vintages(own: pd.DataFrame, options: Options) -> pd.Series:
    """One year for all heating that serves the same model years. What is overdue lasts through the first."""
    years = np.array(options["pathway.years"])
    lifetime = np.ceil([options[f"equipment.{name}.lifetime"] for name in own["heating"]])
    last = (np.searchsorted(years, own["heating_year"].clip(upper=years[0]) + lifetime) - 1).clip(0)
    ends = np.ceil((years + np.append(years[1:], years[-1] + 1)) / 2)
    return pd.Series(np.minimum(ends[last] - lifetime, years[0]).astype(int), own.index)
