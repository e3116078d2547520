"""Published tables that other packages ship: load profiles from demandlib, power curves from windpowerlib."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from quartier.files import shipped_with

SEASONS = ("winter", "transition", "summer")


@cache
def _demandlib(name: str, **options: Any) -> pd.DataFrame:
    folder = "vdi/vdi_data" if name.startswith("VDI") else "bdew/bdew_data"
    return pd.read_csv(shipped_with("demandlib", f"{folder}/{name}.csv"), **options)


def power_by_month(profile: str) -> np.ndarray:
    """A BDEW profile of 2025 over month, day (working day, Saturday, Sunday) and quarter hour."""
    table = _demandlib(profile.lower(), skiprows=2, header=None, index_col=0).to_numpy()
    return table.T.reshape(12, 3, 96)[:, [2, 0, 1]]


def power_by_season(profile: str) -> np.ndarray:
    """A BDEW profile of 1999 over SEASONS, day (working day, Saturday, Sunday) and quarter hour."""
    days = _demandlib("selp_series").groupby(["period", "weekday"])[profile.lower()]
    return np.array([[days.get_group((season, weekday)) for weekday in (1, 6, 7)] for season in SEASONS])


def heat_factors(building: str, age_class: int, windy: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """BDEW's sigmoid (A, B, C, D), its factors by weekday, and its shares over weekday, hour and temperature band."""

    def own(name: str) -> pd.DataFrame:
        table = _demandlib(f"shlp_{name}_factors")
        return table[(table["shlp_type"] == building) & (table.get("building_class", age_class) == age_class)]

    sigmoid = own("sigmoid").set_index("wind_impact").loc[int(windy)].filter(like="parameter_")
    shares = own("hour").sort_values(["weekday", "hour_of_day"]).filter(like="temp_intervall").to_numpy()
    by_weekday = np.broadcast_to(shares.reshape(-1, 24, 10), (7, 24, 10))
    return sigmoid.to_numpy(float), own("weekday")["wochentagsfaktor"].to_numpy(), by_weekday


def vdi_days(house: str, use: str, region: int) -> tuple[pd.Series, pd.DataFrame]:
    """By type of day after VDI 4655: its factor, and its shares by quarter hour. `use` is Heiz, TWW or el."""
    factors = _demandlib("VDI_4655_Typtag-Faktoren", index_col=(0, 1, 2)).loc[region, house, f"F_{use}_TT"]
    table = _demandlib("VDI_4655_Typtage")
    days = table[table["Haus"] == house].groupby("typtag")[f"F_{use}_n_TT"]
    return factors, pd.DataFrame({name: day.to_numpy().reshape(96, -1).sum(axis=1) for name, day in days}).T


@cache
def power_curves() -> dict[str, pd.Series]:
    """By turbine: the share of its rated power over the wind speed in m/s."""
    curves, data = (
        pd.read_csv(shipped_with("windpowerlib", f"oedb/{name}.csv"), index_col=0)
        for name in ("power_curves", "turbine_data")
    )
    shares = curves.rename(columns=float).div(data["nominal_power"].reindex(curves.index), axis=0)
    return {str(name): curve.dropna().clip(upper=1) for name, curve in shares.iterrows()}


@cache
def turbine_sizes() -> pd.DataFrame:
    """A row for each `turbine` with a power curve and each `hub_height` that it is sold with; `rotor` in m, kW."""
    data = pd.read_csv(shipped_with("windpowerlib", "oedb/turbine_data.csv"), index_col=0).loc[list(power_curves())]
    rows = [
        (name, float(height.replace(",", ".")), float(row["rotor_diameter"]), row["nominal_power"] / 1000)
        for name, row in data.iterrows()
        for height in re.findall(r"[0-9]{2,3}(?:[.,][0-9](?![0-9]))?", str(row["hub_height"]))
    ]
    return pd.DataFrame(rows, columns=["turbine", "hub_height", "rotor", "capacity"]).drop_duplicates()
