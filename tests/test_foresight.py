"""Myopic plans and fix-and-relax. Without interest, each model year here counts five times."""

import json
import math
import signal

import pytest
import yaml
from helpers import cli, demand, limit, market, mentions, model, near, random_model, source, values, write
from test_buildings import oil_town

import quartier
from quartier.solve import foresight

TWO, THREE = [2025, 2030], [2025, 2030, 2035]
METHODS = pytest.mark.parametrize("method", ["direct", "decompose"])


def a_year(cost):
    """The price at which 1 kW costs this much a year."""
    return {year: one / 8760 for year, one in cost.items()} if isinstance(cost, dict) else cost / 8760


def pathway(components, years=TWO, **keys):
    return quartier.load(model(components, steps=4, years=years, **keys))


# Per kW and year, gas plant costs 10 and its fuel 10, 10 and 100; a pump costs 22.
SHOCK = {
    "load": demand(1),
    "gas": source(investment_cost=200, lifetime=20, variable_cost=a_year({2030: 10, 2035: 100}), factors={"co2": 1}),
    "pump": source(investment_cost=440, lifetime=20),
}


@METHODS
def test_a_myopic_plan_is_surprised_and_still_owes_its_annuity(method):
    results = pathway(SHOCK, THREE).solve(gap=0, method=method, foresight="myopic")
    assert results.objective == near(5 * (20 + 20 + 32), rel=1e-5)
    assert values(results.new_capacity, component="pump") == near([0, 0, 1])
    assert (results.status, results.method, results.bound, results.gap) == ("heuristic", method, -math.inf, math.inf)


@pytest.mark.parametrize(("ahead", "cost", "status"), [(9, 72, "heuristic"), ("10 a", 66, "optimal")])
def test_the_look_ahead_counts_calendar_years(ahead, cost, status):
    results = pathway(SHOCK, THREE).solve(gap=0, foresight="myopic", look_ahead=ahead)
    assert (results.objective, results.status) == (near(5 * cost), status)


def test_a_stage_keeps_only_its_first_year():
    """In 2025 it expects to build gas plant in 2030; by then it sees the price of 2035."""
    parts = SHOCK | {"load": demand({2025: 0, 2030: 1})}
    results = pathway(parts, THREE).solve(gap=0, foresight="myopic", look_ahead=5)
    assert results.objective == near(5 * 44)


def test_a_stage_pays_only_the_annuities_that_it_sees():
    """With those of later years too, the well would seem to cost 20 against 15."""
    parts = {"load": demand(1), "well": source(investment_cost=100, lifetime=10), "grid": market(a_year(15))}
    assert pathway(parts).solve(gap=0, foresight="myopic", look_ahead=1).objective == near(100)


def test_prices_are_those_of_each_stage():
    loaded = pathway({"load": demand(1), "grid": market({2025: 2, 2030: 3})}, economics={"interest_rate": 0.1})
    results = loaded.solve(foresight="myopic", look_ahead=1)
    assert values(results.prices("heat")) == near([2] * 4 + [3] * 4)
    mentions(results.warnings[0], "the look-ahead had no effect")


@METHODS
def test_cost_breaks_ties_in_each_myopic_stage(method):
    parts = SHOCK | {"grid": market(a_year({2025: 21, 2030: 50}))}
    results = pathway(parts, objective="co2").solve(gap=1e-6, method=method, foresight="myopic")
    assert [results.totals["co2"], results.totals["cost"]] == near([0, 5 * (21 + 22)], rel=1e-4)


@pytest.mark.parametrize("lump", [{}, {"installation_cost": 1}], ids=["plain", "lump_sum"])
def test_an_infeasible_stage_names_its_year_and_cause(lump):
    """The gas plant of 2025 is in the way. A big-M must not give that away."""
    parts = SHOCK | {"gas": SHOCK["gas"] | {"max_capacity": {2025: 5, 2030: 0}} | lump}
    problem = pathway(parts).formulate()
    with pytest.raises(quartier.InfeasibleError) as caught:
        problem.solve(foresight="myopic")
    mentions(str(caught.value), "stage of 2030 is infeasible", "--look-ahead", "components.gas", "max_capacity")
    assert problem.solve(gap=0).objective == near(220)


