"""Translate a Quartier model into a PyPSA network: `python peer.py MODEL.yaml NETWORK.nc`.

Only the parsed parameters are taken from Quartier. Every amount is divided by 1,000, which gives MW, MWh, kEUR
and tonnes and leaves prices and factors as they are. What PyPSA has no attribute for goes into `meta` as tables
of linear terms, which `peer_model.py` adds, so that the network file is all that a timed process reads.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pypsa
from peer_model import KILO
from pypsa.costs import annuity

import quartier
from quartier.model.scope import Entry

PLANT = "lifetime existing investment_cost installation_cost fixed_cost variable_cost max_capacity unit_size"
SUPPORTED = {
    "demand": "carrier power energy profile",
    "market": "carrier buy_price sell_price buy_max sell_max annual_max factors",
    "source": f"{PLANT} carrier availability",
    "converter": f"{PLANT} inputs outputs availability",
    "storage": f"{PLANT} carrier charge_rate discharge_rate charge_efficiency discharge_efficiency standing_loss",
    "link": f"{PLANT} carrier from to efficiency bidirectional",
    "limit": "indicator max",
    "shared": "use max",
    "one_of": "components",
}
Term = tuple[str, str, float]  # a linopy variable, an asset and a coefficient


class UnsupportedError(Exception):
    """The model uses something that has no translation."""


def require(condition: object, where: str, what: str) -> None:
    if not condition:
        raise UnsupportedError(f"{where}: the PyPSA translation does not cover {what}.")


class Site:
    """One entry of the model in one of its regions."""

    def __init__(self, entry: Entry, region: str) -> None:
        self.entry, self.region, self.name = entry, region, f"{entry.name}@{region}"
        self.shape = len(entry.scope.horizon.years), len(entry.scope.timeline)

    def series(self, key: str, row: str | None = None) -> np.ndarray:
        """A parameter, or one row of a table, over (year, step)."""
        regions, value = (self.entry.regions, self.entry[key]) if row is None else self.entry[key][row]
        return np.broadcast_to(value, (len(regions), *self.shape))[regions.index(self.region)]

    def yearly(self, key: str, row: str | None = None) -> np.ndarray:
        value = self.series(key, row)
        require(not np.ptp(np.nan_to_num(value), axis=1).any(), self.entry.path, f"{key} as a series")
        return value[:, 0]

    def constant(self, key: str) -> float:
        value = self.yearly(key)
        require(len(np.unique(value)) == 1, self.entry.path, f"{key} by year")
        return float(value[0])

    def bus(self, carrier: str | None = None, region: str | None = None) -> str:
        return f"{carrier or self.entry['carrier']}@{region or self.region}"


class Translation:
    """Collects assets and extra rows site by site, to add them in bulk."""

    def __init__(self, model: quartier.Model) -> None:
        self.definition = definition = model._definition
        self.years = np.array(model.years)
        self.weight = float(definition.timeline.weights[0])
        self.assets: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self.tables: dict[str, dict[str, Any]] = {}
        self.lump_sums: dict[str, float] = {}
        self.factors: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
        # By site: each vintage's capacity as a term, and the years that it serves.
        self.vintages: dict[str, list[tuple[Term, np.ndarray]]] = defaultdict(list)
        require(not definition.timeline.periods, "time", "named periods")
        require(not any(definition.carriers.values()), "carriers", "surplus")
        require(definition.objective == {"cost": 1}, "objective", "anything but cost")
        for group in (*definition.components, *definition.constraints):
            for entry in group.entries.values():
                require(group.type_name in SUPPORTED, entry.path, f"the type {group.type_name}")
                unknown = entry.node.items.keys() - {"type", "regions", *SUPPORTED[group.type_name].split()}
                require(not unknown, entry.path, ", ".join(sorted(unknown)))
                for region in entry.regions:
                    getattr(self, group.type_name)(Site(entry, region))

    def row(self, table: str, terms: list[Term], sign: str, rhs: float, year: int | None = None) -> None:
        """An extra constraint. With a year, its variables are summed over that year's snapshots."""
        if terms and rhs < np.inf:
            name = table if year is None else f"{table}-{self.years[year]}"
            rows = self.tables.setdefault(name, {"sign": sign, "year": year, "rhs": [], "terms": []})
            rows["terms"] += [(len(rows["rhs"]), *term) for term in terms]
            rows["rhs"].append(rhs)

    def standing(self, site: str, year: int, factor: float = 1.0) -> list[Term]:
        return [(var, name, size * factor) for (var, name, size), serves in self.vintages[site] if serves[year]]

    def demand(self, site: Site) -> None:
        profile = site.series("profile")
        total = profile.sum(axis=1, keepdims=True) * self.weight
        power = site.series("power") + site.series("energy") * profile / np.where(total > 0, total, 1)
        self.assets["Load"][site.name] = {"bus": site.bus(), "p_set": power / KILO}

    def market(self, site: Site) -> None:
        for side, low, high in (("buy", 0.0, 1.0), ("sell", -1.0, 0.0)):
            if site.entry.has(f"{side}_price"):
                self.assets["Generator"][f"{site.name} {side}"] = {
                    "bus": site.bus(),
                    "p_nom": site.constant(f"{side}_max") / KILO,
                    "p_min_pu": low,
                    "p_max_pu": high,
                    "marginal_cost": site.series(f"{side}_price"),
                }
                for indicator in site.entry["factors"]:
                    self.factors[indicator][f"{site.name} {side}"] = site.yearly("factors", indicator)
        if site.entry.has("annual_max"):
            name, most = f"{site.name} buy", site.yearly("annual_max") / KILO
            if len(most) == 1:
                self.assets["Generator"][name]["e_sum_max"] = most[0]
            else:  # e_sum_max would span all investment periods
                for year, amount in enumerate(most):
                    self.row("annual_max", [("Generator-p", name, self.weight)], "<=", amount, year)

    def source(self, site: Site) -> None:
        carrier, *others = site.entry["carrier"]
        require(not others, site.entry.path, "a source of several carriers")
        self.plant(site, "Generator", {"bus": site.bus(carrier), "p_max_pu": site.series("availability")})

    def converter(self, site: Site) -> None:
        # Unlike a Link, a Process can be rated by an output whose ratio varies, as a heat pump's does.
        ports = [
            (carrier, sign * site.series(side, carrier))
            for side, sign in (("outputs", 1), ("inputs", -1))
            for carrier in site.entry[side]
        ]
        require(len(ports) > 1, site.entry.path, "a converter with one port")
        attributes = {"p_max_pu": site.series("availability")}
        for number, (carrier, ratio) in enumerate(ports):
            attributes |= {f"bus{number}": site.bus(carrier), f"rate{number}": ratio / ports[0][1]}
        self.plant(site, "Process", attributes)

    def storage(self, site: Site) -> None:
        charge, discharge = site.constant("charge_rate"), site.constant("discharge_rate")
        require(charge > 0 and discharge > 0, site.entry.path, "storage without both rates")
        require(not site.entry.has("existing"), site.entry.path, "existing storage")
        attributes = {
            "bus": site.bus(),
            "max_hours": 1 / discharge,
            "p_min_pu": -charge / discharge,
            "efficiency_store": site.series("charge_efficiency"),
            "efficiency_dispatch": site.series("discharge_efficiency"),
            "standing_loss": site.series("standing_loss"),
            "cyclic_state_of_charge": True,
            "cyclic_state_of_charge_per_period": len(self.years) > 1,
        }
        self.plant(site, "StorageUnit", attributes, size=1 / discharge)

    def link(self, site: Site) -> None:
        start, end = site.bus(), site.bus(region=site.entry["to"])
        names = self.plant(site, "Link", {"bus0": start, "bus1": end, "efficiency": site.series("efficiency")})
        links = self.assets["Link"]
        for name in names if site.entry["bidirectional"] else ():
            if (site.series("efficiency") == 1).all() and not site.series("variable_cost").any():
                links[name]["p_min_pu"] = -links[name].get("p_max_pu", 1.0)
                continue
            back = f"{name} back"
            links[back] = links[name] | {"bus0": end, "bus1": start, "capital_cost": 0.0, "p_nom_mod": 0.0}
            if links[name].get("p_nom_extendable"):
                self.row("both_ways", [("Link-p_nom", name, 1.0), ("Link-p_nom", back, -1.0)], "=", 0.0)

    def plant(self, site: Site, component: str, attributes: dict[str, Any], size: float = 1.0) -> list[str]:
        """Add one asset for all existing plant and one for each vintage. `size` is the capacity per p_nom."""
        attributes = attributes | {"marginal_cost": site.series("variable_cost")}
        existing, assets = site.yearly("existing") / KILO, {}
        if existing.any():
            require(not site.yearly("fixed_cost").any(), site.entry.path, "fixed_cost of existing plant")
            first, last = self.years[existing > 0][[0, -1]]
            share = np.divide(existing, existing.max(), out=np.ones(len(existing)), where=existing < existing.max())
            assets[f"{site.name} existing"] = attributes | {
                "p_nom": existing.max(),
                "p_max_pu": attributes.get("p_max_pu", np.ones(site.shape)) * share[:, None],
                "build_year": first,
                "lifetime": last - first + 1,
            }
        if site.entry.has("investment_cost", "installation_cost"):
            require(existing.max() < np.inf, site.entry.path, "building beside unlimited plant")
            room = site.yearly("max_capacity") / KILO - existing
            for year, built in enumerate(self.years):
                name = f"{site.name} {built}"
                if vintage := self.vintage(site, (f"{component}-p_nom", name, size), year, room):
                    assets[name] = attributes | vintage
            for year, most in enumerate(room):
                if len(terms := self.standing(site.name, year)) > 1:
                    self.row("max_capacity", terms, "<=", most)
        self.assets[component] |= assets
        return list(assets)

    def vintage(self, site: Site, capacity: Term, year: int, room: np.ndarray) -> dict[str, Any]:
        """The investment attributes of what is built in a year; none if there is no room for it."""
        lifetime, fixed, investment, lump_sum, unit = (
            np.nan_to_num(site.yearly(key)[year])
            for key in ("lifetime", "fixed_cost", "investment_cost", "installation_cost", "unit_size")
        )
        horizon, built, (_, name, size) = self.definition.horizon, self.years[year], capacity
        serves = (built <= self.years) & (self.years < built + lifetime)
        if (most := room[serves].min()) <= 0:
            return {}
        self.vintages[site.name].append((capacity, serves))
        factor = annuity(horizon.interest_rate, lifetime)
        if lump_sum:
            require(most < np.inf, site.entry.path, "installation_cost without max_capacity")
            self.lump_sums[name] = factor * lump_sum / KILO * horizon.discount_weight[serves].sum()
            self.row("lump_sum", [capacity, ("built", name, -most)], "<=", 0.0)
        return {
            "p_nom_extendable": True,
            "p_nom_max": most / size,
            "p_nom_mod": unit / KILO / size,
            "capital_cost": (factor * investment + fixed) * size,
            "build_year": built,
            "lifetime": lifetime,
        }

    def limit(self, site: Site) -> None:
        # A GlobalConstraint takes one factor for each carrier, but these change by year.
        indicator = site.entry["indicator"]
        require(indicator in self.factors, site.entry.path, f"a limit on {indicator}")
        for year, most in enumerate(site.yearly("max") / KILO):
            terms = [("Generator-p", name, by[year] * self.weight) for name, by in self.factors[indicator].items()]
            self.row(f"limit-{site.entry.name}", terms, "<=", most, year)

    def members(self, site: Site, key: str) -> list[Site]:
        entries = [site.entry.scope.components[name] for name in site.entry[key]]
        require(not any(entry.has("existing") for entry in entries), site.entry.path, "members with existing plant")
        return [Site(entry, site.region) for entry in entries if site.region in entry.regions]

    def shared(self, site: Site) -> None:
        uses = {member.name: site.yearly("use", member.entry.name) for member in self.members(site, "use")}
        for year, most in enumerate(site.yearly("max") / KILO):
            terms = [term for member, use in uses.items() for term in self.standing(member, year, use[year])]
            self.row("shared", terms, "<=", most)

    def one_of(self, site: Site) -> None:
        require(len(self.years) == 1, site.entry.path, "a choice in several years")
        names = [name for member in self.members(site, "components") for _, name, _ in self.standing(member.name, 0)]
        require(set(names) <= self.lump_sums.keys(), site.entry.path, "members without installation_cost")
        self.row("one_of", [("built", name, 1.0) for name in names], "<=", 1.0)

    def network(self) -> pypsa.Network:
        timeline, horizon = self.definition.timeline, self.definition.horizon
        n = pypsa.Network(snapshots=timeline.index.rename("snapshot"))
        if len(self.years) > 1:
            n.investment_periods = self.years
            n.investment_period_weightings["objective"] = horizon.discount_weight
            n.investment_period_weightings["years"] = horizon.span
        else:
            require(horizon.span[0] == 1, "economics", "last_year with one model year")
        n.snapshot_weightings.loc[:, ["objective", "generators"]] = self.weight
        n.snapshot_weightings.loc[:, "stores"] = timeline.hours[0]
        assets = [asset for group in self.assets.values() for asset in group.values()]
        n.add("Bus", sorted({bus for asset in assets for key, bus in asset.items() if key.startswith("bus")}))
        for component, group in self.assets.items():
            add_in_bulk(n, component, group)
        n.meta = {"lump_sums": self.lump_sums, "tables": self.tables}
        return n


