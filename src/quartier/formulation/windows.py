"""Energy that may move within a window of time."""

from __future__ import annotations

import linopy
import numpy as np
import pandas as pd

from quartier.formulation.terms import RowBuilder, Terms


def add_window_sums(
    model: linopy.Model, name: str, variable: linopy.Variable, windows: np.ndarray, hours: np.ndarray
) -> None:
    """The energy of a power over (row, year, time) is 0 in each window. `windows` numbers them over (row, time)."""
    coords = [variable.indexes[dim] for dim in variable.dims[:2]]
    rows = RowBuilder(model, [*coords, pd.RangeIndex(windows.max() + 1, name="window")])
    cells = np.take_along_axis(rows.cells, windows[:, None, :], axis=2)
    rows.add(Terms.variable(variable.labels.values).times(hours), cells)
    used = np.isin(rows.cells, cells[variable.labels.values >= 0])
    rows.constrain(name, "=", 0.0, used)


def window_means(power: np.ndarray, windows: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """For each step of a power over (year, time), its mean over that step's window."""
    sums = np.array([np.bincount(windows, row * hours) for row in power])
    return (sums / np.bincount(windows, hours))[:, windows]
