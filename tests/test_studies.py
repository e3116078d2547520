"""Each type of study against a closed form. One step stands for the year, so 1 kW is 8,760 kWh."""

from itertools import product

import numpy as np
import pytest
import xarray as xr
from helpers import boiler, demand, market, mentions, model, near, source, storage, values, yearly
from plotly.graph_objects import Figure

import quartier
from quartier.report.study import Summary
from quartier.report.study_plots import study_sections
from quartier.solve.control import Control
from quartier.solve.decomposition import decompose
from quartier.solve.decomposition.split import split
from quartier.studies.front import efficient
from quartier.studies.jobs import Record
from quartier.studies.ranking import ranked
from quartier.studies.shelf import Shelf
from quartier.studies.table import tabulate

H = 8760


@pytest.fixture(autouse=True)
def without_files(folder, monkeypatch):
    """Storing is tested with the command, and would take a third of the time here."""
    monkeypatch.setattr(Shelf, "put", lambda *_: None)


def run(document, study, method="auto", gap=0):
    """Each study also gets the parts of its report, with a plot."""
    found = quartier.run_study(document | {"studies": {"s": study}}, gap=gap, workers=1, method=method)
    assert any(isinstance(item, Figure) for item in study_sections(Summary(found, "de"))[0].items)
    return found


def total(study, indicator):
    return values(study["total"], indicator=indicator)


def built(study, name, technology="well"):
    return study["capacity"].sel(run=name, technology=technology).item()


def per_kw(price):
    """The price at which 1 kW over the year costs this much."""
    return price / H


# 10 kW from a market at 100 EUR and 1,000 kg a kW. Up to 6 kW of well cost 150 EUR each, and the sun 400 EUR.
THREE_WAYS = model(
    {
        "homes": demand(10),
        "fuel": market(per_kw(100), factors={"co2": 1000 / H}),
        "well": source(max_capacity=6, **yearly(150)),
        "sun": source(**yearly(400)),
    }
)


def least_cost(own):
    """With so many kW of own heat."""
    return 1000 + 50 * np.minimum(own, 6) + 300 * np.maximum(own - 6, 0)


def test_front_lies_on_the_closed_form_and_is_evenly_spread():
    study = run(THREE_WAYS, {"type": "front", "indicators": ["cost", "co2"]})
    cost, own = np.array(total(study, "cost")), 10 - np.array(total(study, "co2")) / 1000
    assert cost.tolist() == near(least_cost(own).tolist())
    assert (len(own), own[0], own[-1]) == near((12, 0, 10))
    steps = np.hypot(np.diff(cost) / 1500, np.diff(own) / 10)
    assert steps.max() < 1.5 * steps.min()  # even steps in the indicator would give 2.1
    distance = np.hypot((cost - 1000) / 1500, 1 - own / 10)
    assert values(study["compromise"]) == (distance == distance.min()).tolist()
    assert xr.load_dataset("study.nc").identical(study)


def test_decomposed_front_ends_at_a_price():
    document = THREE_WAYS | {"time": {"step": "1 h", "steps": 4}}
    study = run(document, {"type": "front", "indicators": ["cost", "self_supply"], "points": 4}, "decompose", 1e-4)
    own = 10 * np.array(total(study, "self_supply"))
    assert total(study, "cost") == near(least_cost(own).tolist(), rel=1e-4)
    assert (len(own), own[-1]) == near((4, 10), rel=1e-3) and np.all(study["bound"] <= least_cost(own) + 1e-6)


def test_front_of_whole_units_has_only_its_few_points():
    parts = THREE_WAYS["components"] | {"well": source(unit_size=4, max_capacity=8, **yearly(150))}
    del parts["sun"]
    study = run(model(parts), {"type": "front", "indicators": ["cost", "co2"], "points": 6})
    assert (total(study, "cost"), total(study, "co2")) == (near([1000, 1200, 1400]), near([10_000, 6000, 2000]))


def test_cheapest_end_of_a_front_is_not_dominated():
    """Both fuels cost the same, so there is no trade-off."""
    for order in (1, -1):
        fuels = [(name, market(0.1, factors={"co2": co2})) for name, co2 in (("coal", 2), ("wood", 1))]
        study = run(
            model({"homes": demand(1), **dict(fuels[::order])}), {"type": "front", "indicators": ["cost", "co2"]}
        )
        assert total(study, "co2") == near([H])


