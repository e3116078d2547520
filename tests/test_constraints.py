"""The four constraint types, and objectives."""

import pytest
from helpers import demand, limit, market, mentions, model, near, refusal, solve, source, storage, values, yearly

# 1,000 kWh a year, from coal at 1 EUR and 1 kg of CO2 each, or from a clean source at 3 EUR.
CHOICE = {
    "load": demand(energy=1000),
    "coal": market(1, factors={"co2": "1 kg/kWh"}),
    "clean": source(existing="unlimited", variable_cost=3),
}
TWO_REGIONS = ["north", "south"]


@pytest.mark.parametrize(
    ("rule", "co2"),
    [
        (limit(max="0.4 t/a"), [400, 400, 400]),
        (limit(max="0.4 t", years=[2030]), [1000, 400, 1000]),
        (limit(max={2025: 800, 2035: 0}), [800, 400, 0]),
        (limit(max={2030: "unlimited", 2035: 100}), [1000, 1000, 100]),
        (limit("net_import", max="0.3 MWh/a"), [300, 300, 300]),
        (limit("cost", min="2 kEUR/a", years=2025), [500, 1000, 1000]),
    ],
)
def test_limit_holds_in_each_year(rule, co2):
    results = solve(CHOICE, years=[2025, 2030, 2035], constraints={"rule": rule})
    assert values(results.dataset["annual"], indicator="co2") == near(co2)


def test_limit_sums_over_regions():
    """All 1,200 kg are used: the north takes the 1,000 that it can, as it saves more by them."""
    parts = CHOICE | {"coal": CHOICE["coal"] | {"buy_price": {"north": 1, "south": 2}}}
    results = solve(parts, regions=TWO_REGIONS, constraints={"rule": limit(max=1200)})
    assert results.objective == near(1000 + 200 * 2 + 800 * 3)


def test_budget_counts_calendar_years_and_is_spent_early():
    """6 t last for five years of 1,000 kg and five of 200 kg."""
    rules = {"budget": limit(max="6 t", over="horizon")}
    results = solve(CHOICE, years=[2025, 2030], economics={"interest_rate": "5 %"}, constraints=rules)
    assert values(results.dataset["annual"], indicator="co2") == near([1000, 200])


def test_cost_budget_is_discounted():
    """At 25 % two years weigh 1.8. The 200 EUR above the cheapest plan avoid 125 kg in the second year."""
    rules = {"budget": limit("cost", max=2000, over="horizon")}
    results = solve(CHOICE, years=[2025, 2026], economics={"interest_rate": 0.25}, constraints=rules, objective="co2")
    assert results.objective == near(1875)


@pytest.mark.parametrize(
    ("objective", "value", "cost"),
    [
        ("cost", 1000, 1000),
        ("co2", 0, 3000),
        ("net_import", 0, 3000),
        ({"cost": 1, "co2": "1500 EUR/t"}, 2500, 1000),
        ({"cost": 1, "co2": "2500 EUR/t"}, 3000, 3000),
        ({"cost": 0.5, "co2": 0.9}, 1400, 1000),
        ({"cost": 0, "co2": 2, "net_import": -3}, -1000, 1000),
    ],
)
def test_objective(objective, value, cost):
    """A dearer clean source is never used, as cost breaks ties."""
    results = solve({"dearer": source(existing="unlimited", variable_cost=4)} | CHOICE, objective=objective)
    assert [results.objective, results.totals["cost"]] == near([value, cost])


def test_shared_holds_per_region_and_year_and_counts_existing_plant():
    """The existing tank takes 10 m² in the north; PV gets the rest at 5 m²/kW."""
    parts = {
        "outlet": market(sell_price=1),
        "pv": source(**yearly(1)),
        "tank": storage(existing=20, regions=["north"]),
    }
    area = {"north": {2025: "60 m2", 2026: "0.011 ha"}, "south": "20 m²"}
    roof = {"type": "shared", "use": {"pv": "5 m2/kW", "tank": "0.5 m2/kWh"}, "max": area}
    results = solve(parts, regions=TWO_REGIONS, years=[2025, 2026], constraints={"roof": roof})
    assert values(results.capacity, component="pv") == near([10, 20, 4, 4])


