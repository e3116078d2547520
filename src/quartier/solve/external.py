"""Any other solver that linopy finds."""

from __future__ import annotations

import contextlib
import math
import os
import sys
from collections.abc import Iterator

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from quartier.errors import Place, refuse, suggest
from quartier.formulation.program import Program
from quartier.formulation.system import strict_arithmetic
from quartier.formulation.terms import add_rows
from quartier.solve.control import Control, Solution

# Each solver's names for the relative gap and the time limit.
OPTIONS = {
    "cbc": ("ratioGap", "seconds"),
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "knitro": ("mip_opt_gap_rel", "maxtime"),
    "mindopt": ("MIP/GapRel", "MaxTime"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("MIPRELSTOP", "TIMELIMIT"),
}


def check_solver(name: str) -> None:
    if name != "highs" and name not in linopy.available_solvers:
        hint = suggest(name, linopy.available_solvers)
        raise refuse(Place("--solver"), f"linopy finds no solver {name!r} on this machine. {hint}")


def solve_external(program: Program, control: Control) -> Solution:
    options: dict[str, float] = {}
    if control.solver in OPTIONS:
        gap, seconds = OPTIONS[control.solver]
        options = {gap: control.gap} | ({seconds: math.ceil(control.remaining)} if control.remaining < math.inf else {})
    else:
        control.notes.append(f"{control.solver} runs with its own gap and time limit.")
    with strict_arithmetic(), output_to_stderr():
        model, signs = _flat_model(program)
        _, condition = model.solve(control.solver, progress=False, **options)  # type: ignore[arg-type]
    if condition == "infeasible":
        return Solution("infeasible", "direct")
    if "unbounded" in condition:
        return Solution("unbounded", "direct")
    if model.status != "ok":
        return Solution("no_plan", "direct")
    x = np.empty(len(program.cost))
    for name, where in (("real", ~program.integer), ("whole", program.integer)):
        if where.any():
            x[where] = model.variables[name].solution.values
    x = np.where(np.isnan(x), np.clip(0.0, program.lower, program.upper), x)  # solvers omit unused columns
    if program.violation(x).max(initial=0) > 1e-5:
        return Solution("no_plan", "direct")
    objective = float(program.cost @ x)
    solution = Solution("feasible", "direct", x, objective)
    report = getattr(model.solver, "report", None)
    if program.integer.any():
        if report is not None and report.dual_bound is not None:
            solution.bound = report.dual_bound
        elif condition == "optimal" and control.solver in OPTIONS:
            solution.bound = objective - control.gap * abs(objective)
    elif condition == "optimal":
        solution.bound = objective
        with contextlib.suppress(AttributeError):  # not every solver returns duals
            solution.row_dual = np.sum([np.nan_to_num(model.constraints[name].dual.values) for name in signs], axis=0)
            solution.column_dual = program.cost - program.matrix.T @ solution.row_dual
    return solution


def _flat_model(program: Program) -> tuple[linopy.Model, list[str]]:
    """The program as a linopy model again, since it may differ from the one that it came from."""
    model = linopy.Model(sparse=True)
    model.add_variables(1, 1, name="constant")
    labels = np.empty(len(program.cost), dtype=int)
    for name, where in (("real", ~program.integer), ("whole", program.integer)):
        if where.any():
            lower, upper = (
                xr.DataArray(b[where], [pd.RangeIndex(where.sum(), name=name)]) for b in (program.lower, program.upper)
            )
            labels[where] = model.add_variables(lower, upper, name=name, integer=name == "whole").labels.values
    parts = (program.matrix.data, labels[program.matrix.indices], program.matrix.indptr)
    matrix = sparse.csr_array(parts, shape=(program.matrix.shape[0], len(labels) + 1))
    equal = program.row_lower == program.row_upper
    for name, sign, rhs, where in (
        ("equal", "=", program.row_lower, equal),
        ("above", ">=", program.row_lower, ~equal),
        ("below", "<=", program.row_upper, ~equal),
    ):
        add_rows(model, name, [pd.RangeIndex(len(rhs), name="row")], matrix, sign, np.where(where, rhs, np.inf))
    terms = xr.Dataset({"coeffs": ("_term", program.cost), "vars": ("_term", labels)})
    model.add_objective(linopy.LinearExpression(terms, model))
    return model, list(model.constraints)


@contextlib.contextmanager
def output_to_stderr() -> Iterator[None]:
    """Solvers log from C to standard output, which `--json` must keep to itself."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
