"""Sets of nodes that a tree must enter, and the bound that they prove."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from quartier.town.network.problem import Arcs, Problem

# Arcs that are built to more than such a share count as joining their ends.
LEVELS = (0.99, 0.7, 0.45, 0.2, 0.02)
SHORT = 0.01


class Cut(NamedTuple):
    """If the `witness` is reached, one of the `arcs` is built."""

    witness: int
    arcs: list[int]


def ascend(arcs: Arcs, cost: np.ndarray, targets: np.ndarray) -> tuple[list[Cut], float, np.ndarray]:
    """Dual ascent (Wong 1984): cuts, a bound on the cost of reaching the targets, and what is left of each cost."""
    left, tail = cost.tolist(), arcs.tail.tolist()
    into: list[list[int]] = [[] for _ in arcs.needed]
    for arc, head in enumerate(arcs.head.tolist()):
        into[head].append(arc)
    growing = {target: ({target}, into[target]) for target in targets.tolist()}
    queue, cuts, bound, rooted = sorted((len(into[own]), 1, own) for own in growing), [], 0.0, {0}
    while queue:
        target = heapq.heappop(queue)[2]
        inside, border = growing.pop(target)
        waiting, border = list(border), []
        while waiting:
            arc = waiting.pop()
            if (node := tail[arc]) in inside:
                continue
            if left[arc] > 0:
                border.append(arc)
            elif node in rooted or node in growing:  # what reaches that reaches this target too
                rooted.update([target] * (node in rooted))
                break
            else:
                inside.add(node)
                waiting += into[node]
        else:
            if border := [arc for arc in border if tail[arc] not in inside]:
                if not queue or len(border) <= 1.25 * queue[0][0]:
                    bound += (step := min(left[arc] for arc in border))
                    for arc in border:
                        left[arc] -= step
                    cuts += [Cut(target, border)] * (len(inside) > 1)
                growing[target] = inside, border
                heapq.heappush(queue, (len(border), len(inside), target))
    return cuts, bound, np.array(left)


def _distances(arcs: Arcs, cost: np.ndarray, starts: np.ndarray, backwards: bool = False) -> np.ndarray:
    order, count = np.argsort(arcs.head if backwards else arcs.tail, kind="stable"), len(arcs.needed)
    one, other = (arcs.head, arcs.tail) if backwards else (arcs.tail, arcs.head)
    # Built from its parts, the matrix keeps parallel arcs apart.
    graph = sparse.csr_array(
        (cost[order], other[order], np.searchsorted(one[order], np.arange(count + 1))), (count,) * 2
    )
    return dijkstra(graph, indices=starts, min_only=True)


def first_bound(problem: Problem, arcs: Arcs) -> tuple[list[Cut], float, np.ndarray]:
    """Cuts, a bound on the cost of any tree, and what a tree with each arc costs at least beyond that.

    The bound adds the least that reaching the consumers costs to the least that carrying their loads does.
    """
    cuts, bound, left = ascend(arcs, problem.fixed[arcs.edge], np.unique(problem.node[problem.must]))
    carried = problem.load * _distances(arcs, problem.slope[arcs.edge], np.array([0]))[problem.node]
    beyond = _distances(arcs, left, np.array([0]))[arcs.tail] + left
    beyond += _distances(arcs, left, np.unique(problem.node), backwards=True)[arcs.head]
    return cuts, problem.constant + bound + np.minimum(carried, problem.prize).sum(), beyond


def broken(problem: Problem, arcs: Arcs, built: np.ndarray, reached: np.ndarray) -> Iterator[Cut]:
    """Cuts that a fractional solution does not keep."""
    count, order, loaded = problem.nodes, np.argsort(reached, kind="stable"), np.unique(problem.node)
    for level in LEVELS:
        strong = built > level * reached[arcs.head] + 1e-6
        graph = sparse.coo_array((built[strong], (arcs.tail[strong], arcs.head[strong])), (count, count))
        sets, label = connected_components(graph, connection="strong")
        entering = np.flatnonzero(label[arcs.tail] != label[arcs.head])
        into, witness = label[arcs.head[entering]], np.zeros(sets, int)
        witness[label[order]] = order
        short = reached[witness] - np.bincount(into, built[entering], sets) > SHORT
        for own in np.flatnonzero(short & (np.arange(sets) != label[0])):
            yield Cut(witness[own], entering[into == own].tolist())
        if level in LEVELS[::2]:
            cuts = ascend(arcs, (problem.fixed[arcs.edge] + 1e-3) * ~strong, loaded[reached[loaded] > 0.5])[0]
            yield from (cut for cut in cuts if built[cut.arcs].sum() < reached[cut.witness] - SHORT)
