"""Annuities and discounting."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


def annuity_factor(interest_rate: ArrayLike, lifetime: ArrayLike) -> np.ndarray:
    """Share of an investment that is paid each year, at an interest rate in 1/a over a lifetime in a."""
    rate, years = np.asarray(interest_rate, dtype=float), np.asarray(lifetime, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))


def present_value_factor(interest_rate: float, first: int, count: int) -> float:
    """Value in year 0 of one unit paid in each of `count` years from year `first` on."""
    return float(np.sum((1 + interest_rate) ** -np.arange(first, first + count, dtype=float)))
