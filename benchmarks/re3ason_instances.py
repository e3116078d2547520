"""Invented towns with the technologies and prices of RE³ASON (Mainzer 2019, tables 22 and 37 to 40).

Buildings, profiles, potentials and CO2 factors are invented. To keep clear of the differences that `re3ason.py` lists:

- The number of buildings is constant, and lifetimes are multiples of the five years between model years.
- Lamps and appliances are either on or off, and the unit of appliances is a tenth of the printed one, so that neither
  a mix of classes nor the least size pays.
- Districts start without plant, PV belongs to the district, and no connection is limited.
- The tests give a battery one typical day only, and buffers only to large houses without hot water.

The full-size town has buffers, hot water and a battery on eight days, as the thesis does. There RE³ASON's optimum may
be the lower one, so its two objectives compare only roughly.
"""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from re3ason import POWER, Data, Level
from xarray import DataArray as Array


class Tech(NamedTuple):
    """One unit. The first of `rates` is what it is for. PM10 is in mg, and `variable` in EUR, per kWh of that."""

    rates: dict[str, float]
    installation: float
    investment: float
    fixed: float
    life: int
    pm10: float = 0.0
    variable: float = 0.0


HEATING = {
    "gas_boiler": Tech({"heat": 6, "gas": -6.667}, 3600, 425 * 6, 76.5, 20, 0.034),
    "condensing_boiler": Tech({"heat": 6, "gas": -6.186}, 3600, 483 * 6, 87, 20, 0.034),
    "oil_boiler": Tech({"heat": 6, "oil": -8.633}, 3800, 600 * 6, 432, 15, 0.09),
    "storage_heater": Tech({"heat": 6, POWER: -6}, 800, 458 * 6, 82.5, 20),
    "pellet_boiler": Tech({"heat": 6, "pellets": -7.692}, 5000, 1017 * 6, 366, 15, 114),
    "air_heat_pump": Tech({"heat": 6, POWER: -1.714, "ambient": -4.286}, 3100, 1983 * 6, 297.5, 20),
    "water_heat_pump": Tech({"heat": 6, POWER: -1.579, "ambient": -4.421}, 3100, 2750 * 6, 412.5, 20),
    "small_chp": Tech({"heat": 10.4, POWER: 4, "gas": -16}, 8828, 890 * 10.4, 740.64, 15, 0.034),
    "large_chp": Tech({"heat": 19.259, POWER: 8, "gas": -29.63}, 8828, 832 * 19.259, 1281.2, 15, 0.034),
    "substation": Tech({"heat": 40, "district_heat": -40}, 5077, 9 * 40, 1519.85, 30),
}
LAMPS = {
    "bulb": Tech({"light": 0.0048, POWER: -0.05}, 0, 40 * 0.05, 0.02, 5),
    "halogen": Tech({"light": 0.008, POWER: -0.05}, 0, 60 * 0.05, 0.03, 5),
    "fluorescent": Tech({"light": 0.004, POWER: -0.01}, 0, 200 * 0.01, 0.02, 10),
    "led": Tech({"light": 0.008, POWER: -0.01}, 0, 500 * 0.01, 0.05, 10),
}
CLASSES = {"c": (2.941, 136, 4), "b": (1.282, 312, 4), "a": (1.136, 378, 4.3)}
CLASSES |= {"a1": (0.948, 549, 5.2), "a2": (0.823, 668, 5.5), "a3": (0.735, 1102, 8.1)}
APPLIANCES = {
    f"class_{name}": Tech({"work": 0.05, POWER: -power / 10}, 0, price * power / 10, fixed / 10, 10)
    for name, (power, price, fixed) in CLASSES.items()
}
# Per kW and m². One unit is scaled to the whole building. The printed fixed cost of 0.01 EUR a year is left out.
ENVELOPES = {
    "original": Tech({"space_heat": 0.4, "heat": -1}, 0, 0, 0, 500),
    "usual": Tech({"space_heat": 0.65, "heat": -1}, 22410, 115, 0, 50),
    "advanced": Tech({"space_heat": 0.95, "heat": -1}, 22410, 250, 0, 50),
}
# As in the library's re3ason entries, which say what is assumed in them. The units and the wind turbine are invented.
DISTRICT = {
    "pv_south": Tech({POWER: 1}, 0, 1300, 13, 25),
    "pv_west": Tech({POWER: 1}, 0, 1300, 13, 25),
    "wind": Tech({POWER: 500}, 100_000, 1500 * 500, 40 * 500, 20),
    "waste_chp": Tech({POWER: 210, "district_heat": 300, "waste": -1000}, 3069e3, 2796 * 210, 136 * 210, 20, 5, 0.0435),
    "wood_chp": Tech({POWER: 230, "district_heat": 640, "wood": -1000}, 1505e3, 1817 * 230, 156 * 230, 20, 50, 0.0544),
    "biogas_chp": Tech(
        {POWER: 3.75, "district_heat": 4.45, "substrate": -10}, 0, 4500 * 3.75, 540 * 3.75, 20, 1, 0.0318
    ),
    "biogas_upgrading": Tech({"gas": 997, "substrate": -1000}, 1433e3, 1438 * 997, 273 * 997, 20, 0, 0.012),
}
TECHNOLOGIES = (*HEATING, *LAMPS, *APPLIANCES, *ENVELOPES, *DISTRICT, "battery")
# From 2015 to 2030, in EUR/MWh. Then transmission in EUR/kWh, primary energy, and kg of CO2 per kWh.
MARKETS = {
    "oil": ((56.89, 67.71, 72.9, 78.1), 0, 1.1, 0.27),
    "gas": ((29.67, 34.95, 37.3, 39.65), 0.013, 1.1, 0.2),
    POWER: ((42.18, 49.68, 53.02, 56.36), 0.0715, (1.38, 0.99, 0.75, 0.5), (0.53, 0.45, 0.37, 0.3)),
    "pellets": ((58.78, 69.23, 73.89, 78.55), 0, 0.2, 0.03),
    "district_heat": ((62.98, 74.18, 79.17, 84.16), 0, 0.7, 0.18),
}
RESOURCES = {"waste": 1500, "wood": 4000, "substrate": 6000}  # kWh a year for each building
CARRIERS = pd.Index([*MARKETS, *RESOURCES, "ambient", "waste_heat", "heat", "space_heat", "light", "work"], name="e")
# Each day's count, heating and sun. Eight days are the working days and weekends of four seasons.
SEASONS = ((1, 0.3), (0.45, 1), (0.05, 1.3), (0.5, 0.6))
DAYS = {
    1: [(365, 1, 0.8)],
    2: [(120, 1, 0.4), (245, 0.25, 1.1)],
    8: [(count, *season) for season in SEASONS for count in (65.25, 26)],
}


