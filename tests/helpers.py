"""Builders of small models. Unless a test says otherwise the carrier is heat, and the steps are hours."""

import random
from itertools import pairwise
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from typer.testing import CliRunner

import quartier
from quartier.cli.commands import app

ROOT = Path(__file__).parents[1]
# Real data that is not part of the project. Tests that use it skip without it.
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"

# 10 kW of heat from gas at 0.1 EUR/kWh cost 8,760 EUR a year, and the boiler 10 × 100 ÷ 10 = 100 EUR.
BOILER_YAML = """\
format: 1
time: {step: 1 h, steps: 2}
carriers: [gas, heat]
components:
  homes: {type: demand, carrier: heat, power: 10 kW}
  gas_supply: {type: market, carrier: gas, buy_price: 0.1 EUR/kWh}
  boiler:
    type: converter
    inputs: {gas: 1}
    outputs: {heat: 1}
    investment_cost: 100 EUR/kW
    lifetime: 10 a
"""


def model(components, steps=1, step="1 h", time=None, **keys):
    time = {"step": step, "steps": steps} | (time or {})
    return {"format": 1, "time": time, "carriers": ["electricity", "gas", "heat"], "components": components} | keys


def demand(power=None, carrier="heat", **keys):
    return {"type": "demand", "carrier": carrier} | ({} if power is None else {"power": power}) | keys


def market(buy_price=None, carrier="heat", **keys):
    return {"type": "market", "carrier": carrier} | ({} if buy_price is None else {"buy_price": buy_price}) | keys


def source(carrier="heat", **keys):
    return {"type": "source", "carrier": carrier} | keys


def boiler(efficiency=1, **keys):
    return {"type": "converter", "inputs": {"gas": 1}, "outputs": {"heat": efficiency}} | keys


def storage(carrier="heat", **keys):
    return {"type": "storage", "carrier": carrier} | keys


def link(start="north", end="south", carrier="heat", **keys):
    return {"type": "link", "carrier": carrier, "from": start, "to": end} | keys


def yearly(cost):
    """The keys of plant that costs this much per capacity and year, at no interest, and serves one model year."""
    return {"investment_cost": cost, "lifetime": 1}


def limit(indicator="co2", **keys):
    return {"type": "limit", "indicator": indicator} | keys


def solve(components, **keys):
    """The optimum of `model(components, **keys)`."""
    return quartier.load(model(components, **keys)).solve(gap=0)


def refusal(document, **options):
    """The text with which a model is refused."""
    with pytest.raises(quartier.InputError) as caught:
        quartier.load(document, **options).formulate()
    return str(caught.value)


def near(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=1e-6, nan_ok=True)


def values(array, **labels):
    """An array, or the part of it with these labels, as a flat list."""
    return np.ravel(array.sel(labels)).tolist()


def mentions(text, *parts):
    for part in parts:
        assert part in text


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")
    return path


