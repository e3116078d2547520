"""Programs with integers in each step, such as whether a plant is on."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from quartier.formulation.bounds import Inequalities
from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.decomposition.split import activity_range, blocks_of_steps
from quartier.solve.decomposition.workers import core_count
from quartier.solve.highs import FEASIBLE, Highs

SECONDS_A_BLOCK = 5.0
MARGIN = 6  # a block looks this fraction of its length beyond each end
# Penalties, in multiples of the highest price of a row's series.
STRAYING = 1.2
IMBALANCE = 10.0


Solver = Callable[[Program, Control, np.ndarray | None], Solution]


def switches(program: Program) -> np.ndarray:
    return program.integer & (program.columns.timing[1] >= 0) & (program.lower < program.upper)


def solve_in_stages(solve: Solver, program: Program, control: Control, known: np.ndarray | None) -> Solution:
    """A bound with the switches relaxed; then whole values for them, block by block; then the best plan for those."""
    if not (timed := switches(program)).any():
        return solve(program, control, known)
    # Most of the gap is left for the switches, and until they are whole there is no plan to show.
    part = replace(control, gap=control.gap / 4, progress=lambda state: control.report(math.inf, state.bound))
    early = replace(part, time_limit=control.elapsed + control.remaining / 2)
    relaxed = solve(replace(program, integer=program.integer & ~timed), early, known)
    if relaxed.status in ("infeasible", "unbounded"):
        return relaxed
    plan = Solution("no_plan", relaxed.method)
    if relaxed.row_dual is not None and (whole := Sweep(program, relaxed, control).run()) is not None:
        part.progress = lambda state: control.report(state.best, relaxed.bound)
        plan = solve(program.fixed(timed, whole), part, whole)
    obstacle = None if control.met(plan.objective, relaxed.bound) else "on/off decisions in each step leave a gap"
    return replace(plan, status="no_plan" if plan.x is None else "feasible", bound=relaxed.bound, obstacle=obstacle)


class Sweep:
    """Every second block goes first, and strays from the plan at its borders for a penalty. The others then fit in.

    The design is held, so balances may stretch too. A later solve with these integers fixed takes that out.
    """

    def __init__(self, program: Program, relaxed: Solution, control: Control) -> None:
        assert relaxed.x is not None and relaxed.row_dual is not None
        self.program, self.control, self.x = program, control, relaxed.x.copy()
        year, step, _ = program.columns.timing
        of_step = blocks_of_steps(program.period_of, program.hours)
        self.block = np.where((year >= 0) & (step >= 0), year * (of_step.max() + 1) + of_step[step], -1)
        self.by_column = program.matrix.tocsc()
        held = program.fixed(self.block < 0, self.x)
        reach = Inequalities(held.matrix, held.row_lower, held.row_upper).tighten(held.lower, held.upper)
        self.bounds = held.lower, np.maximum(reach, self.x)
        worth, series = np.abs(relaxed.row_dual), program.rows.timing[2]
        series = np.unique(np.where(series < 0, -1 - np.arange(len(series)), series), return_inverse=True)[1]
        top = np.zeros(len(worth))
        np.maximum.at(top, series, worth)
        self.price = np.maximum(top[series], np.median(worth[worth > 1e-9]) if np.any(worth > 1e-9) else 1.0)
        self.balance = program.rows.named("balance")
        self.spanning = program.rows.timing[1] < 0
        self.count = int(self.block.max()) + 1
        self.allowance = control.gap * abs(relaxed.objective) / self.count / 4
        self.seconds = min(SECONDS_A_BLOCK, control.remaining / 2 / self.count)
        # The first and the last block of a cycle are neighbours too.
        ends = np.diff(self.program.period_of, append=-1) != 0
        last = np.isin(np.arange(self.count) % (of_step.max() + 1), of_step[ends])
        self.turn = np.where(last, 2, np.arange(self.count) % 2)

    def run(self) -> np.ndarray | None:
        with ThreadPoolExecutor(core_count()) as executor:
            for turn in range(3):
                waiting = (self.block >= 0) & (self.turn[self.block] >= turn)
                numbers = [n for n in np.flatnonzero(self.turn == turn) if self.program.integer[self.block == n].any()]
                blocks = [self._with_margin(int(number)) for number in numbers]
                solved = list(executor.map(partial(self._solve, self.program.matrix @ self.x, waiting), blocks))
                for number, columns, values in zip(numbers, blocks, solved, strict=True):
                    if values is None:
                        return None
                    own = self.block[columns] == number
                    self.x[columns[own]] = values[own]
        return self.x

    def _with_margin(self, number: int) -> np.ndarray:
        """A block's columns and some steps of its later neighbours, so that those find a way on from its ends."""
        year, step, _ = self.program.columns.timing
        own = np.flatnonzero(self.block == number)
        first, last, period_of = step[own].min(), step[own].max(), self.program.period_of
        period, margin = np.flatnonzero(period_of == period_of[first]), (last - first + 1) // MARGIN
        near = period[(np.arange(first - margin, last + margin + 1) - period[0]) % len(period)]
        later = (self.block >= 0) & (self.turn[self.block] > self.turn[number])
        return np.union1d(own, np.flatnonzero(later & (year == year[own[0]]) & np.isin(step, near)))

    def _solve(
        self, activity: np.ndarray, waiting: np.ndarray, columns: np.ndarray, lenient: bool = False
    ) -> np.ndarray | None:
        """If the block cannot meet its neighbours, as when a store fills too slowly, its borders stretch too."""
        program = self.program
        own = self.by_column[:, columns]
        rows = np.unique(own.indices)
        own = sparse.csr_array(own[rows])
        rest = activity[rows] - own @ self.x[columns]
        lower, upper = program.row_lower[rows] - rest, program.row_upper[rows] - rest

        # How far the blocks that are yet to be solved could move each row of a step.
        unknown = waiting.copy()
        unknown[columns] = False
        timed = np.flatnonzero(~self.spanning[rows])
        others = program.matrix[rows[timed]]
        stretches = self.balance[rows]
        if lenient:
            foreign = self.block >= 0
            foreign[columns] = False
            stretches[timed] |= abs(others) @ foreign > 0
        others.data *= unknown[others.indices]
        least, most = np.zeros((2, len(rows)))
        least[timed], most[timed] = np.array(activity_range(others, *self.bounds)) - others @ self.x
        loose = (least < most) | self.spanning[rows]
        penalty = self.price[rows] * np.where(stretches, IMBALANCE, STRAYING)

        soft, firm = np.flatnonzero(loose | stretches), ~stretches & ~self.spanning[rows]
        slack = sparse.hstack([sparse.eye_array(len(soft)), -sparse.eye_array(len(soft))])
        zeros = np.zeros(2 * len(soft))
        highs = Highs(
            sparse.block_array([[own[soft], slack], [own[firm], None]]),
            (np.append(lower[soft], (lower - most)[firm]), np.append(upper[soft], (upper - least)[firm])),
            (np.append(program.lower[columns], zeros), np.append(program.upper[columns], zeros + np.inf)),
            np.concatenate([program.cost[columns], penalty[soft], penalty[soft]]),
            np.append(program.integer[columns], zeros > 0),
            mip_abs_gap=self.allowance,
            mip_rel_gap=0.0,
            time_limit=self.seconds,
        )
        if self.control.remaining > 0:
            highs.api.run()
        if highs.api.getInfo().primal_solution_status != FEASIBLE:
            return None if lenient else self._solve(activity, waiting, columns, lenient=True)
        values = highs.read("col_value")[0][: len(columns)]
        return np.where(program.integer[columns], np.round(values), values)
