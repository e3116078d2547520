"""What a solve aims at, when it must stop, and what it returns."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

# Below this a gap is the solver's rounding, and counts as met.
EXACT = 1e-7

Status = Literal["feasible", "infeasible", "unbounded", "no_plan"]


def relative_gap(objective: float, bound: float) -> float:
    """How far a plan can be from the optimum, as a share of its objective."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    if objective - bound <= 1e-6:
        return 0.0
    return (objective - bound) / abs(objective) if objective else math.inf


class Progress(NamedTuple):
    """The state of a running solve. `best` is infinite until there is a plan, `bound` until there is a proof."""

    seconds: float
    best: float
    bound: float
    gap: float


@dataclass
class Solution:
    """The outcome for one program. With "unbounded" the program may instead be infeasible.

    `obstacle` says why the method gave up before its gap or time limit, and `unfinished` that a tie is not broken.
    """

    status: Status
    method: str
    x: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    row_dual: np.ndarray | None = None
    column_dual: np.ndarray | None = None
    obstacle: str | None = None
    unfinished: bool = False


@dataclass
class Control:
    gap: float
    time_limit: float = math.inf
    method: str = "auto"
    solver: str = "highs"
    scheduler: str | None = None
    progress: Callable[[Progress], None] | None = None
    notes: list[str] = field(default_factory=list)
    interrupted: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)
    # What decompositions of similar programs have learnt, and this one adds to; see decomposition/memory.py.
    memory: dict[str, np.ndarray] | None = None
    # Whether a decomposition goes on for a better plan once its gap is met.
    polishes: bool = True

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(self.time_limit - self.elapsed, 0.0)

    def met(self, objective: float, bound: float) -> bool:
        return relative_gap(objective, bound) <= max(self.gap, EXACT)

    def report(self, best: float, bound: float) -> None:
        if self.progress is not None:
            self.progress(Progress(self.elapsed, best, bound, relative_gap(best, bound)))

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Make the first Ctrl-C a request to stop with the best plan; a second one acts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*_: object) -> None:
            self.interrupted.set()
            signal.signal(signal.SIGINT, usual)

        usual = signal.signal(signal.SIGINT, request_stop) or signal.SIG_DFL
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
