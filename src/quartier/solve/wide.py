"""Branch and bound for wide programs, such as those of buildings, whose relaxation is large but tight.

HiGHS's own search spends minutes there on cuts and sub-problems, while solving the relaxation again from a near basis
takes about a second.
"""

from __future__ import annotations

import heapq
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import EXACT, Control, Solution
from quartier.solve.highs import STOPPED, Highs, ModelStatus
from quartier.solve.joined import first_basis
from quartier.solve.watch import Watch

METHOD = "direct"
LEAST_UNTIMED = 3000
# The fewer integers a variable has, the more each weighs, so they are branched on first. Up to FEW, as plant has, are
# settled by bound alone; among the rest the search plunges for plans.
FEW = 200
WHOLE = 1e-6
TRIALS = 3  # integers that were never branched on are tried out, this many at a node
MOST_NODES = 1000
# A row with this share of all columns, such as a budget, makes each simplex step so dear that a first basis pays.
DENSE = 0.25
PRIMAL, DUAL, DEVEX = 4, 1, 1

Box = tuple[np.ndarray, np.ndarray]


def is_wide(program: Program) -> bool:
    return int(np.sum(program.columns.timing[1] < 0)) >= LEAST_UNTIMED


@dataclass(order=True)
class Node:
    """The relaxation's optimum within bounds on the integers; `x` is None if it was cut off.

    `trunk` is the ancestor at which the search first turned to the light integers.
    """

    bound: float
    box: Box = field(compare=False)
    x: np.ndarray | None = field(compare=False, default=None)
    basis: Any = field(compare=False, default=None)
    trunk: Node | None = field(compare=False, default=None)


class StopError(Exception):
    """The search cannot go on; the text says why, unless time is up."""