def test_front_over_three_indicators():
    """Each fuel is worst in one indicator, so the front is the triangle on which the three shares add up to 1."""
    parts = {
        "homes": demand(1),
        "a": market(1),
        "b": market(0, factors={"co2": 1}),
        "c": market(0, factors={"dust": 1}),
    }
    study = run(model(parts), {"type": "front", "indicators": ["cost", "co2", "dust"], "points": 7})
    points = study["total"].sel(indicator=["cost", "co2", "dust"]).values / H
    assert points.sum(axis=1).tolist() == near([1] * 7)
    apart = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(7)
    assert apart.min() > 0.3


def test_only_efficient_points_stay():
    assert efficient(np.array([[0, 3], [1, 1], [1, 2], [1, 1], [3, 0], [4, 4]]), 0.0) == [0, 1, 4]


def test_wasting_energy_in_a_store_is_no_self_supply():
    """The sun shines in one of two steps, and the store returns half of what it takes: at most 10 + 1 of 20 kW."""
    parts = {
        "homes": demand(10),
        "fuel": market(0.1),
        "sun": source(availability=[1, 0], existing=100),
        "tank": storage(existing=1, charge_efficiency=0.5, charge_rate=50, discharge_rate=50),
    }
    study = run(model(parts, steps=2), {"type": "alternatives", "alternatives": {"most": {"objective": "self_supply"}}})
    assert total(study, "self_supply") == values(study["objective"]) == near([0.55])


def test_alternatives_refer_to_each_other():
    listed = {
        "clean": {"objective": "co2", "max": {"cost": "110 % of cheap"}},
        "cheap": {"objective": "cost"},
        "half": {"min": {"self_supply": "50 %"}, "set": {"components.well.max_capacity": 4}},
        "roomy": {"objective": "cost", "max": {"co2": "11 t"}},
        "impossible": {"max": {"cost": "90 % of cheap", "co2": "1 t"}},
        "orphan": {"max": {"co2": "100 % of impossible"}},
    }
    study = run(THREE_WAYS, {"type": "alternatives", "alternatives": listed, "weights": {"cost": 1, "co2": 3}})
    assert total(study, "cost") == near([1100, 1000, 1500, 1000, np.nan, np.nan])
    assert total(study, "co2")[:3] == near([8000, 10_000, 5000])
    assert values(study["status"])[4:] == ["infeasible", "skipped"]
    mentions(study["cause"].values[4], "cost at most 900 EUR and co2 at most 1,000 kg")
    assert values(study["score"]) == near([0.25 * 0.8 + 0.75 * 0.4, 0.25, 0.75, 0.25, np.nan, np.nan])


def test_ranking_of_re3ason():
    """Table 32 and section 6.2.3 of Mainzer (2019)."""
    table = {"A-1": (88, 213, 596), "A-2": (142, 78, 482), "A-3": (286, 115, -927), "A-2a": (97, 144, 362)}
    table |= {"A-2b": (106, 127, 438), "A-2c": (132, 115, 0), "A-3a": (97, 170, 179), "A-3b": (106, 162, 49)}
    weights = {"cost": 0.52, "co2": 0.24, "net_import": 0.24}
    units = {"indicator": dict.fromkeys(weights, "1")}
    runs = tabulate(
        {n: Record("optimal", totals=dict(zip(weights, own, strict=True)), units=units) for n, own in table.items()}
    )
    study = ranked(runs, weights)
    assert values(study["score"].round(3), run=["A-2c", "A-2a", "A-3"]) == [0.673, 0.656, 0.414]
    assert values(study["rank"], run=["A-2c", "A-3"]) == [1, 8]
    assert (study["wins"].idxmax().item(), study["wins"].sum().item()) == ("A-2c", near(1))
    for (name, weight), (side, outwards) in product(weights.items(), (("min", -1e-4), ("max", 1e-4))):
        edge = study["weight_range"].sel(criterion=name, side=side).item()
        for own, stays in ((edge - outwards, True), (edge + outwards, False)):
            changed = {key: own if key == name else other * (1 - own) / (1 - weight) for key, other in weights.items()}
            assert not 0 <= own <= 1 or (ranked(runs, changed)["rank"].sel(run="A-2c") == 1) == stays


def test_ranges_near_the_optimum():
    """At 200 EUR a kW of fuel the cheapest plan has all 6 kW of well and costs 1,700 EUR. The slack is 170 EUR."""
    study = run(
        THREE_WAYS, {"type": "near_optimal", "slack": "10 %", "set": {"components.fuel.buy_price": per_kw(200)}}
    )
    assert values(study["range"], measure=["well", "sun"]) == near([6 - 170 / 50, 6, 0, 170 / 200])
    assert values(study["needed"]) == [True, False]


