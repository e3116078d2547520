"""Takes out the limits set by capacities that can grow for nothing. Cuts would chase those without end."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import Solution
from quartier.solve.highs import Highs, ModelStatus


class Freed:
    """`program` lacks the rows that such growth eases; `restore` grows the capacities until those hold."""

    def __init__(self, whole: Program) -> None:
        self.whole, self.direction = whole, _free_direction(whole)
        self.change = whole.matrix @ self.direction
        one_sided = np.isinf(whole.row_lower) | np.isinf(whole.row_upper)
        self.eased = one_sided & (np.abs(self.change) > 1e-9)
        self.program = whole.with_rows_only(~self.eased) if self.eased.any() else whole

    def restore(self, solution: Solution) -> Solution:
        if solution.x is None or solution.row_dual is None or not self.eased.any():
            return solution
        whole, eased = self.whole, self.eased
        limit = np.where(self.change > 0, whole.row_lower, whole.row_upper)[eased]
        growth = ((limit - whole.matrix[eased] @ solution.x) / self.change[eased]).max(initial=0.0)
        row_dual = np.zeros(len(eased))
        row_dual[~eased] = solution.row_dual
        return replace(solution, x=solution.x + growth * self.direction, row_dual=row_dual)


def _free_direction(program: Program) -> np.ndarray:
    """A step up in as many columns without time, cost or limit as possible, which brings no row nearer to a limit."""
    direction = np.zeros(len(program.cost))
    free = (program.cost == 0) & np.isinf(program.upper) & ~program.integer & (program.columns.timing[1] < 0)
    if not (count := int(free.sum())):
        return direction
    rows = sparse.csr_array(program.matrix[:, free])
    lower, upper = np.where(np.isinf(program.row_lower), -np.inf, 0.0), np.where(np.isinf(program.row_upper), np.inf, 0)
    harmed = ((rows > 0).sum(axis=1) > 0) & (upper == 0) | ((rows < 0).sum(axis=1) > 0) & (lower == 0)
    # Each step is the sum of a part up to 1, which counts, and a rest.
    bounds = (np.zeros(2 * count), np.repeat([1.0, np.inf], count))
    matrix = sparse.hstack([rows[harmed]] * 2)
    highs = Highs(matrix, (lower[harmed], upper[harmed]), bounds, np.repeat([-1.0, 0.0], count))
    if highs.solve() == ModelStatus.kOptimal:
        direction[free] = highs.read("col_value")[0].reshape(2, count).sum(axis=0)
    return direction
