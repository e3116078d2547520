"""Payments by year, and the measures of the dynamic methods of investment appraisal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from quartier.errors import Place, refuse
from quartier.finance import annuity_factor, replacements
from quartier.units import parse_quantity, parse_unit

Amount = float | str
COLUMNS = ("investment", "grants", "residual_value", "running_cost", "revenue", "tax")


def amount(value: Amount, unit: str, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """An argument in base units, from a number or a text like `21 ct/kWh`. A closing `/a` may be left out."""
    try:
        number, dimension = parse_quantity(str(value))
    except ValueError as error:
        raise refuse(Place(name), str(error)) from None
    if dimension is not None and dimension not in {parse_unit(u).dimension for u in (unit, unit.removesuffix("/a"))}:
        raise refuse(Place(name), f"{value!r} has the wrong unit. Give a unit like {unit}.")
    if not (low <= number <= high and math.isfinite(number)):
        raise refuse(Place(name), f"{value!r} is out of range. Give a value from {low:g} to {high:g}.")
    return number


def rate(value: Amount, name: str) -> float:
    return amount(value, "1/a", name, -0.5, 0.99)


def whole_years(value: Amount, name: str) -> int:
    if (years := amount(value, "a", name, 1, 200)) != round(years):
        raise refuse(Place(name), f"{value!r} is no whole number of years. Round it.")
    return round(years)


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Payments in EUR and energy in kWh, at the end of each year from 0 on. Money that is paid out is negative."""

    payments: pd.DataFrame
    interest_rate: float

    @classmethod
    def empty(cls, period: int, interest_rate: float) -> CashFlows:
        return cls(pd.DataFrame(0.0, pd.RangeIndex(period + 1, name="year"), [*COLUMNS, "energy"]), interest_rate)

    @property
    def table(self) -> pd.DataFrame:
        """The payments with their `net`, `discount_factor`, `present_value` and its `cumulative` sum."""
        net = self.payments[list(COLUMNS)].sum(axis=1)
        factor = (1 + self.interest_rate) ** -self.payments.index.to_numpy(float)
        columns = {"net": net, "discount_factor": factor, "present_value": net * factor}
        return self.payments.assign(**columns, cumulative=(net * factor).cumsum())

    @property
    def net_present_value(self) -> float:
        return float(self.table["present_value"].sum())

    @property
    def annuity(self) -> float:
        """The net present value as equal yearly payments; negative for a net cost."""
        return self.net_present_value * float(annuity_factor(self.interest_rate, len(self.payments) - 1))

    def payback(self, discounted: bool = True) -> float:
        """The years after which the sum of payments stays at or above zero, linear within a year; inf if never."""
        total = self.table["present_value" if discounted else "net"].cumsum().to_numpy()
        if not len(owing := np.flatnonzero(total < -1e-9)):
            return 0.0
        last = owing[-1]
        return math.inf if last == len(total) - 1 else float(last - total[last] / (total[last + 1] - total[last]))

    @property
    def internal_rate_of_return(self) -> float:
        """The interest rate at which the net present value is zero; NaN unless there is exactly one."""
        roots = np.roots(self.table["net"].to_numpy())
        real = roots[(np.abs(roots.imag) < 1e-9) & (roots.real > 1e-9)].real
        return float(real[0] - 1) if len(real) == 1 else math.nan

    def levelised_cost(self, method: str = "discounting") -> float:
        """Net cost in EUR/kWh: over the discounted energy, or by `annuity` over the mean yearly energy."""
        table = self.table
        if method not in ("discounting", "annuity"):
            raise refuse(Place("method"), f"unknown method {method!r}. Choose discounting or annuity.")
        if not table["energy"].any():
            raise refuse(Place("levelised_cost"), "there is no energy to spread the cost over. Give one.")
        if method == "annuity":
            return -self.annuity / float(table["energy"].iloc[1:].mean())
        return -self.net_present_value / float(table["energy"] @ table["discount_factor"])

    def buy(
        self, outlay: float, grant: float, lifetime: float, price_change: float, first: int = 0, renew: bool = True
    ) -> None:
        """Book plant bought in year `first`, its replacements if `renew`, and the linear residual value at the end."""
        period = len(self.payments) - 1
        count, left = (float(value) for value in replacements(lifetime, period - first))
        for time in first + lifetime * np.arange(int(count) + 1 if renew else 1):
            # A purchase between two year ends is booked at the earlier one, with the same present value.
            value = outlay * (1 + price_change) ** (time - first) / (1 + self.interest_rate) ** (time % 1)
            self.payments.loc[int(time), "investment"] -= value
        self.payments.loc[first, "grants"] += grant
        if renew or count == 0:
            last = outlay * (1 + price_change) ** (count * lifetime) - (grant if count == 0 else 0.0)
            self.payments.loc[period, "residual_value"] += last * left

    def run(self, column: str, first_year: float, price_change: float = 0.0, years: slice = slice(1, None)) -> None:
        """Book a yearly amount, which changes from year 1 on."""
        index = self.payments.index[years]
        self.payments.loc[index, column] += first_year * (1 + price_change) ** (index.to_numpy(float) - 1)


