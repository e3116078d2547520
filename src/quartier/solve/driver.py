"""Choosing a method, falling back, and breaking ties by cost."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from quartier.formulation.program import Program
from quartier.solve.control import Control, Solution
from quartier.solve.direct import solve_direct

METHODS = ("auto", "direct", "decompose")


def solve_program(program: Program, control: Control, start: np.ndarray | None = None) -> Solution:
    return solve_direct(program, control, start)


def solve_with_tie_break(program: Program, cost: np.ndarray, control: Control) -> tuple[Program, Solution]:
    """Minimise the objective, then `cost` among the plans that are as good. Also returns the program solved last."""
    first = solve_program(program, replace(control, gap=control.gap / 2))
    if first.x is None:
        return program, first
    ceiling = first.objective + 1e-9 * abs(first.objective)
    if first.method == "decompose" and control.met(first.objective, first.bound):
        # Cuts cannot find their way inside a set without volume, so the rest of the gap is room for them.
        ceiling += 0.4 * control.gap * abs(first.objective)
    tied = replace(program.with_row(program.cost, ceiling), cost=cost)
    second = solve_program(tied, control, first.x)
    if second.status == "unbounded":
        return tied, second
    if not control.met(second.objective, second.bound):
        control.notes.append("cost broke the ties only in part, so a cheaper plan may be as good.")
    if second.x is None:
        return program, replace(first, row_dual=None)
    objective = float(program.cost @ second.x)
    return tied, replace(second, objective=objective, bound=min(first.bound, objective))


def steepest_ray(program: Program, control: Control) -> np.ndarray | None:
    """A direction in which the objective falls and no limit is ever met, if there is one."""
    cone = replace(
        program.relaxed(),
        row_lower=np.where(np.isinf(program.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(program.row_upper), np.inf, 0.0),
        lower=np.where(np.isinf(program.lower), -1.0, 0.0),
        upper=np.where(np.isinf(program.upper), 1.0, 0.0),
    )
    solution = solve_program(cone, replace(control, gap=0.5, progress=None, notes=[]))
    return solution.x if solution.objective < -1e-7 else None
