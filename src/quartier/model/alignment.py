"""Matches a file's series to the model's steps. Instants and lengths in here are whole seconds."""

from __future__ import annotations

import calendar
import re
import zoneinfo
from datetime import UTC, datetime, timedelta, tzinfo
from datetime import timezone as fixed_zone
from functools import lru_cache
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from quartier.errors import Place, refuse, shorten, suggest

HOUR, DAY = 3600, 86400
MAX_YEARS = 300

_ZONE_REMEDY = "set `timezone` in the file reference to the zone of its stamps, like Europe/Berlin, +01:00 or UTC"


class _Steps(NamedTuple):
    """The model's steps. `start` is in UTC if there is a zone."""

    number: int
    length: int
    start: int | None
    zone: tzinfo | None


class _Rows(NamedTuple):
    """The spans that a file's rows stand for, sorted. They are in UTC if there is a zone."""

    order: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    spacing: int
    zone: tzinfo | None


class _Match(NamedTuple):
    """Step n is the weighted sum of `rows[firsts[n]:firsts[n + 1]]`. A note has {} for the file."""

    rows: np.ndarray
    weights: np.ndarray
    firsts: np.ndarray
    notes: tuple[str, ...]


class _MismatchError(Exception):
    def __init__(self, text: str, row: int | np.integer | None = None) -> None:
        super().__init__(text)
        self.row = row


@lru_cache(maxsize=32)
def parse_timezone(text: str) -> tzinfo:
    """An IANA name, UTC, or an offset like +01:00."""
    text = text.strip()
    if text.upper() in ("UTC", "Z", "GMT"):
        return UTC
    if offset := re.fullmatch(r"(?:UTC)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", text, re.IGNORECASE):
        return fixed_zone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    # These two depend on the machine.
    names = zoneinfo.available_timezones() - {"localtime", "Factory"}
    if text in names:
        return zoneinfo.ZoneInfo(text)
    hint = suggest(text, sorted(names))
    hint = f" {hint}" if hint.endswith("?") else ""
    raise ValueError(f"{shorten(text)} is no time zone. Give a name like Europe/Berlin, UTC or +01:00.{hint}")


def align(
    series: xr.DataArray,
    *,
    steps: int,
    step: pd.Timedelta,
    start: pd.Timestamp | None,
    year: int | None = None,
    timezone: str | None = None,
) -> tuple[np.ndarray, list[str]]:
    """The values of the model's steps along the last axis, and a note for each rule beyond exact matching."""
    file = str(series.attrs["file"])
    try:
        zone = None if timezone is None else parse_timezone(timezone)
    except ValueError as error:
        raise refuse(Place(file), str(error)) from None
    first = None if start is None else round(start.timestamp())
    model = _Steps(steps, max(round(step.total_seconds()), 1), first, None if start is None else start.tzinfo)
    stamps, offset = _stamps(series), series.attrs.get("utc_offset")
    try:
        if stamps is not None:
            match = _match(stamps.tobytes(), None if offset is None else 60 * int(offset), model, year, zone)
        elif year is not None or zone is not None:
            option = "timezone" if year is None else "year"
            raise _MismatchError(f"`{option}` has no effect on a file without time stamps. Remove it.")
        else:
            match = _by_position(np.arange(series.shape[-1]), steps)
    except _MismatchError as error:
        raise refuse(_place(series, error.row), f"{series.attrs['name']!r}: {error}") from None
    values = np.asarray(series.values, dtype=float)[..., match.rows]
    _check_finite(series, values, match.rows)
    if len(match.rows) > steps:
        # Rounding must not lift the mean of shares of 1 above 1.
        low, high = (extreme.reduceat(values, match.firsts, axis=-1) for extreme in (np.minimum, np.maximum))
        values = np.add.reduceat(values * match.weights, match.firsts, axis=-1).clip(low, high)
    return values, [note.format(PurePath(file).name) for note in match.notes]


def _stamps(series: xr.DataArray) -> np.ndarray | None:
    time = series.coords.variables.get("time")
    return None if time is None or time.dtype.kind != "M" else time.values.astype("datetime64[s]").view(np.int64)


def _place(series: xr.DataArray, row: int | np.integer | None) -> Place:
    line = int(series["line"].values[row]) if row is not None and "line" in series.coords else None
    return Place(str(series.attrs["file"]), line)


