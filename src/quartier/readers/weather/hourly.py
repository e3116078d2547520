"""Hourly weather at one place, and its mapping onto a calendar."""

from __future__ import annotations

import calendar
from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from quartier.errors import InputError, Place, refuse, suggest

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)

# Each column with its unit and the range beyond which a value must be a fault.
COLUMNS = {
    "temperature": ("degC", -90, 65),
    "global_radiation": ("W/m2", -30, 1500),
    "diffuse_radiation": ("W/m2", -30, 1500),
    "wind_speed": ("m/s", 0, 100),
    "wind_speed_100m": ("m/s", 0, 100),
    "roughness": ("m", 0, 10),
    "cloud_cover": ("eighths", 0, 8),
    "radiation_lag": ("h", -2, 2),
}


def standard_time(clock: tzinfo, year: int) -> tzinfo:
    """The clock without its summer time."""
    return timezone(min(pd.Timestamp(year, month, 10, tz=clock).utcoffset() or timedelta() for month in (1, 7)))


def check_place(latitude: float, longitude: float, source: str = "weather") -> None:
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise refuse(Place(source), f"there is no place at {latitude:g}° N, {longitude:g}° E. Correct it.")


def main_direction(direction: np.ndarray, speed: np.ndarray) -> float | None:
    """Weighted by speed (RE³ASON eq. 4.22), and smoothed over 30° to each side, since files round directions."""
    known = (direction >= 0) & (direction <= 360) & (speed > 0)
    weights = np.bincount(np.rint(direction[known]).astype(int) % 360, speed[known], 360)
    smooth = sum((30 - abs(turn)) * np.roll(weights, turn) for turn in range(-29, 30))
    return float(np.argmax(smooth)) if known.any() else None


def _show(stamp: pd.Timestamp) -> str:
    return stamp.isoformat(" ", "minutes")