def test_a_myopic_plan_scraps_what_is_in_the_way():
    gas = SHOCK["gas"] | {"max_capacity": {2025: 5, 2030: 0}, "retire_early": True}
    results = pathway(SHOCK | {"gas": gas}).solve(gap=0, foresight="myopic")
    assert results.objective == near(5 * (20 + 32))


@pytest.mark.parametrize("order", [1, -1])
def test_a_myopic_tie_keeps_the_plant_with_most_life_left(order):
    stock = [{"capacity": 5, "built": 2020, "lifetime": life} for life in (10, 30)[::order]]
    well = source(existing=stock, fixed_cost=1, retire_early=True)
    parts = {"load": demand(5), "well": well, "spare": source("gas", existing=3, retire_early=True)}
    results = pathway(parts).solve(foresight="myopic")
    assert values(results.capacity, component=["well", "spare"]) == near([5, 5, 3, 3])


def test_a_shortfall_is_named_with_its_stage():
    parts = {"load": demand({2025: 1, 2030: 8}), "well": source(investment_cost=1, lifetime=20, max_build_rate=1)}
    with pytest.raises(quartier.InfeasibleError, match=r"(?s)stage of 2030.*2 kW short.*2030.*max_build_rate"):
        pathway(parts).solve(foresight="myopic")


def test_a_budget_needs_foresight():
    loaded = pathway(SHOCK, constraints={"budget": limit(max=5 * 8760, over="horizon")})
    with pytest.raises(quartier.InputError, match=r"constraints.budget: this holds over the horizon.*fix-and-relax"):
        loaded.solve(foresight="myopic")
    results = loaded.solve(gap=0, foresight="fix-and-relax")
    assert (results.objective, results.status) == (near(10 * 21), "optimal")


def test_added_constraints_hold_in_their_year():
    problem = pathway(SHOCK).formulate()
    pump = problem.variable("pump", "new_capacity")
    with problem:
        problem.linopy.add_constraints(pump.sel(year=2030, drop=True) >= 1, name="late")
    assert problem.solve(gap=0, foresight="myopic").objective == near(5 * (20 + 32))
    with problem:
        problem.linopy.add_constraints(pump.sum() <= 5, name="all")
    with pytest.raises(quartier.InputError, match="'all' holds over the horizon"):
        problem.solve(foresight="myopic")


# 1 kW is needed in 2030. The small plant of 2025 costs 2 × 30. The block of 10 kW costs 100, but 10 once relaxed.
BLOCKS = {
    "load": demand({2025: 0, 2030: 1}),
    "small": source(investment_cost=60, lifetime=10, unit_size=1, max_build_rate={2025: 1, 2030: 0}),
    "large": source(investment_cost=10, lifetime=5, unit_size=10),
}


@METHODS
def test_fix_and_relax_states_its_gap_and_starts_the_exact_solve(method, folder):
    loaded = pathway(BLOCKS)
    results = loaded.solve(gap=0, method=method, foresight="fix-and-relax")
    assert [results.objective, results.bound, results.gap] == near([100, 10, 0.9])
    assert results.status == "heuristic"
    results.to_netcdf("first.nc")
    exact = loaded.solve(gap=0, method=method, start=quartier.open_results("first.nc"))
    assert (exact.objective, exact.status, exact.warnings) == (near(60), "optimal", [])


def test_fix_and_relax_is_optimal_once_its_gap_is_met():
    assert pathway(BLOCKS).solve(gap=0.95, foresight="fix-and-relax").status == "optimal"
    results = pathway(BLOCKS).solve(gap=0, foresight="fix-and-relax", look_ahead=5)
    assert (results.objective, results.status) == (near(60), "optimal")


@METHODS
def test_fix_and_relax_goes_back_from_a_dead_end(method):
    """No whole block fits."""
    loaded = pathway(BLOCKS | {"large": BLOCKS["large"] | {"max_capacity": 5}})
    results = loaded.solve(gap=0, method=method, foresight="fix-and-relax")
    assert (results.objective, results.status) == (near(60), "optimal")
    mentions(results.warnings[-1], "no plan for 2030", "from 2025 on")