def _check_finite(series: xr.DataArray, values: np.ndarray, rows: np.ndarray) -> None:
    if (finite := np.isfinite(values)).all():
        return
    first = np.unravel_index(finite.argmin(), finite.shape)
    row, stamps, offset = rows[first[-1]], _stamps(series), series.attrs.get("utc_offset")
    labels = ", ".join(f"{dim} {series[dim].values[i]}" for dim, i in zip(series.dims[:-1], first, strict=False))
    when = f"step {row + 1}" if stamps is None else _show(stamps[row], None if offset is None else _fixed(60 * offset))
    fault = "has no value (empty or NaN)" if np.isnan(values[first]) else "is infinite"
    text = f"{series.attrs['name']!r} {fault}{' for ' if labels else ''}{labels} at {when}. Fill in a number."
    raise refuse(_place(series, row), text)


def _fixed(offset: int) -> tzinfo:
    return fixed_zone(timedelta(seconds=int(np.clip(offset, 1 - DAY, DAY - 1))))


def _show(instant: int, zone: tzinfo | None = None) -> str:
    stamp = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(instant))).astimezone(zone or UTC)
    return (stamp if zone else stamp.replace(tzinfo=None)).isoformat(" ", "seconds" if stamp.second else "minutes")


def _length(seconds: int) -> str:
    size, unit = next(pair for pair in ((DAY, "d"), (HOUR, "h"), (60, "min"), (1, "s")) if seconds % pair[0] == 0)
    return f"{seconds // size} {unit}"


def _year_of(instant: int) -> int:
    return int(np.datetime64(int(instant), "s").astype("datetime64[Y]").astype(int)) + 1970


def _new_year(year: int) -> int:
    return int(np.datetime64(year - 1970, "Y").astype("datetime64[s]").astype(int))


@lru_cache(maxsize=16)
def _match(axis: bytes, offset: int | None, model: _Steps, year: int | None, zone: tzinfo | None) -> _Match:
    """All work that depends on the time axis alone, which the columns of a file share."""
    stamps = np.frombuffer(axis, np.int64)
    if zone is not None and (offset is not None or model.start is None):
        cause = "the model has no `time.start`" if offset is None else "the file's stamps state their zone"
        raise _MismatchError(f"`timezone` has no effect, as {cause}. Remove it.")
    if year is not None:
        first, last = (_year_of(stamp + (offset or 0)) for stamp in (stamps.min(), stamps.max()))
        if not first <= year <= last:
            held = str(first) if first == last else f"{first} to {last}"
            raise _MismatchError(f"the file has no rows in {year}, only in {held}. Change `year`.")
    if model.start is None:
        return _without_start(stamps + (offset or 0), model, year)
    if model.number * model.length > MAX_YEARS * 366 * DAY:
        raise _MismatchError(f"stamps cannot be matched over more than {MAX_YEARS} years. Use fewer or shorter steps.")
    rows = _spans(stamps, offset, zone or model.zone, model.length)
    edges = model.start + model.length * np.arange(model.number + 1)
    notes = []
    if model.zone is None and rows.zone is not None:
        shift = _offset(rows.zone, stamps[0] if offset is not None else rows.starts[0])
        edges -= shift
        model = model._replace(zone=_fixed(shift))
        notes.append(f"{{}} has a time zone and the model has none; the model's times are read as {model.zone}.")
    cuts, moves = edges, np.zeros(model.number, np.int64)
    if other := _other_year(rows, edges, model.zone, year):
        cuts, moves, more = _move_to_year(edges, *other)
        notes += more
    return _overlaps(rows, edges, cuts, moves, notes)


def _by_position(rows: np.ndarray, steps: int, hint: str = "") -> _Match:
    if len(rows) != steps:
        cause = f"the file has {len(rows)} values, but the model {steps} steps"
        remedy = hint or "add time stamps to the file and `time.start` to the model"
        raise _MismatchError(f"{cause}. Give one value a step, or {remedy}.")
    return _Match(rows, np.ones(steps), np.arange(steps), ())


def _without_start(stamps: np.ndarray, model: _Steps, year: int | None) -> _Match:
    rows = np.arange(len(stamps))
    if year is not None:
        rows = rows[(stamps >= _new_year(year)) & (stamps < _new_year(year + 1))]
    hint = "give the model a `time.start`" + (", or pick a `year`" if np.ptp(stamps) > 366 * DAY and not year else "")
    match = _by_position(rows, model.number, hint)
    if (np.diff(stamps[rows]) == model.length).all():
        return match
    cause = f"the stamps of {{}} do not rise by {_length(model.length)} a row, but the model has no `time.start`"
    return match._replace(notes=(f"{cause}; the rows are taken in their order, one a step.",))


def _offset(zone: tzinfo, instant: int) -> int:
    return int((pd.Timestamp(int(instant), unit="s", tz=zone).utcoffset() or timedelta()).total_seconds())


