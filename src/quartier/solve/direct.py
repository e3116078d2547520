"""The whole program in one solver call."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.external import solve_external
from quartier.solve.highs import FEASIBLE, STOPPED, Highs, ModelStatus
from quartier.solve.watch import Watch

# Seconds that cleaning up a plan may take after the time limit or Ctrl-C.
GRACE = 5.0


def solve_direct(program: Program, control: Control, start: np.ndarray | None = None) -> Solution:
    solution = _solve(program, control, start)
    if solution.x is None or not program.integer.any():
        return solution
    clean = _with_exact_integers(program, solution, control)
    if control.remaining > 0 and (clean.x is None or not control.met(clean.objective, clean.bound)):
        # An integer that is off by the solver's tolerance can let a big-M leak.
        retry = _solve(program, control, clean.x, mip_feasibility_tolerance=1e-9)
        if retry.x is not None:
            return _with_exact_integers(program, retry, control)
        return retry if clean.x is None else clean
    return clean


def _with_exact_integers(program: Program, solution: Solution, control: Control) -> Solution:
    """The best plan with the same, rounded integers. As a linear program it also has prices."""
    assert solution.x is not None
    rounded = np.where(program.integer, np.round(solution.x), solution.x)
    grace = Control(control.gap, max(control.remaining, GRACE), solver=control.solver)
    if not control.interrupted.is_set():
        grace.interrupted = control.interrupted
    clean = _solve(program.fixed(program.integer, rounded), grace, None)
    if clean.x is None and program.violation(rounded).max(initial=0) < 1e-7:
        return replace(solution, x=rounded, objective=float(program.cost @ rounded))
    return replace(
        clean, status="no_plan" if clean.x is None else "feasible", bound=min(solution.bound, clean.objective)
    )


def _solve(program: Program, control: Control, start: np.ndarray | None, **options: Any) -> Solution:
    if control.remaining <= 0:
        return Solution("no_plan", "direct")
    if control.solver != "highs":
        return solve_external(program, control)
    is_integer = bool(program.integer.any())
    highs = Highs(
        program.matrix,
        (program.row_lower, program.row_upper),
        (program.lower, program.upper),
        program.cost,
        program.integer,
        mip_rel_gap=control.gap,
        **options,
    )
    if start is not None and is_integer:  # the simplex method starts from a basis, which a result does not hold
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.api.setSolution(len(known), known, start[known])
    if not highs.accepted:
        return Solution("no_plan", "direct", obstacle="HiGHS refuses its coefficients")
    watch = Watch(highs, control)
    if watch.abandoned:
        return Solution("no_plan" if watch.x is None else "feasible", "direct", watch.x, watch.objective, watch.bound)
    status = watch.status
    if status == ModelStatus.kInfeasible:
        return Solution("infeasible", "direct")
    if status in (ModelStatus.kUnbounded, ModelStatus.kUnboundedOrInfeasible):
        return Solution("unbounded", "direct")
    info, optimal = highs.api.getInfo(), status == ModelStatus.kOptimal
    if not optimal and status not in STOPPED:
        return Solution("no_plan", "direct", obstacle=f"HiGHS ended with {status.name[1:]}")
    bound = info.mip_dual_bound if is_integer else highs.objective if optimal else -math.inf
    if not optimal and info.primal_solution_status != FEASIBLE:
        return Solution("no_plan", "direct", bound=bound)
    x, row_dual, column_dual = highs.read("col_value", "row_dual", "col_dual")
    duals = (row_dual, column_dual) if optimal and not is_integer else (None, None)
    return Solution("feasible", "direct", x, highs.objective, bound, *duals)
