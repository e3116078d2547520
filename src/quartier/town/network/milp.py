"""The best tree with a proof: a flow model on linopy, tightened by cuts and started from a good tree."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

import linopy
import numpy as np
import xarray as xr
from scipy import sparse

from quartier.formulation.system import strict_arithmetic
from quartier.solve.control import Control
from quartier.solve.highs import FEASIBLE, Highs, ModelStatus
from quartier.solve.watch import Watch
from quartier.town.network.cuts import Cut, broken, first_bound
from quartier.town.network.problem import Arcs, Problem, arcs_of, reduce, tree_of
from quartier.town.network.search import Layout, layout_of, search

COST = attrgetter("cost")
MOST_ROUNDS = 200


def solve(problem: Problem, control: Control) -> tuple[Layout, float]:
    """The best layout that was found, and a bound on the cost of any. An infinite bound proves that there is none."""
    small, parts, settled = reduce(problem)
    best, bound = _solve(small, control)
    used, served = np.zeros(len(problem.ends), bool), problem.must
    used[[*settled, *(part for edge in np.flatnonzero(best.flow) for part in parts[edge])]] = True
    served[~problem.must] = best.served[~small.must]
    layout = layout_of(problem, tree_of(problem, used), served)
    return layout, bound if np.isinf(layout.cost) else min(bound, layout.cost)


def _solve(problem: Problem, control: Control) -> tuple[Layout, float]:
    arcs, everyone = arcs_of(problem), np.ones(len(problem.node), bool)
    plain = problem.fixed + problem.slope * problem.load.sum() / 10
    starts = [everyone] if problem.must.all() else [everyone, problem.must]
    best = min((search(problem, plain, wanted, control) for wanted in starts), key=COST)
    cuts, bound, beyond = first_bound(problem, arcs)
    if np.isinf(bound) or not len(arcs.edge):
        return best, np.inf if np.isinf(bound) else best.cost
    unlikely = np.full(len(problem.ends), np.inf)
    np.minimum.at(unlikely, arcs.edge, beyond)
    best = min(best, search(problem, plain * np.where(unlikely > 0, 1, 0.1), best.served, control), key=COST)
    if control.met(best.cost, bound) or control.remaining <= 0:
        return best, bound
    kept = bound + beyond <= best.cost * (1 + 1e-9)
    arcs, place = Arcs._make([*(own[kept] for own in arcs[:-1]), arcs.needed]), np.cumsum(kept) - 1
    model = Formulation.of(problem, arcs)
    model.add_cuts(Cut(cut.witness, place[cut.arcs][kept[cut.arcs]].tolist()) for cut in cuts)

    def consider(values: np.ndarray) -> Layout:
        share = np.bincount(arcs.edge, values[model.built], len(problem.ends)).clip(0, 1)
        weight = plain * (1.001 - share)
        return min(best, search(problem, weight, model.wanted(values), control), key=COST)

    history = []
    for round_ in range(MOST_ROUNDS):
        status = Watch(model.highs, control).status
        if status != ModelStatus.kOptimal:
            return best, np.inf if status == ModelStatus.kInfeasible else bound
        [values], bound = model.highs.read("col_value"), max(bound, model.highs.objective)
        history.append(bound)
        is_last = control.met(best.cost, bound) or (
            round_ >= 4 and bound - history[-5] < 0.01 * min(best.cost - bound, bound)
        )
        is_last = is_last or not model.add_cuts(broken(problem, arcs, values[model.built], values[model.reached]))
        if is_last or round_ % 4 == 1:
            best = consider(values)
        control.report(best.cost, bound)
        if control.met(best.cost, bound):
            return best, bound
        if is_last:
            break
    whole, proven = model.branch(best, control)
    if whole is not None:
        used = np.bincount(arcs.edge, whole[model.built] > 0.5, len(problem.ends)) > 0
        found = layout_of(problem, tree_of(problem, used), model.wanted(whole))
        best = min(consider(whole), found, key=COST)
    return best, max(bound, proven)


def _sums(variable: linopy.Variable, terms: sparse.sparray, dimension: str) -> linopy.LinearExpression:
    """The product of a sparse matrix and a variable. linopy's own grouping takes longer than most solves."""
    terms = sparse.csr_array(terms)
    counts = np.diff(terms.indptr)
    is_term = np.arange(counts.max(initial=1)) < counts[:, None]
    labels, coeffs = np.full(is_term.shape, -1), np.zeros(is_term.shape)
    labels[is_term], coeffs[is_term] = variable.labels.values[terms.indices], terms.data
    parts = {"vars": ((dimension, "_term"), labels), "coeffs": ((dimension, "_term"), coeffs)}
    return linopy.LinearExpression(xr.Dataset(parts, {dimension: np.arange(len(counts))}), variable.model)


def _incidence(group: np.ndarray, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (count, len(group)))


