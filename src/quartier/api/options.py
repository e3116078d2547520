"""The options of a solve."""

from __future__ import annotations

import math
from collections.abc import Callable

from quartier.errors import InputError, Message, Place, refuse, suggest
from quartier.solve.control import Control, Progress
from quartier.solve.driver import METHODS
from quartier.solve.external import check_solver
from quartier.solve.foresight import FORESIGHTS, PERFECT, Foresight
from quartier.units import ONE, YEAR, parse_quantity

DEFAULT_GAP = 0.005


def make_foresight(foresight: str, look_ahead: float | str) -> Foresight:
    if foresight not in FORESIGHTS:
        raise refuse(Place("--foresight"), f"unknown foresight {foresight!r}. {suggest(str(foresight), FORESIGHTS)}")
    try:
        years, dimension = parse_quantity(str(look_ahead))
    except ValueError:
        years, dimension = math.nan, None
    if dimension not in (None, YEAR) or not years >= 0:
        raise refuse(Place("--look-ahead"), f"cannot use {look_ahead!r}. Give a number of years, like 10.")
    if years and foresight == PERFECT:
        raise refuse(Place("--look-ahead"), "this has no effect with perfect foresight. Add --foresight myopic.")
    return Foresight(foresight, years)


def make_control(
    *,
    gap: float | str = DEFAULT_GAP,
    time_limit: float | None = None,
    method: str = "auto",
    solver: str = "highs",
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Control:
    """Check the options of a solve."""
    faults = []
    try:
        share, dimension = parse_quantity(str(gap))
    except ValueError:
        share, dimension = math.nan, None
    if dimension not in (None, ONE) or not 0 <= share < 1:
        faults.append(Message(Place("--gap"), f"cannot use {gap!r}. Give a share below 1, like 0.5% or 0.005."))
    if time_limit is not None and not time_limit >= 0:
        faults.append(Message(Place("--time-limit"), f"cannot use {time_limit!r}. Give a number of seconds."))
    if method not in METHODS:
        faults.append(Message(Place("--method"), f"unknown method {method!r}. {suggest(method, METHODS)}"))
    if method == "decompose" and solver != "highs":
        faults.append(Message(Place("--solver"), "the decomposition runs on HiGHS only. Use --method direct."))
    if scheduler is not None and (method == "direct" or solver != "highs"):
        faults.append(
            Message(Place("--scheduler"), "only the decomposition runs on a cluster. Drop --method or --solver.")
        )
    if faults:
        raise InputError(*faults)
    check_solver(solver)
    return Control(share, math.inf if time_limit is None else time_limit, method, solver, scheduler, progress)