@dataclass(frozen=True, eq=False)
class Weather:
    """Hourly weather at one place. `weather["temperature"]` gives a column, and refuses if it has gaps.

    The index of `frame` marks the start of each hour, on the local clock. Its columns are some of `temperature` (°C),
    `global_radiation` and `diffuse_radiation` (W/m², horizontal), `wind_speed` (m/s at 10 m), `wind_speed_100m`,
    `roughness` (m), `cloud_cover` (eighths), and `radiation_lag`: the hours by which the radiation of a row was
    taken after the middle of its hour. The dates of a `typical` year belong to no real one. `main_wind` is where
    the wind mostly comes from, in degrees from north, if the file says.
    """

    frame: pd.DataFrame
    latitude: float
    longitude: float
    source: str = "weather"
    typical: bool = False
    notes: tuple[str, ...] = ()
    main_wind: float | None = None

    def __post_init__(self) -> None:
        time = self.frame.index
        if getattr(time, "tz", None) is None or not len(time) or (time[1:] - time[:-1] != HOUR).any():
            raise self._error("the rows must be consecutive hours with a time zone. Mend the index.")
        check_place(self.latitude, self.longitude, self.source)
        for name, values in self.frame.items():
            if name not in COLUMNS:
                raise self._error(f"unknown column {name!r}. {suggest(str(name), COLUMNS)}")
            unit, low, high = COLUMNS[name]
            if len(wrong := values[(values < low) | (values > high)]):
                found = f"{name} is {wrong.iloc[0]:g} {unit} in the hour from {_show(wrong.index[0])}"
                raise self._error(f"{found}, outside {low} to {high}. Correct the value or its unit.")

    def _error(self, text: str) -> InputError:
        return refuse(Place(self.source), text)

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.frame.index

    def has(self, column: str) -> bool:
        """Whether the column is there, without gaps."""
        return column in self.frame and not self.frame[column].hasnans

    def __getitem__(self, column: str) -> pd.Series:
        if column not in self.frame or self.frame[column].isna().all():
            held = ", ".join(self.frame.dropna(axis=1, how="all")) or "nothing"
            raise self._error(f"the weather has no {column} for this time, only {held}. Add a file that has it.")
        values = self.frame[column]
        if values.hasnans:
            gaps = values.index[values.isna()]
            found = f"{column} lacks {len(gaps):,} of its hours, the first from {_show(gaps[0])}"
            raise self._error(f"{found}. Complete the file, or bridge short gaps with `fill_gaps`.")
        if column == "global_radiation" and abs(self.latitude) < 65 and (dark := values.rolling(72).max() <= 0).any():
            found = f"global_radiation is zero for the three days up to {_show(dark.idxmax())}"
            raise self._error(f"{found}, which means missing data. Complete the file.")
        return values

    def fill_gaps(self, hours: float) -> Weather:
        """With gaps of up to this length interpolated linearly."""
        frame, notes = self.frame.copy(), list(self.notes)
        for name, values in self.frame.items():
            missing = values.isna()
            short = missing & (missing.groupby((~missing).cumsum()).transform("sum") <= hours)
            frame[name] = values.mask(short, values.interpolate(limit_direction="both"))
            if (count := int(missing.sum() - frame[name].isna().sum())) and name != "radiation_lag":
                notes.append(f"{count:,} missing values of {name} are interpolated.")
        return replace(self, frame=frame, notes=tuple(notes))

    def on_clock(self, clock: str | tzinfo) -> Weather:
        """The same hours, labelled in another time zone. Demand profiles follow this clock."""
        return replace(self, frame=self.frame.tz_convert(clock))

    def in_year(self, year: int, source_year: int | None = None) -> Weather:
        """The weather on the dates of a calendar year. `source_year` picks one out of several."""
        start, end = (pd.Timestamp(number, 1, 1, tz=self.time.tz) for number in (year, year + 1))
        return self.covering(start, end, source_year)

    def covering(self, start: pd.Timestamp, end: pd.Timestamp, source_year: int | None = None) -> Weather:
        """The weather from `start` to `end`, and as much more of `calendar_span` as there is."""
        first, last = calendar_span(start, end, self.time.tz)
        time = self.time
        if source_year is None and not self.typical and time[0] <= start and end <= time[-1] + HOUR:
            return replace(self, frame=self.frame[(time > first - HOUR) & (time < last)])
        standard = standard_time(time.tz, first.year)
        source = self._one_year(source_year, first.year, standard)
        hours = pd.date_range(first - (first - time[0]) % HOUR, last, freq="h", inclusive="left")
        rows = _same_dates(source.index.tz_convert(standard), hours.tz_convert(standard))
        needed = (hours > start - HOUR) & (hours < end)
        if (lacking := needed & (rows < 0)).any():
            held = f"{len(source):,} hours, from {_show(source.index[0])} to {_show(source.index[-1] + HOUR)}"
            raise self._error(f"the weather has {held}, and none for {_show(hours[lacking][0])}. Give a whole year.")
        run = np.cumsum(rows < 0)
        kept = (run == run[needed][0]) & (rows >= 0)
        notes, middle = self.notes, source.index[len(source) // 2].year
        if not self.typical and middle != first.year:
            notes += (f"the weather of {middle} stands for {first.year}, by calendar date.",)
        return replace(self, frame=source.iloc[rows[kept]].set_index(hours[kept]), notes=notes)

    def _one_year(self, year: int | None, otherwise: int, standard: tzinfo) -> pd.DataFrame:
        begin, end = self.time[0], self.time[-1] + HOUR
        if self.typical and year is not None:
            raise self._error("`year` has no effect on a typical year. Remove it.")
        if year is None and end - begin <= 367 * DAY:
            return self.frame
        if year is None and end - begin < 400 * DAY and (begin + 31 * DAY).month <= 2:
            year = (begin + 31 * DAY).year  # the only calendar year that the rows can hold
        start = pd.Timestamp(year or otherwise, 1, 1, tz=standard)
        length = (365 + calendar.isleap(start.year)) * DAY
        # A year of another zone may lack some hours at one end; its other end then stands in.
        moved = max(begin, min(start, end - length))
        start = moved if abs(moved - start) <= DAY else start
        frame = self.frame[(self.time >= start) & (self.time < start + length)]
        if len(frame) < (24 if year else 8760):
            held = f"the weather runs from {_show(begin)} to {_show(end)}"
            raise self._error(f"{held}, which does not cover {year or otherwise}. Pick one of its years with `year`.")
        return frame


def calendar_span(start: pd.Timestamp, end: pd.Timestamp, clock: tzinfo) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The calendar year in which `start` lies, lengthened by whole days to reach `end`."""
    year = start.tz_convert(clock).year
    first, following = (pd.Timestamp(number, 1, 1, tz=clock) for number in (year, year + 1))
    return first, following + max(0, -((following - end) // DAY)) * DAY


def _same_dates(source: pd.DatetimeIndex, target: pd.DatetimeIndex) -> np.ndarray:
    """For each target the position of the source hour of its date, or -1. 28 February stands in for the 29th."""
    own, wanted = ((time.month * 100 + time.day).to_numpy() * 24 + time.hour.to_numpy() for time in (source, target))
    position = np.full(1232 * 24, -1)
    position[own[::-1]] = np.arange(len(own))[::-1]
    return np.where((wanted // 24 == 229) & (position[wanted] < 0), position[wanted - 24], position[wanted])