def add_in_bulk(n: pypsa.Network, component: str, assets: dict[str, dict[str, Any]]) -> None:
    """Add assets at once. Only what really varies becomes a series, since PyPSA handles static values faster."""
    static: dict[str, dict[str, Any]] = defaultdict(dict)
    series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for name, attributes in assets.items():
        for key, value in attributes.items():
            if np.ndim(value) and np.ptp(value):
                series[key][name] = value.ravel()
            else:
                static[key][name] = value.flat[0] if np.ndim(value) else value
    defaults = n.components[component].defaults["default"]
    columns = {}
    for key in (*static, *series):
        default = "" if key.startswith("bus") else defaults.get(key, 0.0)
        columns[key] = [static[key].get(name, default) for name in assets]
    n.add(component, list(assets), **columns)
    for key, values in series.items():
        n.components[component].dynamic[key] = pd.DataFrame(values, n.snapshots).rename_axis(columns="name")


def translate(model: quartier.Model) -> pypsa.Network:
    """The same model in PyPSA. Raises UnsupportedError."""
    return Translation(model).network()


if __name__ == "__main__":
    try:
        translate(quartier.load(sys.argv[1])).export_to_netcdf(sys.argv[2])
    except (UnsupportedError, quartier.QuartierError) as error:
        sys.exit(str(error))
