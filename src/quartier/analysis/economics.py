"""A plan's costs by other methods than the one that it was optimised with."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from quartier import finance
from quartier.analysis import buildings
from quartier.analysis.cash_flows import Amount, CashFlows, amount, appraise, rate, whole_years
from quartier.analysis.statistics import Statistics
from quartier.components.building.plan import STEPS
from quartier.errors import Place, refuse, suggest
from quartier.results.results import Results, check_name

GRANTS = ("subsidy", "connection")
PriceChange = Amount | Mapping[str, Amount] | None


class Economics:
    """The interest rate, the period and the price changes are the model's, unless they are given here."""

    def __init__(
        self,
        results: Results,
        *,
        interest_rate: Amount | None = None,
        period: Amount | None = None,
        price_change: PriceChange = None,
    ) -> None:
        self.results, self.statistics = results, Statistics(results)
        self.group = results.groups["payments"]
        attrs = self.group.attrs
        self.interest_rate = rate(attrs["interest_rate"] if interest_rate is None else interest_rate, "interest_rate")
        self.period = whole_years(attrs["period"] if period is None else period, "period")
        self._period_given = period is not None
        self.price_change = {group: float(attrs.get(f"price_change_{group}", 0.0)) for group in finance.COST_GROUPS}
        if price_change is not None and not isinstance(price_change, Mapping):
            price_change = dict.fromkeys(finance.COST_GROUPS, price_change)
        self._own_change = self.group["price_change"].values.copy()
        self.components, self.years = self.group["site_component"].values, self.group.indexes["year"]
        for name, value in (price_change or {}).items():
            if name in self.price_change:
                self.price_change[name] = rate(value, f"price_change.{name}")
            elif name in self.components:
                self._own_change[self.components == name] = rate(value, f"price_change.{name}")
            else:
                hint = suggest(name, [*self.price_change, *dict.fromkeys(self.components)])
                raise refuse(Place("price_change"), f"{name!r} is no cost group or component. {hint}")
        self.payments = dict(zip(self.group.indexes["kind"], self.group["payment"].values, strict=True))
        self.lifetime = np.nan_to_num(self.group["lifetime"].values, nan=1.0)
        self.outlay, self.grants = self._total("investment", "installation"), -self._total(*GRANTS)

    def _total(self, *kinds: str) -> np.ndarray:
        return sum((self.payments[kind] for kind in kinds if kind in self.payments), np.zeros(self.lifetime.shape))

    def _assets(self) -> pd.DataFrame:
        """All that is bought. A building's purchases have lifetimes of their own, which its payments only average."""
        site, year = np.nonzero((self.outlay != 0) | (self.grants != 0))
        arrays = {"lifetime": self.lifetime, "outlay": self.outlay, "subsidy": self.grants}
        table = pd.DataFrame({"component": self.components[site], "at": self.years[year]})
        table = table.assign(**{name: values[site, year] for name, values in arrays.items()})
        if "outlay" not in self.results.groups.get(STEPS, ()):
            return table
        own = buildings.purchases(self.results)
        return pd.concat([table[~table["component"].isin(own["component"])], own], ignore_index=True)

    def _running(self) -> list[tuple[str, np.ndarray, np.ndarray]]:
        """Each running kind's group, payments over (site, year), and price change by site."""
        groups = {kind: finance.cost_group(kind) for kind in self.payments}
        own = self._own_change
        return [
            (group, self.payments[kind], np.where(np.isnan(own) | (kind != "purchase"), self.price_change[group], own))
            for kind, group in groups.items()
            if group != "capital"
        ]

    def investments(self) -> pd.DataFrame:
        """What is spent on building, before grants, in EUR: a row for each component, a column for each model year."""
        return (
            pd.DataFrame(self.outlay, columns=self.years)
            .groupby(self.components, sort=False)
            .sum()
            .rename_axis("component")
        )

    def vdi2067(self, year: int | None = None) -> pd.DataFrame:
        """Annuities in EUR/a after VDI 2067 part 1: a row for each component, a column for each cost group and `total`.

        Costs are positive and revenue is negative. It takes the plant and operation of one model year (default: the
        last) for the whole period, as if all that the plan has built by then were new.
        """
        at, assets = self.statistics.year_position(year), self._assets()
        assets = assets[
            (assets["at"] <= self.years[at]) & (self.years[at] < assets["at"] + assets["lifetime"].round(9))
        ]
        cost, gain = finance.capital_factors_vdi2067(
            self.interest_rate, assets["lifetime"].to_numpy(), self.price_change["capital"], self.period
        )
        table = pd.DataFrame(0.0, self.components, list(finance.COST_GROUPS))
        for group, payment, change in self._running():
            table[group] += payment[:, at] * finance.price_dynamic_annuity_factor(
                self.interest_rate, change, self.period
            )
        table = table.groupby(level=0, sort=False).sum().rename_axis("component")
        capital = (assets["outlay"] * cost - assets["subsidy"] * gain).groupby(assets["component"]).sum()
        table["capital"] = capital.reindex(table.index, fill_value=0.0)
        return table.assign(total=table.sum(axis=1))

    def cash_flows(self, carrier: str | None = None) -> CashFlows:
        """The whole plan's payments from the start of its first year. The energy is the demand for `carrier`.

        A plan of one year runs for the period, with replacements; a pathway runs over its own years.
        """
        spans = self.results.dataset["span"].values
        single = spans.sum() == 1
        if not single and self._period_given:
            raise refuse(Place("period"), "the cash flows of a pathway run over its own years. Leave the period out.")
        flows = CashFlows.empty(self.period if single else int(spans.sum()), self.interest_rate)
        demand, assets = self.statistics.demand(), self._assets()
        if carrier is not None:
            check_name(carrier, demand.indexes["carrier"], "carrier")
        energy = (demand.sum("carrier") if carrier is None else demand.sel(carrier=carrier)).values
        for at, first in enumerate(self.years - self.years[0]):
            years = slice(first + 1, None if single else first + 1 + spans[at])
            for life, own in assets[assets["at"] == self.years[at]].groupby("lifetime"):
                outlay, grant = own["outlay"].sum(), own["subsidy"].sum()
                flows.buy(outlay, grant, life, self.price_change["capital"], first, renew=single)
            for group, payment, change in self._running():
                for value in np.unique(change):
                    flows.run(
                        "revenue" if group == "revenue" else "running_cost",
                        -payment[change == value, at].sum(),
                        value,
                        years,
                    )
            flows.run("energy", energy[at], 0.0, years)
        return flows

    def owner(
        self,
        component: str,
        prices: Mapping[str, Amount],
        *,
        region: str | None = None,
        year: int | None = None,
        **terms: Any,
    ) -> CashFlows:
        """What one component that is built in `year` (default: the first in which it is) means to its owner.

        `prices` says for each of its carriers what the owner pays, gets or saves for a kWh. `terms` are further
        arguments of `appraise`, such as `vat`, `subsidy` and `income_tax`, and replace those taken from the plan.
        """
        check_name(component, list(self.components), "component")
        own, ports = self.components == component, self.statistics.ports
        if region is not None:
            check_name(region, list(self.group["site_region"].values[own]), "region")
            own, ports = own & (self.group["site_region"].values == region), ports[ports["region"] == region]
        outlays = self.outlay[own].sum(axis=0)
        at = int(np.argmax(outlays > 0)) if year is None else self.statistics.year_position(year)
        if outlays[at] <= 0:
            raise refuse(Place("owner"), f"the plan does not build {component} then. Choose something that it builds.")
        where = {"component": component, "year": self.years[at]} | ({} if region is None else {"region": [region]})
        new, standing = (float(array.sel(where).sum()) for array in (self.results.new_capacity, self.results.capacity))
        share = new / standing if standing > 0 else 1.0
        energy = (
            ports[(ports["component"] == component) & (ports["year"] == self.years[at])]
            .groupby("carrier")[["supplied", "used"]]
            .sum()
            * share
        )
        if set(prices) != set(energy.index):
            raise refuse(
                Place("prices"), f"{component} has the carriers {', '.join(energy.index)}. Give a price for each."
            )
        price = pd.Series({name: amount(value, "EUR/kWh", f"prices.{name}") for name, value in prices.items()})
        upkeep = self._total("fixed", "fixed_existing", "other", "variable", "levy")[own, at].sum() * share
        plan: dict[str, Any] = {
            "investment": outlays[at],
            "lifetime": self.lifetime[own, at].min(),
            "interest_rate": self.interest_rate,
            "running_cost": upkeep + energy["used"] @ price,
            "revenue": energy["supplied"] @ price,
            "energy": energy["supplied"].sum(),
            "subsidy": -self._total("subsidy")[own, at].sum() / outlays[at],
            "connection_charge": -self._total("connection")[own, at].sum(),
        }
        if self._period_given:
            plan["period"] = self.period
        return appraise(**(plan | terms))
