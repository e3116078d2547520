"""The methods for programs with many choices of buildings, against HiGHS's own search on small ones."""

import pytest
from helpers import limit, market, near
from test_buildings import random_town

import quartier
from quartier.solve import driver, wide
from quartier.solve.decomposition import master


def town(seed, **keys):
    document = random_town(seed) | {"decide": "alike"} | keys
    document["constraints"]["pace"]["max"] = "8 %/a"
    document["components"]["plant"] = {
        "type": "source",
        "carrier": "electricity",
        "availability": [1, 0.2] * 4,
        "investment_cost": 2000,
        "unit_size": 20,
        "max_capacity": 60,
        "lifetime": 20,
    }
    return document


@pytest.fixture
def search(monkeypatch):
    """Solves as if the program were wide, with no way back to HiGHS's own search."""

    def solve(document, **options):
        with monkeypatch.context() as patch:
            for name, value in {"LEAST_UNTIMED": 0, "FEW": 10, "DENSE": 0.1}.items():
                patch.setattr(wide, name, value)
            patch.setattr(driver, "solve_direct", None)
            return quartier.load(document).solve(**options)

    return solve


@pytest.mark.parametrize("seed", range(2))
def test_least_cost_and_least_co2_within_a_budget(search, seed):
    cheapest = quartier.load(town(seed)).solve(gap=0)
    assert search(town(seed), gap=0).objective == near(cheapest.objective)
    rough = search(town(seed), gap=0.05, start=cheapest)
    assert 0.95 * rough.objective <= rough.bound <= cheapest.objective * (1 + 1e-9)

    document = town(seed, objective="co2")
    document["constraints"]["budget"] = limit("cost", over="horizon", max=1.02 * cheapest.objective)
    theirs, ours = quartier.load(document).solve(gap=0), search(document, gap=0)
    assert ours.to_dict()["totals"] == near(theirs.to_dict()["totals"])


def test_cost_breaks_ties_among_plans_without_co2(search):
    document = town(0, objective="co2")
    document["components"]["gas"] = market(0.5, "gas")
    document["components"]["dirty"] = market(0.01, "gas", factors={"co2": 0.2})
    ours = search(document, gap=0)
    del document["components"]["dirty"], document["constraints"]["climate"], document["objective"]
    assert ours.to_dict()["totals"]["cost"] == near(quartier.load(document).solve(gap=0).objective)


def test_a_search_that_grows_too_large_is_finished_by_the_solver(monkeypatch):
    expected = quartier.load(town(0)).solve(gap=0).objective
    monkeypatch.setattr(wide, "LEAST_UNTIMED", 0)
    monkeypatch.setattr(wide, "MOST_NODES", 1)
    assert quartier.load(town(0)).solve(gap=0).objective == near(expected)


def test_a_budget_that_only_shares_could_keep_is_infeasible(monkeypatch):
    shares, alike = (quartier.load(town(0, decide=way)).solve(gap=0).objective for way in ("shares", "alike"))
    assert shares < 0.999 * alike
    document = town(0)
    document["constraints"]["budget"] = limit("cost", over="horizon", max=(shares + alike) / 2)
    monkeypatch.setattr(wide, "LEAST_UNTIMED", 0)
    with pytest.raises(quartier.InfeasibleError):
        quartier.load(document).solve(gap=0)


def test_decomposing_with_distances_only_in_what_blocks_see(monkeypatch):
    loaded = quartier.load(town(1, decide="shares"))
    monkeypatch.setattr(master, "MANY_UNSEEN", 0)
    found = loaded.solve(gap=1e-6, method="decompose")
    assert found.to_dict()["method"] == "decompose"
    assert found.objective == near(loaded.solve(gap=0, method="direct").objective, rel=1e-5)
