"""German building types and their yearly demands: homes after TABULA, other buildings after IWU.

A type is a name like `sfh_e` or `office_old`; `tabula/sfh_e` and `iwu/office_old` are its library entries. Functions
take one value or arrays with one value a building.

Floor area is the heated floor within the outer walls: TABULA's reference area, which is 1.1 × the living area, and
IWU's Energiebezugsfläche. It is `heated_share` × the gross floor area, which is the outline × the heated storeys.
"""

from __future__ import annotations

import io
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from quartier.errors import shorten, suggest
from quartier.physics import tabula, typology_figures
from quartier.physics.declaration import Values, fault
from quartier.physics.tabula import GERMANY, Climate, Sides

# Detached and terraced houses, multi-family houses, and apartment blocks of more than twelve flats.
SIZES = ("sfh", "th", "mfh", "ab")
USES = (
    *("office", "research", "health", "school", "culture", "sports"),
    *("hotel", "production", "retail", "utility", "transport"),
)
# For homes from 2010 on, `usual` and `advanced` are better standards of new building.
STATES = ("original", "usual", "advanced")
# The first year of each age class.
AGES = dict(zip("abcdefghijkl", (0, 1860, 1919, 1949, 1958, 1969, 1979, 1984, 1995, 2002, 2010, 2016), strict=True))
OTHER_AGES = {"old": 0, "middle": 1979, "new": 2010}
# Where the typologies have no type, the nearest in age stands in, or for later blocks the multi-family house.
STAND_INS = {"th_a": "th_b", "ab_a": "ab_b", "utility_new": "utility_middle"}
STAND_INS |= {f"ab_{age}": f"mfh_{age}" for age in "ghijkl"}

# Assumed: net ÷ gross floor area, and the roof that can carry panels ÷ the footprint.
NET_SHARE, ROOF_SHARE = 0.85, 0.5
# Assumed for homes, in kWh/(m² a): 2,500 kWh for 100 m².
HOME_POWER = {"light": 2.0, "other_power": 23.0, "cooling_power": 0.0}
# Assumed for other buildings, after the usual outcome of TABULA's two refurbishments: the highest U-values of wall,
# window, roof and floor, the surcharge for thermal bridges, the infiltration and the g-value.
MEASURES = {
    "original": ((np.inf,) * 4, 0.1, 0.2, 0.6),
    "usual": ((0.24, 1.3, 0.2, 0.3), 0.1, 0.2, 0.6),
    "advanced": ((0.13, 0.8, 0.14, 0.22), 0.05, 0.1, 0.5),
}


def type_of(kind: Values, year: Values) -> Values:
    """The type of a size of home (`SIZES`) or another use (`USES`), by the year in which it was built."""
    kinds, years = np.broadcast_arrays(_positions(kind, (*SIZES, *USES), "size or use"), np.asarray(year, float))
    if not (years >= 0).all():
        raise fault("typology", "a year of construction is missing or negative. Give one for each building.")
    names = [[_named(kind, first) for first in AGES.values()] for kind in (*SIZES, *USES)]
    return np.array(names, object)[kinds, np.searchsorted(list(AGES.values()), years, "right") - 1]


def types() -> pd.DataFrame:
    """A row for each type.

    | Column | Meaning |
    |---|---|
    | `kind`, `age`, `first_year`, `sector` | The size or use, the age class and its start, and who uses it. |
    | `floor_area`, `footprint`, `roof_area` | Of the example or mean building, in m². The roof is the usable part. |
    | `storeys`, `homes` | Its number of storeys and of flats. |
    | `heated_share` | Floor area ÷ gross floor area. |
    | `hot_water`, `light`, `other_power`, `cooling_power` | In kWh/(m² a). The last three are electricity. |
    | `electricity` | The sum of those three. Benchmarks of other buildings leave out processes and most equipment. |
    | `heat_profile`, `power_profile` | The shapes for `bdew_heat` and `bdew_power`. |
    """
    return _types().copy()


def figure(type: Values, column: str) -> Values:
    """A column of `types` for each building, such as `figure(names, "hot_water")`."""
    _positions(column, _types().columns, "figure")
    return _types()[column].to_numpy()[_positions(type, _types().index, "building type")]


def space_heat(type: Values, state: Values = "original", climate: Climate = GERMANY, measured: bool = False) -> Values:
    """The need for space heat in kWh/(m² a), in a climate from `tabula.climate_of`.

    With `measured`, it is adapted to what such buildings typically consume: take this to estimate a town. That the
    adaptation holds for other buildings than homes is assumed. Their `original` is today's mean, partly refurbished.
    """
    needs = np.vstack([_home_needs(climate), _other_needs(climate)])
    if measured:
        needs *= tabula.adaptation(needs + _types()[["hot_water"]].to_numpy())
    return needs[_positions(type, _types().index, "building type"), _positions(state, STATES, "state")]


