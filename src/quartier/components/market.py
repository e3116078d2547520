"""Buying and selling a carrier."""

from __future__ import annotations

import math

from quartier.formulation.audit import Audit
from quartier.formulation.component import Component
from quartier.formulation.system import System
from quartier.model.parameters import YEARLY, Name, Number, Table
from quartier.model.scope import Entry

_LIMIT: dict = {"default": math.inf, "at_least": 0, "unlimited": True}


class Market(Component):
    """Buys a carrier from outside and sells it there. A side without a price is closed."""

    type_name = "market"
    carrier = Name("carrier", "What it trades.")
    buy_price = Number("EUR/kWh", "Paid for purchases.", default=None)
    sell_price = Number("EUR/kWh", "Earned on sales.", default=None)
    buy_max = Number("kW", "The most that is bought in a step.", needs=["buy_price"], **_LIMIT)
    sell_max = Number("kW", "The most that is sold in a step.", needs=["sell_price"], **_LIMIT)
    annual_max = Number("kWh/a", "The most that is bought in a year.", over=YEARLY, needs=["buy_price"], **_LIMIT)
    network_charge = Number("EUR/kWh", "Paid on purchases and on sales alike.", default=0, at_least=0)
    peak_price = Number(
        "EUR/kW/a", "Paid on the highest purchase of a year.", default=0, over=YEARLY, at_least=0, needs=["buy_price"]
    )
    price_change = Number(
        "1/a",
        "The yearly change of buy_price. Default: economics.price_change.",
        default=None,
        over=("region",),
        at_least=-0.5,
        at_most=0.99,
        needs=["buy_price"],
    )
    factors = Table("indicator", "?/kWh", "Indicators, such as co2, per energy bought less sold.", default=None)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if not entry.has("buy_price", "sell_price"):
            entry.error(None, "both sides of the market are closed. Add buy_price or sell_price.")

    def build(self, system: System) -> None:
        if (buys := self.given("buy_price")).any():
            buy = system.add_operation(self, "buy", upper=self.buy_max, where=buys)
            system.supply(self.carrier, buy)
            system.add_cost("purchase", buy, self.buy_price.fillna(0))
            system.add_cost("network", buy, self.network_charge)
            system.count(self.factors, buy)
            system.count("net_import", buy)
            if (limited := self.annual_max < math.inf).any():
                bought = (buy * system.weight).sum("time")
                system.constrain("annual_max", bought <= self.annual_max.where(limited, 0), where=limited)
            if self.peak_price.any():
                peak = system.add_yearly(self, "peak")
                system.constrain("peak_price", buy <= peak, where=self.peak_price > 0)
                system.add_cost("peak", peak, self.peak_price)
        if (sells := self.given("sell_price")).any():
            sell = system.add_operation(self, "sell", upper=self.sell_max, where=sells)
            system.draw(self.carrier, sell)
            system.add_cost("sale", sell, -self.sell_price.fillna(0))
            system.add_cost("network", sell, self.network_charge)
            system.count(self.factors, sell, -1)
            system.count("net_import", sell, -1)

    def verify(self, audit: Audit) -> None:
        buy, sell = audit.series("buy"), audit.series("sell")
        audit.between("buy_max", buy, self.buy_max.where(self.given("buy_price"), 0))
        audit.between("sell_max", sell, self.sell_max.where(self.given("sell_price"), 0))
        audit.at_most("annual_max", (buy * audit.weight).sum("time"), self.annual_max)
        audit.supply(self.carrier, buy - sell)
        audit.add_cost("purchase", buy, self.buy_price.fillna(0))
        # A plan within a gap may pay for more than its peak, but never for less.
        audit.at_most("peak_price", buy.max("time") * self.peak_price, audit.paid("peak"))
        audit.add_cost("peak", audit.paid("peak"))
        audit.add_cost("sale", -sell, self.sell_price.fillna(0))
        audit.add_cost("network", buy + sell, self.network_charge)
        audit.count(self.factors, buy - sell)
        audit.count("net_import", buy - sell)
        audit.warn_both("buys and sells", buy, sell)
