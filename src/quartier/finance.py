"""Annuities, discounting and price changes. Rates are in 1/a, and lifetimes and periods in a."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

# The cost groups of VDI 2067, and the kinds of cost in each. Any other kind counts as `other`.
COST_GROUPS = {
    "capital": ("investment", "installation", "subsidy", "connection"),
    "demand": ("purchase", "variable", "peak", "levy", "start"),
    "operation": ("fixed", "fixed_existing"),
    "other": ("other",),
    "revenue": ("sale", "feed_in"),
}


def cost_group(kind: str) -> str:
    return next((group for group, kinds in COST_GROUPS.items() if kind in kinds), "other")


def annuity_factor(interest_rate: ArrayLike, lifetime: ArrayLike) -> np.ndarray:
    """Share of an investment that is paid each year."""
    rate, years = np.asarray(interest_rate, dtype=float), np.asarray(lifetime, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))


def levelised_cost(
    investment: ArrayLike, running: ArrayLike, energy: ArrayLike, rate: float, lifetime: float, ageing: float = 0.0
) -> np.ndarray:
    """Cost per energy. `running` is paid each year. `energy` is that of the first, and then falls by `ageing`."""
    mean_energy = np.multiply(energy, price_dynamic_annuity_factor(rate, -ageing, lifetime))
    with np.errstate(divide="ignore", invalid="ignore"):
        return (np.multiply(investment, annuity_factor(rate, lifetime)) + np.asarray(running)) / mean_energy


def present_value_factor(interest_rate: float, first: int, count: int) -> float:
    """Value in year 0 of one unit paid in each of `count` years from year `first` on."""
    return float(np.sum((1 + interest_rate) ** -np.arange(first, first + count, dtype=float)))


def _geometric_sum(log_ratio: np.ndarray, count: ArrayLike) -> np.ndarray:
    """1 + x + … + x^(count − 1), from the logarithm of x."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(log_ratio == 0, count, np.expm1(log_ratio * np.asarray(count)) / np.expm1(log_ratio))


def price_dynamic_annuity_factor(interest_rate: ArrayLike, price_change: ArrayLike, period: float) -> np.ndarray:
    """Annuity of a payment that is 1 in the first year and then changes each year: a × b in VDI 2067 part 1."""
    cash_value = _geometric_sum(np.log1p(price_change) - np.log1p(interest_rate), period) / np.add(interest_rate, 1)
    return annuity_factor(interest_rate, period) * cash_value


def mean_value_factor(interest_rate: ArrayLike, price_change: ArrayLike, period: float) -> np.ndarray:
    """The same for a payment that is 1 in the year before the first (Mahlke and Zelmer 2011, eq. 30-32)."""
    return price_dynamic_annuity_factor(interest_rate, price_change, period) * np.add(price_change, 1)


def replacements(lifetime: ArrayLike, period: float) -> tuple[np.ndarray, np.ndarray]:
    """How often plant is replaced within a period, and the share of the last one's life that is left at its end."""
    lives = period / np.asarray(lifetime, dtype=float)
    count = np.ceil(lives - 1e-9) - 1
    return count, np.maximum(count + 1 - lives, 0.0)


def capital_factors_vdi2067(
    interest_rate: ArrayLike, lifetime: ArrayLike, price_change: float, period: float
) -> tuple[np.ndarray, np.ndarray]:
    """Annuity of an investment of 1 with its replacements and linear residual value (VDI 2067 part 1); and of a grant.

    A grant is paid on the first purchase only, and lowers the residual value of that.
    """
    count, left = replacements(lifetime, period)
    purchases = _geometric_sum(np.multiply(lifetime, np.log1p(price_change) - np.log1p(interest_rate)), count + 1)
    residual = (1 + price_change) ** (count * np.asarray(lifetime)) * left / np.add(interest_rate, 1) ** period
    annuity = annuity_factor(interest_rate, period)
    return annuity * (purchases - residual), annuity * (1 - np.where(count == 0, residual, 0.0))
