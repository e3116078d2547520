"""How a map's features are sorted into classes, and the classes' colours."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from quartier.report.town_file import texts
from quartier.report.town_words import TownWords

RAMP = ("#f6dd8a", "#f5ad4e", "#e8702f", "#c2302b", "#6d1240")
YEARS = ("#3b1a66", "#34598f", "#1f918c", "#5cbf63", "#c9c62c", "#f0a04b", "#d9603b", "#8f2d2d")
UNHEATED, NO_VALUE, OTHERS = "#d4d6d9", "#a9adb3", "#5f6368"
# A plot's colours keep a family alike, but a map must tell oil from gas. The first free one that fits is taken.
_USUAL = (
    (r"district|network|netz|fernw", "#d62f3a"),
    (r"ground|brine|erd|sole", "#1b3f94"),
    (r"pump|^read$", "#1a9bc7"),
    (r"wood|holz|bio|pellet", "#3f9b3f"),
    (r"gas|^derived$", "#eeb422"),
    (r"oil|öl", "#6b4226"),
    (r"electr|strom", "#9a5fd0"),
    (r"^drawn$", "#d62f3a"),
)
_SPARE = ("#ee7f2d", "#0f7a6c", "#e377c2", "#1b3f94", "#9bb92f", "#9a5fd0", "#1a9bc7", "#6b4226", "#eeb422", "#d62f3a")
MOST_CLASSES = len(_SPARE)


class Theme(NamedTuple):
    """`codes` gives each feature's place in `labels`. `figures` are what the legend adds to each label."""

    title: str
    labels: list[str]
    colours: list[str]
    codes: np.ndarray
    figures: Sequence[str] = ()
    note: str = ""

    def with_class(self, chosen: np.ndarray, label: str, colour: str) -> Theme:
        codes = np.where(chosen, len(self.labels), self.codes)
        return self._replace(labels=[*self.labels, label], colours=[*self.colours, colour], codes=codes)

    def counted(self, weights: np.ndarray, show: Callable[[float], str], note: str) -> Theme:
        sums = np.bincount(self.codes, np.nan_to_num(weights), len(self.labels))
        return self._replace(figures=[show(own) for own in sums], note=note)

    def legend(self) -> list[tuple[str, str, str]]:
        figures = self.figures or [""] * len(self.labels)
        return [(self.colours[code], self.labels[code], figures[code]) for code in np.unique(self.codes)]


def graded(title: str, values: pd.Series, limits: Sequence[float], words: TownWords) -> Theme:
    shown = [words.number(limit, 0) for limit in limits]
    labels = [words("below", limit=shown[0]), *map("–".join, pairwise(shown)), words("above", limit=shown[-1])]
    theme = Theme(title, labels, list(RAMP), np.digitize(values, limits))
    return theme.with_class(values.isna().to_numpy(), words("no_value"), NO_VALUE)


def palette(*columns: pd.Series) -> dict[str, str]:
    """Colours for the most frequent values of columns that are to share them."""
    counts = texts(pd.concat(columns, ignore_index=True)).value_counts().drop("", errors="ignore")
    names = sorted(counts.index, key=lambda name: (-counts[name], name))[:MOST_CLASSES]
    if all(re.fullmatch("[0-9]{4}", name) for name in names) and len(names) <= len(YEARS):
        return dict(zip(sorted(names), YEARS, strict=False))
    found: dict[str, str] = {}
    for name in names:
        usual = [own for pattern, own in _USUAL if re.search(pattern, name.lower()) and own not in found.values()]
        if usual:
            found[name] = usual[0]
    spare = (own for own in _SPARE if own not in found.values())
    return {name: found.get(name) or next(spare) for name in names}


def named(title: str, values: pd.Series, colours: dict[str, str], words: TownWords) -> Theme:
    names = texts(values)
    codes = pd.Index(list(colours), dtype=object).get_indexer(names)
    theme = Theme(title, [words.term(name) for name in colours], list(colours.values()), codes)
    return theme.with_class(codes < 0, words("others"), OTHERS).with_class(names == "", words("no_value"), NO_VALUE)
