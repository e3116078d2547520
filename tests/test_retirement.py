"""Forced and early retirement, and build rates. Without interest, each model year here counts five times."""

import random

import pytest
from helpers import (
    by_both_methods,
    demand,
    limit,
    link,
    market,
    mentions,
    model,
    near,
    random_model,
    refusal,
    solve,
    source,
    values,
)

import quartier

TWO, THREE = [2025, 2030], [2025, 2030, 2035]
HOURS = 8760


def of(results, name, variable="capacity"):
    return values(results.dataset[variable].sel(component=name).dropna("region"))


def lots(*items):
    return [{"capacity": capacity, "built": built, "lifetime": life} for capacity, built, life in items]


def shrinking(**keys):
    """10 kW are built in 2025 for 5 EUR/kW/a of annuity and 20 of upkeep; from 2030 on, 4 kW are enough."""
    well = source(investment_cost=100, lifetime=20, fixed_cost=15, other_cost=5, retire_early=True) | keys
    return {"load": demand({2025: 10, 2030: 4}), "well": well}


def test_scrapping_saves_upkeep_but_not_the_annuity():
    results = by_both_methods(shrinking(), years=TWO, steps=4)
    assert results.objective == near(5 * (50 + 200) + 5 * (50 + 80))
    assert of(results, "well") == near([10, 4])
    assert values(results.retired_capacity, component="well") == near([0, 6])
    assert values(results.cost, component="well", kind="investment") == near([250, 250])


def test_nothing_is_scrapped_by_default():
    results = solve(shrinking(retire_early=False), years=TWO)
    assert results.objective == near(10 * 250)
    assert values(results.retired_capacity, component="well") == [0, 0]


def test_only_whole_units_are_scrapped():
    assert of(by_both_methods(shrinking(unit_size=5), years=TWO, steps=4), "well") == near([10, 5])


def test_scrapping_leaves_nothing_or_the_least_size():
    assert of(solve(shrinking(min_size=7), years=TWO), "well") == near([10, 7])
    results = solve(shrinking(min_size=7) | {"load": demand({2025: 10, 2030: 0})}, years=TWO)
    assert of(results, "well") + of(results, "well", "stands") == near([10, 0, 1, 0])


def test_scrapped_plant_never_returns():
    """It is idle in 2030, but needed again in 2035."""
    parts = {"load": demand({2025: 10, 2030: 0, 2035: 6}), "well": source(existing=10, fixed_cost=1, retire_early=True)}
    results = by_both_methods(parts, years=THREE, steps=4)
    assert of(results, "well") == near([10, 6, 6])
    assert results.objective == near(5 * 22)


def test_later_existing_plant_outlives_the_scrapping_of_earlier():
    well = source(existing=lots((10, 2020, 10), (10, 2030, 10)), fixed_cost=1, retire_early=True)
    results = solve({"load": demand({2025: 0, 2030: 10}), "well": well}, years=TWO)
    assert of(results, "well") + of(results, "well", "retired_capacity") == near([0, 10, 10, 0])


def test_the_plant_that_wears_out_first_is_scrapped():
    well = source(existing=lots((10, 2020, 10), (10, 2000, 50)), fixed_cost=1, retire_early=True)
    results = solve({"load": demand(10), "well": well}, years=TWO)
    assert results.objective == near(10 * 10)


def test_dear_existing_plant_is_replaced_despite_a_lump_sum():
    """The bound on new capacity must not count on the existing plant."""
    well = source(existing=10, fixed_cost={2025: 100, 2030: 1}, installation_cost=50, lifetime=5, retire_early=True)
    results = solve({"load": demand(10), "well": well}, years=TWO)
    assert results.objective == near(5 * 1000 + 5 * (10 + 10))


OIL = {
    "load": demand(10),
    "oil": source(existing=lots((10, 2020, 30)), factors={"co2": 0.3}, retire_early=True),
    "pump": source(investment_cost=100, lifetime=20),
}
CLEAN = limit(max=0, years=[2030])


