"""Read from a HiGHS log how far a solve had got, which is all that a killed process leaves."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

# Relative infeasibility up to which an interior point counts as feasible: looser than HiGHS's own 1e-7.
FEASIBLE = 1e-6
NUMBER = r"(-?inf|-?\d[\d.]*(?:e[-+]?\d+)?)"
TREE = re.compile(rf"\s*[A-Za-z]?(?:\s+\d+[km]?){{3}}\s+[\d.]+%\s+{NUMBER}\s+{NUMBER}\s")
INTERIOR = re.compile(r"\s*\d+\*?" + rf"\s+{NUMBER}" * 6 + r"s?$")
SIMPLEX = re.compile(rf"\s*\d+\s+{NUMBER}\s+Pr: (\d+)\(\S+\)(?:; Du: (\d+))?")


class Progress(NamedTuple):
    """The best plan and bound after some seconds; infinite while there is none."""

    seconds: float = 0.0
    objective: float = math.inf
    bound: float = -math.inf

    @property
    def gap(self) -> float:
        known = math.isfinite(self.objective) and self.objective != 0
        return max(self.objective - self.bound, 0) / abs(self.objective) if known else math.inf


def read_line(line: str) -> tuple[float, float]:
    """The plan and the bound that one line shows."""
    if match := TREE.match(line):
        return float(match[2]), float(match[1])
    if match := INTERIOR.match(line):
        primal, dual, primal_error, dual_error = map(float, match.groups()[:4])
        return primal if primal_error <= FEASIBLE else math.inf, dual if dual_error <= FEASIBLE else -math.inf
    if match := SIMPLEX.match(line):
        # Dual simplex leaves out `Du` while it is dual feasible, and primal simplex prints both counts.
        value = float(match[1])
        return value if match[2] == "0" else math.inf, value if match[3] in (None, "0") else -math.inf
    return math.inf, -math.inf


def progress(lines: Iterable[tuple[float, str]]) -> Iterator[Progress]:
    """The state after each line. Later values replace earlier ones, which may have been only nearly feasible."""
    state = Progress()
    for seconds, line in lines:
        objective, bound = read_line(line)
        state = Progress(
            seconds,
            objective if math.isfinite(objective) else state.objective,
            bound if math.isfinite(bound) else state.bound,
        )
        yield state
