"""The model years that the rows of a program reach."""

from __future__ import annotations

import numpy as np

from quartier.formulation.program import Program


def row_years(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the year that it belongs to and the last that it touches; by position, and -1 for none.

    A row without a year of its own belongs to the first that it touches.
    """
    entries, own = program.matrix.tocoo(), program.rows.timing[0]
    year = program.columns.timing[0][entries.col]
    live = (entries.data != 0) & (year >= 0)
    last = own.copy()
    np.maximum.at(last, entries.row[live], year[live])
    first = last.copy()
    np.minimum.at(first, entries.row[live], year[live])
    return np.where(own >= 0, own, first), last