def test_buildings_count_as_technologies_and_their_demand_is_open():
    """Ten houses need 2 kW each, or 1 kW once insulated for 300 EUR. Own gas gives 5 kW, and more costs 100 EUR."""
    warm = {"space_heat": H, "installation_cost": 300, "lifetime": 1}
    parts = {
        "houses": {"type": "building", "count": 10, "envelopes": {"bare": {"space_heat": 2 * H}, "warm": warm}},
        "biogas": source("gas", existing=5),
        "fuel": market(per_kw(100), "gas"),
    }
    document = model(parts, equipment={"boiler": boiler(**yearly(0))})
    study = run(document, {"type": "front", "indicators": ["cost", "self_supply"], "points": 3})
    insulated = np.array(values(study["capacity"], technology="envelope.warm"))
    assert total(study, "self_supply") == near((5 / (20 - insulated)).tolist())
    assert total(study, "cost") == near((1500 + 200 * insulated).tolist())
    assert (*insulated[::2], *values(study["bound"])[2:]) == near((0, 10, 0.5))


def newsvendor(steps=1, **well):
    """A kW of well costs 100 EUR, and a kW that is lacking 300 EUR."""
    parts = {"homes": demand(20), "well": source(**yearly(100), **well), "fuel": market(per_kw(300))}
    scenarios = {f"d{power}": {"components.homes.power": power} for power in (10, 30, 40)}
    return model(parts, steps=steps, scenarios=scenarios)


CHANCES = {"d10": 0.6, "d30": 0.3, "d40": 0.1}


def test_newsvendor():
    """The best size is the 2/3 quantile of the demand, 30 kW. The mean demand is 19 kW.

    The lump sum of 50 EUR must not hold the design to what the smallest scenario can use.
    """
    study = run(newsvendor(installation_cost=50), {"type": "stochastic", "scenarios": CHANCES})
    assert (built(study, "plan"), built(study, "mean plan")) == near((30, 19))
    plan, mean = 3050 + 300 * 0.1 * 10, 1950 + 300 * (0.3 * 11 + 0.1 * 21)
    assert values(study["expected"]) == near([plan, mean, 1950])
    assert study["value_of_stochastic_solution"].item() == near(mean - plan)
    assert study["value_of_perfect_information"].item() == near(plan - 1950)


def test_aversion_to_risk_builds_more_and_scenarios_are_blocks(monkeypatch):
    """The worst fifth is half 30 and half 40 kW. A kW beyond 30 saves 300 × (0.3 × 0.1 + 0.7 × 0.5) = 114 EUR."""
    splits = []
    monkeypatch.setattr(decompose, "split", lambda *given: splits.append(split(*given)) or splits[-1])
    study = {"type": "stochastic", "scenarios": {"d30": 0.9, "d40": 0.1}, "cvar": {"level": "80 %", "weight": "70 %"}}
    study = run(newsvendor(steps=4), study, "decompose")
    assert (built(study, "plan"), study["objective"].values[0]) == near((40, 4000), rel=1e-5)
    assert study["cvar"].sel(design="mean plan").item() == near(3100 + 300 * 4.5, rel=1e-5)
    assert len(splits[0].blocks) == 2 * 4 and not any(values(study["warnings"]))


def test_scenarios_must_offer_the_same_decisions():
    document = newsvendor()
    document["scenarios"]["more"] = {"components.sun": source(**yearly(1))}
    study = run(document, {"type": "regret", "scenarios": ["base", "more"]})
    mentions(study["cause"].sel(run="plan").item(), "differ in what can be built")


def test_least_regret():
    """The regrets are 100 × (size − 10) and 200 × (40 − size), which are equal at 30 kW."""
    study = run(newsvendor(), {"type": "regret", "scenarios": ["d10", "d40"]})
    assert (built(study, "plan"), study["objective"].values[0]) == near((30, 2000))
    assert values(study["regret"]) == near([2000, 2000])


def test_robust_design_covers_the_largest_rise_within_its_budget():
    """Two demands of 10 kW may rise by 3 and 5 kW, but only one at a time. There is no other supply."""
    parts = {"a": demand(10), "b": demand(10), "well": source(**yearly(100))}
    rises = {"b": {"components.b.power": 15}, "a": {"components.a.power": 13}}
    study = run(model(parts, scenarios=rises), {"type": "robust", "scenarios": ["b", "a"], "budget": 1})
    assert (built(study, "plan"), built(study, "base plan")) == near((25, 20))
    assert values(study["worst"]) == near([2500, np.inf])


