"""Verification fails when the plan is wrong, or the model is another."""

import math

import pytest
from helpers import boiler, demand, limit, link, market, mentions, model, source, storage, yearly

import quartier

# The boiler runs at 10 kW throughout; the tank moves 5 kWh, and the pipe sends 5 and 15 kW.
TOWN = model(
    {
        "load": demand([5, 15], regions="south"),
        "fuel": market(0.1, "gas", regions="north", factors={"co2": 0.2}),
        "boiler": boiler(regions="north", installation_cost=5, max_capacity=50, **yearly(10)),
        "tank": storage(regions="north", existing=5),
        "pipe": link(existing=20),
        "well": source(regions="north", existing=1, variable_cost=9),
    },
    steps=2,
    regions=["north", "south"],
)


@pytest.fixture(scope="module")
def town():
    return quartier.load(TOWN)


@pytest.fixture(scope="module")
def plan(town):
    return town.solve(gap=0)


@pytest.fixture
def results(plan):
    return quartier.Results({name: group.copy(deep=True) for name, group in plan.groups.items()})


def fault(loaded, results):
    with pytest.raises(quartier.VerificationError) as caught:
        loaded.verify(results)
    return str(caught.value)


def test_saved_plan_passes(town, results, folder):
    results.to_netcdf("results.nc")
    assert town.verify(quartier.open_results("results.nc")) is None


@pytest.mark.parametrize(
    ("group", "variable", "words"),
    [
        ("flows", "flow", "does not follow from its operation"),
        ("operation/market", "buy", "components.fuel"),
        ("operation/converter", "rated", "components.boiler"),
        ("operation/storage", "level", "components.tank"),
        ("operation/storage", "charge", "the balance of its level"),
        ("operation/link", "forward", "components.pipe"),
        ("/", "capacity", "the sum of its vintages"),
        ("/", "new_capacity", "the sum of its vintages"),
        ("/", "built", "a whole decision"),
        ("/", "stands", "whether it stands"),
        ("/", "cost", "cost of kind"),
        ("/", "annual", "not the sum of its parts"),
        ("/", "total", "not the sum of its parts"),
        ("indicators", "amount", "amount of co2"),
    ],
)
def test_tampering_is_found(group, variable, words, town, results):
    results.groups[group][variable] = results.groups[group][variable] * 1.001
    mentions(fault(town, results), words)


@pytest.mark.parametrize(("group", "variable"), [("flows", "flow"), ("operation/storage", "level"), ("/", "total")])
def test_nan_never_passes(group, variable, town, results):
    results.groups[group][variable] = results.groups[group][variable] * math.nan
    mentions(fault(town, results), "failed its verification")


def test_wrong_objective_is_found(town, results):
    results.dataset.attrs["objective"] -= 1
    mentions(fault(town, results), "objective")


def test_imbalance_is_found(town, results):
    """The pipe's operation and flows agree with each other, but it sends nothing."""
    flows = results.groups["flows"]
    flows["flow"] = flows["flow"].where(flows["port_component"] != "pipe", 0)
    results.groups["operation/link"]["forward"] *= 0
    mentions(fault(town, results), "heat in region south is out of balance by -15 kW in step 2")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("components.load.power", [5, 14], "components.load"),
        ("components.fuel.buy_max", 9, "buy_max"),
        ("components.fuel.annual_max", 80_000, "annual_max"),
        ("components.fuel.buy_price", 0.11, "cost of kind purchase"),
        ("components.boiler.outputs.heat", 0.9, "flow of gas"),
        ("components.boiler.availability", 0.9, "availability"),
        ("components.boiler.max_capacity", 9, "max_capacity"),
        ("components.boiler.min_capacity", 11, "min_capacity"),
        ("components.boiler.min_size", 11, "min_size"),
        ("components.boiler.unit_size", 3, "unit_size"),
        ("components.boiler.lifetime", 2, "cost of kind investment"),
        ("components.tank.charge_rate", 0.5, "charge_rate"),
        ("components.tank.standing_loss", 0.1, "the balance of its level"),
        ("components.tank.initial_level", 0.5, "initial level"),
        ("components.pipe.efficiency", 0.9, "components.pipe"),
        ("components.well.curtailable", False, "curtailable"),
        ("constraints.rule", limit(max=17_000), "constraints.rule"),
        ("constraints.rule", limit(min=18_000, over="horizon"), "constraints.rule"),
        ("constraints.rule", {"type": "shared", "use": {"boiler": 1, "tank": 1}, "max": 14}, "constraints.rule"),
        ("constraints.rule", {"type": "one_of", "components": ["boiler", "well"]}, "constraints.rule"),
    ],
)
def test_plan_fails_against_a_stricter_model(path, value, words, results):
    mentions(fault(quartier.load(TOWN, overrides={path: value}), results), words)
