"""Linear expressions as plain arrays, for the sums that span many components.

linopy pads such sums to the longest one; here they cost memory only for the terms that exist.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constraints import CSRConstraint
from linopy.csr import CSRLinearExpression, Grid
from scipy import sparse

Expression = linopy.Variable | linopy.LinearExpression | xr.DataArray
Factor = xr.DataArray | float
TERM = "_term"
CONSTANT = 0  # the label of the variable that is fixed to 1


def cube(array: Factor | bool, extra: tuple[str, ...] = ()) -> np.ndarray:
    """The values over (site or row, year, time), with length 1 for a dimension that the array lacks."""
    if not isinstance(array, xr.DataArray):
        return np.full((1, 1, 1), array)
    dims = ("row" if "row" in array.dims else "site", "year", "time", *extra)
    if unknown := [dim for dim in array.dims if dim not in dims]:
        raise ValueError(f"sum over the dimension {unknown[0]!r} first: only site, year and time may remain")
    values = array.values.transpose([array.dims.index(dim) for dim in dims if dim in array.dims])
    return values.reshape([array.sizes.get(dim, 1) for dim in dims])


@dataclass(frozen=True, eq=False)
class Terms:
    """Σ coeffs × variable in each cell of (row, year, time). The last axis runs over the terms of a cell."""

    labels: np.ndarray
    coeffs: np.ndarray

    @classmethod
    def of(cls, expression: Expression) -> Terms:
        if isinstance(expression, linopy.Variable):
            return cls.variable(cube(expression.labels))
        if isinstance(expression, xr.DataArray):
            if np.isnan(expression.values).any():
                raise ValueError("a constant holds NaN")
            return cls.constant(cube(expression))
        labels = cube(expression.vars, (TERM,))
        terms = cls(labels, np.where(labels < 0, 0.0, cube(expression.coeffs, (TERM,))))
        constant = np.nan_to_num(cube(expression.const))
        return terms.plus(cls.constant(constant)) if constant.any() else terms

    @classmethod
    def variable(cls, labels: np.ndarray) -> Terms:
        return cls(labels[..., None], np.ones((1, 1, 1, 1)))

    @classmethod
    def constant(cls, values: np.ndarray) -> Terms:
        return cls(np.full((1, 1, 1, 1), CONSTANT), values[..., None])

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.labels.shape, self.coeffs.shape)

    def times(self, factor: np.ndarray | float) -> Terms:
        return Terms(self.labels, self.coeffs * np.asarray(factor)[..., None])

    def plus(self, other: Terms) -> Terms:
        cells = np.broadcast_shapes(self.shape[:3], other.shape[:3])
        parts = [(np.broadcast_to(a, (*cells, t.shape[3])) for a in (t.labels, t.coeffs)) for t in (self, other)]
        return Terms(*(np.concatenate(arrays, axis=3) for arrays in zip(*parts, strict=True)))

    def take(self, rows: np.ndarray) -> Terms:
        return Terms(*(a[rows] if len(a) > 1 else a for a in (self.labels, self.coeffs)))

    def at_steps(self, steps: np.ndarray) -> Terms:
        return Terms(*(a[:, :, steps] if a.shape[2] > 1 else a for a in (self.labels, self.coeffs)))

    def evaluate(self, values: np.ndarray) -> np.ndarray:
        """The value of each cell, given the value of each label."""
        return (np.where(self.labels < 0, 0.0, values[self.labels]) * self.coeffs).sum(axis=3)


class RowBuilder:
    """Gathers terms into the rows of one constraint over a grid of coordinates."""

    def __init__(self, model: linopy.Model, coords: Sequence[pd.Index]) -> None:
        self.model = model
        self.coords = list(coords)
        self.shape = tuple(len(index) for index in coords)
        self.cells = np.arange(np.prod(self.shape), dtype=np.int32).reshape(self.shape + (1,) * (3 - len(coords)))
        self._parts: list[list[np.ndarray]] = [[np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)]]

    def add(self, terms: Terms, cells: np.ndarray | None = None) -> RowBuilder:
        """Add each cell of `terms` to the row that `cells` names; by default to the row at its own place."""
        rows = (self.cells if cells is None else cells)[..., None]
        rows, labels, coeffs = np.broadcast_arrays(rows, terms.labels, terms.coeffs)
        keep = (labels >= 0) & (coeffs != 0)
        self._parts.append([rows[keep], labels[keep], coeffs[keep]])
        return self

    def matrix(self) -> sparse.csr_array:
        """One row for each cell and one column for each label; the constants are in column CONSTANT."""
        rows, labels, coeffs = (np.concatenate(arrays) for arrays in zip(*self._parts, strict=True))
        return sparse.csr_array((coeffs, (rows, labels)), shape=(self.cells.size, label_count(self.model)))

    def expression(self) -> linopy.LinearExpression:
        grid = Grid.from_coords(self.coords)
        return CSRLinearExpression(self.matrix(), np.zeros(grid.size), grid, self.model).to_dense()

    def constrain(self, name: str, sign: str, rhs: np.ndarray | float = 0.0, where: np.ndarray | bool = True) -> None:
        """Add the rows to the model, leaving out those outside `where` and those with an infinite limit."""
        limits = np.broadcast_to(np.where(where, rhs, np.inf), self.cells.shape).ravel()
        add_rows(self.model, name, self.coords, self.matrix(), sign, limits)


def label_count(model: linopy.Model) -> int:
    return max(variable.range[1] for _, variable in model.variables.items())


def add_rows(
    model: linopy.Model, name: str, coords: Sequence[pd.Index], matrix: sparse.csr_array, sign: str, rhs: np.ndarray
) -> None:
    """Add `matrix @ labels <sign> rhs`, one row for each cell of `coords` that has a finite `rhs`."""
    active = np.isfinite(rhs)
    if not active.any():
        return
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    fixed = matrix.indices == CONSTANT
    rhs = rhs - np.bincount(rows[fixed], matrix.data[fixed], len(rhs))
    data, indices, indptr = np.where(fixed, 0.0, matrix.data), matrix.indices, matrix.indptr
    # linopy drops a row without terms even if it cannot hold; a zero term keeps it.
    if len(empty := np.flatnonzero(active & (np.diff(indptr) == 0))):
        data, indices = np.insert(data, indptr[empty], 0.0), np.insert(indices, indptr[empty], CONSTANT)
        indptr = indptr + np.searchsorted(empty, np.arange(len(indptr)))
    grid = Grid.from_coords(coords)
    matrix = sparse.csr_array((data, indices, indptr), shape=matrix.shape)
    lhs = CSRLinearExpression(matrix, np.where(active, 0.0, np.nan), grid, model)
    model.add_constraints(CSRConstraint.from_csr(lhs, sign, grid.dataarray(np.where(active, rhs, 0.0))), name=name)
