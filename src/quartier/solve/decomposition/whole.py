"""Whole values for the integers in each step, block by block, near a plan in which they were relaxed."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.decomposition.split import activity_range, blocks_of_steps
from quartier.solve.decomposition.workers import core_count
from quartier.solve.highs import FEASIBLE, Highs

SECONDS_A_BLOCK = 5.0
# Penalties, in multiples of the highest price of a row's series.
STRAYING = 1.2
IMBALANCE = 10.0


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
                blocks = [np.flatnonzero(self.block == number) for number in np.flatnonzero(self.turn == turn)]
                blocks = [columns for columns in blocks if self.program.integer[columns].any()]
                solved = list(executor.map(partial(self._solve, self.program.matrix @ self.x, waiting), blocks))
                for columns, values in zip(blocks, solved, strict=True):
                    if values is None:
                        return None
                    self.x[columns] = values
        return self.x

    def _solve(self, activity: np.ndarray, waiting: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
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
        others.data *= unknown[others.indices]
        least, most = np.zeros((2, len(rows)))
        least[timed], most[timed] = np.array(activity_range(others, program.lower, program.upper)) - others @ self.x
        loose = (least < most) | self.spanning[rows]
        penalty = self.price[rows] * np.where(self.balance[rows], IMBALANCE, STRAYING)

        soft, firm = np.flatnonzero(loose | self.balance[rows]), ~self.balance[rows] & ~self.spanning[rows]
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
            return None
        values = highs.read("col_value")[0][: len(columns)]
        return np.where(program.integer[columns], np.round(values), values)
