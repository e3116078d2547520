"""Constraints that a yes/no variable turns on, with every big-M derived from the model's own data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from quartier.errors import Findings
from quartier.formulation.bounds import Inequalities
from quartier.formulation.program import Program
from quartier.formulation.reach import row_years
from quartier.formulation.scrapping import SCRAPPING_ROWS
from quartier.formulation.terms import RowBuilder, Terms, cube

if TYPE_CHECKING:
    from quartier.formulation.system import System


@dataclass(frozen=True, eq=False)
class Condition:
    """`terms <= 0` in each cell in which the variable labelled `switch` is 1 (`when`) or 0 (not `when`)."""

    name: str
    coords: list[pd.Index]
    terms: Terms
    switch: np.ndarray
    when: bool


def add_conditions(system: System, myopic: bool = False) -> None:
    """Write the conditions as rows, from bounds that hold for the model as it now is.

    If `myopic`, no bound follows from the rows of a later year, which would be foresight.
    """
    model = system.linopy
    if stale := [name for name in system.derived if name in model.constraints]:
        model.remove_constraints(stale)
    system.derived.clear()
    if not system.conditions:
        return
    program = Program.from_linopy(model, system.definition)
    matrix = program.by_label()
    lower, upper = _bounds(system, program, matrix, myopic)
    findings = Findings()
    for condition in system.conditions:
        terms = condition.terms
        ends = np.where(terms.coeffs > 0, upper[terms.labels], lower[terms.labels])
        reach = (np.where((terms.labels < 0) | (terms.coeffs == 0), 0.0, ends) * terms.coeffs).sum(axis=3)
        reach = np.where(condition.switch < 0, 0.0, np.maximum(reach, 0.0))
        for site in condition.coords[0][np.isinf(reach).any(axis=(1, 2))]:
            entry = system.entry_of(site)
            to = f" to {entry['component']}" if entry.kind.refers_to_others and entry.has("component") else ""
            cause = "its yes/no decisions need a bound on capacity, and none follows from the data"
            findings.error(entry.place_of(), f"{entry.path}: {cause}. Add max_capacity{to}.")
        if not findings.errors:
            rows = RowBuilder(model, condition.coords).add(terms)
            rows.add(Terms.variable(condition.switch).times(reach if condition.when else -reach))
            rows.constrain(condition.name, "<=", reach * condition.when, condition.switch >= 0)
            system.derived.append(condition.name)
    findings.raise_errors()
    _tie_operation_to_decisions(system, program, matrix, upper)


class _YearByYear:
    """Inequalities that bound each variable by the rows up to its own year only."""

    def __init__(self, program: Program, matrix: sparse.csr_array) -> None:
        self.program, self.matrix = program, matrix
        self.year, self.row_year = program.to_labels(program.columns.timing[0]), row_years(program)[1]

    def tighten(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        for year in range(len(self.program.columns.years)):
            known = self.row_year <= year
            rows = Inequalities(self.matrix[known], self.program.row_lower[known], self.program.row_upper[known])
            upper = np.where(self.year == year, rows.tighten(lower, upper), upper)
        return upper


def _bounds(system: System, program: Program, matrix: sparse.csr_array, myopic: bool) -> tuple[np.ndarray, np.ndarray]:
    """Bounds of all labels that at least one optimal plan meets."""
    lower, upper = program.to_labels(program.lower), program.to_labels(program.upper)
    rows = _YearByYear(program, matrix) if myopic else Inequalities(matrix, program.row_lower, program.row_upper)
    upper = rows.tighten(lower, upper)
    if system.capacities is None:
        return lower, upper
    # These rows only define and price capacity; all others may be a reason to have it.
    reasons = ~program.rows.named("vintages", "unit_size", "size", "size_priced", *SCRAPPING_ROWS)
    conditional = [RowBuilder(system.linopy, c.coords).add(c.terms).matrix() for c in system.conditions]
    count = sum(part.shape[0] for part in conditional)
    uses = Inequalities(
        sparse.vstack([matrix[reasons], *conditional]).tocsr(),
        np.concatenate([program.row_lower[reasons], np.full(count, -np.inf)]),
        np.concatenate([program.row_upper[reasons], np.zeros(count)]),
    )
    return lower, rows.tighten(lower, system.capacities.useful(uses.needed(lower, upper), upper))


def _tie_operation_to_decisions(system: System, program: Program, matrix: sparse.csr_array, upper: np.ndarray) -> None:
    """Add `flow <= its bound in that step × built` where that bound is below the capacity's.

    This changes no plan, but a relaxation can no longer serve the base load for a fraction of the lump sum.
    """
    capacities = system.capacities
    if capacities is None:
        return
    undecided = (capacities.serves & ~capacities.switched.transpose(0, 2, 1)).any(axis=2, keepdims=True)
    tied = capacities.builds & ~undecided & (capacities.existing == 0)
    cell_of = np.full(len(upper), -1)
    cell_of[capacities.capacity[tied]] = np.flatnonzero(tied)
    pairs = matrix[(np.diff(matrix.indptr) == 2) & (program.row_upper == 0)]
    labels, coeffs = pairs.indices.reshape(-1, 2), pairs.data.reshape(-1, 2)
    order = np.argsort(coeffs, axis=1)
    (capacity, flow), (slope, own) = (np.take_along_axis(a, order, axis=1).T for a in (labels, coeffs))
    keep = (cell_of[capacity] >= 0) & (slope < 0) & (own > 0)
    keep[keep] = (upper[flow[keep]] > 0) & (own[keep] * upper[flow[keep]] < -0.99 * slope[keep] * upper[capacity[keep]])
    owner = np.full(len(upper) + 1, -1)  # the extra place answers for the label -1
    owner[flow[keep]] = cell_of[capacity[keep]]
    built = capacities.serving(capacities.built)
    built_labels, built_coeffs = (
        np.broadcast_to(a, built.shape).reshape(tied.size, -1) for a in (built.labels, built.coeffs)
    )
    for name in system.operation:
        variable = system.linopy.variables[name]
        own_labels = cube(variable.labels)
        if (where := (cell := owner[own_labels]) >= 0).any():
            rows = RowBuilder(system.linopy, [variable.indexes[dim] for dim in ("site", "year", "time")])
            rows.add(Terms.variable(np.where(where, own_labels, -1)))
            rows.add(Terms(built_labels[cell], built_coeffs[cell]).times(np.where(where, -upper[own_labels], 0.0)))
            rows.constrain(f"{name}_if_built", "<=", 0.0, where)
            system.derived.append(f"{name}_if_built")
