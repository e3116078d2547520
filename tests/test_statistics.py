"""Statistics of a plan whose operation is known by hand."""

import pytest
from helpers import demand, market, near, random_model, solve, source, storage, values

import quartier
from quartier import Statistics


@pytest.fixture(scope="module")
def statistics():
    """Two steps of 4,380 h. At night 2 + 3 kW are bought. By day PV could give 10 kW: 2 + 1 are used and 4 sold."""
    parts = {
        "lights": demand(2, "electricity"),
        "homes": demand([9, 3]),
        "grid": market(0.3, "electricity", sell_price=0.05, sell_max=4, factors={"co2": "400 g/kWh"}),
        "pv": source("electricity", existing=20, availability=[0, 0.5], fixed_cost=10),
        "pump": {
            "type": "converter",
            "inputs": {"electricity": 1},
            "outputs": {"heat": 3},
            "existing": 9,
            "fixed_cost": 100,
        },
    }
    return Statistics(solve(parts, steps=2))


def test_energy_balance_and_peaks(statistics):
    balance = statistics.energy_balance().sel(carrier="electricity").squeeze().to_series().dropna() / 4380
    assert balance.to_dict() == near({"lights": -4, "grid": 1, "pv": 7, "pump": -4})
    assert values(statistics.peaks(), carrier="electricity", component="grid") == near([5])


def test_plant_figures(statistics):
    assert values(statistics.full_load_hours(), component=["pv", "pump"]) == near([7 * 4380 / 20, 12 * 4380 / 9])
    assert values(statistics.curtailment(), component=["pv", "pump"]) == near([3 * 4380, float("nan")])
    assert values(statistics.emissions(), component="grid") == near([0.4 * 4380])


def test_self_supply_and_autarky(statistics):
    assert statistics.self_supply().item() == near(3 / 16)
    assert statistics.self_supply(auxiliary=["pump"]).item() == near(3 / 20)
    assert values(statistics.autarky(), carrier=["electricity", "heat"]) == near([7 / 8, 1])


def test_self_supply_counts_the_power_of_pumps_but_not_the_heat_they_move():
    """Of 10 kW of heat the sun gives 4. The pumps draw a tenth of the 10 kW as power."""
    parts = {
        "homes": demand(10),
        "sun": source("network", existing=4),
        "works": market(0.1, "network"),
        "grid": market(0.3, "electricity"),
        "pipes": {
            "type": "exchanger",
            "from": "network",
            "to": "heat",
            "existing": 20,
            "auxiliary": {"electricity": 0.1},
        },
    }
    statistics = Statistics(solve(parts, carriers=["electricity", "heat", "network"]))
    assert statistics.self_supply(["pipes"], "electricity").item() == near(4 / 11)
    with pytest.raises(KeyError, match="Did you mean 'electricity'"):
        statistics.self_supply(["pipes"], "electricty")


def test_duration_curve(statistics):
    curve = statistics.duration_curve("electricity")
    assert (curve.values.tolist(), curve["hours"].values.tolist()) == (near([5, 3]), [4380, 8760])


def test_heat_bears_its_share_of_the_cost_of_electricity(statistics):
    electricity = (4380 * (5 * 0.3 - 4 * 0.05) + 200) / (8 * 4380)
    assert statistics.heat_cost().item() == near((electricity * 4 * 4380 + 900) / (12 * 4380))


def test_power_that_is_only_sold_is_a_credit_on_heat():
    chp = {"type": "converter", "inputs": {"gas": 1}, "outputs": {"heat": 0.5, "electricity": 0.4}, "existing": 5}
    parts = {
        "homes": demand(5),
        "gas": market(0.06, "gas"),
        "grid": market(None, "electricity", sell_price=0.1),
        "chp": chp,
    }
    assert Statistics(solve(parts)).heat_cost().item() == near((10 * 0.06 - 4 * 0.1) / 5)


def test_a_store_counts_cycles():
    parts = {"homes": demand([0, 10]), "supply": market([0.1, 0.2]), "tank": storage(existing=120)}
    assert values(Statistics(solve(parts, steps=2, step="12 h")).full_load_hours(), component="tank") == near([365])


@pytest.mark.parametrize("seed", range(4))
def test_unit_costs_times_demands_make_up_the_cost(seed):
    results = quartier.load(random_model(seed, steps=6)).solve()
    statistics = Statistics(results)
    spread = (statistics.unit_cost() * statistics.demand()).sum("carrier")
    assert values(spread) == near(values(results.dataset["annual"], indicator="cost"))


def test_unknown_names_are_explained(statistics):
    with pytest.raises(KeyError, match="Did you mean 'heat'"):
        statistics.duration_curve("haet")
