"""Users' own linear rules, and groups of components in constraints."""

import random

import pytest
from helpers import (
    boiler,
    by_both_methods,
    demand,
    flow,
    market,
    mentions,
    model,
    near,
    refusal,
    source,
    storage,
    values,
    yearly,
)

import quartier

PARTS = {
    "load": demand([4, 10]),
    "gas": market(0.1, "gas"),
    "backup": market(1),
    "boiler": boiler(**yearly(1)),
    "tank": storage(**yearly(9)),
}


def rule(text, **keys):
    return {"own": {"type": "linear", "rule": text} | keys}


def solve(text, parts=PARTS, model_keys=None, **keys):
    return by_both_methods(parts, steps=2, constraints=rule(text, **keys), **model_keys or {})


@pytest.mark.parametrize(
    "text",
    [
        "tank.capacity >= 2 h * boiler.capacity",
        "120 min*boiler.capacity<=tank.capacity",
        "-(boiler.capacity - 1 kW) * 2 h + 'tank'.new_capacity = 0.002 MWh",
        "2e0 h * boiler.capacity - 1 * tank.capacity ≤ 0",
    ],
)
def test_capacities(text):
    """With the tank, 7 kW suffice."""
    assert values(solve(text).capacity, component=["boiler", "tank"]) == near([7, 14])


def test_flow_in_each_step_with_a_series():
    results = solve("backup.flow.heat >= share * (0 - load.flow.heat)", values={"share": [0.5, "10 %"]})
    assert flow(results, "backup") == near([2, 1])


def test_energy_of_a_year():
    assert solve("boiler.energy.heat <= 43.8 MWh/a").flows("heat").sel(component="backup").mean().item() == near(2)


def test_level():
    assert values(
        solve("tank.level >= least", values={"least": ["5 kWh", "0 kWh"]}).capacity, component="tank"
    ) == near([5])


def test_regions_singly_summed_and_named():
    keys, sun = {"regions": ["a", "b"]}, {"sun": source(investment_cost={"a": 1, "b": 2}, lifetime=1)}
    for text, options, built in [
        ("sun.capacity >= 3 kW", {}, [3, 3]),
        ("sun.capacity >= 3 kW", {"regions": "b"}, [0, 3]),
        ("sun.capacity >= least", {"values": {"least": {"a": "1 kW", "b": "2 kW"}}}, [1, 2]),
        ("sun.capacity >= 3 kW", {"summed": True}, [3, 0]),
        ("sun@b.capacity >= sun@a.capacity + 1", {}, [0, 1]),
    ]:
        assert values(solve(text, sun, keys, **options).capacity) == near(built)


def test_years():
    results = solve("sun.capacity >= 3", {"sun": source(**yearly(1))}, {"years": [2025, 2026]}, years=[2026])
    assert values(results.capacity) == near([0, 3])


def test_stands():
    parts = PARTS | {"permit": source("gas", installation_cost=50, max_capacity=0, lifetime=1)}
    parts["boiler"] = boiler(max_capacity=20, **yearly(1))
    assert solve("boiler.stands <= permit.stands", parts).objective == near(7 * 876 + 10 + 50)


def test_group_stands_for_all_its_parts():
    parts = {
        "load": demand(10),
        "backup": market(1),
        "sun/a": source(max_capacity=3, **yearly(1)),
        "sun/b": source(**yearly(2)),
    }
    assert values(solve("sun.capacity <= 5", parts).capacity, component=["sun/a", "sun/b"]) == near([3, 2])
    roof = {"roof": {"type": "shared", "use": {"sun": 2}, "max": 10}}
    assert by_both_methods(parts, constraints=roof).objective == near(5 * 8760 + 7)
    parts["permit"] = source("gas", installation_cost=50, max_capacity=0, lifetime=1)
    needs = {"needs": {"type": "requires", "component": "sun", "needs": "permit"}}
    assert by_both_methods(parts, constraints=needs).objective == near(3 + 14 + 50)


def test_rule_is_aggregated_and_guides_a_rolling_horizon():
    rules = rule("backup.flow.heat >= least", values={"least": ["1 kW", "3 kW"]})
    coarse = by_both_methods(PARTS, steps=2, time={"aggregate": {"type": "resample", "step": 2}}, constraints=rules)
    assert flow(coarse, "backup") == near([2])
    loaded = quartier.load(model(PARTS, steps=2, constraints=rules))
    assert flow(loaded.dispatch(loaded.solve(), window=1), "backup") == near([1, 3])


def test_infeasible_rule_is_named():
    with pytest.raises(quartier.InfeasibleError, match=r"constraints\.own"):
        solve("boiler.capacity <= -1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os').system('true') <= 1", "unknown value"),
        ("boiler.capacity * tank.capacity <= 1", "not linear"),
        ("boiler.capacity <= tank.capacity", "Give a factor its unit"),
        ("boiler.capacity <= 5 kWh", "Give a factor its unit"),
        ("boiler.capacity < 5", "cannot read on from '< 5'"),
        ("1 <= boiler.capacity <= 5", "or the end"),
        ("2 boiler.capacity <= 5", "Expected one of"),
        ("boiler.capacity / 2 <= 5", "cannot read on"),
        ("(boiler.capacity <= 5", "closing bracket"),
        ("boiler <= 5", "like boiler.capacity"),
        ("bolier.capacity <= 5", "Did you mean 'boiler'?"),
        ("boiler.capacty <= 5", "Did you mean 'capacity'?"),
        ("boiler.flow <= 5", "boiler.flow.heat"),
        ("boiler.flow.electricity <= 5", "no flow of electricity"),
        ("boiler@west.capacity <= 5", "unknown region"),
        ("gas.capacity <= 5", "is a market"),
        ("boiler.energy.heat <= 1 h * boiler.flow.heat", "Keep to one"),
        ("1 <= 2", "names no capacity"),
        ("1e99 * boiler.capacity <= 2", "too large"),
        ("(" * 99 + "boiler.capacity" + ")" * 99 + " <= 1", "levels of brackets"),
        ("(1 + 1) * " * 99 + "boiler.capacity <= 1", "5,000 terms"),
    ],
)
def test_refused(text, words):
    mentions(refusal(model(PARTS, steps=2, constraints=rule(text))), "constraints.own.rule", words)


def test_random_text_is_read_or_refused():
    rng, outcomes = random.Random(0), set()
    pieces = [
        "boiler.capacity",
        "tank",
        ".level",
        "@main",
        " 2 ",
        "h",
        " kW",
        "*",
        "+",
        "-",
        "(",
        ")",
        "<=",
        "'",
        "1e",
        ".",
    ]
    for _ in range(150):
        text = "boiler.capacity" + "".join(rng.choices(pieces, k=rng.randint(0, 3))) + " <= 1"
        try:
            outcomes.add(type(quartier.load(model(PARTS, steps=2, constraints=rule(text)))))
        except quartier.InputError as error:
            outcomes.add(type(error))
    assert outcomes == {quartier.Model, quartier.InputError}
