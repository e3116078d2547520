"""The variables, constraints and costs of all building types."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from quartier.components.building.paths import INSTALL, KEEP, Veto, network
from quartier.components.building.pools import Pool, Pools
from quartier.components.building.states import by_year
from quartier.formulation.ledger import Booking
from quartier.formulation.system import System
from quartier.formulation.terms import RowBuilder, Terms
from quartier.model.declared import Declared

PURCHASE = ("investment", "installation", "lifetime", "interest_rate", "subsidy")


def single(labels: np.ndarray, coeffs: Any) -> Terms:
    """One term in each row, with a coefficient that is one number or one for each year."""
    return Terms(
        labels.reshape(-1, 1, 1, 1),
        np.reshape(coeffs, (len(labels), -1, 1, 1)) if len(labels) else np.empty((0, 1, 1, 1)),
    )


class Equations:
    """`steps` has a row for each step of the network, with its `label` and the `state` that it leads to, or -1."""

    def __init__(self, system: System, owner: Declared, pools: Pools, veto: Veto) -> None:
        self.system, self.owner, self.pools, self.sites = system, owner, pools, pools.sites
        self.years = system.horizon.index
        self.first_site = system.sites.index.get_loc(owner.sites.index[0])
        self.steps, junctions = network(self.sites, veto)
        self.bookings: list[tuple[Pool, Booking]] = []
        self.moved = np.empty((0, len(self.years), len(system.timeline)), dtype=int)
        self._add_steps()
        if len(self.steps):
            self._conserve(junctions)
            self._add_states()
            self._book_purchases()
            self._book_upkeep()
        if pools.pools:
            self._book_flows(self._add_loads())
            self._limit_connections()

    def _by_year(self, name: str, years: np.ndarray) -> tuple[list[pd.Index], np.ndarray]:
        """A grid in which each of a list of things has a cell in its year, which solve methods go by."""
        place = pd.Series(years).groupby(years).cumcount().to_numpy()
        return [pd.RangeIndex(place.max() + 1, name=name), self.years], place * len(self.years) + years

    def _add_fractions(self, name: str, coords: list[pd.Index], cells: np.ndarray, whole: bool) -> np.ndarray:
        """The labels of new variables from 0 to 1, in these cells of a grid."""
        mask = xr.DataArray(False, coords).copy()
        mask.values.flat[cells] = True
        variable = self.system.linopy.add_variables(0, 1, coords, name=name, mask=mask, integer=whole)
        return variable.labels.values.flat[cells]

    def _add_steps(self) -> None:
        steps = self.steps
        steps["label"] = -1
        for whole, own in steps.groupby("whole"):
            coords, cells = self._by_year("step", own["year"].to_numpy())
            name = "building_choice" if whole else "building_share"
            steps.loc[own.index, "label"] = self._add_fractions(name, coords, cells, bool(whole))
        keys = zip(*(steps[key].tolist() for key in ("site", "use", "equipment", "envelope", "action")), strict=True)
        steps["state"] = np.array(
            [self.pools.numbers[key[:4]] if key[4] in (KEEP, INSTALL) else -1 for key in keys], int
        )
        prices = np.reshape([self._purchase(step) for step in steps.itertuples()], (-1, len(PURCHASE)))
        steps[list(PURCHASE)] = prices

    def _purchase(self, step: Any) -> tuple[float, ...]:
        """What a step buys for one building. None buys both an envelope and equipment."""
        site, year = self.sites[step.site], step.year
        if step.envelope != step.before:
            offer, size = site.refurbishments[step.envelope], 1.0
        elif step.action == INSTALL and step.equipment:
            offer, size = site.offers[step.equipment], self.pools.states[step.state][1].size[year]
        else:
            return 0.0, 0.0, 1.0, 0.0, 0.0
        return (
            size * offer.price[year],
            offer.lump[year],
            offer.lifetime[year],
            offer.interest_rate[year],
            offer.subsidy[year],
        )

    def _conserve(self, junctions: pd.DataFrame) -> None:
        coords, cells = self._by_year("junction", junctions["year"].to_numpy())
        rows = RowBuilder(self.system.linopy, coords)
        for end, sign in (("tail", 1.0), ("head", -1.0)):
            own = self.steps[self.steps[end] >= 0]
            rows.add(single(own["label"].to_numpy(), np.full(len(own), sign)), cells[own[end]].reshape(-1, 1, 1))
        supply = np.full(rows.cells.shape, np.inf)
        supply.flat[cells] = junctions["supply"]
        rows.constrain("building_paths", "=", supply)

    def _add_states(self) -> None:
        """What a cohort that decides as one has in each year. To rule out one step would only lead to its twin."""
        steps = self.steps[self.steps["whole"] & (self.steps["state"] >= 0)]
        if steps.empty:
            return
        parts = pd.concat([steps.assign(part=part, has=steps[part]) for part in ("envelope", "equipment")])
        groups = parts.groupby(["site", "use", "cohort", "part", "has", "year"], sort=False)
        coords, cells = self._by_year("state", groups["year"].first().to_numpy())
        labels = self._add_fractions("building_has", coords, cells, whole=True)
        rows = RowBuilder(self.system.linopy, coords)
        rows.add(single(labels, -np.ones(len(labels))), cells.reshape(-1, 1, 1))
        rows.add(single(parts["label"].to_numpy(), np.ones(len(parts))), cells[groups.ngroup()].reshape(-1, 1, 1))
        rows.constrain("building_states", "=", 0.0, np.isin(rows.cells, cells))

    def _book(self, book: list[Booking], key: str, steps: pd.DataFrame, amounts: np.ndarray) -> None:
        """`amounts` are those of one building, over (step, year)."""
        if len(steps := steps[(due := amounts.any(axis=1))]):
            terms = single(steps["label"].to_numpy(), amounts[due] * steps[["buildings"]].to_numpy())
            book.append(Booking(self.first_site + steps["site"].to_numpy(), np.full(len(steps), key, object), terms))

    def _book_purchases(self) -> None:
        """The annuity is owed for the whole lifetime, whatever becomes of the building."""
        steps, years = self.steps, self.years.to_numpy()
        investment, installation, lifetime, rate, subsidy = steps[list(PURCHASE)].to_numpy().T[..., None]
        annuity, grant = self.system.definition.costing.capital_factors(rate, lifetime)
        age = years - years[steps["year"], None]
        owed = (age >= 0) & (age < lifetime.round(9))
        amounts = {"investment": investment * annuity, "installation": installation * annuity}
        for kind, amount in (amounts | {"subsidy": -(investment + installation) * subsidy * grant}).items():
            self._book(self.system.ledger.costs, kind, steps, amount * owed)

    def _book_upkeep(self) -> None:
        steps = self.steps[(self.steps["state"] >= 0) & (self.steps["equipment"] != "")]
        amounts: dict[tuple[bool, str], np.ndarray] = {}
        for row, step in enumerate(steps.itertuples()):
            state, offer, year = (
                self.pools.states[step.state][1],
                self.sites[step.site].offers[step.equipment],
                step.year,
            )
            own = {
                (True, "fixed"): state.size[year] * offer.fixed[step.vintage],
                (True, "other"): state.size[year] * offer.other[step.vintage],
                (True, "variable"): state.energy[year] * offer.variable[year],
            } | {(False, name): state.energy[year] * factor[year] for name, factor in offer.factors.items()}
            for key, amount in own.items():
                if key not in amounts:
                    amounts[key] = np.zeros((len(steps), len(self.years)))
                amounts[key][row, year] = amount
        for (is_cost, name), amount in amounts.items():
            self._book(self.system.ledger.costs if is_cost else self.system.ledger.counts, name, steps, amount)

    def _add_loads(self) -> np.ndarray:
        """The labels of each pool's mean power over (pool, year)."""
        coords = [pd.RangeIndex(len(self.pools.pools), name="pool"), self.years]
        rows, most = RowBuilder(self.system.linopy, coords), np.zeros((len(coords[0]), len(self.years)))
        for year, steps in self.steps[self.steps["state"] >= 0].groupby("year"):
            entries = self.pools.weights[year][:, steps["state"].to_numpy()].tocoo()
            own = steps.iloc[entries.col].assign(pool=entries.row)
            own["power"] = entries.data * own["buildings"]
            rows.add(single(own["label"].to_numpy(), -own["power"].to_numpy()), rows.cells[entries.row, year][:, None])
            highest = own.groupby(["pool", "site", "use", "cohort"])["power"].max().groupby("pool").sum()
            most[highest.index, year] = highest
        variable = self.system.linopy.add_variables(0, xr.DataArray(most, coords), name="building_load")
        rows.add(Terms.variable(variable.labels.values[..., None])).constrain("building_loads", "=")
        return np.where(most > 0, variable.labels.values, -1)

    def _add_flexible(self, loads: np.ndarray) -> None:
        pools, timeline = self.pools, self.system.timeline
        coords = [pd.Index(pools.flexible, name="pool"), self.years, timeline.index]
        mean = Terms.variable(loads[pools.flexible, :, None])
        ceiling = np.array([pools.ceiling(number) for number in pools.flexible]) * (loads[pools.flexible, :, None] >= 0)
        mask = xr.DataArray(ceiling > 0, coords)
        self.moved = self.system.linopy.add_variables(0, coords=coords, name="building_power", mask=mask).labels.values
        rows = RowBuilder(self.system.linopy, coords).add(Terms.variable(self.moved)).add(mean.times(-ceiling))
        rows.constrain("building_size", "<=", 0.0, ceiling > 0)
        # A window's row lies at its first step, so that coarse versions of the program join it with its like.
        rows, used = RowBuilder(self.system.linopy, coords), np.zeros(ceiling.shape, bool)
        for at, number in enumerate(pools.flexible):
            if window := pools.pools[number].load.window:
                _, first, windows = np.unique(timeline.windows(window), return_index=True, return_inverse=True)
                cells, used[at][:, first] = rows.cells[[at]][:, :, first[windows]], True
                rows.add(Terms.variable(self.moved[[at]]).times(timeline.hours), cells)
                rows.add(mean.take(np.array([at])).times(-pools.shape(number) * timeline.hours), cells)
        rows.constrain("building_buffer", "=", 0.0, used & (ceiling > 0))

    def _book_flows(self, loads: np.ndarray) -> None:
        if self.pools.flexible:
            self._add_flexible(loads)
        moved = dict(zip(self.pools.flexible, self.moved, strict=True))
        for number, pool in enumerate(self.pools.pools):
            if number in moved:
                power = Terms.variable(moved[number][None])
            else:
                power = Terms.variable(loads[None, number, :, None]).times(self.pools.shape(number)[None])
            for carrier, sign, ratio in self.pools.ratios(number):
                labels = (np.array([name], dtype=object) for name in (carrier, self.sites[pool.site].region))
                site = np.array([self.first_site + pool.site])
                booking = Booking(site, next(labels), power.times(sign * ratio), next(labels), pooled=True)
                self.bookings.append((pool, booking))
        self.system.ledger.flows += [booking for _, booking in self.bookings]

    def _connections(self, key: str) -> Iterator[tuple[int, str, np.ndarray]]:
        for number, site in enumerate(self.sites):
            for carrier, (_, limit) in site.entry[key].items():
                yield number, carrier, np.where(site.count > 0, by_year(limit, site.entry, site.region), 0) * site.count

    def _limit_connections(self) -> None:
        for key, sign in (("max_draw", -1.0), ("max_feed", 1.0)):
            if limits := list(self._connections(key)):
                names = pd.Index(
                    [f"{carrier} of {self.owner.sites.index[n]}" for n, carrier, _ in limits], name="connection"
                )
                rows = RowBuilder(self.system.linopy, [names, self.years, self.system.timeline.index])
                row_of = {limit[:2]: row for row, limit in enumerate(limits)}
                for pool, booking in self.bookings:
                    if (row := row_of.get((pool.site, booking.key[0]))) is not None:
                        rows.add(booking.terms.times(sign), rows.cells[[row]])
                rows.constrain(key, "<=", np.array([limit[2] for limit in limits])[..., None])
