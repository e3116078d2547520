"""TABULA's seasonal method and the building types, against the published tables and hand calculations."""

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED

import quartier
from quartier.physics import tabula, typology
from quartier.physics.tabula import GERMANY, Climate, Sides

TABULA = SHARED / "data" / "typology" / "tabula_DE_wPersons.csv"
YEAR = pd.date_range("2025-01-01", periods=8760, freq="h", tz="Etc/GMT-1")
PARTS = ["Roof_1", "Roof_2", "Wall_1", "Wall_2", "Wall_3", "Floor_1", "Floor_2", "Window_1", "Window_2", "Door_1"]


@pytest.fixture(scope="module")
def published():
    if not TABULA.exists():
        pytest.skip("needs TABULA's table")
    return pd.read_csv(TABULA, index_col=0)


def test_reference_buildings_from_their_areas_and_u_values(published):
    def parts(prefix):
        return published.reindex(columns=[prefix + part for part in PARTS], fill_value=1).to_numpy()

    bridges = published["delta_U_ThermalBridging"]
    need = tabula.heat_need(
        published["A_C_Ref"],
        tabula.transmission(parts("A_Calc_"), parts("U_Actual_"), parts("b_Transmission_"), bridges),
        Sides(*(published[f"A_Calc_Window_{side.title()}"] for side in Sides._fields)),
        glazing=published["g_gl_n"],
        infiltration=published["n_air_infiltration"],
        flats=published["Code_BoundaryCond"] == "EU.MUH",
    )
    assert len(need) == 55
    assert need.to_numpy() == pytest.approx(published["q_h_nd"].to_numpy(), rel=1e-6)


def test_types_are_the_reference_buildings(published):
    rows = published.filter(regex=r"DE\.N\..*\.Gen\.", axis=0)
    for year in ("Year1_Building", "Year2_Building"):
        names = typology.type_of(rows["Code_BuildingSizeClass"].str.lower(), rows[year])
        assert sorted(names) == sorted(typology.types().query("sector == 'residential'").index)
        assert typology.space_heat(names) == pytest.approx(rows["q_h_nd"].to_numpy(), rel=0.002)
        assert typology.figure(names, "floor_area") == pytest.approx(rows["A_C_Ref"].to_numpy(), abs=0.6)
        assert list(typology.figure(names, "hot_water")) == list(rows["q_w_nd"])


@pytest.mark.parametrize(
    ("name", "needs"),
    {
        "sfh_e": [265.3, 128.1, 69.9],
        "sfh_l": [69.5, 61.0, 42.0],
        "th_b": [199.5, 94.8, 51.8],
        "mfh_g": [122.6, 66.5, 42.0],
        "ab_b": [134.5, 70.4, 36.5],
    }.items(),
)
def test_states_are_the_variants_of_the_tabula_calculator(name, needs):
    assert typology.space_heat(name, typology.STATES) == pytest.approx(needs, rel=0.003)


def test_other_buildings_have_the_figures_of_iwu():
    names = typology.type_of(["office", "school", "production"], [1978, 1979, 2010])
    assert list(names) == ["office_old", "school_middle", "production_new"]
    assert typology.space_heat(names) == pytest.approx([107.6, 161.3, 9.9])
    assert list(typology.figure(names, "floor_area")) == [1751, 1080, 914]
    assert typology.figure("office_old", "electricity") == pytest.approx(3.2 + 10.7 + 2.6 + 3.1 + 0.1 + 2.8)


def test_refurbishment_and_warmth_lower_every_need():
    names = typology.types().index.to_numpy()[:, None]
    mild = Climate(180, 6.5, GERMANY.radiation)
    for measured in (False, True):
        needs, milder = (typology.space_heat(names, typology.STATES, at, measured) for at in (GERMANY, mild))
        assert (np.diff(needs) <= 0).all() and (needs[:, 2] < needs[:, 0]).all()
        assert (milder > 0).all() and (milder < needs).all()
    assert (np.diff(typology.supply_temperature(names, typology.STATES)) <= 0).all()
    assert list(typology.supply_temperature(["sfh_h", "sfh_i", "sfh_k"])) == [70, 55, 35]


def test_adaptation_to_measured_consumption():
    assert tabula.adaptation([0, 150, 500, 2000]) == pytest.approx([1.1, 0.8, 0.45, 0.4])
    # IWU (2015) adapts this type from 139.8 to 115.2 kWh per m² of living area.
    factor = typology.space_heat("mfh_g", measured=True) / typology.space_heat("mfh_g")
    assert factor == pytest.approx(115.2 / 139.8, abs=0.01)


def test_every_kind_and_year_has_a_type():
    kinds = np.array([*typology.SIZES, *typology.USES])[:, None]
    assert set(typology.type_of(kinds, np.arange(1800, 2050)).ravel()) == set(typology.types().index)
    assert [typology.type_of("ab", year) for year in (1700, 1978, 1979)] == ["ab_b", "ab_f", "mfh_g"]
    assert not typology.types().isna().any().any()


def test_gains_that_equal_the_loss():
    # 1.51 W/(m² K) × 0.9 × 24 kKh are lost. The time constant is 45 ÷ 1.51 h, and 1 ÷ (1.8 + that ÷ 30) is left.
    loss = 1.51 * 0.9 * 24
    climate = Climate(100, 10, Sides(south=(loss - 7.2) / (0.75 * 0.378)))
    assert tabula.heat_need(1, 1, Sides(south=1), climate) == pytest.approx(loss / (1.8 + 1.5 / 1.51))


def test_climate_counts_the_cold_days_only():
    light = np.where((YEAR.hour == 11) | (YEAR.hour == 12), 50.0, 0)
    temperature = np.where(YEAR.dayofyear <= 100, 2, 13) + np.where(YEAR.hour < 12, -3.0, 3)
    columns = {"temperature": temperature, "global_radiation": light, "diffuse_radiation": light}
    climate = tabula.climate_of(quartier.Weather(pd.DataFrame(columns, YEAR), 52.4, 13.06))
    assert (climate.days, climate.temperature, climate.radiation.horizontal) == pytest.approx((100, 2, 10))
    warm = tabula.climate_of(quartier.Weather(pd.DataFrame({"temperature": 25.0}, YEAR), 10, 10))
    assert list(typology.space_heat(["sfh_e", "school_old"], climate=warm)) == [0, 0]


def test_potsdam_is_near_the_reference_climate():
    climate = tabula.climate_of(quartier.read_weather(latitude=52.4, longitude=13.06))
    assert climate.degree_hours == pytest.approx(GERMANY.degree_hours, rel=0.05)
    assert climate.radiation == pytest.approx(GERMANY.radiation, rel=0.25)
    assert typology.space_heat("sfh_e", climate=climate) == pytest.approx(265.3, rel=0.05)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: typology.type_of(["sfh", "ofice"], 1970), "'office'"),
        (lambda: typology.type_of("sfh", [1970, np.nan]), "year of construction"),
        (lambda: typology.space_heat(["sfh_e", None]), "is no building type"),
        (lambda: typology.space_heat("sfh_e", "usal"), "'usual'"),
        (lambda: tabula.heat_need(np.array([100, 0]), 200, Sides()), "floor area"),
        (lambda: tabula.climate_of(quartier.Weather(pd.DataFrame({"temperature": 1.0}, YEAR[:99]), 50, 9)), "years"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(quartier.InputError, match=text):
        call()
