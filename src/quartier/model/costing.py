"""The keys under `economics` that say how payments become a yearly cost."""

from __future__ import annotations

from collections import abc
from dataclasses import dataclass, field

import numpy as np

from quartier import finance
from quartier.errors import refuse
from quartier.model import nodes
from quartier.model.header import INTEREST, read_number
from quartier.model.scope import Scope
from quartier.model.values import Reader, Spec
from quartier.readers.yaml import Mapping, Node, Scalar
from quartier.units import parse_unit

METHODS = ("annuity", "vdi2067")
DEFAULT_PERIOD = 20
LONGEST_PERIOD = 200


@dataclass(frozen=True, eq=False)
class Costing:
    """`price_change` is by cost group, `prices` by indicator over (region, year). Without `levels`, prices stay."""

    interest_rate: float
    method: str = "annuity"
    period: int = DEFAULT_PERIOD
    levels: bool = False
    price_change: abc.Mapping[str, float] = field(default_factory=dict)
    prices: abc.Mapping[str, np.ndarray] = field(default_factory=dict)

    def capital_factors(self, interest_rate: np.ndarray, lifetime: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The yearly cost of an investment of 1, and the yearly gain from a grant of 1 on it."""
        if self.method == "vdi2067":
            change = self.price_change.get("capital", 0.0)
            return finance.capital_factors_vdi2067(interest_rate, lifetime, change, self.period)
        return (finance.annuity_factor(interest_rate, lifetime),) * 2

    def running_factor(self, kind: str, own_change: np.ndarray) -> np.ndarray:
        """The yearly cost of a payment of 1 at the model's prices, given each site's own price change or NaN."""
        group = finance.cost_group(kind)
        if not self.levels or group == "capital":
            return np.ones(np.shape(own_change))
        change = np.where(np.isnan(own_change) | (kind != "purchase"), self.price_change.get(group, 0.0), own_change)
        factor = finance.price_dynamic_annuity_factor if self.method == "vdi2067" else finance.mean_value_factor
        return factor(self.interest_rate, change, self.period)


def read_costing(node: Node | None, scope: Scope) -> Costing:
    """Read after the components, which declare the indicators."""
    items = node.items if isinstance(node, Mapping) else {}
    method = nodes.as_choice(items["method"], "economics.method", METHODS, "method") if "method" in items else "annuity"
    period = DEFAULT_PERIOD
    if "period" in items:
        spec = Spec(parse_unit("a").dimension, at_least=1, at_most=LONGEST_PERIOD)
        years = read_number(items["period"], "economics.period", spec, scope)
        if (period := round(years)) != years:
            raise nodes.expected(items["period"], "economics.period", "a whole number of years")
    changes = _price_change(items["price_change"], method, scope) if "price_change" in items else {}
    own = [entry.place_of("price_change") for entry in scope.components.values() if entry and entry.has("price_change")]
    places = [
        items[key].place
        for key in ("price_change", "method")
        if key in items and (key != "method" or method != "annuity")
    ]
    if (places := places + own) and scope.horizon.span.sum() > 1:
        cause = "vdi2067 and price_change level the costs of one model year over economics.period"
        raise refuse(places[0], f"{cause}. With several years, give prices by year instead.")
    prices = _prices(items["prices"], scope) if "prices" in items else {}
    return Costing(scope.horizon.interest_rate, method, period, bool(places), changes, prices)


def _price_change(node: Node, method: str, scope: Scope) -> dict[str, float]:
    path = "economics.price_change"
    groups = [group for group in finance.COST_GROUPS if group != "capital" or method == "vdi2067"]
    if isinstance(node, Scalar):
        return dict.fromkeys(groups, read_number(node, path, INTEREST, scope))
    mapping = nodes.as_mapping(node, path)
    if "capital" in mapping.items and "capital" not in groups:
        raise refuse(
            mapping.place_of("capital"), f"{path}.capital: this has no effect without `method: vdi2067`. Add that."
        )
    nodes.check_keys(mapping, path, groups, [], scope.findings)
    return {group: read_number(item, f"{path}.{group}", INTEREST, scope) for group, item in mapping.items.items()}


def _prices(node: Node, scope: Scope) -> dict[str, np.ndarray]:
    mapping, prices = nodes.as_mapping(node, "economics.prices"), {}
    for name, item in mapping.items.items():
        nodes.as_choice(
            Scalar(name, mapping.place_of(name)), "economics.prices", list(scope.indicators)[1:], "indicator"
        )
        unit = parse_unit("EUR").dimension / parse_unit(scope.unit_of(("indicator", name))).dimension
        spec = Spec(unit, over=("region", "year"), per_year=True)
        value = Reader(spec, scope, f"economics.prices.{name}", tuple(scope.regions)).read(item)
        prices[name] = np.broadcast_to(value, (len(scope.regions), len(scope.horizon.years), 1))[..., 0]
    return prices