@pytest.mark.parametrize(
    "rule",
    [{"type": "one_of", "components": ["oil", "pump"]}, {"type": "shared", "use": {"oil": 1, "pump": 1}, "max": 10}],
    ids=["one_of", "shared"],
)
def test_oil_makes_room_under_a_co2_limit(rule):
    results = by_both_methods(OIL, years=TWO, steps=4, constraints={"clean": CLEAN, "room": rule})
    assert results.objective == near(5 * 50)
    assert of(results, "oil") + of(results, "oil", "stands") == near([10, 0, 1, 0])
    stuck = OIL | {"oil": OIL["oil"] | {"retire_early": False}}
    with pytest.raises(quartier.InfeasibleError):
        solve(stuck, years=TWO, constraints={"clean": CLEAN, "room": rule})


def test_a_ban_on_use_is_met_by_scrapping():
    ban = {"type": "ban", "of": "oil", "from": 2030, "on": "use"}
    assert of(solve(OIL, years=TWO, constraints={"ban": ban}), "oil", "retired_capacity") == near([0, 10])


def test_what_is_needed_later_is_kept():
    parts = {
        "load": demand({2025: 0, 2030: 10}),
        "pump": source(investment_cost=5, lifetime=5),
        "cable": source("electricity", existing=3, min_size=3, fixed_cost=2, investment_cost=999, lifetime=5),
    }
    parts["cable"]["retire_early"] = True
    results = solve(parts, years=TWO, constraints={"r": {"type": "requires", "component": "pump", "needs": "cable"}})
    assert results.objective == near(10 * 6 + 5 * 10)


def test_max_capacity_may_force_scrapping():
    well = source(existing=10, max_capacity={2025: 10, 2030: 4}, retire_early=True)
    assert of(solve({"load": demand({2025: 10, 2030: 4}), "well": well}, years=TWO), "well") == near([10, 4])
    with pytest.raises(quartier.InfeasibleError, match=r"6 kW short.*max_capacity of 4 kW"):
        solve({"load": demand(10), "well": well}, years=TWO)
    with pytest.raises(quartier.InfeasibleError, match=r"2 kW short.*existing capacity of 10 kW"):
        solve({"load": demand(12), "well": source(existing=10, retire_early=True)})


def test_a_scrapped_pipe_stops_leaking():
    parts = {
        "load": demand({2025: 5, 2030: 0}, regions="south"),
        "heat": market(1, regions="north"),
        "local": market(2, regions="south"),
        "pipe": link(existing=10, standing_loss=2, retire_early=True),
    }
    loaded = quartier.load(model(parts, years=TWO, regions=["north", "south"]))
    results = loaded.solve(gap=0)
    assert results.objective == near(5 * 7 * HOURS)
    assert loaded.dispatch(results, window=1).objective == near(5 * 7 * HOURS)


@pytest.fixture(scope="module")
def planned():
    loaded = quartier.load(model(shrinking(unit_size=2), years=TWO))
    return loaded, loaded.solve(gap=0)


def test_a_saved_plan_verifies_starts_and_dispatches(planned, folder):
    loaded, results = planned
    results.to_netcdf("results.nc")
    stored = quartier.open_results("results.nc")
    loaded.verify(stored)
    assert loaded.solve(gap=0, start=stored).objective == near(1900)
    idle = quartier.load("results.nc", overrides={"components.load.power": 1})
    assert of(idle.dispatch(stored), "well") == near([10, 4])
    with pytest.raises(quartier.InputError, match="the design scraps well"):
        quartier.load("results.nc", overrides={"components.well.retire_early": False}).dispatch(stored)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"retire_early": False}, "retire_early"),
        ({"unit_size": 5}, "unit_size in what it scraps"),
        ({"min_size": 6}, "min_size"),
        ({"max_build_rate": 1.9}, "max_build_rate"),
    ],
)
def test_a_stricter_model_rejects_the_plan(keys, words, planned):
    with pytest.raises(quartier.VerificationError, match=words):
        quartier.load(model(shrinking(**keys), years=TWO)).verify(planned[1])


