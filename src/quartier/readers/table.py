"""Series from CSV and TSV files."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import xarray as xr

from quartier.errors import Place, refuse, shorten, suggest
from quartier.readers.layout import Layout, Row, find_layout, is_comment, split_rows
from quartier.readers.numbers import CellError, is_missing, is_text, parse_numbers, proven_mark, readings
from quartier.readers.stamps import REMEDY, parse_stamps
from quartier.readers.text import read_text

MAX_BYTES = 200_000_000
MAX_LINES = 5_000_000
MAX_COLUMNS = 20_000
SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_NAME_AND_UNIT = re.compile(r"([^\[\]]*)\[([^\[\]]*)\][^\[\]]*|(.*)\(([^()]*)\)")
_TIME_NAME = re.compile(r"(utc[ _])?(date[ _]?time|time[ _]?(stamp|step)?|date|datum|zeit(stempel|punkt)?|snapshots?)")
_END_NAME = re.compile(r"(?<![a-z])(end|ende|bis|to|until|stop)(?![a-z])")
_UTC_NAME = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([-+]) ?(\d\d?)(?::?(\d\d))?)?")
_CLOCK = re.compile(r"\d\d?:\d\d")


def read_table(path: Path, decimal: str | None = None) -> Table:
    """Read a text table. `decimal` is its decimal mark, "." or ","; None takes it from the numbers."""
    file = str(path)
    if path.suffix.lower() in SPREADSHEETS:
        raise refuse(Place(file), "spreadsheet files cannot be read. Save the sheet as CSV.")
    if decimal not in (None, ".", ","):
        raise refuse(Place(file), f'{decimal!r} is no decimal mark. Give `decimal: ","` or `decimal: "."`.')
    lines = read_text(path, MAX_BYTES).lstrip("\ufeff").rstrip("\x1a").split("\n", MAX_LINES)
    if len(lines) > MAX_LINES or any(line.count(mark) > MAX_COLUMNS for line in lines[:200] for mark in ",;\t|"):
        limit = f"{MAX_LINES:,} lines or {MAX_COLUMNS:,} columns"
        raise refuse(Place(file), f"the file has more than {limit}. Keep such series in NetCDF.")
    return Table(file, lines, decimal)


class Table:
    """The columns of a file. Each is turned into numbers only when it is asked for."""

    def __init__(self, file: str, lines: Sequence[str], decimal: str | None) -> None:
        self._file, self._decimal = file, decimal
        self._layout = layout = find_layout(file, lines, decimal)
        self._header = Place(file, layout.header_line)
        width = max([i + 1 for i, name in enumerate(layout.names) if name] or [layout.width])
        width = max([width, *(i + 1 for i in layout.stamps)])
        self._names = [" ".join(name.split()) for name in (layout.names + [""] * width)[:width]]
        for name, count in Counter(filter(None, self._names)).items():
            if count > 1:
                raise refuse(self._header, f"the header has the column {shorten(name)} {count} times. Rename one.")
        self._lines, self._columns = _transpose(_data_rows(file, lines, layout, width), width)
        if not self._lines:
            raise refuse(self._header, "there are no rows below the header. Add the values.")
        self._time_columns = set(layout.stamps)
        self._attrs: dict[str, str | int] = {"file": file}
        coords = {"line": ("time", np.array(self._lines))}
        if layout.stamps:
            coords["time"] = ("time", self._read_time())
        else:
            self._check_untimed()
        self._template = xr.DataArray(np.empty(len(self._lines)), coords, dims="time")

    def series(self, column: str | None) -> xr.DataArray:
        """The column of that name, or the only data column."""
        number = self._only_column() if column is None else self._find(column)
        name, unit = _split_unit(self._names[number])
        series = self._template.copy(deep=False, data=self._numbers(number))
        series.attrs = self._attrs | {"name": column or name or "values"} | ({"units": unit} if unit.strip("-") else {})
        return series

    def _cells(self, number: int, count: int | None = None) -> list[str]:
        return [cell.strip() for cell in self._columns[number].split("\n", count or -1)[:count]]

    def _read_time(self) -> np.ndarray:
        stamps = self._layout.stamps
        number = next((i for i in stamps if not _END_NAME.search(_fold(self._names[i]))), stamps[0])
        cells, title = self._cells(number), _fold(self._names[number])
        if ":" not in cells[0]:  # the time of day may have a column of its own
            clocks = [i for i in range(len(self._names)) if _CLOCK.match(self._cells(i, 1)[0])]
            self._time_columns.update(clocks)
            if clocks:
                cells = [f"{day} {time}".strip() for day, time in zip(cells, self._cells(clocks[0]), strict=True)]
                title += " " + _fold(self._names[clocks[0]])
        try:
            times, offset = parse_stamps(cells)
        except CellError as error:
            raise refuse(Place(self._file, self._lines[error.row]), str(error)) from None
        if offset is None and (zone := _UTC_NAME.search(title)):
            offset = (-1 if zone[1] == "-" else 1) * (60 * int(zone[2] or 0) + int(zone[3] or 0))
            times = times - np.timedelta64(offset, "m")
        if offset is not None:
            self._attrs["utc_offset"] = offset
        return times

    def _check_untimed(self) -> None:
        """Dates in an unknown form must not lead to matching by position. Counters and times of day may."""
        for number, name in enumerate(self._names):
            cell = self._cells(number, 1)[0]
            named = _TIME_NAME.fullmatch(_fold(_split_unit(name)[0]))
            if named and len(self._names) > 1:
                self._time_columns.add(number)
            dated = re.search(r"^\d{5}" if readings(cell) else r"\d{4}|\d[./]\d", cell)
            if dated and (named or (is_text(cell) and re.search(r"\d:\d\d", cell))):
                cause = f"{shorten(cell)} is no time stamp that can be read"
                raise refuse(Place(self._file, self._lines[0]), f"{cause}. {REMEDY}, or remove the column.")

    @cached_property
    def _candidates(self) -> list[int]:
        others = [i for i in range(len(self._names)) if i not in self._time_columns]
        return [i for i in others if self._names[i]] or others

    @cached_property
    def _by_name(self) -> dict[tuple[bool, str], list[int]]:
        """Columns by their name as written (True), and whatever its case and with or without its unit (False)."""
        found = defaultdict(list)
        for number, name in enumerate(self._names):
            for key in {(True, name), (False, _fold(name)), (False, _fold(_split_unit(name)[0]))}:
                found[key].append(number)
        return found

    def _list(self, numbers: Sequence[int]) -> str:
        return ", ".join(shorten(self._names[i]) for i in numbers[:24]) + (", …" if len(numbers) > 24 else "")

    def _find(self, column: str) -> int:
        found = self._by_name.get((True, column)) or self._by_name.get((False, _fold(column)))
        if not self._layout.names:
            raise refuse(Place(self._file), f"no header names a column {shorten(column)}. Add one, or remove `column`.")
        if not found:
            hint = suggest(column, (self._names[i] for i in self._candidates))
            raise refuse(self._header, f"there is no column {shorten(column)}. {hint}")
        if len(found) > 1:
            raise refuse(self._header, f"{shorten(column)} fits the columns {self._list(found)}. Give the full name.")
        return found[0]

    def _only_column(self) -> int:
        found = [i for i in self._candidates if not self._holds_words(i)] or self._candidates
        if not found:
            raise refuse(self._header, "the file has no column of values. Add one, or check the separator.")
        if len(found) > 1:
            raise refuse(self._header, f"the file has the columns {self._list(found)}. Choose one with `column`.")
        return found[0]

    def _holds_words(self, number: int) -> bool:
        cells = self._cells(number, 100)
        return not any(map(readings, cells)) and not all(map(is_missing, cells))

    @cached_property
    def _file_mark(self) -> str | None:
        marks = {proven_mark(self._cells(i)) for i in self._candidates} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _mark(self, number: int) -> str:
        """The decimal mark: as given, else as the column proves it, else as the other columns do."""
        column = self._columns[number]
        if "," not in column and "." not in column:
            return "."
        if mark := self._decimal or proven_mark(self._cells(number, 20)) or proven_mark(self._cells(number)):
            return mark
        if self._file_mark or (self._layout.separator == "," and "," not in column):
            return self._file_mark or "."
        for line, cell in zip(self._lines, self._cells(number), strict=True):
            if ("," in cell or "." in cell) and readings(cell):
                cause = f"the mark in {shorten(cell)} may set off decimals or thousands"
                remedy = 'Add `decimal: ","` or `decimal: "."` to the file reference.'
                raise refuse(Place(self._file, line), f"{cause}. {remedy}")
        return "."

    def _numbers(self, number: int) -> np.ndarray:
        mark = self._mark(number)
        try:
            return parse_numbers(self._columns[number], mark)
        except CellError as error:
            cell, name = str(error), self._names[number]
            fault = "is no number. Write a plain number; a unit belongs in the header, like `heat [kW]`."
            if readings(cell):
                fault = f"is no number with the decimal mark {mark!r}. Use one mark throughout, and check `decimal`."
            where = f" in column {shorten(name)}" if name else ""
            raise refuse(Place(self._file, self._lines[error.row]), f"{shorten(cell)}{where} {fault}") from None


def _fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _split_unit(title: str) -> tuple[str, str]:
    match = _NAME_AND_UNIT.fullmatch(title)
    name, unit = (part.strip() for part in match.groups() if part is not None) if match else ("", "")
    return name or title, unit


def _data_rows(file: str, lines: Sequence[str], layout: Layout, width: int) -> Iterator[Row]:
    """The rows below the header, each of the same width."""
    gaps: list[int] = []
    for line, cells in split_rows(file, lines, layout.separator, layout.first_line):
        first = cells[0].strip() if cells else ""
        if not first and not any(map(str.strip, cells)):
            # Without stamps a row's position is its time, so an empty row between others is a missing value.
            if not layout.stamps and (width == 1 or len(cells) > 1):
                gaps.append(line)
            continue
        if "#" in first and is_comment(cells):
            continue
        if len(cells) != width and (len(cells) < width or any(map(str.strip, cells[width:]))):
            remedy = "Check its separators, quotes and decimal commas, or remove it if it holds no data."
            raise refuse(Place(file, line), f"the row has {len(cells)} cells, but the table {width} columns. {remedy}")
        if cells == layout.names and any(map(is_text, cells)):
            raise refuse(Place(file, line), f"the header of line {layout.header_line} is repeated. Remove this row.")
        if gaps:
            yield from ((gap, [""] * width) for gap in gaps)
            gaps = []
        yield line, cells if len(cells) == width else cells[:width]


def _transpose(rows: Iterator[Row], width: int) -> tuple[list[int], list[str]]:
    """The line numbers, and each column as one text with a cell a line, which takes a tenth of a list's memory."""
    lines: list[int] = []
    parts: list[list[str]] = [[] for _ in range(width)]
    while chunk := list(islice(rows, 64)):
        lines.extend(line for line, _ in chunk)
        for part, cells in zip(parts, zip(*(cells for _, cells in chunk), strict=True), strict=True):
            part.append("\0".join(cells))
    return lines, ["\0".join(part).replace("\n", " ").replace("\0", "\n") for part in parts]