def supply_temperature(type: Values, state: Values = "original") -> Values:
    """What the heating needs on the coldest day, in °C. Assumed: 70 until 1994, 55 until 2009, and 35 since.

    Refurbishment lowers it to 55 or 45.
    """
    as_built = np.array([70, 55, 35])[np.searchsorted([1995, 2010], figure(type, "first_year"), "right")]
    return np.minimum(as_built, np.array([70, 55, 45])[_positions(state, STATES, "state")])


def _named(kind: str, year: int) -> str:
    age = [age for age, first in (AGES if kind in SIZES else OTHER_AGES).items() if first <= year][-1]
    return STAND_INS.get(f"{kind}_{age}", f"{kind}_{age}")


def _positions(names: Values, known: Iterable[str], what: str) -> Values:
    given, options = np.asarray(names, object), pd.Index(list(known))
    found = options.get_indexer(given.ravel())
    if (found < 0).any():
        name = str(given.ravel()[found.argmin()])
        raise fault("typology", f"{shorten(name)} is no {what}. {suggest(name, options)}")
    return found.reshape(given.shape)


@cache
def _table(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), sep=r"\s+", index_col=0)


@cache
def _types() -> pd.DataFrame:
    homes, others = (
        table.assign(kind=table.index.str.split("_").str[0], age=table.index.str.split("_").str[1])
        for table in (_table(typology_figures.HOMES), _table(typology_figures.OTHERS))
    )
    flats = homes["kind"].isin(["mfh", "ab"])
    homes = homes.assign(sector="residential", heated_share=NET_SHARE, power_profile="H25", **HOME_POWER)
    homes = homes.assign(hot_water=np.where(flats, 15.0, 10.0), heat_profile=np.where(flats, "MFH", "EFH"))
    others = others.join(_table(typology_figures.BENCHMARKS), on="kind").assign(
        sector=np.where(others["kind"] == "production", "industry", "services"),
        heated_share=NET_SHARE * others["floor_area"] / others["net_area"],
        storeys=(others["net_area"] / NET_SHARE / others["footprint"]).round().astype(int),
        homes=0,
        heat_profile="GHD",
        power_profile="G25",
    )
    both = pd.concat([homes, others], join="inner")
    both["first_year"] = both["age"].map(AGES | OTHER_AGES)
    return both.assign(roof_area=ROOF_SHARE * both["footprint"], electricity=both[list(HOME_POWER)].sum(axis=1))


def _home_needs(climate: Climate) -> np.ndarray:
    table = _table(typology_figures.HOMES)
    area, *windows = (table[[name]].to_numpy() for name in ("floor_area", "north", "east", "south", "west", "sky"))
    loss, leaks, glazing = (table[[f"{name}_{state}" for state in range(3)]].to_numpy() for name in "hng")
    flats = table.index.str.startswith(("mfh", "ab"))[:, None]
    return tabula.heat_need(
        area, loss * area, Sides(*windows), climate, glazing=glazing, infiltration=leaks, flats=flats
    )


def _other_needs(climate: Climate) -> np.ndarray:
    """IWU gives one need a type. The seasonal method carries it to other states and climates, which is an assumption.

    A lower need than the method's means cooler rooms, and scales it. A higher one means more fresh air, whose heat
    no insulation saves.
    """
    table = _table(typology_figures.OTHERS)
    area, need = table["floor_area"].to_numpy(), table["need"].to_numpy()
    areas = table[["wall", "window", "roof", "footprint"]].to_numpy()
    u_values = table[["u_wall", "u_window", "u_roof", "u_floor"]].to_numpy()
    windows = Sides(*[areas[:, 1] / 4] * 4)

    def calculated(state: str, where: Climate) -> np.ndarray:
        highest, bridges, leaks, glazing = MEASURES[state]
        loss = tabula.transmission(areas, np.minimum(u_values, highest), (1, 1, 1, 0.5), bridges)
        return tabula.heat_need(area, loss, windows, where, glazing=glazing, infiltration=leaks, flats=True)

    standard = calculated("original", GERMANY)
    fresh_air = (need - standard).clip(0) * climate.degree_hours / GERMANY.degree_hours
    return np.column_stack([np.minimum(need / standard, 1) * calculated(s, climate) + fresh_air for s in STATES])
