"""A small version of a program in which groups of steps are joined, and a first basis that it gives."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from quartier.formulation.program import Origin, Program
from quartier.solve.control import Control
from quartier.solve.highs import Highs, ModelStatus
from quartier.solve.watch import Watch

DAYTIME = (8, 16)
# A little of everything gives prices also for the operation of what the small version leaves out.
LITTLE = 0.01


def groups_of(origin: Origin, group_of_step: np.ndarray) -> np.ndarray:
    """Number columns or rows so that those of one series and one group of steps share a number."""
    _, step, series = origin.timing
    keys = np.where(step >= 0, series * (group_of_step.max() + 1) + group_of_step[step], -1 - np.arange(len(step)))
    return np.unique(keys, return_inverse=True)[1]


def _joining(groups: np.ndarray) -> sparse.csr_array:
    shape = (groups.max(initial=-1) + 1, len(groups))
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=shape)


class Joined:
    """The columns of a group of steps are tied to one value, and its rows are averaged."""

    def __init__(self, program: Program, group_of_step: np.ndarray) -> None:
        self.program = program
        self.column_group, self.row_group = (groups_of(o, group_of_step) for o in (program.columns, program.rows))
        tie, join = _joining(self.column_group), _joining(self.row_group)
        mean_row, mean_column = (sparse.diags_array(1 / m.sum(axis=1)) @ m for m in (join, tie))
        self.matrix = sparse.csr_array(mean_row @ program.matrix @ tie.T)
        self.matrix.data[np.abs(self.matrix.data) < 1e-9] = 0.0
        self.cost = tie @ program.cost
        row_bounds = (mean_row @ program.row_lower, mean_row @ program.row_upper)
        bounds = (mean_column @ program.lower, mean_column @ program.upper)
        self.highs = Highs(self.matrix, row_bounds, bounds, self.cost)


def first_basis(program: Program, control: Control) -> Any:
    """A guess at the relaxation's basis, or None: the design's from days and nights, and the operation's for that."""
    clock = (np.cumsum(program.hours) - program.hours / 2) % 24
    small = Joined(program, 2 * program.period_of + ((clock > DAYTIME[0]) & (clock < DAYTIME[1])))
    if Watch(small.highs, control).status != ModelStatus.kOptimal:
        return None
    values, duals = small.highs.read("col_value", "row_dual")
    columns, rows = (origin.timing[1] >= 0 for origin in (program.columns, program.rows))
    design = np.minimum(np.maximum(values[small.column_group], program.lower + LITTLE), program.upper)
    prices = (duals / np.bincount(small.row_group))[small.row_group] * ~rows
    shift = program.matrix @ (design * ~columns)
    operation = Highs(
        program.matrix[rows][:, columns],
        ((program.row_lower - shift)[rows], (program.row_upper - shift)[rows]),
        (program.lower[columns], program.upper[columns]),
        (program.cost - prices @ program.matrix)[columns],
        presolve="off",
    )
    Watch(operation, control)  # an infeasible end has a basis too
    coarse, fine, basis = small.highs.api.getBasis(), operation.api.getBasis(), highspy.HighsBasis()
    if not (coarse.valid and fine.valid):
        return None
    for part, group, timed in (("col_status", small.column_group, columns), ("row_status", small.row_group, rows)):
        status = np.array(getattr(coarse, part), object)[group]
        status[timed] = getattr(fine, part)
        setattr(basis, part, status.tolist())
    basis.valid = basis.alien = True  # HiGHS makes an alien basis square and regular
    return basis