def test_robust_design_hedges_between_prices():
    """Either fuel may triple its price of 100 EUR a kW. The well at 250 EUR pays only since both may."""
    parts = {"homes": demand(10), "well": source(**yearly(250)), "a": market(per_kw(100)), "b": market(per_kw(100))}
    dear = {name: {f"components.{name}.buy_price": per_kw(300)} for name in "ab"}
    study = run(model(parts, scenarios=dear), {"type": "robust", "scenarios": list(dear), "budget": 2})
    assert (built(study, "plan"), *values(study["worst"])) == near((10, 2500, 3000))
    assert values(study["outcome"], design="base plan") == near([1000, 1000, 1000, 3000])


def test_scenarios_and_their_failures():
    scenarios = {
        "twice": {"components.homes.power": 20},
        "short": {"components.fuel.buy_max": 1, "components.sun": None},
    }
    study = run(THREE_WAYS | {"scenarios": scenarios}, {"type": "scenarios"})
    assert (values(study["run"]), total(study, "cost")) == (["base", "twice", "short"], near([1000, 2000, np.nan]))
    mentions(study["cause"].values[2], "heat in region main falls 3 kW short")


def test_sweep_is_a_grid_in_any_unit():
    parameters = {
        "components.homes.power": {"from": "2 kW", "to": "0.004 MW", "steps": 3},
        "components.fuel.buy_price": ["1 ct/kWh", "5 EUR/MWh"],
    }
    study = run(THREE_WAYS, {"type": "sweep", "parameters": parameters})
    assert total(study, "cost") == near([power * price * H for power in (2, 3, 4) for price in (0.01, 0.005)])
    assert study["value"].prod("parameter").values.tolist() == near([cost / H for cost in total(study, "cost")])
    assert study["setting"].values[2].tolist() == ["3 kW", "1 ct/kWh"]


PRODUCT = model({"homes": demand([1, 3]), "fuel": market(per_kw(100), factors={"co2": 1 / H})}, steps=2)


def test_one_at_a_time_also_over_series_and_resolution():
    """The market's charge on the peak is what coarser steps miss."""
    parameters = {
        "components.homes.power": {"by": "50 %"},
        "components.fuel.peak_price": {"by": "10 %"},
        "time.aggregate": [None, {"type": "resample", "step": "2 h"}],
    }
    study = run(PRODUCT, {"type": "sensitivity", "parameters": parameters, "set": {"components.fuel.peak_price": 10}})
    assert values(study["swing"], indicator="cost") == near([-115, 115, -3, 3, -10, 0])


def test_morris_finds_the_slopes_of_a_sum():
    parameters = {
        "components.fuel.buy_price": {"by": "10 %"},
        "components.fuel.network_charge": {"from": 0, "to": per_kw(5)},
    }
    study = run(PRODUCT, {"type": "sensitivity", "method": "morris", "samples": 3, "parameters": parameters})
    assert values(study["mu_star"], indicator=["cost", "co2"]) == near([40, 10, 0, 0])
    assert values(study["sigma"], indicator="cost") == near([0, 0])


def test_sobol_indices_of_a_product():
    """With two factors of 0 or 1, the variance is 3/16, and 1/16 is due to each alone."""
    parameters = {"components.homes.power": [0, 1], "components.fuel.buy_price": [0, 1]}
    study = run(PRODUCT, {"type": "sensitivity", "method": "sobol", "samples": 128, "parameters": parameters})
    assert values(study["first_order"], indicator="cost") == pytest.approx([1 / 3, 1 / 3], abs=0.02)
    assert values(study["total_order"], indicator="cost") == pytest.approx([2 / 3, 2 / 3], abs=0.02)
    assert values(study["total_order"], indicator="co2") == pytest.approx([1, 0], abs=0.02)


def test_cuts_are_reused_only_where_they_hold():
    """Another investment cost leaves the cuts valid. A lower price does not: they would lift the bound too high."""
    parts = {"homes": demand([10, 20, 30, 40]), "well": source(**yearly(100)), "fuel": market(per_kw(300))}
    memory, rounds = {}, []
    for changes, optimum in (
        ({}, 3750),
        ({"well.investment_cost": 110}, 4050),
        ({"fuel.buy_price": per_kw(120)}, 2800),
    ):
        loaded = quartier.load(model(parts, steps=4), overrides={f"components.{k}": v for k, v in changes.items()})
        control = Control(1e-6, memory=memory, polishes=False, progress=(states := []).append)
        solution = decompose.decompose(loaded.formulate()._run.program(), control)
        assert (solution.objective, solution.bound) == near((optimum, optimum), rel=1e-5)
        rounds.append(len(states))
    assert rounds[1] < rounds[0]
