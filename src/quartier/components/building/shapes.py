"""The distinct shapes over time of all buildings' demands and ratios."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from quartier.formulation.windows import window_means
from quartier.model.axes import Timeline
from quartier.model.parameters import stack_values
from quartier.model.scope import Entry, Scope
from quartier.model.slots import Slot, Slots

FLAT = 0


class Shapes:
    """Series over (year or 1, time or 1) with a mean of 1 in each year. Those that differ only in scale are one."""

    def __init__(self, timeline: Timeline, years: int) -> None:
        self.timeline, self.years = timeline, years
        self.rows: list[np.ndarray] = []
        self.products: dict[tuple[int, int], tuple[int, np.ndarray]] = {}
        self._numbers: dict[tuple[tuple[int, ...], bytes], int] = {}
        self.add(np.ones((1, 1)))

    @classmethod
    def of(cls, scope: Scope) -> Shapes:
        assert scope.timeline is not None
        if cls not in scope.shared:
            scope.shared[cls] = cls(scope.timeline, len(scope.horizon.years))
        return scope.shared[cls]

    def add(self, values: np.ndarray) -> tuple[int, np.ndarray]:
        """The number of a series' shape, and its mean in each year."""
        mean = np.average(values, axis=1, weights=self.timeline.weights) if values.shape[1] > 1 else values[:, 0]
        shape = np.divide(values, mean[:, None], out=np.ones(values.shape), where=mean[:, None] > 0)
        for axis in (0, 1):
            shape = shape.take([0], axis) if np.ptp(shape, axis).max() < 1e-12 else shape
        number = self._numbers.setdefault((shape.shape, shape.round(9).tobytes()), len(self.rows))
        if number == len(self.rows):
            self.rows.append(shape)
        return number, np.broadcast_to(mean, self.years)

    def product(self, one: int, other: int) -> tuple[int, np.ndarray]:
        """Taken on the full steps, so that joining steps keeps its energy."""
        if (one, other) not in self.products:
            self.products[one, other] = self.add(self.rows[one] * self.rows[other])
        return self.products[one, other]


def highest(series: np.ndarray, timeline: Timeline, window: float) -> np.ndarray:
    """For each year, the highest step of a series over (year, time); with a window, its highest mean."""
    if window and series.shape[1] > 1:
        series = window_means(series, timeline.windows(window), timeline.hours)
    return series.max(axis=1)


class SharedShapes(Slots):
    """The shapes as one derived array, so that time aggregation joins their steps like those of any value."""

    def stack(self, entries: Sequence[Entry], sites: pd.Index, scope: Scope) -> list[Slot]:
        rows = Shapes.of(scope).rows
        return [{"rows": stack_values([(1, row[None]) for row in rows], pd.RangeIndex(len(rows), name="row"), scope)}]
