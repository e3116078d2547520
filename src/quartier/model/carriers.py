"""The key `carriers`: names, and their options."""

from __future__ import annotations

import numpy as np

from quartier.errors import refuse
from quartier.model import nodes
from quartier.model.scope import Scope
from quartier.model.temperatures import Temperatures
from quartier.model.values import Reader, Spec
from quartier.readers.yaml import Mapping, Node, Scalar
from quartier.units import parse_unit

CARRIER_KEYS = {
    "surplus": "Whether it may be let off. Default: false.",
    "supply": "For heat: its supply temperature; by region, year and time. Needs `return`.",
    "return": "For heat: its return temperature.",
    "balance_over": "It balances over each span of this length, such as 1 d, instead of in each step.",
}


def read_carriers(node: Node, scope: Scope) -> None:
    if not isinstance(node, Mapping):
        scope.carriers = {nodes.as_text(item, "carriers"): False for item in nodes.as_items(node, "carriers")}
        return
    scope.carriers = dict.fromkeys(node.items, False)
    for name, item in node.items.items():
        if not (isinstance(item, Scalar) and item.is_null):
            with scope.findings.collect():
                _read_options(name, nodes.as_mapping(item, f"carriers.{name}"), scope)


def _read_options(name: str, options: Mapping, scope: Scope) -> None:
    path, items = f"carriers.{name}", options.items
    ends = ["supply", "return"] if "supply" in items or "return" in items else []
    complete = nodes.check_keys(options, path, CARRIER_KEYS, ends, scope.findings)
    if "surplus" in items:
        scope.carriers[name] = nodes.as_flag(items["surplus"], f"{path}.surplus")
    if "balance_over" in items:
        spec = Spec(parse_unit("h").dimension, over=(), above=0, at_most=8784)
        hours = float(Reader(spec, scope, f"{path}.balance_over", ()).read(items["balance_over"]))
        if scope.timeline is not None and (fault := scope.timeline.misfit(hours)):
            raise refuse(options.place_of("balance_over"), f"{path}.balance_over: {fault}")
        scope.balances[name] = hours
    if ends and complete and scope.timeline is not None:
        spec, regions = Spec(parse_unit("degC").dimension, at_least=-50, at_most=600), tuple(scope.regions)
        supply, back = (Reader(spec, scope, f"{path}.{key}", regions).read(items[key]) for key in ends)
        if (spread := np.min(supply - back)) <= 0:
            cause = f"this is up to {-spread + 0:.3g} K above the supply. Keep it below; cold needs no temperatures"
            raise refuse(options.place_of("return"), f"{path}.return: {cause}.")
        scope.temperatures[name] = Temperatures(regions, supply, back)
