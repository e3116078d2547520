"""The routing of heat networks against brute force."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import near

from quartier.solve.control import Control
from quartier.town.network import milp
from quartier.town.network.cuts import first_bound
from quartier.town.network.problem import Problem, arcs_of, reduce


def random_problem(seed):
    """With parallel edges, loops and dead ends; by turns with two sources, limits, and optional consumers."""
    random, nodes = np.random.default_rng(seed), 7
    spine = [(random.integers(1, node), node) for node in range(2, nodes)]
    ends = np.array([(0, 1), *[(0, 5)] * (seed % 2), *spine, *random.integers(1, nodes, (4, 2))])
    limited = (random.random(len(ends)) < 0.4) & (seed % 3 == 0)
    return Problem(
        nodes=nodes,
        ends=ends,
        fixed=random.uniform(1, 10, len(ends)) * (random.random(len(ends)) > 0.1),
        slope=random.uniform(0, 1, len(ends)),
        capacity=np.where(limited, random.integers(5, 22, len(ends)), np.inf),
        node=random.integers(1, nodes, 5),
        load=random.integers(1, 10, 5).astype(float),
        prize=np.where((random.random(5) < 0.7) & (seed % 4 > 1), random.uniform(0, 25, 5), np.inf),
        constant=3.0,
    )


def brute_force(problem):
    """Every choice of a feeding edge for each node, with every choice of consumers."""
    choices = np.array([own for own in product((0, 1), repeat=len(problem.node)) if all(own >= problem.must)])
    unserved = np.where(choices, 0, problem.prize).sum(axis=1)
    feeds = [
        [None, *((edge, sum(pair) - node) for edge, pair in enumerate(problem.ends.tolist()) if pair.count(node) == 1)]
        for node in range(1, problem.nodes)
    ]
    ways = set()
    for feed in product(*feeds):
        paths = []
        for node in problem.node.tolist():
            path = []
            while node and feed[node - 1] and len(path) < problem.nodes:
                edge, node = feed[node - 1]
                path.append(edge)
            paths.append(None if node else tuple(path))
        if None not in paths or not problem.must[[path is None for path in paths]].any():
            ways.add(tuple(paths))
    best = np.inf
    for paths in ways:
        uses = np.array([[edge in (path or ()) for edge in range(len(problem.ends))] for path in paths])
        flow = (choices * problem.load) @ uses
        allowed = (flow <= problem.capacity).all(axis=1) & (choices @ [path is None for path in paths] == 0)
        best = min([best, *((flow > 0) @ problem.fixed + flow @ problem.slope + unserved)[allowed]])
    return best + problem.constant


@pytest.mark.parametrize("seed", range(int(os.environ.get("QUARTIER_SEEDS", 24))))
def test_the_optimum_is_that_of_brute_force(seed):
    problem = random_problem(seed)
    expected, (layout, bound) = brute_force(problem), milp.solve(problem, Control(0))
    assert (layout.cost, bound) == near((expected, expected))
    assert first_bound(problem, arcs_of(problem))[1] <= expected + 1e-9


@pytest.mark.parametrize("seed", [1, 2, 3, 6])
def test_the_solver_finds_it_without_a_start(seed, monkeypatch):
    search = milp.search
    monkeypatch.setattr(milp, "search", lambda *arguments: replace(search(*arguments), cost=np.inf))
    problem = random_problem(seed)
    assert milp.solve(problem, Control(0))[0].cost == near(brute_force(problem))


def ring(**changes):
    """The root feeds a ring over 1, 2, 3 and 4. A branch leads from 3 to 5, and a dead end from 2 to 6."""
    ends = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 1), (3, 5), (2, 6)])
    loads = {"node": np.array([4, 5]), "load": np.array([10.0, 20]), "prize": np.full(2, np.inf)}
    return Problem(7, ends, np.ones(7), np.full(7, 0.1), np.full(7, np.inf), **loads | changes)


def test_reductions_leave_only_the_ring():
    small, parts, settled = reduce(ring())
    assert sorted(map(sorted, parts)) == [[0], [1, 2], [3], [4]]
    assert (settled, small.constant) == ([5], 1 + 0.1 * 20)


def test_each_arc_is_bounded_by_the_load_that_can_lie_behind_it():
    arcs = arcs_of(ring())
    bounds = {(tail, head): (low, high) for _, tail, head, low, high in zip(*arcs[:-1], strict=True)}
    assert (bounds[0, 1], bounds[3, 5], bounds[4, 3], bounds[3, 4]) == ((30, 30), (20, 20), (20, 20), (10, 10))
    assert not {(1, 0), (2, 1), (5, 3), (2, 6)} & set(bounds)
