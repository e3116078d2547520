"""What each step left out, mended or assumed."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from quartier.errors import shorten

Row = tuple[str, str, int | None, bool]


class Notes:
    """A note's text goes on from its count: 3 `buildings are …`. Those of `warn` are also printed."""

    def __init__(self) -> None:
        self.rows: list[Row] = []

    def add(self, step: str, text: str, count: int | None = None, *, warning: bool = False) -> None:
        if count != 0:
            self.rows.append((step, text, None if count is None else int(count), warning))

    def warn(self, step: str, text: str, count: int | None = None) -> None:
        self.add(step, text, count, warning=True)

    def warnings(self) -> list[str]:
        return [f"{'' if count is None else f'{count:,} '}{text}." for _, text, count, shown in self.rows if shown]

    def restore(self, table: pd.DataFrame, without: str) -> list[Row]:
        """Take over the notes of an earlier run, except those of one step, and return them all."""
        rows = [(step, text, None if pd.isna(n) else int(n), bool(shown)) for step, text, n, shown in table.to_numpy()]
        self.rows += [row for row in rows if row[0] != without]
        return rows

    def table(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.rows, columns=["step", "text", "count", "warning"])
        return frame.astype({"step": object, "text": object, "count": "Int64", "warning": bool})


def some(names: Iterable[object], most: int = 3) -> str:
    """The first few names, for a message."""
    first = [shorten(str(name)) for name, _ in zip(names, range(most + 1), strict=False)]
    return ", ".join(first[:most]) + ", …" * (len(first) > most)