def test_fix_and_relax_explains_an_infeasible_model():
    parts = BLOCKS | {"large": BLOCKS["large"] | {"max_capacity": 5}, "load": demand({2025: 0, 2030: 7})}
    with pytest.raises(quartier.InfeasibleError, match="2030"):
        pathway(parts | {"small": BLOCKS["small"] | {"max_capacity": 1}}).solve(foresight="fix-and-relax")


def test_fix_and_relax_breaks_ties_by_cost():
    results = pathway(BLOCKS | {"coal": market(0, factors={"co2": 1})}, objective="co2").solve(
        gap=0, foresight="fix-and-relax"
    )
    assert [results.objective, results.totals["cost"]] == near([0, 100])
    mentions(results.warnings[-1], "stage by stage")


@pytest.mark.parametrize("kind", ["myopic", "fix-and-relax"])
def test_time_limit_and_interrupt(kind, monkeypatch):
    problem = pathway(BLOCKS).formulate()
    with pytest.raises(quartier.NoPlanError, match=r"(?s)stage of 2025 \(1 of 2\).*Allow more time"):
        problem.solve(foresight=kind, time_limit=0)

    def interrupted():
        pending = [signal.SIGINT]
        return problem.solve(foresight=kind, progress=lambda _: pending and signal.raise_signal(pending.pop()))

    assert values(interrupted().capacity.sum("component"), year=2030) >= [1]
    monkeypatch.setattr(foresight, "SECONDS_TO_FINISH", 0.0)
    with pytest.raises(quartier.NoPlanError, match="interrupted"):
        interrupted()


@pytest.mark.parametrize(("kind", "decide"), [("myopic", "shares"), ("myopic", "alike"), ("fix-and-relax", "alike")])
def test_buildings_are_planned_in_stages(kind, decide):
    """Ten houses pay 458 EUR a year for oil, and once that must go, 1,084 EUR for a heat pump."""
    document = oil_town(decide=decide, constraints={"climate": limit(max=0, years=[2030])})
    assert quartier.load(document).solve(gap=0, foresight=kind).objective == near(50 * (458 + 1084))


@pytest.mark.parametrize("seed", [1, 4])
def test_no_heuristic_beats_the_optimum(seed):
    document = random_model(seed, steps=4, integer=True) | {"years": THREE}
    document["constraints"].pop("climate", None)
    problem = quartier.load(document).formulate()
    exact, staged, myopic = (problem.solve(gap=1e-4, foresight=kind) for kind in ("perfect", "fix-and-relax", "myopic"))
    assert staged.bound <= exact.objective * (1 + 1e-9)
    assert exact.bound <= min(staged.objective, myopic.objective) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("kind", "gap", "summary", "page"),
    [("myopic", None, "no proven gap", "is not known how far"), ("fix-and-relax", 0.9, "at most 90 %", "more than 90")],
)
def test_a_heuristic_plan_says_so(kind, gap, summary, page, folder):
    write("model.yaml", yaml.safe_dump(model(BLOCKS, years=TWO)))
    answer = json.loads(cli("run", "model.yaml", "--foresight", kind, "--json").stdout)
    assert [answer[key] for key in ("status", "foresight", "gap")] == ["heuristic", kind, gap and near(gap)]
    mentions(cli("run", "model.yaml", "--foresight", kind).stdout, "heuristic", summary)
    assert cli("report", "results.nc", "-o", "report.html").exit_code == 0
    mentions((folder / "report.html").read_text("utf-8"), "The plan is heuristic", page)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--foresight", "myopik"], "Did you mean 'myopic'"),
        (["--look-ahead", "5"], "no effect with perfect foresight"),
        (["--foresight", "myopic", "--look-ahead", "24h"], "a number of years"),
        (["--foresight", "myopic", "--look-ahead=-5"], "a number of years"),
    ],
)
def test_bad_options(options, words, folder):
    outcome = cli("run", "missing.yaml", *options)
    assert outcome.exit_code == 2
    mentions(outcome.stderr, words, "missing.yaml")