@dataclass(frozen=True, eq=False)
class Formulation:
    """The model in HiGHS, and the columns of its variables."""

    problem: Problem
    arcs: Arcs
    highs: Highs
    built: np.ndarray
    flow: np.ndarray
    reached: np.ndarray
    served: np.ndarray

    @classmethod
    def of(cls, problem: Problem, arcs: Arcs) -> Formulation:
        def along(dimension: str, values: np.ndarray) -> xr.DataArray:
            return xr.DataArray(values, {dimension: np.arange(len(values))})

        count, least, most = problem.nodes, along("arc", arcs.least), along("arc", arcs.most)
        must, is_served = along("consumer", problem.must), along("node", problem.at_nodes(problem.must) > 0)
        into, out_of, homes = (_incidence(own, count) for own in (arcs.head, arcs.tail, problem.node))
        edges = _incidence(arcs.edge, len(problem.ends))
        with strict_arithmetic():
            model = linopy.Model()
            built = model.add_variables(0 * most, 1, name="built")
            flow = model.add_variables(0, most, name="flow")
            is_root = along("node", np.arange(count) == 0)
            reached = model.add_variables(1.0 * (along("node", arcs.needed > 0) | is_root), 1, name="reached")
            served = model.add_variables(1.0 * must, 1, name="served")

            net, taken = _sums(flow, into - out_of, "node"), _sums(served, homes * problem.load, "node")
            onward = _sums(built, out_of, "node") + _sums(served, homes, "node")
            either_way, at_tail = _sums(built, edges.T @ edges, "arc"), _sums(reached, out_of.T, "arc")
            model.add_constraints(net - taken == 0, name="balance", mask=~is_root)
            model.add_constraints(_sums(built, into, "node") - reached == 0, name="one_feed", mask=~is_root)
            model.add_constraints(reached - onward <= 0, name="no_dead_end", mask=~is_root & ~is_served)
            model.add_constraints(either_way - at_tail <= 0, name="one_direction")
            model.add_constraints(served - _sums(reached, homes.T, "consumer") <= 0, name="on_network", mask=~must)
            model.add_constraints(flow - most * built <= 0, name="most")
            model.add_constraints(flow - least * built >= 0, name="least", mask=least > 0)
            prize = np.where(problem.must, 0, problem.prize)
            pipes = built * along("arc", problem.fixed[arcs.edge]) + flow * along("arc", problem.slope[arcs.edge])
            model.add_objective(pipes.sum() - (served * along("consumer", prize)).sum())
            own = model.matrices
            rows = np.where(own.sense == "<", -np.inf, own.b), np.where(own.sense == ">", np.inf, own.b)
            highs = Highs(own.A, rows, (own.lb, own.ub), own.c)
        highs.api.changeObjectiveOffset(problem.constant + prize.sum())
        columns = (np.searchsorted(own.vlabels, item.labels.values) for item in (built, flow, reached, served))
        return cls(problem, arcs, highs, *columns)

    def wanted(self, values: np.ndarray) -> np.ndarray:
        return values[self.served] > 0.5

    def add_cuts(self, found: Iterable[Cut]) -> bool:
        """Says whether there were any."""
        cuts = {frozenset(cut.arcs): np.r_[self.reached[cut.witness], self.built[cut.arcs]] for cut in found}
        if cuts:
            starts = np.cumsum([0, *map(len, cuts.values())])
            signs = np.ones(starts[-1])
            signs[starts[:-1]] = -1
            rows = sparse.csr_array(
                (signs, np.concatenate(list(cuts.values())), starts), (len(cuts), self.highs.api.getNumCol())
            )
            self.highs.add_rows(rows, np.zeros(len(cuts)), np.full(len(cuts), np.inf))
        return bool(cuts)

    def branch(self, start: Layout, control: Control) -> tuple[np.ndarray | None, float]:
        """The values of the best solution, and the bound."""
        highs, arcs, whole = self.highs, self.arcs, np.r_[self.built, self.served].astype(np.int32)
        highs.api.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        highs.is_integer = True
        highs.set(mip_rel_gap=control.gap, mip_feasibility_tolerance=1e-8)
        if np.isfinite(start.cost):
            values, forward = np.zeros(highs.api.getNumCol()), self.problem.ends[arcs.edge, 1] == arcs.head
            values[self.flow] = (start.flow[arcs.edge] * np.where(forward, 1, -1)).clip(0)
            values[self.built], values[self.served] = values[self.flow] > 0, start.served
            values[self.reached[np.r_[0, arcs.head[values[self.flow] > 0]]]] = 1
            highs.api.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        watch = Watch(highs, control)
        if watch.abandoned:
            return watch.x, watch.bound
        if watch.status == ModelStatus.kInfeasible:
            return None, np.inf if np.isinf(start.cost) else -np.inf
        info = highs.api.getInfo()
        return highs.read("col_value")[0] if info.primal_solution_status == FEASIBLE else None, info.mip_dual_bound
