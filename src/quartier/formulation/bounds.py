"""Bounds on variables that follow from the rows of a linear program."""

from __future__ import annotations

import numpy as np
from scipy import sparse

PASSES = 12


class Inequalities:
    """Rows in the form `matrix @ x <= limit`; an equation counts twice."""

    def __init__(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        above, below = np.isfinite(upper), np.isfinite(lower)
        columns = sparse.vstack([matrix[above], -matrix[below]]).tocsc()
        columns.eliminate_zeros()
        self.limit = np.concatenate([upper[above], -lower[below]])
        self.row, self.coeff = columns.indices, columns.data
        counts = np.diff(columns.indptr)
        self.column = np.repeat(np.arange(matrix.shape[1], dtype=np.int32), counts)
        self.used = np.flatnonzero(counts)
        self.starts = columns.indptr[self.used]
        self.positive = self.coeff > 0

    def _crossing(self, if_positive: np.ndarray, if_negative: np.ndarray) -> np.ndarray:
        """For each entry, the value of its variable that fills its row while the others are at the given ends.

        NaN where one of the others is infinite.
        """
        own = self.coeff * np.where(self.positive, if_positive[self.column], if_negative[self.column])
        infinite = np.isinf(own)
        own[infinite] = 0.0
        rest = (self.limit - np.bincount(self.row, own, len(self.limit)))[self.row] + own
        rest[np.bincount(self.row[infinite], minlength=len(self.limit))[self.row] > infinite] = np.nan
        return rest / self.coeff

    def _reduce(self, function: np.ufunc, entries: np.ndarray, start: np.ndarray) -> np.ndarray:
        result = start.copy()
        if len(entries):
            result[self.used] = function(start[self.used], function.reduceat(entries, self.starts))
        return result

    def tighten(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Upper bounds that every feasible point meets."""
        for _ in range(PASSES):
            implied = np.where(self.positive, self._crossing(lower, upper), np.nan)
            tighter = np.maximum(self._reduce(np.fmin, implied, upper), lower)
            with np.errstate(invalid="ignore"):
                settled = not np.any(upper - tighter > 0.02 * (np.abs(tighter) + 1e-6))
            upper = tighter
            if settled:
                break
        return upper

    def needed(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """For each variable a value that it can be lowered to without breaking a row, whatever the others are."""
        enough = np.nan_to_num(self._crossing(upper, lower), nan=np.inf, posinf=np.inf, neginf=-np.inf)
        return self._reduce(np.maximum, np.where(self.positive, -np.inf, enough), lower)
