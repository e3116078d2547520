"""What each step left out, mended or assumed."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from quartier.errors import shorten


class Notes:
    """A note's text goes on from its count: 3 `buildings are …`. Those of `warn` are also printed."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str, int | None, bool]] = []

    def add(self, step: str, text: str, count: int | None = None, *, warning: bool = False) -> None:
        if count != 0:
            self.rows.append((step, text, None if count is None else int(count), warning))

    def warn(self, step: str, text: str, count: int | None = None) -> None:
        self.add(step, text, count, warning=True)

    def table(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.rows, columns=["step", "text", "count", "warning"])
        return frame.astype({"step": object, "text": object, "count": "Int64", "warning": bool})


def some(names: Iterable[object], most: int = 3) -> str:
    """The first few names, for a message."""
    first = [shorten(str(name)) for name, _ in zip(names, range(most + 1), strict=False)]
    return ", ".join(first[:most]) + ", …" * (len(first) > most)
