"""The calendar that people follow: local days, weekdays and holidays."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from quartier.errors import shorten, suggest
from quartier.physics.declaration import fault

SATURDAY, SUNDAY = 5, 6
QUARTER = pd.Timedelta(minutes=15)

# Codes of countries or their states, such as DE or DE-BY, and single dates.
Holidays = str | Iterable[str | date]


def holiday_dates(holidays: Holidays, years: Iterable[int]) -> set[date]:
    found: set[date] = set()
    for item in [holidays] if isinstance(holidays, str) else holidays:
        if isinstance(item, date):
            found.add(date(item.year, item.month, item.day))
        elif item[:1].isdigit():
            found.add(_date(item))
        else:
            found |= _public(item, years)
    return found


def _date(text: str) -> date:
    for layout in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text, layout).date()
    raise fault("holidays", f"{shorten(text)} is no date. Write it like 2025-08-15.")


def _public(code: str, years: Iterable[int]) -> set[date]:
    import holidays

    country, _, state = code.partition("-")
    if len(country) == 2 and country.isupper():
        with suppress(NotImplementedError):
            return set(holidays.country_holidays(country, state or None, list(years)))
    states = holidays.list_supported_countries(include_aliases=False)
    codes = [f"{country}-{name}" for name in states[country]] if country in states else list(states)
    raise fault("holidays", f"{shorten(code)} is no country or state, like DE or DE-BY. {suggest(code, codes)}")


class Days(NamedTuple):
    """The local `dates` of some stamps with their `weekday`, a holiday as Sunday; and each stamp's day and quarter."""

    dates: pd.DatetimeIndex
    weekday: np.ndarray
    day: np.ndarray
    quarter: np.ndarray

    def means(self, values: pd.Series) -> np.ndarray:
        return np.bincount(self.day, values) / np.bincount(self.day)


def local_days(time: pd.DatetimeIndex, holidays: Holidays = ()) -> Days:
    local = time.tz_localize(None)
    day, dates = pd.factorize(local.normalize(), sort=True)
    free = pd.Index(dates.date).isin(list(holiday_dates(holidays, dates.year.unique())))
    quarter = (local.hour * 4 + local.minute // 15).to_numpy()
    return Days(dates, np.where(free, SUNDAY, dates.dayofweek), day, quarter)


def step_of(time: pd.Index, function: str) -> pd.Timedelta:
    if not isinstance(time, pd.DatetimeIndex) or len(steps := (time[1:] - time[:-1]).unique()) != 1:
        raise fault(function, "this needs at least two evenly spaced time stamps. Mend the index.")
    if steps[0] <= pd.Timedelta(0):
        raise fault(function, "the time stamps must rise. Sort them.")
    return steps[0]


def quarter_hours(time: pd.DatetimeIndex, function: str) -> pd.DatetimeIndex:
    """The quarter hours within steps that start at `time`."""
    step = step_of(time, function)
    if step % QUARTER:
        raise fault(function, "the steps must be whole quarter hours. Resample the result instead.")
    return pd.date_range(time[0], periods=len(time) * (step // QUARTER), freq=QUARTER)


def with_mean_one(values: np.ndarray, time: pd.DatetimeIndex) -> pd.Series:
    """Averaged onto the steps, and scaled to a mean of 1 unless all are zero."""
    return pd.Series(values.reshape(len(time), -1).mean(axis=1) / (values.mean() or 1), time)