def _standard_offset(zone: tzinfo | None, year: int) -> int:
    return 0 if zone is None else min(_offset(zone, _new_year(year) + days * DAY) for days in (10, 190))


def _to_utc(stamps: np.ndarray, zone: tzinfo) -> np.ndarray:
    """Local stamps in UTC. Of an hour that the clocks repeat, the earlier row is summer time."""
    index = pd.DatetimeIndex(stamps.astype("datetime64[s]"))
    early, late = (index.tz_localize(zone, np.full(len(index), dst), "NaT") for dst in (True, False))
    if early.hasnans:
        row = early.isna().argmax()
        raise _MismatchError(f"{_show(stamps[row])} does not exist in {zone}. Correct it, or {_ZONE_REMEDY}.", row)
    twice = np.asarray(early != late) & index.duplicated(keep=False)
    rises = np.diff(stamps[~twice])
    if twice.any() and (rises < 0).any() and (rises > 0).any():
        cause = f"{_show(stamps[twice][0])} occurs twice in {zone}, and unsorted rows do not tell which is which"
        raise _MismatchError(f"{cause}. Sort the rows, or add UTC offsets.", twice.argmax())
    second = index.duplicated(keep="last" if (rises < 0).any() else "first")
    both = [side.tz_convert(None).as_unit("s").to_numpy().view(np.int64) for side in (early, late)]
    return np.where(second, np.maximum(*both), np.minimum(*both))


def _spans(stamps: np.ndarray, offset: int | None, zone: tzinfo | None, step: int) -> _Rows:
    """Each row lasts as long as the shortest distance of two stamps, so that a longer one is a gap."""
    instants = stamps if offset is not None or zone is None else _to_utc(stamps, zone)
    zone = zone if offset is None else _fixed(offset)
    order = np.argsort(instants, kind="stable")
    starts, written = instants[order], stamps[order] + (offset or 0)
    gaps, written_gaps = np.diff(starts), np.diff(written)
    if (gaps == 0).any():
        row = order[gaps.argmin() + 1]
        remedy = "Remove one row" + (f", or {_ZONE_REMEDY}." if offset is None else ".")
        raise _MismatchError(f"the time {_show(instants[row], zone)} occurs twice. {remedy}", row)
    spacing = int(gaps.min()) if len(gaps) else step
    if len(gaps) and written_gaps.min() == spacing + HOUR:  # the shortest is the one that a clock change cuts
        spacing += HOUR
    if offset is not None and spacing == DAY - HOUR:
        spacing = DAY
    ends = starts + spacing
    months = (written + HOUR).astype("datetime64[s]").astype("datetime64[M]")
    month_starts, month_ends = ((months + n).astype("datetime64[s]").view(np.int64) for n in (0, 1))
    if len(gaps) and 27 * DAY < spacing < 32 * DAY and (abs(written - month_starts) <= HOUR).all():
        ends = starts + month_ends - month_starts
    elif len(gaps) and 364 * DAY < spacing < 367 * DAY:
        ends = starts + np.array([(365 + calendar.isleap(_year_of(stamp))) * DAY for stamp in written])
    # Spans of the local clock, such as days, stretch and shrink when it changes.
    joined = (written_gaps == spacing) | ((spacing >= DAY) & (abs(starts[1:] - ends[:-1]) <= HOUR))
    ends[:-1] = np.where(joined & (spacing > HOUR), starts[1:], np.minimum(ends[:-1], starts[1:]))
    if zone is not None and spacing >= DAY:
        ends[-1] += _offset(zone, starts[-1]) - _offset(zone, ends[-1])
    return _Rows(order, starts, ends, spacing, zone)


def _other_year(rows: _Rows, edges: np.ndarray, zone: tzinfo | None, year: int | None) -> tuple[int, int] | None:
    """The file's year that stands in for the model's, if one does, and the UTC offset of its calendar."""
    begin, end = rows.starts[0], rows.ends[-1]
    if year is None and begin <= edges[0] and edges[-1] <= end:
        return None
    # A file's year may run from midnight to midnight of the model's clock or of its own.
    shifts = [_standard_offset(clock, _year_of(begin + DAY)) for clock in (zone, rows.zone)]
    own = range(_year_of(edges[0] + shifts[0]), _year_of(edges[-1] + shifts[0] - 1) + 1)
    whole: dict[int, int] = {}
    for shift in shifts:
        whole = dict.fromkeys(range(_year_of(begin + shift - 1) + 1, _year_of(end + shift)), shift) | whole
    if year is not None:
        return year, whole.get(year, shifts[0])
    shared = min(end, edges[-1]) - max(begin, edges[0])
    if len(whole) == 1 and (shared <= DAY or min(whole) in own):
        return next(iter(whole.items()))
    for shift in shifts:
        if (first := _year_of(begin + shift)) == _year_of(rows.starts[-1] + shift):
            return None if first in own else (first, shift)
    if shared > 0 and not whole:
        return None
    held = f"{_show(begin, rows.zone)} to {_show(end, rows.zone)}"
    needed = f"{_show(edges[0], zone)} to {_show(edges[-1], zone)}"
    raise _MismatchError(f"the file runs from {held}, the model from {needed}. Pick one of its years with `year`.")