def wells(**second):
    """10 kW from a well of up to 6 kW at 1 EUR/kW and one of up to 10 kW at 2 EUR/kW."""
    return {
        "load": demand(10),
        "small": source(max_capacity=6, **yearly(1)),
        "large": source(max_capacity=10, **yearly(2)) | second,
    }


@pytest.mark.parametrize(("where", "small"), [({}, [0, 0]), ({"regions": ["south"]}, [6, 0])])
def test_one_of(where, small):
    rule = {"type": "one_of", "components": ["small", "large"]} | where
    results = solve(wells(), regions=TWO_REGIONS, constraints={"rule": rule})
    assert values(results.capacity, component="small") == near(small)


def test_one_of_waits_for_existing_plant_to_retire():
    parts = wells(existing=[{"capacity": 1, "built": 2025}], investment_cost=5) | {"grid": market(4 / 8760)}
    rule = {"type": "one_of", "components": ["small", "large"]}
    results = solve(parts, years=[2025, 2026], constraints={"rule": rule})
    assert values(results.capacity, component="small") == near([0, 6])


@pytest.mark.parametrize(
    ("permit", "cost"),
    [
        ({"installation_cost": 4, "lifetime": 1}, 14 + 4),
        ({"installation_cost": 7, "lifetime": 1}, 20),
        ({**yearly(1), "min_size": 3}, 14 + 3),
        ({"existing": 1}, 14),
        ({"existing": 0}, 20),
    ],
)
def test_requires(permit, cost):
    """The small well saves 6 of 20 EUR, if what it needs stands."""
    rule = {"type": "requires", "component": "small", "needs": "permit"}
    assert solve(wells() | {"permit": source("gas", **permit)}, constraints={"rule": rule}).objective == near(cost)


def test_requires_forbids_a_component_where_its_need_is_absent():
    parts = wells() | {"permit": source("gas", existing=1, regions=["north"])}
    rule = {"type": "requires", "component": "small", "needs": "permit"}
    results = solve(parts, regions=TWO_REGIONS, constraints={"rule": rule})
    assert values(results.capacity, component="small") == near([6, 0])


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (limit(), ["limits nothing"]),
        (limit("co3", max=1), ["rule.indicator", "Did you mean 'co2'?"]),
        (limit(max="5 MWh"), ["rule.max", "wrong unit", "kg"]),
        (limit(max=1, min=2), ["rule.min", "more than max"]),
        (limit(max=1, years=[2031]), ["rule.years", "2031"]),
        (limit(max=1, years=[2025], over="horizon"), ["rule.years", "no effect"]),
        (limit(max="1 t/a", over="horizon"), ["rule.max", "one total"]),
        (limit(max="1 t / year", over="horizon"), ["rule.max", "one total"]),
        (limit(max={2025: 1}, over="horizon"), ["rule.max", "one total"]),
        (limit(max={"main": 1}), ["rule.max", "cannot vary by region"]),
        ({"type": "shared", "use": {"smal": 1}, "max": 1}, ["rule.use", "Did you mean 'small'?"]),
        ({"type": "shared", "use": {"small": "1 m2/kW"}, "max": "1 t"}, ["rule.max", "m2"]),
        ({"type": "shared", "use": {"coal": 1}, "max": 1}, ["coal is a market"]),
        ({"type": "shared", "use": {"clean": 1}, "max": 1}, ["clean is unlimited"]),
        ({"type": "one_of", "components": ["small"]}, ["at least two"]),
        ({"type": "one_of", "components": ["small", "small"]}, ["listed twice"]),
        ({"type": "requires", "component": "small", "needs": "small"}, ["needs itself"]),
        ({"type": "requires", "needs": "small"}, ["'component' is missing"]),
        ({"type": "oneof"}, ["Did you mean 'one_of'?"]),
    ],
)
def test_bad_constraint_is_refused(rule, words):
    mentions(refusal(model(CHOICE | wells(), constraints={"rule": rule})), *words)


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("costs", ["Did you mean 'cost'?"]),
        ({"cost": 0}, ["nothing has a weight"]),
        ({"cost": "100 %", "co2": "5 EUR/kWh"}, ["objective.co2", "wrong unit"]),
        (["cost", "co2"], ["objective", "a list"]),
    ],
)
def test_bad_objective_is_refused(objective, words):
    mentions(refusal(model(CHOICE, objective=objective)), *words)
