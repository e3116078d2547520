"""What a run is to do, and what it found. A run depends on its job alone, so a resumed study ends the same."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from quartier.studies.source import Changes

SELF_SUPPLY = "self_supply"
PLANNED = ("optimal", "time_limit")
FAILED = "failed"
SKIPPED = "skipped"


def sense(indicator: str) -> float:
    """1 if less is better, else -1."""
    return -1.0 if indicator == SELF_SUPPLY else 1.0


@dataclass(eq=False, repr=False)
class Record:
    """A finished run. `capacity` is by technology and year, and `units` are those of indicators and technologies.

    `choices` are the technologies that a plan may build. Later runs take over `start`, `memory` and `design`.
    """

    status: str
    cause: str = ""
    objective: float = math.nan
    bound: float = math.nan
    gap: float = math.nan
    seconds: float = 0.0
    method: str = ""
    demand: float = math.nan
    totals: dict[str, float] = field(default_factory=dict)
    years: list[int] = field(default_factory=list)
    capacity: dict[str, list[float]] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    choices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    key: str = ""
    file: str = ""
    start: dict[str, np.ndarray] = field(default_factory=dict)
    memory: dict[str, np.ndarray] = field(default_factory=dict)
    design: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def has_plan(self) -> bool:
        return self.status in PLANNED

    def __repr__(self) -> str:
        return f"{self.key} {self.status}"


def skipped(needed: str) -> Record:
    return Record(SKIPPED, f"it needs the run {needed!r}, which has no plan.")


class Limit(NamedTuple):
    """A bound on an indicator's total."""

    indicator: str
    side: Literal["max", "min"]
    value: float

    def holds(self, record: Record) -> bool:
        total = record.totals.get(self.indicator, math.nan)
        return total <= self.value if self.side == "max" else total >= self.value


class Price(NamedTuple):
    """Cost is minimised with so many EUR for each unit by which the plan exceeds a limit, or less for keeping below."""

    limit: Limit
    amount: float


class Extreme(NamedTuple):
    """The least (`sign` 1) or the most (-1) of a technology in a year. `size` is added to the objective."""

    technology: str
    year: int
    sign: float
    size: float


@dataclass(frozen=True)
class Solve:
    """One plan of one model. Without an `objective`, that is the model's.

    `ties` are indicators that should be no worse than the objective requires. With a `design`, only that is operated.
    It begins with what the runs in `after` found, by their `shares`, and with `passes_on` keeps that for others.
    If it is `hasty`, a decomposition neither breaks ties nor goes on beyond its gap.
    """

    changes: Changes = field(default=(), repr=False)
    objective: str | Extreme | None = None
    limits: tuple[Limit, ...] = ()
    ties: tuple[str, ...] = ()
    design: Record | None = None
    after: tuple[Record, ...] = ()
    shares: tuple[float, ...] = (1.0,)
    passes_on: bool = False
    price: Price | None = None
    hasty: bool = False
    keeps_plan: bool = True

    @property
    def cases(self) -> tuple[Changes, ...]:
        return (self.changes,)


class Risk(NamedTuple):
    """The mean of the worst (1 - `level`) of the cases counts with `weight`, and the mean of all with the rest."""

    level: float
    weight: float


@dataclass(frozen=True)
class Design:
    """One design for several cases of a model.

    It minimises the `expected` objective, the `worst` by which a case exceeds its offset, or that of the `mean` case.
    """

    cases: tuple[Changes, ...] = field(repr=False)
    aim: Literal["expected", "worst", "mean"]
    probabilities: tuple[float, ...]
    risk: Risk | None = None
    offsets: tuple[float, ...] | None = None


Job = Solve | Design