def _move_to_year(edges: np.ndarray, year: int, shift: int) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The steps cut at midnight, how far each piece is from the same date in `year`, and the notes on it."""
    midnights = np.arange((edges[0] + shift) // DAY + 1, (edges[-1] + shift - 1) // DAY + 1) * DAY - shift
    cuts = np.union1d(edges, midnights)
    days = (cuts[:-1] + shift) // DAY
    dates = pd.DatetimeIndex((days * DAY).astype("datetime64[s]"))
    leap, own_leap, number = calendar.isleap(year), dates.is_leap_year, dates.dayofyear.to_numpy()
    # Day 60 is 29 February in a leap year, else 1 March.
    target = number - 1 + (number >= 60) * (int(leap) - own_leap)
    moves = _new_year(year) + (target - days) * DAY
    if not moves.any():
        return edges, moves[: len(edges) - 1], []
    others = " and ".join(map(str, dates.year[moves != 0].unique()))
    notes = [f"{{}} is taken from its year {year} for the steps in {others}, by calendar date; weekdays shift."]
    if leap and (np.diff(target) == 2).any():
        notes.append(f"29 February {year} of {{}} is dropped.")
    if not leap and (own_leap & (number == 60)).any():
        notes.append(f"28 February {year} of {{}} also stands for 29 February.")
    return cuts, moves, notes


def _overlaps(rows: _Rows, edges: np.ndarray, cuts: np.ndarray, moves: np.ndarray, notes: list[str]) -> _Match:
    """Weigh each row by the time that it shares with each piece of a step."""
    step, lows, highs = int(edges[1] - edges[0]), cuts[:-1] + moves, cuts[1:] + moves
    first = np.searchsorted(rows.ends, lows, "right")
    counts = np.searchsorted(rows.starts, highs, "left") - first
    pieces = np.repeat(np.arange(len(lows)), counts)
    used = np.arange(len(pieces)) + (first - np.cumsum(counts) + counts)[pieces]
    shared = np.minimum(highs[pieces], rows.ends[used]) - np.maximum(lows[pieces], rows.starts[used])
    if (short := np.bincount(pieces, shared, len(lows)) < highs - lows).any():
        raise _gap(rows, lows[short.argmax()])
    spacing = "1 month" if 27 * DAY < rows.spacing < 32 * DAY else _length(rows.spacing)
    if rows.spacing < step:
        notes.append(f"{{}} has a value every {spacing}; they are averaged over each step of {_length(step)}.")
    elif rows.spacing > step:
        notes.append(f"{{}} has a value every {spacing}; each is held over the steps of {_length(step)} in it.")
    elif (shared != step).any() and (np.isin(cuts[:-1], edges) & ~np.isin(lows, rows.starts)).any():
        notes.append("the stamps of {} lie between the model's; each step is the mean of the rows that it overlaps.")
    return _Match(rows.order[used], shared / step, np.searchsorted(cuts[pieces], edges[:-1]), tuple(notes))


def _gap(rows: _Rows, since: int) -> _MismatchError:
    """The error for the first instant from `since` on that no row covers."""
    after = int(np.searchsorted(rows.ends, since, "right"))
    while after < len(rows.starts) and rows.starts[after] <= since:
        since, after = rows.ends[after], after + 1
    cause, remedy = f"there is no row for {_show(since, rows.zone)}", "Add the missing rows"
    if 0 < after < len(rows.starts):
        cause += f", though the file has stamps {_length(rows.spacing)} apart"
        if rows.starts[after] - rows.ends[after - 1] == HOUR:
            remedy += f"; if the clocks changed, {_ZONE_REMEDY}"
    else:
        cause += f"; the stamps run from {_show(rows.starts[0], rows.zone)} to {_show(rows.starts[-1], rows.zone)}"
        remedy += " (a stamp marks the start of its span), or change the model's `time`"
    return _MismatchError(f"{cause}. {remedy}.", rows.order[min(after, len(rows.order) - 1)])
