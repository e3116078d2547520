"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

MISSING = frozenset(["", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "#nv", "k.a."])
OTHER_MARK = {".": ",", ",": "."}

_GROUP_MARKS = " '\u2019\u00a0\u2009\u202f"
_NUMBER = {
    mark: re.compile(
        rf"[-+−]?(?:(?:\d+|[1-9]\d{{0,2}}([{other}{_GROUP_MARKS}])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+−]?\d+)?|[-+−]?inf(?:inity)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in OTHER_MARK.items()
}
_TO_PLAIN = {mark: str.maketrans(f"{mark}−", ".-", other + _GROUP_MARKS) for mark, other in OTHER_MARK.items()}


class CellError(Exception):
    """A cell cannot be read. `row` counts the cells of its column from 0."""

    def __init__(self, row: int, text: str) -> None:
        super().__init__(text)
        self.row = row


def readings(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not readings(cell)


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only."""
    marked = (readings(cell.strip()) for cell in cells if "." in cell or "," in cell)
    return next((marks[0] for marks in marked if len(marks) == 1), None)


def parse_numbers(column: str, mark: str) -> np.ndarray:
    """The values of cells that are joined by line feeds: NaN where one is missing, CellError with one of text."""
    if not column.encode().translate(None, f"0123456789eE+- \n{mark}".encode()):
        with suppress(ValueError):  # the usual case, ten times as fast
            return np.array(column.replace(mark, ".").split("\n"), dtype=float)
    values = []
    for row, cell in enumerate(map(str.strip, column.split("\n"))):
        if _NUMBER[mark].fullmatch(cell):
            values.append(float(cell.translate(_TO_PLAIN[mark])))
        elif is_missing(cell):
            values.append(np.nan)
        else:
            raise CellError(row, cell)
    return np.array(values)
