"""Runs HiGHS in a second thread, so that the first can report progress and keep to Ctrl-C and the time limit."""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np

from quartier.solve.control import Control
from quartier.solve.highs import Highs, ModelStatus

THREAD_NAME = "quartier-highs"  # the command line looks for it as it exits
# Parts of an integer solve look at neither the clock nor an interrupt for minutes. After this long it is left behind.
PATIENCE_SECONDS = 5.0


class Watch:
    """One solve. For an integer program, `x` and `bound` are the best so far. If `abandoned`, HiGHS still runs."""

    def __init__(self, highs: Highs, control: Control) -> None:
        self.control = control
        self.x: np.ndarray | None = None
        self.objective, self.bound = math.inf, -math.inf
        if highs.is_integer:
            highs.api.cbMipInterrupt.subscribe(self._poll)
            highs.api.cbMipImprovingSolution.subscribe(self._keep)
        highs.set(time_limit=highs.api.getRunTime() + control.remaining)
        worker = threading.Thread(
            target=highs.api.run if highs.is_integer else highs.solve, name=THREAD_NAME, daemon=True
        )
        worker.start()
        give_up, is_running = math.inf, True  # so that even the quickest solve reports once
        while is_running and control.elapsed < give_up:
            worker.join(0.2)
            is_running = worker.is_alive()
            control.report(self.objective, self.bound)
            if control.remaining <= 0:
                highs.set(time_limit=0.0)
                give_up = min(give_up, control.elapsed + PATIENCE_SECONDS)
        self.abandoned = worker.is_alive()
        self.status: ModelStatus = ModelStatus.kTimeLimit if self.abandoned else highs.api.getModelStatus()

    def _poll(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound
        if self.control.remaining <= 0:
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.x, self.objective = np.array(event.data_out.mip_solution), event.data_out.objective_function_value