def appraise(
    *,
    investment: Amount,
    lifetime: Amount,
    interest_rate: Amount,
    period: Amount | None = None,
    running_cost: Amount = 0,
    revenue: Amount = 0,
    energy: Amount = 0,
    parts: Iterable[tuple[Amount, Amount]] = (),
    price_change: Mapping[str, Amount] | None = None,
    subsidy: Amount = 0,
    connection_charge: Amount = 0,
    vat: Amount = 0,
    income_tax: Amount = 0,
) -> CashFlows:
    """One owner's cash flows from one measure, over `period` (default: its lifetime).

    `running_cost`, `revenue` (savings count too) and `energy` are those of the first year. `price_change` holds rates
    for `investment`, `running_cost` and `revenue`. `parts` lists the cost and life of parts of the investment that wear
    out sooner. `vat` is added to all costs, and `subsidy` is a share of the first investment with it.
    `income_tax` is due on revenue less running cost and linear depreciation; a loss saves tax on other income.
    """
    life = amount(lifetime, "a", "lifetime", 0.1, 1000)
    years = whole_years(lifetime if period is None else period, "period")
    changes = dict.fromkeys(("investment", "running_cost", "revenue"), 0.0)
    for name, value in (price_change or {}).items():
        if name not in changes:
            raise refuse(Place("price_change"), f"unknown key {name!r}. Choose from {', '.join(changes)}.")
        changes[name] = rate(value, f"price_change.{name}")
    gross = 1 + amount(vat, "1", "vat", 0, 1)
    outlay = amount(investment, "EUR", "investment", 0) * gross
    grant = outlay * amount(subsidy, "1", "subsidy", 0, 1) + amount(connection_charge, "EUR", "connection_charge", 0)
    flows = CashFlows.empty(years, rate(interest_rate, "interest_rate"))
    flows.buy(outlay, grant, life, changes["investment"])
    flows.run("running_cost", -amount(running_cost, "EUR/a", "running_cost") * gross, changes["running_cost"])
    flows.run("revenue", amount(revenue, "EUR/a", "revenue"), changes["revenue"])
    flows.run("energy", amount(energy, "kWh/a", "energy", 0))
    table = flows.payments
    for cost, every in parts:
        due = table.index[whole_years(every, "parts") : years : whole_years(every, "parts")]
        table.loc[due, "running_cost"] -= (
            amount(cost, "EUR", "parts", 0) * gross * (1 + changes["investment"]) ** due.to_numpy(float)
        )
    bought, age = (
        -(table["investment"] + table["grants"]).to_numpy(),
        np.subtract.outer(table.index.to_numpy(), table.index.to_numpy()),
    )
    depreciation = np.diff(np.clip(age / life, 0, 1) @ bought, prepend=0.0)
    table["tax"] = -amount(income_tax, "1", "income_tax", 0, 1) * (
        table["revenue"] + table["running_cost"] - depreciation
    )
    return flows


def cost_estimate(
    items: Mapping[str, tuple[float, float]], surcharges: Mapping[str, Amount] | None = None, vat: Amount = 0
) -> pd.Series:
    """Items of (quantity, EUR for one), their `subtotal`, surcharges as shares of that, `net`, `vat` and `gross`."""
    lines = [(name, quantity * price) for name, (quantity, price) in items.items()]
    subtotal = sum(cost for _, cost in lines)
    extra = [(name, subtotal * amount(share, "1", name, 0)) for name, share in (surcharges or {}).items()]
    net = subtotal + sum(cost for _, cost in extra)
    tax = net * amount(vat, "1", "vat", 0, 1)
    names, costs = zip(
        *lines, ("subtotal", subtotal), *extra, ("net", net), ("vat", tax), ("gross", net + tax), strict=True
    )
    return pd.Series(costs, names, float, "EUR")
