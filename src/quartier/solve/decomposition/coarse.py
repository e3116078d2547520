"""A coarse version of a program, in which each block is one mean day. It gives a start, and proves nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import Control
from quartier.solve.decomposition.split import LooksUnboundedError, NotDecomposableError, Split
from quartier.solve.highs import STOPPED, ModelStatus
from quartier.solve.joined import Joined, groups_of
from quartier.solve.watch import Watch

SLOTS = 4  # the parts of the mean day
# Penalties start at these multiples of the coarse prices. Low ones give gentle cuts; they rise where slack stays.
PENALTY = 3.0
SHARE_PENALTY = 2.0


class Start(NamedTuple):
    """Master values, their cost, the typical size of each master column, and a penalty on each row's slack."""

    x: np.ndarray
    objective: float
    scale: np.ndarray
    penalty: np.ndarray
    series: np.ndarray


class Coarse(Joined):
    def __init__(self, program: Program, split: Split) -> None:
        self.split = split
        clock = np.cumsum(program.hours) - program.hours
        slot = ((clock + 12 / SLOTS) % 24 * SLOTS // 24).astype(int)  # centred on midnight and noon
        group_of_step = split.block_of_step * SLOTS + slot
        super().__init__(program, group_of_step)

    def start(self, control: Control, known: np.ndarray) -> Start | None:
        """The start has the `known` values where those are not NaN. None if time ran out."""
        status = Watch(self.highs, control).status
        if status not in (ModelStatus.kOptimal, ModelStatus.kUnbounded, *STOPPED):
            # Averaging may have caused this, so only the blocks can tell.
            one = sparse.eye_array(self.matrix.shape[0])
            self.highs.add_columns(sparse.hstack([one, -one]), 100 * np.abs(self.cost).max() + 1)
            status = Watch(self.highs, control).status
        if status in STOPPED:
            return None
        if status in (ModelStatus.kUnbounded, ModelStatus.kUnboundedOrInfeasible):
            raise LooksUnboundedError("its coarse version is unbounded")
        if status != ModelStatus.kOptimal:
            raise NotDecomposableError(f"HiGHS ended its coarse version with {status.name[1:]}")
        values, duals = self.highs.read("col_value", "row_dual")
        x = np.where(np.isnan(known), values[self.column_group], known)
        master = self.split.master_values(x)
        turnover = float(np.abs(self.program.cost) @ np.abs(x))
        return Start(master, max(turnover, 1.0), self._scale(x, master), *self._penalties(duals))

    def _scale(self, x: np.ndarray, master: np.ndarray) -> np.ndarray:
        flows = np.abs(x[self.program.columns.timing[1] >= 0])
        typical = np.quantile(flows[flows > 1e-6], 0.9) if np.any(flows > 1e-6) else 1.0
        part = self.split.master
        scale = np.minimum(np.maximum(np.abs(master), typical), part.upper - part.lower)
        return np.where(part.integer | (scale <= 1e-9), 1.0, scale)

    def _penalties(self, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row, a penalty from the highest price in its series, and that series' number from 1."""
        worth = (np.abs(duals) / np.bincount(self.row_group))[self.row_group]
        series = groups_of(self.program.rows, np.zeros(len(self.program.hours), int))
        top = np.zeros(len(worth))
        np.maximum.at(top, series, worth)
        price = np.maximum(top[series], np.median(worth[worth > 1e-9]) if np.any(worth > 1e-9) else 1.0)
        shared = self.split.share_of_row
        return np.append(PENALTY * price, SHARE_PENALTY * price[shared]), 1 + np.append(series, series[shared])
