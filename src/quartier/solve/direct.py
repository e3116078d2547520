"""The whole program in one solver call."""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.external import solve_external
from quartier.solve.highs import STOPPED, Highs, ModelStatus

# Seconds that cleaning up a plan may take after the time limit or Ctrl-C.
GRACE = 10.0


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
        time_limit=control.remaining,
        mip_rel_gap=control.gap,
        **options,
    )
    if start is not None and is_integer:
        highs.api.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    status = _run(highs, control, is_integer) if highs.accepted else ModelStatus.kModelError
    if status == ModelStatus.kInfeasible:
        return Solution("infeasible", "direct")
    if status in (ModelStatus.kUnbounded, ModelStatus.kUnboundedOrInfeasible):
        return Solution("unbounded", "direct")
    info, optimal = highs.api.getInfo(), status == ModelStatus.kOptimal
    if not optimal and status not in STOPPED:
        control.notes.append(f"HiGHS ended with {status.name[1:]}. Look for values of very different size.")
    bound = info.mip_dual_bound if is_integer else highs.objective if optimal else -math.inf
    if not optimal and info.primal_solution_status != 2:  # 2: feasible
        return Solution("no_plan", "direct", bound=bound if status in STOPPED else -math.inf)
    x, row_dual, column_dual = highs.read("col_value", "row_dual", "col_dual")
    duals = (row_dual, column_dual) if optimal and not is_integer else (None, None)
    return Solution("feasible", "direct", x, highs.objective, bound, *duals)


def _run(highs: Highs, control: Control, is_integer: bool) -> ModelStatus:
    """Solve in a second thread, so that this one can report progress and take Ctrl-C."""
    state = [math.inf, -math.inf]

    def poll(event: Any) -> None:
        if is_integer:
            state[:] = event.data_out.mip_primal_bound, event.data_out.mip_dual_bound
        if control.interrupted.is_set():
            event.interrupt()

    api = highs.api
    for callback in [api.cbMipInterrupt] if is_integer else [api.cbSimplexInterrupt, api.cbIpmInterrupt]:
        callback.subscribe(poll)
    worker = threading.Thread(target=api.run if is_integer else highs.solve, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
        control.report(*state)
        if control.interrupted.is_set() and not math.isfinite(state[0]):
            # The root of an integer program does not poll; there is no plan to wait for.
            highs.set(time_limit=0.0)
    return api.getModelStatus()
