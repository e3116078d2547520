"""Network charges, local resources, land, outside amounts, limits by region, and other ways to discount."""

import pytest
from helpers import (
    by_both_methods,
    demand,
    limit,
    market,
    mentions,
    model,
    near,
    refusal,
    solve,
    source,
    values,
    yearly,
)

import quartier

HOURS = 8760
REGIONS = ["north", "south"]


def test_the_network_is_paid_in_both_directions():
    """In turn 4 kW are bought and 6 kW sold."""
    parts = {
        "load": demand(4),
        "sun": source(existing=10, availability=[0, 1, 0, 1]),
        "grid": market(0.3, sell_price=0.1, network_charge="2 ct/kWh"),
    }
    results = by_both_methods(parts, steps=4)
    assert values(results.cost, component="grid", kind="network") == near([5 * 0.02 * HOURS])
    assert results.objective == near((2 * 0.32 - 3 * 0.08) * HOURS)


def test_a_local_resource_is_limited_and_no_import():
    """The wood serves the dear half of the year."""
    parts = {"load": demand(2), "wood": source(existing=9, annual_max="8.76 MWh/a"), "grid": market([1, 3, 1, 3])}
    results = by_both_methods(parts, steps=4)
    assert results.totals == near({"cost": HOURS, "net_import": HOURS})
    with pytest.raises(quartier.VerificationError, match="annual_max"):
        quartier.load(model(parts, steps=4), overrides={"components.wood.annual_max": 8000}).verify(results)


FIELD = {
    "load": demand(10),
    "grid": market(1),
    "sun": source(existing=2, capacity_factors={"land": "20 m2/kW"}, **yearly(100)),
}


def test_land_has_a_price_and_a_limit():
    """160 m2 hold 8 kW, of which 2 kW exist."""
    keys = {"economics": {"prices": {"land": "5000 EUR/ha/a"}}, "constraints": {"field": limit("land", max="160 m2")}}
    results = by_both_methods(FIELD, steps=4, **keys)
    assert results.totals["land"] == near(160)
    assert results.objective == near(600 + 80 + 2 * HOURS)


def test_scrapped_plant_takes_no_land():
    parts = FIELD | {"load": demand(0.5), "sun": FIELD["sun"] | {"retire_early": True}}
    assert solve(parts, objective="land").totals["land"] == near(0)


def test_capacity_that_earns_is_built_beyond_the_load():
    """Each kW earns 200 EUR and costs 100."""
    parts = FIELD | {"sun": FIELD["sun"] | {"installation_cost": 1, "max_capacity": 50}}
    assert solve(parts, economics={"prices": {"land": -10}}).objective == near(1 + 4800 - 10_000)


TOWN = {
    "load": demand(1),
    "wood": market(0, factors={"dust": "1 g/kWh"}),
    "gas": market(1),
    "traffic": {"type": "outside", "amounts": {"dust": {"north": "4 kg/a", "south": {2025: 2, 2030: 1}}}},
}


def test_outside_amounts_count_and_are_priced():
    results = solve(TOWN, regions=REGIONS, years=[2025, 2030], economics={"prices": {"dust": "1 EUR/kg"}})
    assert values(results.dataset["annual"], indicator="dust") == near([17.52 + 6, 17.52 + 5])
    assert values(results.cost, component="traffic", kind="levy") == near([20, 20, 10, 5])


@pytest.mark.parametrize(
    ("keys", "wood"),
    [
        ({"max": 10}, 4),
        ({"max": 10, "regions": ["north"]}, 6 + 8.76),
        ({"max": 10, "per_region": True}, 6 + 8),
        ({"max": {"north": 5, "default": 4}, "per_region": True}, 1 + 2),
        ({"max": 4, "per_region": True, "regions": ["south"]}, 8.76 + 2),
        ({"max": {"north": "5 kg", "south": 4}, "per_region": True, "over": "horizon"}, 1 + 2),
    ],
)
def test_limits_by_region(keys, wood):
    """Each kg of dust that traffic leaves allows 1 MWh of wood."""
    results = by_both_methods(TOWN, steps=4, regions=REGIONS, constraints={"air": limit("dust", **keys)})
    assert results.objective == near(2 * HOURS - 1000 * wood)


def test_a_region_that_breaks_its_limit_is_named():
    free = solve(TOWN, regions=REGIONS)
    strict = model(TOWN, regions=REGIONS, constraints={"air": limit("dust", max=11, per_region=True)})
    with pytest.raises(quartier.VerificationError, match="air in region north"):
        quartier.load(strict).verify(free)
    with pytest.raises(quartier.InfeasibleError, match="3 kg/a cannot be met in 2025 in region north; about 4 kg/a"):
        quartier.load(strict, overrides={"constraints.air.max": 3}).solve()


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("constraints.air", limit("dust", max={"north": 1, "south": 1}), "cannot vary by region"),
        ("constraints.air", limit("dust", max=1, per_region="maybe"), "true or false"),
        ("constraints.air", limit("dust", max=1, regions=["nroth"]), "Did you mean 'north'"),
        ("constraints.air", limit("dust", max={"default": "1 t/a"}, per_region=True, over="horizon"), "one total"),
        ("components.traffic.amounts.dust", "1 kWh/a", "wrong unit"),
        ("components.well", source(existing="unlimited", capacity_factors={"land": 1}), "unlimited"),
        ("economics.discounting", "middle", "mid_period"),
        ("economics.discount_indicators", "all", "true or false"),
    ],
)
def test_refusals(path, value, words):
    mentions(refusal(model(TOWN, regions=REGIONS), overrides={path: value}), words)


@pytest.mark.parametrize("indicators", [False, True])
def test_mid_period_discounting(indicators):
    """Two model years of two years each, at 10 %, are discounted by one and by three years."""
    economics = {"interest_rate": 0.1, "discounting": "mid_period", "discount_indicators": indicators}
    parts = {"load": demand(1), "grid": market(1, factors={"co2": 2})}
    totals = solve(parts, years=[2025, 2027], economics=economics).totals
    weight = 2 / 1.1 + 2 / 1.331
    assert totals["cost"] == near(HOURS * weight)
    assert totals["co2"] == near(2 * HOURS * (weight if indicators else 4))


def test_a_discounted_budget_counts_later_emissions_less():
    """At 25 %, a budget of 8,760 kg allows 8,760 ÷ 0.8 kWh of the 17,520 in the second year."""
    parts = {"load": demand({2025: 0, 2026: 2}), "coal": market(0, factors={"co2": 1}), "clean": market(1)}
    keys = {"economics": {"interest_rate": 0.25, "discount_indicators": True}, "years": [2025, 2026]}
    results = solve(parts, constraints={"budget": limit(max=HOURS, over="horizon")}, **keys)
    assert results.objective == near(0.8 * 0.75 * HOURS)
