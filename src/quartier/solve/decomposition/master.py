"""The master problem: the columns that tie blocks together, and cuts in place of the blocks."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from quartier.solve.decomposition.block import Cut
from quartier.solve.decomposition.split import NotDecomposableError, Split, activity_range
from quartier.solve.highs import Highs, ModelStatus

# Until cuts bound it, a column without a limit stays within this many times its typical size.
FAR = 1e4
IDLE_SOLVES = 8
OUTGROWN = 20.0
# From this many columns that no block sees, such as the choices of buildings, a distance in all of them takes minutes.
# Then only the others count, and in place of the level, cost settles the rest with the small weight PULL.
MANY_UNSEEN = 3000
PULL = 3e-4
OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "primal_feasibility_tolerance": 1e-8,
}

Box = tuple[np.ndarray, np.ndarray]


class Optimum(NamedTuple):
    """`proven` is false while the optimum leans on the stand-in for a missing limit."""

    x: np.ndarray
    value: float
    proven: bool

    @property
    def bound(self) -> float:
        return self.value if self.proven else -math.inf


class _Pool:
    """All cuts so far, as `rows @ (columns, block costs) <= limit`. Cuts of one `group` compete for a place."""

    def __init__(self, width: int) -> None:
        self.rows = sparse.csr_array((0, width))
        self.limit, self.group = np.empty(0), np.empty(0, int)

    def add(self, rows: sparse.csr_array, limit: list[float], group: np.ndarray) -> None:
        self.rows = sparse.vstack([self.rows, rows], format="csr")
        self.limit, self.group = np.append(self.limit, limit), np.append(self.group, group)


class _CutProgram:
    """A program that holds only those cuts of the pool that were violated lately."""

    def __init__(self, highs: Highs, pool: _Pool) -> None:
        self.highs, self.pool = highs, pool
        self.fixed_rows = highs.api.getNumRow()
        self.active, self.idle = np.empty(0, int), np.empty(0, int)
        self.values: np.ndarray | None = None

    def solve(self) -> bool:
        """Whether there is a feasible point."""
        if self.values is None:
            self._activate(np.arange(len(self.pool.limit)))
        else:
            self._activate_violated(self.values)
        while True:
            status = self.highs.solve()
            if status == ModelStatus.kInfeasible:
                return False
            if status != ModelStatus.kOptimal:
                raise NotDecomposableError(f"HiGHS ended the master problem with {status.name[1:]}")
            self.values, self.row_dual, self.column_dual = self.highs.read("col_value", "row_dual", "col_dual")
            if not self._activate_violated(self.values):
                self.objective = self.highs.objective
                self._retire()
                return True

    def _activate_violated(self, values: np.ndarray) -> bool:
        self.excess = self.pool.rows @ values[: self.pool.rows.shape[1]] - self.pool.limit
        waiting = self.excess > 1e-8
        waiting[self.active] = False
        worst = np.flatnonzero(waiting)
        worst = worst[np.argsort(-self.excess[worst], kind="stable")]
        self._activate(worst[np.unique(self.pool.group[worst], return_index=True)[1]])
        return len(worst) > 0

    def _activate(self, cuts: np.ndarray) -> None:
        if len(cuts := np.setdiff1d(cuts, self.active)):
            self.highs.add_rows(self.pool.rows[cuts], np.full(len(cuts), -np.inf), self.pool.limit[cuts])
            self.active, self.idle = np.append(self.active, cuts), np.append(self.idle, np.zeros(len(cuts), int))

    def _retire(self) -> None:
        self.idle = np.where(self.excess[self.active] > -1e-6, 0, self.idle + 1)
        if (old := self.idle > IDLE_SOLVES).sum() > len(self.idle) / 5:
            self.highs.api.deleteRows(int(old.sum()), (self.fixed_rows + np.flatnonzero(old)).astype(np.int32))
            self.active, self.idle = self.active[~old], self.idle[~old]


class Master:
    """Finds the lowest point of the cuts, and the nearest point at which they are below a level.

    In HiGHS each column is divided by its typical size `scale`, and costs by `unit`.
    """

    def __init__(self, split: Split, scale: np.ndarray, objective: float) -> None:
        self.split, self._largest_scale = split, 10 * OUTGROWN * scale
        self.history: list[tuple[dict[int, Cut], bool]] = []
        seen = np.isin(np.arange(len(scale)), np.concatenate([block.linked for block in split.blocks]))
        self.measured = seen if np.sum(~seen) >= MANY_UNSEEN else np.ones_like(seen)
        self._build(scale, objective)

    def refit(self, x: np.ndarray, objective: float) -> None:
        """Scale anew if a good point has outgrown the sizes that the start suggested; else rounding takes over."""
        # Capacities that cost nothing drift, and would take their scale with them without end.
        size = np.minimum(np.abs(x), self._largest_scale)
        if np.all(size <= OUTGROWN * self.scale) and abs(objective) <= OUTGROWN * self._objective:
            return
        history, self.history = self.history, []
        self._build(np.maximum(self.scale, size), max(abs(objective), self._objective))
        for cuts, feasibility in history:
            self.add_cuts(cuts, feasibility)

    def _build(self, scale: np.ndarray, objective: float) -> None:
        split, self.scale, self._objective = self.split, scale, objective
        part, size, count = split.master, len(scale), len(split.blocks)
        self.unit = objective / 1e4
        self.far = FAR
        self.columns = np.arange(size, dtype=np.int32)
        self.pool = _Pool(size + count)

        scaled = sparse.csr_array(part.matrix @ sparse.diags_array(scale))
        largest = np.zeros(scaled.shape[0])
        np.maximum.at(largest, scaled.tocoo().row, np.abs(scaled.data))
        self.row_scale = 1 / np.where(largest > 0, largest, 1.0)
        rows = sparse.hstack([sparse.diags_array(self.row_scale) @ scaled, sparse.csr_array((len(largest), count))])
        row_lower, row_upper = part.row_lower * self.row_scale, part.row_upper * self.row_scale
        floors = [activity_range(sparse.csr_array(b.own.cost[None]), b.own.lower, b.own.upper)[0] for b in split.blocks]
        lower, upper = np.append(np.zeros(size), np.ravel(floors) / self.unit), np.full(size + count, np.inf)
        cost = np.append(part.cost * scale / self.unit, np.ones(count))
        self._lowest = _CutProgram(Highs(rows, (row_lower, row_upper), (lower, upper), cost, **OPTIONS), self.pool)

        # Further columns: the centre, and the steps up and down from it. Further rows: the level, and the steps.
        one, by_level = sparse.eye_array(length := int(self.measured.sum())), self.measured.all()
        measured = sparse.eye_array(size, size + count, format="csr")[self.measured]
        steps = [measured, sparse.hstack([-one, -one, one])]
        self._level_row = len(largest)
        nearest = Highs(
            sparse.block_array([[rows, None], [sparse.csr_array(by_level * cost[None]), None], steps]),
            (
                np.concatenate([row_lower, [-np.inf], np.zeros(length)]),
                np.concatenate([row_upper, [np.inf], np.zeros(length)]),
            ),
            (np.append(lower, np.zeros(3 * length)), np.append(upper, np.full(3 * length, np.inf))),
            np.concatenate([(0.0 if by_level else PULL) * cost, np.zeros(length), np.ones(2 * length)]),
            **OPTIONS,
        )
        self._nearest = _CutProgram(nearest, self.pool)

    def add_cuts(self, cuts: dict[int, Cut], feasibility: bool = False) -> None:
        """Cuts by block: on its cost, or with `feasibility` on the master values at which it needs no slack."""
        self.history.append((cuts, feasibility))
        data, columns, limits = [], [], []
        for number, cut in cuts.items():
            linked = self.split.blocks[number].linked
            slope = cut.slope * self.scale[linked]
            unit = max(np.abs(slope).max(initial=0.0) / 1e4, 1e-3) if feasibility else self.unit
            data.append(np.append(slope / unit, 0.0 if feasibility else -1.0))
            columns.append(np.append(linked, len(self.scale) + number))
            limits.append(-cut.constant / unit)
        parts = (np.concatenate(data), np.concatenate(columns), np.cumsum([0, *map(len, data)]))
        rows = sparse.csr_array(parts, shape=(len(cuts), self.pool.rows.shape[1]))
        rows.eliminate_zeros()
        self.pool.add(rows, limits, np.array(list(cuts)) + feasibility * len(self.split.blocks))

    def _unscaled(self, program: _CutProgram, box: Box) -> np.ndarray:
        assert program.values is not None
        x = np.clip(program.values[: len(self.scale)] * self.scale, *box)
        return np.where(np.abs(x) < 1e-12 * self.scale, 0.0, x)

    def lowest(self, box: Box) -> Optimum | None:
        """The optimum within bounds, or None if there is no feasible point."""
        lower, upper = box[0] / self.scale, box[1] / self.scale
        near = np.clip(0.0, lower, upper)
        limited = (
            np.where(np.isinf(bound), near + side * self.far, bound) for bound, side in ((lower, -1), (upper, 1))
        )
        self._lowest.highs.set_bounds(self.columns, *limited)
        if not self._lowest.solve():
            if (x := self.nearest(near * self.scale, box)) is None:
                return None
            if np.abs(x / self.scale - near).max(initial=0.0) < self.far or self.far > FAR**2:
                raise NotDecomposableError("its master problem is too close to infeasible")
            self.far *= 100
            return self.lowest(box)
        dual = self._lowest.column_dual[: len(self.scale)]
        leans = (np.isinf(upper) & (dual < -1e-7)) | (np.isinf(lower) & (dual > 1e-7))
        value = self._lowest.objective * self.unit + self.split.offset
        return Optimum(self._unscaled(self._lowest, box), value, not leans.any())

    def nearest(self, centre: np.ndarray, box: Box, level: float = math.inf) -> np.ndarray | None:
        """The point within bounds and below a level that is nearest to the centre, as a sum of scaled steps."""
        highs = self._nearest.highs
        highs.set_bounds(self.columns, box[0] / self.scale, box[1] / self.scale)
        middle = (centre / self.scale)[self.measured]
        highs.set_bounds(self.columns[: len(middle)] + self.pool.rows.shape[1], middle, middle)
        if self.measured.all():
            highs.api.changeRowBounds(self._level_row, -math.inf, (level - self.split.offset) / self.unit)
        if not self._nearest.solve():
            return None
        x = self._unscaled(self._nearest, box)
        # Undo the rounding of the scaling, so that blocks whose values stay need no new solve.
        return np.where(np.abs(x - centre) <= 1e-15 * np.abs(centre), np.clip(centre, *box), x)

    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the master's rows and columns at the last optimum."""
        rows, columns = self._lowest.row_dual[: len(self.row_scale)], self._lowest.column_dual[: len(self.scale)]
        return rows * self.row_scale * self.unit, columns * self.unit / self.scale