def cli(*arguments):
    """Run a command in this process. An exception that a user would see as a traceback fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def random_model(seed, steps=12, integer=False):
    """A feasible, bounded model in bare numbers, varied in regions, years, storage, links and limits.

    Some regions are islands without a grid. With `integer` there are lump sums, blocks and yes/no rules.
    """
    rng = random.Random(seed)
    regions = ["north", "south", "east"][: rng.randint(1, 3)]
    years = [2025, 2030, 2040][: rng.choice([1, 1, 2, 3])]
    step = rng.choice([1, 2, 3])

    def number(low, high):
        return round(rng.uniform(low, high), 4)

    def series(low, high):
        return [number(low, high) for _ in range(steps)]

    def varied(low, high):
        labels = rng.choice([None, regions, [2025, 2040]])
        return number(low, high) if labels is None else {label: number(low, high) for label in labels}

    def plant(low, high):
        return {"investment_cost": varied(low, high), "lifetime": rng.choice([10, 15, 25])}

    def some_regions():
        return rng.sample(regions, rng.randint(1, len(regions)))

    hours = np.arange(steps) * step
    daylight = np.maximum(np.sin((hours + step / 2 - 6) * np.pi / 12), 0)
    sun = [round(float(share) * number(0.3, 1), 4) for share in daylight]
    parts = {
        "homes": demand({region: series(20, 100) for region in regions}),
        "lights": demand(carrier="electricity", energy=varied(1e5, 3e5), profile=series(0.5, 2)),
        "gas_supply": market(varied(0.05, 0.12), "gas", factors={"co2": 0.2}),
        "boiler": boiler(number(0.85, 0.98), **plant(80, 300)),
        "heat_pump": {"type": "converter", "inputs": {"electricity": 1}, "outputs": {"heat": series(2, 4)}}
        | plant(500, 1200),
        "pv": source("electricity", availability=sun, max_capacity=number(100, 400), **plant(500, 1100)),
        # It blows in every step and has no limit, so that islands and any limit on CO2 stay feasible.
        "wind": source("electricity", availability=series(0.05, 0.7), fixed_cost=number(20, 60), **plant(2000, 4000)),
    }
    rules = {}
    if rng.random() < 0.75:
        parts["grid"] = market(series(0.15, 0.4), "electricity", regions=some_regions(), factors={"co2": 0.35})
        parts["grid"] |= {"sell_price": number(0.02, 0.08), "sell_max": number(10, 80), "buy_max": number(30, 150)}
        if rng.random() < 0.3:
            parts["grid"]["annual_max"] = number(5e4, 2e5)
    if rng.random() < 0.4:
        parts["boiler"]["existing"] = [{"capacity": number(10, 60), "built": 2018}]
    if rng.random() < 0.7:
        parts["tank"] = storage(standing_loss=number(0, 0.02), charge_efficiency=0.98, **plant(5, 40))
    if rng.random() < 0.6:
        rates = {"charge_rate": 0.5, "discharge_rate": 0.5, "charge_efficiency": 0.95, "discharge_efficiency": 0.95}
        parts["battery"] = storage("electricity", cyclic=rng.random() < 0.7, **rates, **plant(100, 400))
    for start, end in pairwise(regions):
        for carrier in rng.sample(["heat", "electricity"], rng.randint(0, 2)):
            parts[f"{carrier}_to_{end}"] = link(start, end, carrier, investment_cost=number(30, 200), lifetime=40)
            parts[f"{carrier}_to_{end}"] |= {"efficiency": number(0.9, 1), "bidirectional": rng.random() < 0.6}
    if rng.random() < 0.4:
        parts["collector"] = source(availability=sun, **plant(200, 500))
        rules["roof"] = {"type": "shared", "use": {"pv": 5, "collector": 1.5}, "max": varied(200, 900)}
    if rng.random() < 0.5:
        amount = number(2e4, 8e4) * len(regions)
        budget = {"max": amount * len(years) ** 2, "over": "horizon"}
        rules["climate"] = limit(**rng.choice([{"max": amount}, budget]))
    if integer:
        parts["boiler"] |= {"installation_cost": number(2e3, 2e4), "max_capacity": 300}
        parts["heat_pump"] |= rng.choice([{"unit_size": 25}, {"min_size": 40}]) | {"max_capacity": 400}
        if rng.random() < 0.5:
            parts["chp"] = boiler(
                regions=some_regions(), min_size=15, max_capacity=60, investment_cost=number(600, 1500)
            )
            parts["chp"] |= {"outputs": {"electricity": 0.4, "heat": 0.45}, "lifetime": 15}
            choice = {"type": "one_of", "components": ["chp", "boiler"]}
            rules["either"] = rng.choice([choice, {"type": "requires", "component": "chp", "needs": "boiler"}])
    return model(
        parts,
        steps=steps,
        step=step,
        time={"start": "2025-01-01"},
        years=years,
        regions=regions,
        carriers={"electricity": {}, "gas": {}, "heat": {"surplus": rng.random() < 0.5}},
        economics={"interest_rate": rng.choice([0, 0.03, 0.07])},
        constraints=rules,
    )


def by_both_methods(components, **keys):
    """The optimum, which both methods must find. Any span stands for a year, so 1 kW at 1 EUR/kWh costs 8,760 EUR."""
    loaded = quartier.load(model(components, **keys))
    direct, split = (loaded.solve(gap=1e-7, method=method) for method in ("direct", "decompose"))
    assert split.objective == near(direct.objective, rel=1e-5)
    return direct


def flow(results, component, carrier="heat"):
    return values(results.flows(carrier).sel(component=component).dropna("region"))
