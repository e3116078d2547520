"""Good trees without a proof: shortest ways, exchanges around loops, and pruning."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quartier.solve.control import Control
from quartier.town.network.problem import Problem, Tree, nearest, tree_of

# The cost of a kW too many, which outweighs any saving.
OVERLOAD = 1e7


@dataclass(frozen=True, eq=False)
class Layout:
    """`flow` is positive from an edge's first end to its second. `cost` is infinite if a limit is broken."""

    flow: np.ndarray
    served: np.ndarray
    cost: float


def layout_of(problem: Problem, tree: Tree, wanted: np.ndarray) -> Layout:
    served = wanted & (tree.parent[problem.node] >= 0)
    fed, flow = tree.order[1:], np.zeros(len(problem.ends))
    load = tree.below(problem.at_nodes(problem.load * served))[fed]
    flow[tree.edge[fed]] = np.where(problem.ends[tree.edge[fed], 1] == fed, load, -load)
    cost = problem.constant + problem.fixed @ (flow != 0) + problem.slope @ abs(flow) + problem.prize[~served].sum()
    return Layout(flow, served, float(cost) if (abs(flow) <= problem.capacity).all() else np.inf)


def search(problem: Problem, weight: np.ndarray, wanted: np.ndarray, control: Control) -> Layout:
    """Start from the shortest ways by `weight` to the consumers that are `wanted`."""
    best = _exchanged(problem, layout_of(problem, nearest(problem.nodes, problem.ends, weight, [0]), wanted), control)
    while not problem.must.all():
        tree = nearest(problem.nodes, problem.ends, np.where(best.flow != 0, 0, problem.fixed + 1e-3), [0])
        other = _exchanged(problem, layout_of(problem, tree, _paying(problem, tree)), control)
        if not other.cost < best.cost - 1e-6:
            break
        best = other
    return best


def _paying(problem: Problem, tree: Tree) -> np.ndarray:
    """The best consumers to serve on a tree, if nothing limits the loads."""
    gain = problem.prize - problem.load * tree.above(tree.of_edges(problem.slope))[problem.node]
    worth = problem.at_nodes(gain.clip(0)) - tree.of_edges(problem.fixed)
    for node in tree.order[:0:-1]:
        worth[tree.parent[node]] += max(worth[node], 0)
    worth[0] = 1
    return (gain > 0) & (tree.above(worth <= 0)[problem.node] == 0)


def _exchanged(problem: Problem, layout: Layout, control: Control) -> Layout:
    """Close a loop with an unused way, and open it again where that is cheapest, until none saves anything."""
    flow, improved = layout.flow.copy(), True
    ends = problem.ends.tolist()
    while improved and control.remaining > 0:
        tree, improved = tree_of(problem, flow != 0), False
        ways = nearest(problem.nodes, problem.ends, np.where(flow != 0, np.inf, problem.fixed), tree.order)
        parent, edge, outward, way = (own.tolist() for own in (tree.parent, tree.edge, ways.parent, ways.edge))
        reached, touched = np.isin(problem.ends[:, 0], ways.order), set[int]()
        for chord in np.flatnonzero((flow == 0) & reached & ~np.isin(np.arange(len(flow)), ways.edge)).tolist():
            sides = []
            for node in ends[chord]:
                side = []
                while node:
                    step, onward = (edge[node], parent[node]) if parent[node] >= 0 else (way[node], outward[node])
                    side.append((step, 1 if ends[step][1] == node else -1))
                    node = onward
                sides.append(side)
            first, second = sides
            while first and second and first[-1] == second[-1]:
                first.pop()
                second.pop()
            loop = [(chord, 1), *first, *((step, -sign) for step, sign in second)]
            edges, signs = np.array(loop).T
            # With an edge that this round has opened or closed, the loop is no longer one of the tree.
            if touched.isdisjoint(edges.tolist()) and (push := _best_push(problem, edges, signs, flow[edges])):
                flow[edges] += signs * push
                touched.update(edges[(flow[edges] == 0) | (flow[edges] == signs * push)].tolist())
                improved = True
    return layout_of(problem, tree_of(problem, flow != 0), layout.served)


def _best_push(problem: Problem, edges: np.ndarray, signs: np.ndarray, flow: np.ndarray) -> float:
    """The flow to add around a loop. It leaves one of its edges empty."""
    pushes = np.unique(-signs * flow)
    flows = flow + pushes[:, None] * signs
    size = abs(flows)
    cost = (size > 0) @ problem.fixed[edges] + size @ problem.slope[edges]
    cost += OVERLOAD * (size - problem.capacity[edges]).clip(0).sum(axis=1)
    for side, inwards in ((0, -1), (1, 1)):
        cost[(inwards * flows[:, problem.ends[edges, side] == 0] > 0).any(axis=1)] = np.inf
    return float(pushes[cost.argmin()]) if cost.min() < cost[pushes == 0][0] * (1 - 1e-9) - 1e-6 else 0.0