def full(value: Any, *axes: pd.Index) -> Array:
    return Array(np.full([len(axis) for axis in axes], value, float), axes)


def instance(
    seed: int,
    regions: int = 4,
    types: int = 13,
    years: int = 4,
    steps: int = 9,
    days: int = 8,
    technologies: Collection[str] = TECHNOLOGIES,
    *,
    buffers: bool = True,
    hot_water: bool = True,
    areas: tuple[float, float] = (90, 900),
    co2_price: float = 0.0,
) -> Data:
    """`types` in each region, `days` typical ones of `steps` steps, and model years from 2015 in steps of five.

    The original envelope and PV to the south are always among the technologies. `co2_price` is in EUR/kg.
    """
    rng, technologies = np.random.default_rng(seed), {"original", "pv_south", *technologies}
    y, t = pd.Index(2015 + 5 * np.arange(years), name="y"), pd.RangeIndex(days * steps, name="t")
    d = pd.Index([f"district_{n}" for n in range(regions)], name="d")
    h = pd.Index([f"type_{b}_of_{n}" for n in range(regions) for b in range(types)], name="h")
    HG, NB = Array(d.repeat(types).to_numpy(object), [h]), full(rng.integers(20, 60, (len(h), 1)), h, y)
    NT, cold, bright = (Array(column.repeat(steps), [t]) for column in np.array(DAYS[days], float).T)
    NH, DT = full(24 / steps, t), Array(t // steps, [t])
    hour = Array((t % steps + 0.5) * 24 / steps, [t])

    def wave(peak: float) -> Array:
        return np.cos((hour - peak) * np.pi / 12)

    def per_kwh(shape: Array) -> Array:
        return shape / (shape * NT * NH).sum()

    area = Array(np.exp(rng.uniform(*np.log(areas), len(h))).round(), [h])
    need = area * rng.uniform(90, 280, len(h)).round()
    DM = full(0, h, CARRIERS, y, t)
    weather = cold * (1 + 0.25 * wave(7)) * rng.uniform(0.9, 1.1, days).repeat(steps)
    DM.loc[:, "space_heat"] = (0.4 * need * per_kwh(weather)).expand_dims(y=y, axis=1)
    DM.loc[:, "heat"] = 12 * hot_water * area / 8760
    for use, group, energy, on in (("light", LAMPS, 0.5, hour > 17), ("work", APPLIANCES, 9, hour > 6)):
        if not group.keys().isdisjoint(technologies):
            DM.loc[:, use] = (energy * area * per_kwh(on)).expand_dims(y=y, axis=1)

    inside = HEATING | LAMPS | APPLIANCES | ENVELOPES
    bi = _level({k: v for k, v in inside.items() if k in technologies}, h, y, t)
    insulation = bi.OL["tc"].isin(list(ENVELOPES))
    scale = xr.where(insulation, DM.sel(e="space_heat", drop=True).max(["y", "t"]) / 0.4, 1)
    bi = Level(**vars(bi) | {"IO": bi.IO * scale, "UI": bi.UI * xr.where(insulation, area, 1)})
    bi.UA.loc[:, insulation.values], bi.RA.loc[:, "ambient"] = 1, inf
    bi.IS.loc[:, "original", 1990] = 1
    heat = (DM.sel(e="space_heat") / 0.4 + DM.sel(e="heat")).isel(y=0)
    peak = {use: DM.sel(e=use).max(["y", "t"]) for use in ("light", "work")}
    peak["heat"] = heat.groupby(DT.rename("dy")).mean().max("dy") if buffers else heat.max("t")
    for use, group in (("heat", HEATING), ("light", LAMPS), ("work", APPLIANCES)):
        common = [name for name in group if name in technologies][:4]
        for place, power in zip(h, peak[use].values, strict=True) if common else ():
            tech = group[name := str(rng.choice(common))]
            bi.IS.loc[place, name, 2014 - rng.integers(tech.life - 1)] = max(power / tech.rates[use], use == "heat")

    ds = _level({k: v for k, v in DISTRICT.items() if k in technologies}, d, y, t)
    suns = {"pv_south": 0.5 * bright * wave(12).clip(0), "pv_west": 0.42 * bright * wave(14.5).clip(0)}
    shapes = suns | {"wind": Array(rng.uniform(0.02, 0.45, len(t)), [t])}
    AL = full(0, pd.Index([name for name in shapes if name in technologies], name="tc", dtype=object), y, t)
    for name in AL.indexes["tc"]:
        AL.loc[name] = shapes[name]
    tc, lt = ds.OL.indexes["tc"], pd.Index(["roof"], name="lt")
    ds = Level(**vars(ds) | {"AL": AL})
    ds.UA.loc[:, ~tc.isin([*suns, "biogas_chp"])] = 2
    buildings = NB.groupby(HG.rename("d")).sum().sel(d=d)
    for e, amount in RESOURCES.items():
        ds.RA.loc[:, e] = amount * buildings * bool((ds.IO.sel(e=e) < 0).any())

    def market(column: int) -> Array:
        values = full(0, CARRIERS, y)
        for e, row in MARKETS.items():
            values.loc[e] = np.interp(y, (2015, 2020, 2025, 2030), np.broadcast_to(row[column], 4))
        return values

    is_power = Array(CARRIERS == POWER, [CARRIERS])
    price = market(0) / 1000 * (1 + is_power * 0.3 * wave(17))
    traded = [e for e in MARKETS if e == POWER or bi.IO.sel(e=e).any()]
    FD, FB_bi = _arcs(d, y, traded), full(0, h, CARRIERS, y, bound := pd.Index(["min", "max"], name="bound"))
    FB_bi.loc[:, traded, :, "max"], FB_bi.loc[:, POWER, :, "min"] = inf, -inf
    stored, m = pd.Index([POWER], name="e"), pd.Index(["co2", "pm10"], name="m")
    return Data(
        **{"NY": full(5, y), "NH": NH, "NT": NT, "DT": DT, "HG": HG, "NB": NB, "DM": DM, "bi": bi, "ds": ds},
        TC_ht=[name for name in HEATING if name in technologies],
        TC_re=[name for name in tc if name != "waste_chp"],
        EC_d=["heat"] * buffers,
        EC_n=["waste_heat", "district_heat"],
        DS_ex=["outside"],
        FD=FD,
        FB_bi=FB_bi,
        FB_ds=full([-inf, inf], d, CARRIERS, y, bound),
        LU=full(7 * tc.isin(list(suns))[:, None], tc, lt),
        LA=(0.2 * area * NB.isel(y=0, drop=True)).groupby(HG.rename("d")).sum().sel(d=d).expand_dims(lt=lt, axis=1),
        SS=full(2000 * ("battery" in technologies), d, stored, y),
        SI=full(np.interp(y, (2015, 2030), (900, 300)), stored, y),
        SD=full(0.001, stored),
        OLS=full(5 * max(years, 4), stored),
        I=0.05,
        **{"CF": price, "PE": price, "CT": market(1), "CD": full(0.001, CARRIERS, y), "PEF": market(2)},
        ER_g=market(3).expand_dims(m=m[:1]),
        CE=full([[co2_price], [0]], m, y),
        EM_l_ex=(0.1 * buildings).expand_dims(m=m[1:], axis=1),
        EM_g_ex=(1500 * buildings.sum("d")).expand_dims(m=m[:1]),
        EM_l_max=full(inf, d, m[1:], y),
        EM_g_max=full(inf, m[:1], y),
        AD=full(0, y),
    )


def _level(techs: dict[str, Tech], place: pd.Index, y: pd.Index, t: pd.Index) -> Level:
    tc = pd.Index(list(techs), name="tc", dtype=object)
    IO, main = full(0, tc, CARRIERS), Array([next(iter(tech.rates.values())) for tech in techs.values()], [tc])
    for name, tech in techs.items():
        IO.loc[name, list(tech.rates)] = list(tech.rates.values())
        if min(tech.rates.values()) < 0:
            IO.loc[name, "waste_heat"] = max(round(-sum(tech.rates.values()), 6), 0)

    def column(key: str) -> Array:
        return Array([float(getattr(tech, key)) for tech in techs.values()], [tc])

    return Level(
        IO=IO,
        OL=column("life"),
        UI=column("investment") * full(1, y),
        CI=column("installation") * full(1, y),
        CX=column("fixed"),
        CV=column("variable") * main,
        ER=column("pm10") * main * full(1e-6, pd.Index(["pm10"], name="m")),
        AL=full(0, tc[:0], y, t),
        IS=full(0, place, tc, pd.RangeIndex(1985, 2015, name="ay")),
        UA=full(inf, place, tc, y),
        RA=full(0, place, CARRIERS, y),
    )


def _arcs(d: pd.Index, y: pd.Index, traded: list[str]) -> Array:
    """The districts lie in a row, and the first trades with the outside. Only electricity is sold."""
    pairs = list(zip(["outside", *d], d, strict=False))
    starts, ends = zip(*pairs, *(pair[::-1] for pair in pairs), strict=True)
    FD = full(0, pd.RangeIndex(len(starts), name="arc"), CARRIERS, y)
    FD.loc[:, traded] = inf
    FD.loc[ends.index("outside"), CARRIERS != POWER] = 0
    return FD.assign_coords(d1=("arc", list(starts)), d2=("arc", list(ends)))
