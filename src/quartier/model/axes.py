"""The steps within a year, and the model years."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from quartier.finance import present_value_factor

HOURS_A_YEAR = 8760.0
WHOLE_YEARS = (8760.0, 8784.0)


def is_whole_year(hours: float) -> bool:
    return bool(np.isclose(hours, WHOLE_YEARS, rtol=1e-9).any())


@dataclass(frozen=True, eq=False)
class Timeline:
    """The steps of a model year.

    `hours` is the time that passes in each step and `weights` the hours of a year that it stands for.
    `period_of` numbers each step's period; without named periods all steps form one.
    """

    hours: np.ndarray
    weights: np.ndarray
    period_of: np.ndarray
    periods: tuple[str, ...] = ()
    stamps: pd.DatetimeIndex | None = None
    calendar: Calendar | None = None

    @classmethod
    def regular(cls, step: float, steps: int, start: pd.Timestamp | None, periods: dict[str, float]) -> Timeline:
        """`steps` steps of `step` hours, once or for each of the periods (name → occurrences a year)."""
        span = step * steps
        counts = list(periods.values()) or [1.0 if is_whole_year(span) else HOURS_A_YEAR / span]
        period_of = np.repeat(np.arange(len(counts)), steps)
        stamps = None
        if start is not None and not periods:
            stamps = pd.date_range(start, periods=steps, freq=pd.Timedelta(seconds=round(step * 3600)))
        return cls(np.full(len(period_of), step), step * np.array(counts)[period_of], period_of, tuple(periods), stamps)

    def __len__(self) -> int:
        return len(self.hours)

    @cached_property
    def index(self) -> pd.Index:
        """The `time` coordinate: the start of each step (in UTC if there is a time zone), or its number."""
        if self.stamps is None:
            return pd.RangeIndex(len(self), name="time")
        return (self.stamps.tz_convert(None) if self.stamps.tz else self.stamps).rename("time")

    @cached_property
    def duration(self) -> xr.DataArray:
        return xr.DataArray(self.hours, coords=[self.index])

    @cached_property
    def weight(self) -> xr.DataArray:
        return xr.DataArray(self.weights, coords=[self.index])

    @cached_property
    def is_first(self) -> np.ndarray:
        """Whether a step opens its period."""
        return np.diff(self.period_of, prepend=-1) != 0

    @cached_property
    def previous(self) -> np.ndarray:
        """The position of the step before each step; the first of a period follows its last."""
        before = np.arange(len(self)) - 1
        before[self.is_first] = np.flatnonzero(np.roll(self.is_first, -1))
        return before

    @property
    def is_linked(self) -> bool:
        """Whether levels carry over between periods, in the order of the calendar."""
        return self.calendar is not None and self.calendar.linked

    def misfit(self, hours: float) -> str | None:
        """Why windows of this length cannot be laid over the steps, if so."""
        count = hours / self.hours[0]
        if abs(count - round(count)) > 1e-9 or count < 1:
            return f"{hours:g} h is no multiple of time.step. Change either."
        return None

    def windows(self, hours: float, start: float = 0.0) -> np.ndarray:
        """Number the steps by windows that begin `start` hours after midnight. None spans two periods.

        Where a period is a whole number of windows, the rest at its end joins the rest at its beginning.
        """
        ends = np.cumsum(self.hours)
        begins = ends - self.hours
        clock = begins - begins[self.is_first][self.period_of]
        if self.stamps is not None:
            local = self.stamps.tz_localize(None)
            clock = ((local - local[0].normalize()) / pd.Timedelta(hours=1)).to_numpy()
        number = np.floor((clock - start) / hours + 1e-9).astype(int)
        count = np.bincount(self.period_of, self.hours)[self.period_of] / hours
        whole = np.abs(count - np.round(count)) < 1e-9
        number = np.where(whole, number % np.maximum(np.round(count).astype(int), 1), number - number.min())
        return np.unique(self.period_of * (number.max() + 1) + number, return_inverse=True)[1]

    def label(self, step: int) -> str:
        """A step as a message names it, such as `at 2025-01-01 01:00`."""
        if self.stamps is not None:
            return f"at {self.stamps[step]:%Y-%m-%d %H:%M}"
        period = self.period_of[step]
        number = step - int(np.argmax(self.period_of == period)) + 1
        return f"in step {number}" + (f" of {self.periods[period]}" if self.periods else "")


@dataclass(frozen=True, eq=False)
class Calendar:
    """How aggregated steps make up the `full` timeline.

    `step_of` gives the step that stands for each full one, and `sequence` the type of each period of the year.
    """

    full: Timeline
    step_of: np.ndarray
    sequence: np.ndarray
    linked: bool
    period_starts: np.ndarray

    @cached_property
    def chain_starts(self) -> np.ndarray:
        """The full steps at which the year moves on to another aggregated step or period."""
        return np.union1d(np.flatnonzero(np.diff(self.step_of, prepend=-1)), self.period_starts)

    @property
    def chain(self) -> tuple[np.ndarray, np.ndarray]:
        """The aggregated steps in the order in which the year passes them, and the period of the year of each."""
        return self.step_of[self.chain_starts], np.searchsorted(self.period_starts, self.chain_starts, "right") - 1


@dataclass(frozen=True, eq=False)
class Horizon:
    """The model years, each of which stands for the calendar years up to the next."""

    years: tuple[int, ...]
    interest_rate: float = 0.0
    last_year: int | None = None
    mid_period: bool = False
    discounts_indicators: bool = False

    @cached_property
    def index(self) -> pd.Index:
        return pd.Index(self.years, name="year")

    @cached_property
    def span(self) -> np.ndarray:
        """The number of calendar years that each model year stands for."""
        gaps = np.diff(self.years)
        if self.last_year is not None:
            return np.append(gaps, self.last_year - self.years[-1] + 1)
        return np.append(gaps, gaps[-1] if len(gaps) else 1)

    @cached_property
    def discount_weight(self) -> np.ndarray:
        """What a cost of 1 a year in each model year adds to the total cost."""
        if self.mid_period:  # Mainzer 2019, eq. 5.6
            return self.span * (1 + self.interest_rate) ** -(np.subtract(self.years, self.years[0]) + self.span / 2)
        pairs = zip(self.years, self.span, strict=True)
        return np.array([present_value_factor(self.interest_rate, year - self.years[0], n) for year, n in pairs])

    def weights(self, indicator: str) -> np.ndarray:
        """The weight of each model year in an indicator's total. By default only cost is discounted."""
        return self.discount_weight if indicator == "cost" or self.discounts_indicators else self.span.astype(float)
