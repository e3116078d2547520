"""Checks the buildings of a plan by following its steps from the initial stock, on plain numbers."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from quartier.components.building.paths import INSTALL, KEEP, REFURBISH, REMOVE, Cohort, cohorts_of
from quartier.components.building.plan import BEYOND, ENERGIES, ENERGY, FLEXIBLE, STATES, STEPS, table_of
from quartier.components.building.pools import Pools, net
from quartier.components.building.sites import Site
from quartier.components.building.states import Offer, by_year
from quartier.errors import Message
from quartier.formulation.audit import TOLERANCE, Audit
from quartier.formulation.windows import window_means


class Replay:
    def __init__(self, audit: Audit, pools: Pools) -> None:
        self.audit, self.pools = audit, pools
        self.years = np.array(audit.definition.horizon.years)
        self.counts, self.installed = np.zeros((2, len(pools.states), len(self.years)))

    def run(self) -> None:
        steps = defaultdict(list)
        for step in table_of(self.audit.groups[STEPS], "step").rename(columns={"count": "buildings"}).itertuples():
            steps[step.component, step.region, step.use, step.cohort].append(step)
        for number, site in enumerate(self.pools.sites):
            for use in site.stock:
                for cohort in cohorts_of(site, use):
                    self._follow(number, use, cohort, steps.pop((site.entry.name, site.region, use, cohort.name), []))
        first, stored = self.pools.sites[0], self.audit.groups[STATES]
        self._require(first, "steps of buildings that do not exist", not steps)
        for name, own in (("count", self.counts), ("installed", self.installed)):
            self._require(first, f"the `{name}` of its states", _same(stored[name].values, own))
        self._operate(stored["count"].values, self.audit.groups[FLEXIBLE]["power"].values)

    def _require(self, site: Site, what: str, holds: Any) -> None:
        if not holds:
            self.audit.faults.append(Message(site.entry.place_of(), f"{site.where}: the plan breaks {what}."))

    def _held(self, site: Site, name: str, ends: float, vintage: int, envelope: str) -> tuple:
        """Equipment, the first model year that it does not serve, its fixed costs, and the envelope."""
        if not name:
            return name, envelope
        offer = site.offers[name]
        until = next((year for year in self.years if year >= ends - 1e-9), BEYOND)
        return name, until, offer.fixed[vintage], offer.other[vintage], envelope

    def _follow(self, number: int, use: str, cohort: Cohort, steps: list[Any]) -> None:
        site = self.pools.sites[number]
        # What is in each place: before the year, between the phases of a replacement, and after the year.
        places: dict[tuple, float] = defaultdict(float)
        for share, name, ends, envelope, _ in cohort.starts:
            start = self._held(site, name, ends, 0, envelope) if name else (REMOVE, None, envelope)
            places[cohort.first, *start] += share
        for step in steps:
            year, name = int(np.searchsorted(self.years, step.at)), step.equipment
            vintage = int(np.searchsorted(self.years, step.vintage))
            before, after = (self._held(site, name, step.until, vintage, e) for e in (step.before, step.envelope))
            if step.action == INSTALL and name:
                after = self._held(site, name, step.at + site.offers[name].lifetime[year], year, step.envelope)
                self._require(site, f"the offer of {name}", site.offers[name].buys and after == before)
            tail = {REFURBISH: (REMOVE, None, step.before), INSTALL: (REFURBISH, None, step.before)}.get(
                step.action, before
            )
            places[year, *tail] -= step.share
            if step.action in (KEEP, INSTALL):
                places[year + 1, *after] += step.share
                self._stay(number, use, step, year, vintage)
            else:
                places[year, step.action, None, step.envelope] += step.share
            if step.envelope != step.before:
                self._require(site, "the order of envelopes", step.envelope in site.better[step.before])
                self._buy(site, site.refurbishments[step.envelope], year, 1.0, step.buildings)
            self._require(site, "its count", _same(step.buildings, step.share * cohort.buildings[year]))
            self._require(site, "deciding alike", use not in site.whole or _same(step.share, round(step.share)))
        left = [share for (year, *_), share in places.items() if year < len(self.years) and cohort.buildings[year] > 0]
        self._require(site, f"the paths of its buildings for {use}", _same(np.array(left), 0.0))

    def _stay(self, number: int, use: str, step: Any, year: int, vintage: int) -> None:
        site, at = self.pools.sites[number], self.pools.numbers[number, use, step.equipment, step.envelope]
        state, self.counts[at, year] = self.pools.states[at][1], self.counts[at, year] + step.buildings
        if not step.equipment:
            return
        self._require(site, f"the life or the fit of {step.equipment}", step.at < step.until and not state.unfit)
        offer, own = site.offers[step.equipment], (site.entry.name, site.region)
        if step.action == INSTALL:
            self.installed[at, year] += step.buildings
            self._buy(site, offer, year, state.size[year], step.buildings)
        buildings = step.buildings * (self.years == step.at)
        self.audit.costs[*own, "fixed"] += buildings * state.size * offer.fixed[vintage]
        self.audit.costs[*own, "other"] += buildings * state.size * offer.other[vintage]
        self.audit.costs[*own, "variable"] += buildings * state.energy * offer.variable
        for indicator, factor in offer.factors.items():
            self.audit.counts[*own, indicator] += buildings * state.energy * factor

    def _buy(self, site: Site, offer: Offer, year: int, size: float, buildings: float) -> None:
        age, lifetime = self.years - self.years[year], offer.lifetime[year]
        annuity, grant = self.audit.definition.costing.capital_factors(offer.interest_rate[year], lifetime)
        owing, price, lump = (
            buildings * ((age >= 0) & (age < lifetime - 1e-9)),
            size * offer.price[year],
            offer.lump[year],
        )
        amounts = {"investment": price * annuity, "installation": lump * annuity}
        for kind, amount in (amounts | {"subsidy": -(price + lump) * offer.subsidy[year] * grant}).items():
            self.audit.costs[site.entry.name, site.region, kind] += owing * amount

    def _operate(self, counts: np.ndarray, moved: np.ndarray) -> None:
        pools, timeline, means = self.pools, self.pools.timeline, self.pools.means(counts)
        for number, power in zip(pools.flexible, moved, strict=True):
            site, mean = pools.sites[pools.pools[number].site], means[number][:, None]
            self._require(site, "the size of its equipment", _same(power, power.clip(0, mean * pools.ceiling(number))))
            if window := pools.pools[number].load.window:
                rest = window_means(power - mean * pools.shape(number), timeline.windows(window), timeline.hours)
                self._require(site, "shift_within", _same(power + rest, power))
        stored = self.audit.groups[ENERGY]
        for row, (number, carrier, port) in enumerate(pools.flows(counts, moved)):
            site, flow = pools.sites[number], net(port)
            self.audit.flows[site.entry.name, site.region, carrier] += flow
            for name in ENERGIES:
                energy = port[name] @ timeline.weights if name in port else 0.0
                self._require(site, f"the {carrier} {name}", _same(stored[name].values[row], energy))
            for key, own in (("max_draw", -flow), ("max_feed", flow)):
                if carrier in site.entry[key]:
                    limit = by_year(site.entry[key][carrier][1], site.entry, site.region)[:, None]
                    each = own / np.maximum(site.count[:, None], 1e-9)
                    self._require(site, key, _same(each, each.clip(max=limit)))


def _same(one: Any, other: Any) -> bool:
    return bool(np.all(np.abs(one - other) <= TOLERANCE * np.max(np.abs(one), initial=1.0)))