class Search:
    """Two relaxations are solved at a time, each always by the same solver, so that every run takes the same way."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.integers = np.flatnonzero(program.integer).astype(np.int32)
        family = program.columns.family[self.integers] + 1
        self.rank = np.maximum(np.bincount(family)[family], FEW)
        self.gains = np.full((2, len(self.integers)), np.nan)
        parts = (program.matrix, (program.row_lower, program.row_upper), (program.lower, program.upper), program.cost)
        self.solvers = [Highs(*parts) for _ in range(2)]
        self.holds: list[Any] = [None, None]
        self.best, self.best_basis = Solution("no_plan", METHOD), None
        box = np.ceil(program.lower[self.integers] - WHOLE), np.floor(program.upper[self.integers] + WHOLE)
        # Together these hold every plan.
        self.unsolved = [Node(-math.inf, box)]
        self.open: list[Node] = []
        self.closed: list[Node] = []
        self.current: list[Node] = []

    @property
    def bound(self) -> float:
        nodes = [*self.unsolved, *self.open[:1], *self.closed, *self.current]
        return min([self.best.objective, *(node.bound for node in nodes)])

    @property
    def cutoff(self) -> float:
        best = self.best.objective
        return best - 0.999 * max(self.control.gap, EXACT) * abs(best) if math.isfinite(best) else best

    def solve(self, control: Control, start: np.ndarray | None = None) -> Solution:
        """If this cannot meet the gap, `obstacle` says why."""
        self.control, obstacle = control, None
        self.quiet = replace(control, progress=lambda _: control.report(self.best.objective, self.bound))
        with ThreadPoolExecutor(2) as self.threads:
            try:
                self._search(start)
            except StopError as error:
                obstacle = str(error) or None
        if self.bound == math.inf:
            return Solution("infeasible", METHOD)
        if obstacle is None and control.remaining > 0 and not control.met(self.best.objective, self.bound):
            obstacle = "its integers are not quite whole"
        return replace(self.best, bound=self.bound, obstacle=obstacle)

    def break_ties(self, cost: np.ndarray, ceiling: float, control: Control) -> Solution:
        """After `solve`, minimise `cost` below a ceiling on the objective. Only nodes that reach it need a look."""
        assert self.best.x is not None
        if control.remaining <= 0:
            return Solution("no_plan", METHOD)
        for highs in self.solvers:
            highs.add_rows(sparse.csr_array(self.program.cost[None]), np.array([-np.inf]), np.array([ceiling]))
            highs.set_cost(np.arange(len(cost), dtype=np.int32), cost)
        nodes = [node.trunk or node for node in (*self.open, *self.closed, *self.current) if node.bound <= ceiling]
        nodes = list({id(node): node for node in nodes}.values())
        self.unsolved = [Node(-math.inf, node.box, None, _with_row(node.basis)) for node in nodes]
        self.open, self.closed, self.current, self.holds = [], [], [], [None, None]
        self.gains[:] = np.nan
        whole, self.best = np.round(self.best.x[self.integers]), Solution("no_plan", METHOD)
        self.unsolved.append(Node(-math.inf, (whole, whole), None, _with_row(self.best_basis)))
        return self.solve(control)

    def _relax(self, number: int, box: Box, basis: Any, strategy: int = DUAL) -> Node:
        # The margin keeps what is cut off clear of a later ceiling for ties.
        highs, cutoff = self.solvers[number], self.best.objective + EXACT * abs(self.best.objective)
        highs.set_bounds(self.integers, *box)
        highs.set(objective_bound=cutoff, simplex_strategy=strategy)
        if basis is not None and basis is not self.holds[number]:
            highs.api.setBasis(basis)
            highs.set(simplex_dual_edge_weight_strategy=DEVEX)  # exact weights for a new basis cost more than the solve
        status, self.holds[number] = Watch(highs, self.quiet).status, None
        if status in (ModelStatus.kInfeasible, ModelStatus.kObjectiveBound):
            return Node(math.inf if status == ModelStatus.kInfeasible else cutoff, box, None, basis)
        if status != ModelStatus.kOptimal:
            raise StopError("" if status in STOPPED else f"its relaxation ended with {status.name[1:]}")
        self.holds[number] = highs.api.getBasis()
        return Node(highs.objective, box, highs.read("col_value")[0][self.integers], self.holds[number])

    def _try_plan(self, whole: np.ndarray, basis: Any) -> None:
        """With the integers exactly whole; as a linear program it also has prices."""
        node = self._relax(0, (whole, whole), basis)
        if node.x is not None and node.bound < self.best.objective:
            x, row_dual, column_dual = self.solvers[0].read("col_value", "row_dual", "col_dual")
            self.best = Solution("feasible", METHOD, x, node.bound, -math.inf, row_dual, column_dual)
            self.best_basis = node.basis

    def _keep(self, node: Node) -> None:
        if node.x is not None:
            heapq.heappush(self.open, node)
        elif node.bound < math.inf:
            self.closed.append(node)

    def _search(self, start: np.ndarray | None) -> None:
        while self.unsolved:
            box, basis = self.unsolved[-1].box, self.unsolved[-1].basis
            if basis is not None:
                node = self._relax(0, box, basis, PRIMAL)
            else:
                dense = np.diff(self.program.matrix.indptr).max() > DENSE * len(self.program.cost)
                node = self._relax(0, box, first_basis(self.program, self.quiet) if dense else None)
            self._keep(node)
            if node.x is not None and np.array_equal(*box):
                self._try_plan(box[0], node.basis)
            self.unsolved.pop()
        if start is not None and self.open:
            self._plunge_from(np.round(start[self.integers]))
        for _ in range(MOST_NODES):
            if self.bound >= self.cutoff or not (self.current or self.open):
                return
            self.current = self.current or [heapq.heappop(self.open)]
            self.current = self._process(self.current[0])
        raise StopError("its search grew too large")

    def _plunge_from(self, known: np.ndarray) -> None:
        """Look for a first plan with the `known` integers. The root stays open, so no node on the way is needed."""
        root, held = self.open[0], np.clip(known, *self.open[0].box)
        box = np.where(np.isnan(held), root.box[0], held), np.where(np.isnan(held), root.box[1], held)
        nodes = [] if np.isnan(held).all() else [self._relax(0, box, root.basis)]
        while nodes and nodes[0].x is not None:
            nodes = self._process(nodes[0])
        self.open, self.closed = [root], []

    def _process(self, node: Node) -> list[Node]:
        """Close a node or split it. Returns the child to go on with, if any."""
        assert node.x is not None
        distance = np.abs(node.x - np.round(node.x))
        if not len(loose := np.flatnonzero(distance > WHOLE)):
            self._try_plan(np.round(node.x), node.basis)
            self.closed.append(node)
            return []
        rank = self.rank[loose].min()
        better, worse = sorted(self._split(node, loose[self.rank[loose] == rank], TRIALS if rank > FEW else 1))
        better.trunk = worse.trunk = node.trunk or (node if rank > FEW else None)
        self._keep(worse)
        plunging = rank > FEW or self.best.x is None
        if plunging and better.x is not None and better.bound < (self.bound + 3 * self.cutoff) / 4:
            return [better]
        self._keep(better)
        return []

    def _split(self, node: Node, columns: np.ndarray, trials: int) -> list[Node]:
        """On the integer whose two sides raise the bound most, by what they did before or in a trial."""
        assert node.x is not None
        ways = np.array([node.x % 1, -node.x % 1])
        least, enough = 1e-3 * self.control.gap * abs(node.bound) + 1e-9, 3 * self.control.gap * abs(node.bound)
        children: dict[int, list[Node]] = {}

        def scores() -> np.ndarray:
            return np.maximum(self.gains * ways, least).prod(axis=0)[columns]

        def try_out(column: int) -> None:
            jobs = [self.threads.submit(self._relax, n, box, node.basis) for n, box in enumerate(_halves(node, column))]
            children[column] = [job.result() for job in jobs]
            rises = [min(child.bound - node.bound, enough) for child in children[column]]
            self.gains[:, column] = rises / ways[:, column]

        untried = columns[np.isnan(scores())]
        for column in untried[np.argsort(-ways.min(axis=0)[untried], kind="stable")[:trials]]:
            if children and np.nanmax(scores()) > (enough / 6) ** 2:
                break
            try_out(column)
        choice = next(iter(children)) if trials == 1 and children else columns[np.nanargmax(scores())]
        if choice not in children:
            try_out(choice)
        return children[choice]


def _halves(node: Node, column: int) -> list[Box]:
    assert node.x is not None
    (lower, upper), raised, lowered = node.box, node.box[0].copy(), node.box[1].copy()
    lowered[column], raised[column] = np.floor(node.x[column]), np.ceil(node.x[column])
    return [(lower, lowered), (raised, upper)]


def _with_row(basis: Any) -> Any:
    """The basis for one more row, which has slack."""
    longer = highspy.HighsBasis()
    longer.col_status, longer.row_status = basis.col_status, [*basis.row_status, highspy.HighsBasisStatus.kBasic]
    longer.valid, longer.alien = True, False
    return longer
