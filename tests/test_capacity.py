"""What is built and what stands: vintages, lump sums, sizes and minimum load."""

import math

import pytest
from helpers import boiler, demand, market, mentions, model, near, refusal, solve, source, storage, values, yearly

YEARS = [2025, 2030, 2035]


@pytest.mark.parametrize(("lifetime", "built"), [(5, [1, 1, 1]), (5.5, [1, 0, 1]), (10, [1, 0, 1]), (11, [1, 0, 0])])
def test_plant_serves_and_pays_until_its_lifetime_ends(lifetime, built):
    """15 calendar years of the annuity 110 EUR ÷ lifetime."""
    results = solve({"load": demand(1), "well": source(investment_cost=110, lifetime=lifetime)}, years=YEARS)
    assert values(results.new_capacity, component="well") == near(built)
    assert results.objective == near(15 * 110 / lifetime)


@pytest.mark.parametrize(
    ("keys", "standing"),
    [
        ({"existing": 3}, [3, 3, 3]),
        ({"existing": "unlimited"}, [math.inf] * 3),
        ({"existing": [{"capacity": 3, "built": 2010}, {"capacity": 4, "built": 2015}], "lifetime": 20}, [7, 4, 0]),
        ({"existing": [{"capacity": 3, "built": 2028}], "lifetime": 20}, [0, 3, 3]),
        ({"existing": [{"capacity": 3, "built": 1980}], "lifetime": 20}, [0, 0, 0]),
        ({"existing": [{"capacity": 3, "built": 2010, "lifetime": 21}]}, [3, 3, 0]),
    ],
)
def test_existing_plant(keys, standing):
    results = solve({"well": source(**keys)}, years=YEARS)
    assert values(results.capacity) == near(standing)
    assert results.objective == near(0)


def test_capacity_limits_include_existing_plant():
    """4 kW exist of each: the cheap well grows to its 6 kW at most, the dear one to its 5 kW at least."""
    parts = {
        "load": demand(20),
        "grid": market(1),
        "cheap": source(existing=4, max_capacity=6, **yearly(1)),
        "dear": source(existing=4, min_capacity=5, **yearly(1e5)),
    }
    assert values(solve(parts).new_capacity, component=["cheap", "dear"]) == near([2, 1])


@pytest.mark.parametrize(
    ("keys", "size", "cost"),
    [
        ({"installation_cost": 500}, 10, 600),
        ({"installation_cost": 950}, 0, 1000),
        ({"min_size": 30}, 30, 300),
        ({"min_size": 101}, 0, 1000),
        ({"unit_size": 4}, 12, 120),
        ({"unit_size": 9.9}, 9.9, 109),
        ({"unit_size": 4, "min_size": 13, "installation_cost": 5}, 16, 165),
    ],
)
@pytest.mark.parametrize("bound", [{}, {"max_capacity": 200}], ids=["derived", "given"])
def test_lump_sums_and_sizes(keys, size, cost, bound):
    """10 kW cost 100 EUR/kW a year from the grid, and 10 EUR/kW from the well."""
    results = solve({"load": demand(10), "grid": market(100 / 8760), "well": source(**yearly(10), **keys, **bound)})
    assert values(results.capacity, component="well") == near([size])
    assert results.objective == near(cost)


@pytest.mark.parametrize(("lump_sum", "built", "cost"), [(10, [1, 1], 10 + 20 + 1 + 2), (200, [2, 0], 40 + 40)])
def test_lump_sum_is_paid_each_time(lump_sum, built, cost):
    """Building early costs 10 EUR for an idle kW; building twice costs a tenth of the lump sum more."""
    well = source(investment_cost=100, installation_cost=lump_sum, lifetime=10)
    results = solve({"load": demand({2025: 1, 2026: 2}), "well": well}, years=[2025, 2026])
    assert values(results.new_capacity, component="well") == near(built)
    assert results.objective == near(cost)


def test_lump_sum_alone_allows_building():
    assert solve({"load": demand(10), "well": source(installation_cost=70, lifetime=7)}).objective == near(10)


def test_derived_bound_leaves_room_for_low_availability():
    """10 kW at an availability of 1 % need 1,000 kW."""
    well = source(availability=[1, 0.01], installation_cost=5, **yearly(1))
    assert solve({"load": demand(10), "well": well}, steps=2).objective == near(1005)


def test_derived_bound_leaves_room_for_charging_a_store():
    """The well runs in one step of three, so it needs 30 kW for a load of 10 kW."""
    well = source(availability=[1, 0, 0], installation_cost=5, **yearly(1))
    assert solve({"load": demand(10), "well": well, "tank": storage(existing=50)}, steps=3).objective == near(35)


def test_decision_without_any_bound_asks_for_one():
    parts = {"outlet": market(sell_price=0.1), "well": source(installation_cost=5, **yearly(1e4))}
    mentions(refusal(model(parts)), "components.well", "max_capacity")


def test_minimum_load_refers_to_standing_capacity():
    """The boiler cannot go below 5 kW, so the grid serves the 4 kW."""
    parts = {"load": demand([4, 5, 10]), "grid": market(1), "fuel": market(0.1, "gas")}
    results = solve(parts | {"boiler": boiler(existing=10, min_load="50 %")}, steps=3)
    assert values(results.flows("heat"), component="boiler") == near([0, 5, 10])


def test_minimum_load_holds_back_the_size():
    """Serving both 4 and 10 kW allows 8 kW at most: 2 kW are bought, where a larger boiler would leave 4 kW."""
    parts = {"load": demand([4, 10]), "grid": market(1), "fuel": market(0, "gas")}
    results = solve(parts | {"boiler": boiler(min_load=0.5, max_capacity=50, **yearly(1))}, steps=2)
    assert results.objective == near(8 + 2 * 4380)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, ["no capacity", "investment_cost", "existing"]),
        ({"investment_cost": 1}, ["lifetime"]),
        ({"existing": [{"capacity": 1, "built": 2000}]}, ["well.existing", "lifetime"]),
        ({"existing": [{"capacity": 1}], "lifetime": 9}, ["well.existing", "'built' is missing"]),
        ({"existing": [1, 2]}, ["well.existing", "built: 2012"]),
        ({"existing": {2025: 10, 2035: -5}}, ["well.existing", "at least 0"]),
        ({"existing": 15, "max_capacity": {2025: 20, 2035: 10}}, ["well.existing", "15 kW", "2035", "10 kW"]),
        ({"existing": 1, "min_capacity": 2}, ["well.min_capacity", "more than existing"]),
        ({**yearly(1), "min_capacity": 3, "max_capacity": 2}, ["well.min_capacity", "more than max_capacity"]),
        ({"existing": 1, "fixed_cost": "2 %/a"}, ["well.fixed_cost", "share of investment_cost"]),
        ({"existing": "unlimited", "fixed_cost": 2}, ["well.fixed_cost", "unlimited"]),
        ({"existing": "unlimited", "curtailable": False}, ["well.curtailable", "unlimited"]),
    ],
)
def test_impossible_plant_is_refused_before_solving(keys, words):
    mentions(refusal(model({"well": source(**keys)}, years=YEARS)), *words)
