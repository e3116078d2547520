"""Equipment that only the buildings along a network can have."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from quartier.components.building.parts import Word
from quartier.components.building.paths import INSTALL, KEEP
from quartier.components.building.policies import Policy, building_sites
from quartier.components.building.sites import Site
from quartier.errors import shorten, suggest
from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.system import System
from quartier.formulation.terms import RowBuilder, Terms, cube
from quartier.model.declared import site_label
from quartier.model.parameters import YEARLY, Name, Number, Table
from quartier.model.scope import Entry


class Reach(Policy):
    """In each region, a type's buildings have some equipment only as far as the plant that stands reaches them."""

    type_name = "reach"
    sectors = from_ = None  # type: ignore[assignment]
    buildings = Name("component", "The building type.")
    of = Word("The equipment, such as a substation.")
    shares = Table(
        "component",
        "1",
        "The share of the buildings that each plant, such as a network, reaches while it stands.",
        default=None,
        over=("region",),
        at_least=0,
        at_most=1,
    )
    already = Number("1", "The share that is reached without those.", default=0, over=YEARLY, at_least=0, at_most=1)
    rate = Number(
        "1/a",
        "The most that connect in a year, as a share of those that the plant reaches.",
        default=math.inf,
        over=YEARLY,
        above=0,
        unlimited=True,
        needs=["shares"],
    )

    @classmethod
    def check(cls, entry: Entry) -> None:
        scope = entry.scope
        if (own := scope.components.get(entry["buildings"])) and own.kind.type_name != "building":
            entry.error("buildings", f"{own.name} is a {own.kind.type_name}. Name a building type.")
        if entry["of"] not in scope.equipment:
            entry.error("of", f"unknown equipment {shorten(entry['of'])}. {suggest(entry['of'], scope.equipment)}")
        for name in entry["shares"]:
            if (member := scope.components.get(name)) and not issubclass(member.kind, Plant):
                entry.error("shares", f"{name} is a {member.kind.type_name} and does not stand. Name plant only.")
        if not entry.has("shares", "already"):
            entry.error(None, "nothing reaches the buildings. Add `shares` or `already`, or use a `ban`.")

    @staticmethod
    def covers(entry: Entry, site: Site) -> bool:
        return bool(site.entry.name == entry["buildings"])

    @staticmethod
    def in_force(entry: Entry) -> np.ndarray:
        return np.ones(len(entry.scope.horizon.years), bool)

    def weighed(self, steps: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, np.ndarray]]:
        for row, entry, _, own in self.each_row(steps):
            own = own[own["action"].isin([KEEP, INSTALL]) & (own["equipment"] == entry["of"])]
            yield row, own, np.ones(len(own))

    def _counts(self) -> np.ndarray:
        """The type's buildings, over (site, year, 1)."""
        scope = self._scope()
        count = {(site.entry.name, site.region): site.count for site in building_sites(scope)}
        pairs = zip(self.buildings.values.tolist(), self.sites.region, strict=True)
        return np.array([count.get(pair, np.zeros(len(scope.horizon.years))) for pair in pairs])[..., None]

    def _plants(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For each plant that reaches anything at a site: that site, its name and region, and the share."""
        table, components = self.shares, self._scope().components
        share, region = cube(table.value), self.sites.region[table.site]
        exists = [at in getattr(components[name], "regions", ()) for name, at in zip(table.key, region, strict=True)]
        kept = np.array(exists, bool) & share.any(axis=(1, 2))
        return table.site[kept], table.key[kept], region[kept], share[kept]

    def _pace(self) -> np.ndarray:
        return np.minimum(cube(self.rate) * self._scope().horizon.span[:, None], 1)

    def decided(self) -> dict[str, bool]:
        return dict.fromkeys(map(site_label, *self._plants()[1:3]), True)

    def build(self, system: System) -> None:
        count, (site, *places, share) = self._counts(), self._plants()
        having, pace = self.rows(system)[0], np.broadcast_to(self._pace(), count.shape)
        growth = self.rows(system)[0]
        for row, steps, _ in self.weighed(self.possible_steps(system)):
            steps = steps[steps["year"] < count.shape[1] - 1]
            labels, buildings = (steps[key].to_numpy()[:, None, None, None] for key in ("label", "buildings"))
            growth.add(Terms(labels, -buildings), growth.cells[row, steps["year"].to_numpy(int) + 1][:, None])
        if len(site):
            assert system.capacities is not None
            stands = system.capacities.stands[system.capacities.index.get_indexer(list(map(site_label, *places)))]
            parts: list[tuple[RowBuilder, np.ndarray]] = [(having, count), (growth, count * pace)]
            for rows, reached in parts:
                rows.add(Terms.variable(stands).times(-share * reached[site]), rows.cells[site])
        already = cube(self.already) * count
        having.constrain(system.name_constraint("shares"), "<=", already, count > 0)
        growth.constrain(system.name_constraint("rate"), "<=", _rise(already), (count > 0) & (pace < 1))

    def verify(self, audit: Audit) -> None:
        count, (site, *places, share) = self._counts(), self._plants()
        reached, pace = np.zeros(count.shape), self._pace()
        if len(site):
            np.add.at(reached, site, share * audit.table("stands", *places) * count[site])
        having, already = self.sums(audit), cube(self.already) * count
        audit.at_most("its reach", having, already + reached + 1e-4)
        audit.at_most("rate", np.where(pace < 1, _rise(having), 0), _rise(already) + pace * reached + 1e-4)


def _rise(counts: np.ndarray) -> np.ndarray:
    return np.diff(counts, axis=1, prepend=0).clip(0)
