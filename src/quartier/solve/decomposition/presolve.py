"""Takes out equations that only define one column, such as the balance of a fuel that is bought without limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import Solution
from quartier.solve.decomposition.split import activity_range


class Presolved:
    """`program` is the smaller program, whose objective lacks `offset`; `restore` undoes the change."""

    def __init__(self, whole: Program) -> None:
        self.whole = whole
        self.rows, self.columns, self.pivots = _defining_entries(whole)
        self.kept_rows = np.delete(np.arange(whole.matrix.shape[0]), self.rows)
        self.kept_columns = kept = np.delete(np.arange(whole.matrix.shape[1]), self.columns)
        # x[columns] = constant + slope @ x[kept]
        self.constant = whole.row_lower[self.rows] / self.pivots
        self.slope = sparse.csr_array(sparse.diags_array(-1 / self.pivots) @ whole.matrix[self.rows][:, kept])
        others = whole.matrix[self.kept_rows]
        self.uses = others[:, self.columns]
        shift = self.uses @ self.constant
        self.offset = float(whole.cost[self.columns] @ self.constant)
        self.program = replace(
            whole,
            matrix=sparse.csr_array(others[:, kept] + self.uses @ self.slope),
            row_lower=whole.row_lower[self.kept_rows] - shift,
            row_upper=whole.row_upper[self.kept_rows] - shift,
            lower=whole.lower[kept],
            upper=whole.upper[kept],
            cost=whole.cost[kept] + whole.cost[self.columns] @ self.slope,
            integer=whole.integer[kept],
            columns=whole.columns.take(kept),
            rows=whole.rows.take(self.kept_rows),
        )

    def restore(self, solution: Solution) -> Solution:
        if solution.x is None or solution.row_dual is None or solution.column_dual is None:
            return solution
        x, column_dual = np.zeros((2, self.whole.matrix.shape[1]))
        row_dual = np.zeros(self.whole.matrix.shape[0])
        x[self.kept_columns], x[self.columns] = solution.x, self.constant + self.slope @ solution.x
        row_dual[self.kept_rows], column_dual[self.kept_columns] = solution.row_dual, solution.column_dual
        row_dual[self.rows] = (self.whole.cost[self.columns] - solution.row_dual @ self.uses) / self.pivots
        return replace(solution, x=x, row_dual=row_dual, column_dual=column_dual)


def _defining_entries(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns and coefficients: each column is in no other row of a step, and its row keeps it in bounds."""
    entries = program.matrix.tocoo()
    in_step = (program.rows.timing[1] >= 0)[entries.row] & (entries.data != 0)
    alone = np.bincount(entries.col[in_step], minlength=len(program.cost)) == 1
    free = alone & ~program.integer & (program.columns.timing[1] >= 0) & np.isinf(program.upper)
    picked = np.flatnonzero(in_step & free[entries.col] & (program.row_lower == program.row_upper)[entries.row])
    rows, columns, pivots = entries.row[picked], entries.col[picked], entries.data[picked]
    own = sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), columns)), shape=(len(rows), len(alone)))
    defining = program.matrix[rows] - sparse.diags_array(pivots) @ own
    least, _ = activity_range(
        sparse.csr_array(sparse.diags_array(-1 / pivots) @ defining), program.lower, program.upper
    )
    safe = np.flatnonzero(program.row_lower[rows] / pivots + least >= program.lower[columns])
    safe = safe[np.unique(rows[safe], return_index=True)[1]]
    return rows[safe], columns[safe], pivots[safe]
