"""The building types of components/."""

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED, cli, market, mentions, near, refusal, values
from test_buildings import GAS, free, town

import quartier
from quartier.physics import typology

NAMES = [
    word for line in cli("components").output.splitlines() if (word := line.split()[0]).startswith(("tabula/", "iwu/"))
]
DATA = SHARED / "data" / "typology"
YEAR = {"steps": 365, "step": "1 d", "time": {"start": "2025-01-01"}, "weather": {"latitude": 52.4, "longitude": 13.06}}
needs_tables = pytest.mark.skipif(not DATA.is_dir(), reason="the typologies are absent")


def heated(types):
    """Gas becomes heat without loss."""
    return town(types | {"gas": GAS, "grid": market(0.3, "electricity")}, {"boiler": free()}, **YEAR)


@pytest.fixture(scope="module")
def solved():
    """One building of each type, which stays as it is because gas is free."""
    document = heated({name.split("/")[1]: {"use": name, "count": 1} for name in NAMES})
    document["components"]["gas"] = market(0, "gas")
    return quartier.load(document).solve(gap=0)


def drawn(results, carrier, names):
    return -24 * results.flows(carrier).sel(component=list(names)).squeeze(["region", "year"])


def test_entries_are_the_types_of_the_typology(solved):
    types = typology.types()
    assert sorted(name.split("/")[1] for name in NAMES) == sorted(types.index)
    heat = types["floor_area"] * (typology.space_heat(types.index) + types["hot_water"])
    assert drawn(solved, "gas", types.index).sum("time").values == near(heat.to_numpy(), rel=0.003)
    power = types["floor_area"] * types["electricity"]
    assert drawn(solved, "electricity", types.index).sum("time").values == near(power.to_numpy(), rel=0.003)


def test_refurbished_states_are_those_of_the_typology(solved):
    """Sizes follow the yearly heat, but for the flat hot water."""
    states, types = solved.groups["buildings"], typology.types()
    heating = (states["state_equipment"] == "boiler").values
    names, envelopes = states["state_component"].values[heating], states["state_envelope"].values[heating]
    assert len(names) == 3 * len(types)
    area, water = types.loc[names, "floor_area"].to_numpy(), types.loc[names, "hot_water"].to_numpy()
    hours = area * typology.space_heat(names, envelopes) / (states["size"].values[heating, 0] - area * water / 8760)
    for profile in ("EFH", "MFH", "GHD"):
        alike = hours[types.loc[names, "heat_profile"] == profile]
        assert alike == near(np.full(len(alike), np.median(alike)), rel=0.01)


@pytest.mark.parametrize("name", ["sfh_e", "mfh_e", "office_old", "hotel_new"])
def test_space_heat_falls_in_the_cold_months(solved, name):
    """Germany has about half of its degree days from December to February, and under 5 % in summer."""
    daily = drawn(solved, "gas", [name]).values.ravel()
    space, month = daily - daily.min(), pd.date_range("2025-01-01", periods=365).month
    assert 0.4 < space[month.isin([12, 1, 2])].sum() / space.sum() < 0.6
    assert space[month.isin([6, 7, 8])].sum() / space.sum() < 0.05
    assert 365 * daily.min() == near(
        typology.figure(name, "floor_area") * typology.figure(name, "hot_water"), rel=0.003
    )


@needs_tables
def test_homes_need_what_tabula_publishes(solved):
    rows = pd.read_csv(DATA / "tabula_DE_wPersons.csv", index_col=0).filter(regex=r"DE\.N\..*\.Gen\.", axis=0)
    names = typology.type_of(rows["Code_BuildingSizeClass"].str.lower(), rows["Year2_Building"])
    published = rows["A_C_Ref"] * (rows["q_h_nd"] + rows["q_w_nd"])
    assert drawn(solved, "gas", names).sum("time").values == near(published.to_numpy(), rel=0.006)


@needs_tables
def test_other_buildings_need_what_iwu_publishes(solved):
    """A sheet has a row for each use, and four columns for each age class."""
    sheets = pd.read_excel(DATA / "IWU_NWG_Typologie_V2-2_values.xlsx", ["EBF", "q-d-spez_mI"], header=None)
    area, need = (sheet.iloc[4:15, [1, 5, 9]].to_numpy().ravel() for sheet in sheets.values())
    names = np.array([f"{use}_{age}" for use in typology.USES for age in typology.OTHER_AGES])
    known = names != "utility_new"
    daily = drawn(solved, "gas", names[known])
    space = daily.sum("time") - 365 * daily.min("time")
    assert space.values == near((area[known] * need[known]).astype(float), rel=0.006)


def test_an_entry_is_overridden():
    """100 m² × (150 + 10) kWh/m² at 10 ct, and 2,500 kWh at 30 ct. Free insulation leaves 128.1 kWh/m²."""
    house = {"use": "tabula/sfh_e", "count": 2, "floor_area": "100 m2", "envelopes.original.space_heat": "150 kWh/m2/a"}
    house["envelopes.advanced"] = None
    assert quartier.load(heated({"house": house})).solve(gap=0).objective == near(2 * (1600 + 750))
    house |= {"envelopes.usual.installation_cost": 0, "envelopes.usual.investment_cost": 0}
    results = quartier.load(heated({"house": house})).solve(gap=0)
    assert results.objective == near(2 * (1381 + 750))
    assert values(quartier.Statistics(results).envelope_mix(), envelope="usual") == near([2])
    mentions(refusal(heated({"house": {"use": "iwu/office_old"}})), "leaves 'count' to you")