@pytest.mark.parametrize(("group", "name"), [("/", "retired_capacity"), ("retirement", "scrapped")])
def test_tampering_is_found(group, name, planned):
    results = quartier.Results({path: part.copy(deep=True) for path, part in planned[1].groups.items()})
    results.groups[group][name] *= 1.01
    with pytest.raises(quartier.VerificationError, match="its retired capacity"):
        planned[0].verify(results)


@pytest.mark.parametrize("seed", [1, 5])
def test_the_freedom_to_scrap_never_costs(seed):
    document = random_model(seed, steps=4, integer=True) | {"years": THREE}
    plant = [part for part in document["components"].values() if "investment_cost" in part]
    for part in plant:
        part["fixed_cost"] = f"{random.Random(seed).randint(2, 9)} %/a"
    document["components"]["homes"]["power"] = {2025: 90, 2030: 20, 2035: 40}
    before = quartier.load(document).solve(gap=0.001)
    for part in plant:
        part["retire_early"] = True
    assert quartier.load(document).solve(gap=0.001).bound <= before.objective


def test_forced_retirement_takes_the_oldest():
    """The 10 kW of 2000 go, and 2 of the 10 kW of 2015, whose rest wears out by 2035."""
    well = source(existing=lots((10, 2015, 20), (10, 2000, 50)), retire=[{"capacity": "12 kW", "year": 2028}])
    results = solve({"load": demand(0), "well": well | {"fixed_cost": 1}}, years=THREE)
    assert of(results, "well") + of(results, "well", "retired_capacity") == near([20, 8, 0, 0, 12, 0])
    assert results.objective == near(5 * 28)


def test_forced_retirement_by_region_and_with_scrapping():
    well = source(existing=10, fixed_cost=1, retire_early=True)
    well["retire"] = [{"capacity": {"north": 7, "south": 0}, "year": 2030}]
    results = solve({"load": demand({2025: 8, 2030: 2}), "well": well}, years=TWO, regions=["north", "south"])
    assert of(results, "well") == near([8, 2, 8, 2])


def test_existing_capacity_by_year_can_retire():
    well = source(existing={2025: 10, 2030: 14, 2035: 6}, retire=[{"capacity": 9, "year": 2030}])
    assert of(solve({"load": demand(0), "well": well}, years=THREE), "well") == near([10, 5, 5])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"retire": [{"capacity": "15 kW", "year": 2030}]}, ["well.retire: 15 kW cannot retire in 2030", "only 10 kW"]),
        ({"retire": [{"capacity": 6, "year": 2031}, {"capacity": 6, "year": 2026}]}, ["in 2031", "only 4 kW"]),
        ({"retire": [{"capacity": 1, "year": 2030}], "existing": lots((5, 2000, 30))}, ["only 0 kW"]),
        ({"retire": [{"capacity": 9, "year": 2030}], "min_capacity": 2}, ["min_capacity", "2030"]),
        ({"retire": [{"capacity": 1, "yaer": 2030}]}, ["Did you mean 'year'"]),
        ({"retire": [{"capacity": "1 kWh", "year": 2030}]}, ["wrong unit"]),
        ({"retire": 2030}, ["a list like"]),
        ({"retire": [2030]}, ["an item like"]),
        ({"retire_early": True, "existing": "unlimited"}, ["retire_early", "unlimited"]),
        ({"max_build_rate": 1}, ["no effect without investment_cost"]),
    ],
)
def test_refusals(keys, words):
    mentions(refusal(model({"load": demand(0), "well": source(existing=10) | keys}, years=TWO)), *words)


def test_a_build_rate_makes_building_start_early():
    """2 kW a year allow 10 kW in the five years from 2025, and 4 kW in the two from 2030."""
    parts = {"load": demand({2025: 0, 2030: 12}), "well": source(investment_cost=20, lifetime=20)}
    parts["well"]["max_build_rate"] = "2 kW/a"
    keys = {"years": TWO, "economics": {"last_year": 2031}}
    assert of(by_both_methods(parts, steps=4, **keys), "well", "new_capacity") == near([8, 4])
    with pytest.raises(quartier.InfeasibleError, match=r"1 kW short.*max_build_rate of 2 kW/a"):
        solve(parts | {"load": demand({2025: 0, 2030: 15})}, **keys)
