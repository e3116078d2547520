"""Routing as a problem on a graph, and what can be settled without a solver.

Node 0 is the root, with an edge to each source. A solution is a tree that hangs from it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra


@dataclass(frozen=True, eq=False)
class Problem:
    """An edge in use costs `fixed` + `slope` × its load. A consumer that is left out costs its `prize`.

    Consumers sit at a `node`, and must be served if their prize is infinite. Sums of their loads must be exact.
    """

    nodes: int
    ends: np.ndarray
    fixed: np.ndarray
    slope: np.ndarray
    capacity: np.ndarray
    node: np.ndarray
    load: np.ndarray
    prize: np.ndarray
    constant: float = 0.0

    @property
    def must(self) -> np.ndarray:
        return np.isinf(self.prize)

    def at_nodes(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.node, values, self.nodes).astype(float)


@dataclass(frozen=True, eq=False)
class Tree:
    """For each node its `parent` and the `edge` to it, or -1. In `order`, parents come first."""

    parent: np.ndarray
    edge: np.ndarray
    order: np.ndarray

    def below(self, values: np.ndarray, join: np.ufunc = np.add) -> np.ndarray:
        """For each node, the sum over itself and all that it feeds."""
        total, parent = values.astype(float).tolist(), self.parent.tolist()
        combine = float.__add__ if join is np.add else max
        for node in self.order[:0:-1].tolist():
            total[parent[node]] = combine(total[parent[node]], total[node])
        return np.array(total)

    def above(self, values: np.ndarray) -> np.ndarray:
        """For each node, the sum over the way from the root to it."""
        total, parent = values.astype(float).tolist(), self.parent.tolist()
        for node in self.order[1:].tolist():
            total[node] += total[parent[node]]
        return np.array(total)

    def of_edges(self, values: np.ndarray) -> np.ndarray:
        """For each node, the value of the edge that feeds it."""
        return np.append(values, 0)[self.edge]


def nearest(nodes: int, ends: np.ndarray, weight: np.ndarray, starts: np.ndarray | list[int]) -> Tree:
    """The shortest ways from some nodes. An edge of infinite weight is closed."""
    low, high = np.sort(ends, axis=1).T.astype(np.int64)
    usable = np.flatnonzero(np.isfinite(weight))
    usable = usable[np.argsort(weight[usable], kind="stable")]
    keys, first = np.unique((low * nodes + high)[usable], return_index=True)
    best = usable[first]
    graph = sparse.csr_array((weight[best] + 1e-6, (low[best], high[best])), (nodes, nodes))
    distance, parent, _ = dijkstra(graph, directed=False, indices=starts, return_predecessors=True, min_only=True)
    parent, edge = parent.clip(-1).astype(np.int64), np.full(nodes, -1)
    fed = np.flatnonzero(parent >= 0)
    edge[fed] = best[np.searchsorted(keys, np.minimum(fed, parent[fed]) * nodes + np.maximum(fed, parent[fed]))]
    return Tree(parent, edge, np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()])


def tree_of(problem: Problem, used: np.ndarray) -> Tree:
    return nearest(problem.nodes, problem.ends, np.where(used, 1.0, np.inf), [0])


class Arcs(NamedTuple):
    """The directions in which edges may be used, with the least and the most load that each would then carry.

    `needed` is the load that must pass each node.
    """

    edge: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    least: np.ndarray
    most: np.ndarray
    needed: np.ndarray


def arcs_of(problem: Problem) -> Arcs:
    """Heat enters a mesh of streets through one node, and a pipe in it carries at most what lies behind that node."""
    count = problem.nodes
    edge = np.tile(np.arange(len(problem.ends)), 2)
    tail, head = np.concatenate([problem.ends, problem.ends[:, ::-1]]).T
    graph = nx.DiGraph(list(zip(tail.tolist(), head.tolist(), strict=True)))
    graph.add_node(0)
    gates = {node: gate for node, gate in nx.immediate_dominators(graph, 0).items() if node}
    pairs = np.array(list(gates.items()), int).reshape(-1, 2)
    dominators = nearest(count, pairs, np.ones(len(pairs)), [0])
    gate = dominators.parent
    behind, needed = (dominators.below(problem.at_nodes(problem.load * own)) for own in (1, problem.must))
    inside = gate[tail] == gate[head]
    _, mesh = connected_components(
        sparse.coo_array((np.ones(inside.sum()), (tail[inside], head[inside])), (count,) * 2)
    )
    most = np.minimum(np.bincount(mesh, behind)[mesh[head]] - behind[tail] * inside, problem.capacity[edge])
    useful = (gate[head] >= 0) & (gate[tail] != head) & (most > 0) & (most >= needed[head])
    return Arcs(edge[useful], tail[useful], head[useful], needed[head][useful], most[useful], needed)


class Reduced(NamedTuple):
    """Each edge stands for its `parts`. The `settled` edges are in every solution."""

    problem: Problem
    parts: list[list[int]]
    settled: list[int]


def reduce(problem: Problem) -> Reduced:
    """Drop dead ends that cannot pay and the worse of parallel edges, settle branches, and merge chains."""
    ends, parts = problem.ends.tolist(), [[edge] for edge in range(len(problem.ends))]
    fixed, slope, capacity = problem.fixed.tolist(), problem.slope.tolist(), problem.capacity.tolist()
    load, gain = (
        problem.at_nodes(problem.load * problem.must),
        problem.at_nodes(np.where(problem.must, 0, problem.prize)),
    )
    is_open = gain > 0
    touching: list[set[int]] = [set() for _ in range(problem.nodes)]
    for edge, pair in enumerate(ends):
        for node in pair if pair[0] != pair[1] else ():
            touching[node].add(edge)
    waiting, settled, constant = list(range(problem.nodes)), [], problem.constant

    def drop(edge: int) -> None:
        for node in ends[edge]:
            touching[node].discard(edge)
            waiting.append(node)

    def beats(one: int, other: int) -> bool:
        cheaper = fixed[one] <= fixed[other] and slope[one] <= slope[other] and capacity[one] >= capacity[other]
        return one != other and sorted(ends[one]) == sorted(ends[other]) and cheaper

    while waiting:
        if (node := waiting.pop()) == 0:
            continue
        own = sorted(touching[node])
        others = [sum(ends[edge]) - node for edge in own]
        if beaten := [edge for edge in own if any(beats(rival, edge) for rival in own)]:
            drop(beaten[0])
        elif len(own) == 1 and not load[node] and gain[node] <= fixed[own[0]]:
            drop(own[0])
        elif len(own) == 1 and not is_open[node] and load[node] <= capacity[own[0]]:
            settled += parts[own[0]]
            constant += fixed[own[0]] + slope[own[0]] * load[node]
            load[others[0]] += load[node]
            load[node] = 0
            drop(own[0])
        elif len(own) == 2 and not is_open[node] and not load[node]:
            (first, second) = own
            drop(first)
            drop(second)
            if others[0] != others[1]:
                ends[first], parts[first] = others, parts[first] + parts[second]
                fixed[first], slope[first] = fixed[first] + fixed[second], slope[first] + slope[second]
                capacity[first] = min(capacity[first], capacity[second])
                for other in others:
                    touching[other].add(first)
    kept, load[0] = sorted(set().union(*touching)), 0
    loaded, optional = np.flatnonzero(load), ~problem.must
    pairs, at = np.array(ends, int).reshape(-1, 2)[kept], np.append(problem.node[optional], loaded)
    labels = np.unique(np.r_[0, pairs.ravel(), at])
    smaller = replace(
        problem,
        nodes=len(labels),
        ends=np.searchsorted(labels, pairs),
        fixed=np.array(fixed)[kept],
        slope=np.array(slope)[kept],
        capacity=np.array(capacity)[kept],
        node=np.searchsorted(labels, at),
        load=np.r_[problem.load[optional], load[loaded]],
        prize=np.r_[problem.prize[optional], np.full(len(loaded), np.inf)],
        constant=constant,
    )
    return Reduced(smaller, [parts[edge] for edge in kept], settled)
