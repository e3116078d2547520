"""Rolling horizon: solves one window after the other, each with only a look ahead."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.driver import solve_with_tie_break

METHOD = "rolling"


def solve_rolling(program: Program, cost: np.ndarray | None, window: int, ahead: int, control: Control) -> Solution:
    """Keep the first `window` steps of each solve over `window + ahead` steps. `cost` breaks ties, if given.

    A row that spans windows, such as a yearly limit, holds for what is known, with the future at its most favourable.
    """
    year, step, _ = program.columns.timing
    timed = (year >= 0) & (step >= 0)
    by_column = program.matrix.tocsc()
    x, row_dual = np.zeros(len(step)), np.zeros(program.matrix.shape[0])
    quiet = replace(control, method="direct", progress=None)
    design = solve_with_tie_break(_part(program, by_column, ~timed, timed, x)[0], _at(cost, ~timed), quiet)[1]
    if design.x is None:
        return design
    x[~timed], unknown = design.x, timed.copy()
    for columns, kept in _windows(program, window, ahead):
        unknown[columns] = False
        part, rows = _part(program, by_column, columns, unknown, x)
        solution = solve_with_tie_break(part, _at(cost, columns), quiet)[1]
        if solution.x is None:
            return replace(solution, obstacle=f"the window from step {step[columns].min() + 1} is {solution.status}")
        x[columns[kept]], unknown[columns[~kept]] = solution.x[kept], True
        row_dual[rows] = np.nan if solution.row_dual is None else solution.row_dual[: len(rows)]
        control.report(np.inf, -np.inf)
    return Solution("feasible", METHOD, x, float(program.cost @ x), row_dual=row_dual)


def _at(cost: np.ndarray | None, columns: np.ndarray) -> np.ndarray | None:
    return None if cost is None else cost[columns]


def _windows(program: Program, window: int, ahead: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The columns of each solve, and which of them are kept."""
    year, step, _ = program.columns.timing
    steps = len(program.hours)
    clock = np.where((year >= 0) & (step >= 0), year * steps + step, -1)
    order = np.argsort(clock, kind="stable")
    ticks = clock[order]
    ends = np.flatnonzero(np.diff(program.period_of, append=-1)) + 1
    for offset in range(0, clock.max() + 1, steps):
        for begin, end in zip(offset + np.append(0, ends[:-1]), offset + ends, strict=True):
            for first in range(begin, end, window):
                columns = order[slice(*np.searchsorted(ticks, np.minimum([first, first + window + ahead], end)))]
                yield columns, clock[columns] < first + window


def _part(
    program: Program, by_column: sparse.csc_array, columns: np.ndarray, unknown: np.ndarray, x: np.ndarray
) -> tuple[Program, np.ndarray]:
    """The program over some columns, with the others at `x` or, where unknown, anywhere in their bounds."""
    own = by_column[:, columns]
    rows = np.unique(own.indices)
    entries = program.matrix[rows].tocoo()
    known = np.where(unknown[entries.col], 0.0, entries.data * x[entries.col])
    with np.errstate(invalid="ignore"):
        ends = [
            np.where(unknown[entries.col], entries.data * b[entries.col], known) for b in (program.lower, program.upper)
        ]
    least, most = (np.bincount(entries.row, pick(*ends), len(rows)) for pick in (np.minimum, np.maximum))
    with np.errstate(invalid="ignore"):
        row_lower = np.where(np.isinf(program.row_lower[rows]), -np.inf, program.row_lower[rows] - most)
        row_upper = np.where(np.isinf(program.row_upper[rows]), np.inf, program.row_upper[rows] - least)
    vectors = {name: getattr(program, name)[columns] for name in ("lower", "upper", "cost", "integer")}
    vectors |= {"columns": program.columns.take(columns), "rows": program.rows.take(rows)}
    return replace(program, matrix=own[rows].tocsr(), row_lower=row_lower, row_upper=row_upper, **vectors), rows
