"""Constraints on what buildings and plant may choose, and how fast."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from quartier.components.building.equations import single
from quartier.components.building.parts import Open, Words, Year
from quartier.components.building.paths import INSTALL, KEEP, NEW
from quartier.components.building.plan import STEPS, Plan, table_of
from quartier.components.building.sites import Site
from quartier.components.building.states import HEAT, by_year
from quartier.errors import shorten, suggest
from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant, Rule
from quartier.formulation.system import System
from quartier.formulation.terms import RowBuilder, Terms, cube
from quartier.model.declared import site_label
from quartier.model.parameters import YEARLY, Flag, Name, Names, Number
from quartier.model.scope import Entry, Scope


def building_sites(scope: Scope) -> list[Site]:
    return [site for entry in scope.components.values() if entry for site in entry.derived.get("sites", ())]


def _require_known(entry: Entry, key: str, known: dict[str, Any], noun: str) -> None:
    for name in entry[key] or ():
        if name not in known and not entry.scope.findings.errors:  # else what it names may have been refused
            entry.error(key, f"unknown {noun} {shorten(name)}. {suggest(name, known) if known else 'Declare it.'}")


class Policy(Rule):
    """A constraint on some of the buildings, from some year on."""

    regions = Names("region", "Where it holds. Default: in all regions.", default=None)
    sectors = Words("sector", "The building types for which it holds. Default: all.", default=None)
    from_ = Year("The first year in which it holds. Default: the first model year.", default=None)

    @classmethod
    def check(cls, entry: Entry) -> None:
        sectors = dict.fromkeys(site.entry["sector"] for site in building_sites(entry.scope) if site.entry["sector"])
        _require_known(entry, "sectors", sectors, "sector")

    @staticmethod
    def covers(entry: Entry, site: Site) -> bool:
        in_sector = not entry["sectors"] or site.entry["sector"] in entry["sectors"]
        return in_sector and (not entry["regions"] or site.region in entry["regions"])

    @staticmethod
    def in_force(entry: Entry) -> np.ndarray:
        return np.array(entry.scope.horizon.years) >= (entry["from"] or 0)

    def _scope(self) -> Scope:
        return next(iter(self.entries.values())).scope

    def possible_steps(self, system: System) -> pd.DataFrame:
        """The steps that the buildings may take. `site` is a position among `building_sites`."""
        plans = [details for details in system.details.values() if isinstance(details, Plan)]
        return plans[0].steps if plans else pd.DataFrame()

    def taken_steps(self, audit: Audit) -> pd.DataFrame:
        """The same for the steps in the results."""
        if STEPS not in audit.groups:
            return pd.DataFrame()
        steps = table_of(audit.groups[STEPS], "step")
        number = {(site.entry.name, site.region): n for n, site in enumerate(building_sites(self._scope()))}
        sites = [number[pair] for pair in zip(steps["component"], steps["region"], strict=True)]
        return steps.assign(
            site=sites, year=audit.definition.horizon.index.get_indexer(steps["at"]), buildings=steps["count"]
        )

    def each_row(self, steps: pd.DataFrame) -> Iterator[tuple[int, Entry, list[Site], pd.DataFrame]]:
        """For each site of the constraint: the building types that it covers, and their steps."""
        sites = building_sites(self._scope())
        for row, (name, region) in enumerate(zip(self.sites.name, self.sites.region, strict=True)):
            entry = self.entries[name]
            own = [n for n, site in enumerate(sites) if self.covers(entry, site) and region in ("", site.region)]
            if own and len(steps):
                chosen = steps["site"].isin(own) & self.in_force(entry)[steps["year"].to_numpy(int)]
                yield row, entry, [sites[n] for n in own], steps[chosen]

    def weighed(self, steps: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, np.ndarray]]:
        """For each site of the constraint: the steps that count, and what one building on each adds."""
        raise NotImplementedError

    def rows(self, system: System) -> tuple[RowBuilder, np.ndarray]:
        """The weighed sums over (site, year), and where anything can count."""
        rows = RowBuilder(system.linopy, [self.sites.index, system.horizon.index])
        for row, steps, weights in self.weighed(self.possible_steps(system)):
            terms = single(steps["label"].to_numpy(), weights * steps["buildings"].to_numpy())
            rows.add(terms, rows.cells[row, steps["year"].to_numpy(int)][:, None])
        return rows, self.applies()

    def applies(self) -> np.ndarray:
        return np.array([self.in_force(self.entries[name]) for name in self.sites.name])[..., None]

    def sums(self, audit: Audit) -> np.ndarray:
        total = np.zeros((len(self.sites), len(audit.definition.horizon.years), 1))
        for row, steps, weights in self.weighed(self.taken_steps(audit)):
            np.add.at(total[row, :, 0], steps["year"].to_numpy(int), weights * steps["buildings"].to_numpy())
        return total


class Restriction(Policy):
    """A policy that closes some choices, so that buildings need no variables for them."""

    def forbids(self, entry: Entry, site: Site, equipment: str, year: int, new: bool) -> bool:
        raise NotImplementedError

    def vetoes(self, site: Site, equipment: str, year: int, new: bool) -> Iterator[str]:
        for name, entry in self.entries.items():
            begun = entry.scope.horizon.years[year] >= (entry["from"] or 0)
            if begun and self.covers(entry, site) and self.forbids(entry, site, equipment, year, new):
                yield name

    def verify(self, audit: Audit) -> None:
        sites, broken = (
            building_sites(self._scope()),
            np.zeros((len(self.sites), len(audit.definition.horizon.years), 1)),
        )
        for row, entry, _, steps in self.each_row(self.taken_steps(audit)):
            for step in steps[steps["action"].isin([KEEP, INSTALL]) & (steps["equipment"] != "")].itertuples():
                if self.forbids(entry, sites[step.site], step.equipment, step.year, step.action == INSTALL):
                    broken[row, step.year] += step.buildings
        audit.at_most("what it forbids", broken, 0.0)


class Ban(Restriction):
    """Forbids equipment of buildings, or plant: to be built, or to stand at all."""

    type_name = "ban"
    of = Words("name", "Equipment or plant.")
    on = Name(["building", "use"], "Whether only new ones are forbidden, or all.", default="building")

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        scope = entry.scope
        _require_known(entry, "of", scope.equipment | scope.names("component"), "equipment or component")
        for member in cls.plants(entry):
            if not issubclass(member.kind, Plant):
                entry.error("of", f"{member.name} is a {member.kind.type_name}. Name equipment or plant.")
            elif entry["on"] == "use" and "existing" in member.values and not member.values.get("retire_early"):
                for region in (region for region in member.regions if region in entry.regions):
                    if np.any(stands := (by_year(member["existing"], member, region) > 0) & cls.in_force(entry)):
                        cause = f"{member.name} still stands in {scope.horizon.years[np.argmax(stands)]}"
                        entry.error("of", f"{cause}. Give it `retire_early: true`, or `retire` it.")

    @staticmethod
    def plants(entry: Entry) -> list[Entry]:
        """A name that is both equipment and plant stands for both."""
        parts = (part for name in entry["of"] for part in entry.scope.parts(name))
        return [member for part in parts if (member := entry.scope.components.get(part))]

    def forbids(self, entry: Entry, site: Site, equipment: str, year: int, new: bool) -> bool:
        return equipment in entry["of"] and (new or entry["on"] == "use")

    def _banned_plant(self) -> Iterator[tuple[int, str, str, str]]:
        for row, (name, region) in enumerate(zip(self.sites.name, self.sites.region, strict=True)):
            for member in self.plants(entry := self.entries[name]):
                if region in member.regions:
                    yield row, member.name, region, "capacity" if entry["on"] == "use" else "new_capacity"

    def build(self, system: System) -> None:
        rows = RowBuilder(system.linopy, [self.sites.index, system.horizon.index])
        for row, name, region, quantity in self._banned_plant():
            plant = system.capacities
            assert plant is not None
            labels = plant.capacity if quantity == "capacity" else plant.new
            rows.add(Terms.variable(labels[[plant.index.get_loc(site_label(name, region))]]), rows.cells[[row]])
        rows.constrain(system.name_constraint("on"), "<=", 0.0, self.applies())

    def verify(self, audit: Audit) -> None:
        super().verify(audit)
        found = np.zeros(self.applies().shape)
        for row, name, region, quantity in self._banned_plant():
            found[row] += audit.table(quantity, np.array([name]), np.array([region]))[0]
        audit.at_most("the ban", np.where(self.applies(), found, 0.0), 0.0)


class RenewableHeating(Restriction):
    """New heating must use a least share of renewable energy."""

    type_name = "renewable_heating"
    min = Number("1", "The least share.", over=YEARLY, at_least=0, at_most=1)
    shares = Open(
        "equipment", Number("1", "Each one's renewable share. Others have none.", over=YEARLY, at_least=0, at_most=1)
    )
    each = Flag("Whether each new system must reach it, or a region's new systems by their heat.", default=True)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        heating = {name: one for name, one in entry.scope.equipment.items() if one and one.derived.get("use") == HEAT}
        _require_known(entry, "shares", heating, "heating")
        if not entry["shares"]:
            entry.error(None, "no heating counts as renewable. List some in `shares`.")

    @staticmethod
    def margin(entry: Entry, region: str, equipment: str, year: int) -> float:
        share = by_year(entry["shares"][equipment][1], entry, region)[year] if equipment in entry["shares"] else 0.0
        return share - by_year(entry["min"], entry, region)[year]

    def forbids(self, entry: Entry, site: Site, equipment: str, year: int, new: bool) -> bool:
        heats = getattr(entry.scope.equipment[equipment], "derived", {})["use"] == HEAT
        return new and heats and entry["each"] and self.margin(entry, site.region, equipment, year) < -1e-9

    def weighed(self, steps: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, np.ndarray]]:
        sites = building_sites(self._scope())
        for row, entry, _, own in self.each_row(steps):
            if not entry["each"]:
                own, weights = own[(own["action"] == INSTALL) & (own["use"] == HEAT)], []
                for step in own.itertuples():
                    site = sites[step.site]
                    heat = sum(load.power[step.year] for load in site.states[HEAT, step.equipment, step.envelope].loads)
                    weights.append(heat * self.margin(entry, site.region, step.equipment, step.year))
                yield row, own, np.array(weights)

    def build(self, system: System) -> None:
        rows, applies = self.rows(system)
        rows.constrain(system.name_constraint("mean", "each"), ">=", 0.0, applies & ~cube(self.each))

    def verify(self, audit: Audit) -> None:
        super().verify(audit)
        audit.at_most("min", -self.sums(audit), 1e-4)  # in kW: the parts cancel, so there is no size to go by


class ConversionRate(Policy):
    """Limits the share of the buildings that get a new envelope or new equipment in a year."""

    type_name = "conversion_rate"
    of = Words("name", "Envelopes or equipment. Default: any envelope.", default=None)
    max = Number("1/a", "The most, such as 2 %/a.", default=math.inf, over=YEARLY, at_least=0, unlimited=True)
    min = Number("1/a", "The least.", default=0, over=YEARLY, at_least=0)
    per_region = Flag("Whether it holds in each region, or for their sum.", default=False)
    read_first = ("per_region",)

    @classmethod
    def read_names(cls, entry: Entry) -> bool:
        settled = super().read_names(entry)
        cls._read(entry, ["per_region"])
        entry.regions = entry.regions if entry.values.get("per_region") else ("",)
        return settled

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        sites = building_sites(entry.scope)
        envelopes = dict.fromkeys(name for site in sites for name in site.refurbishments)
        _require_known(entry, "of", entry.scope.equipment | envelopes, "envelope or equipment")
        if not entry.has("max", "min"):
            entry.error(None, "it limits nothing. Add max or min.")
        for key in ("max", "min"):
            if np.any((entry[key] > 1) & np.isfinite(entry[key])):
                entry.error(key, "this is more than all buildings in each year. For a percentage write it like 2 %/a.")
        if np.any(entry["min"] > entry["max"]):
            entry.error("min", "this is more than max. Lower it or raise max.")
        if not entry.scope.findings.errors and not any(cls.covers(entry, site) for site in sites):
            entry.error(None, "it covers no buildings. For plant, use its max_build_rate.")

    def weighed(self, steps: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, np.ndarray]]:
        for row, entry, sites, own in self.each_row(steps):
            names, year = entry["of"] or (), own["year"].to_numpy(int)
            refurbishes = (own["envelope"] != own["before"]) & (own["envelope"].isin(names) | (not names))
            installs = (own["action"] == INSTALL) & own["equipment"].isin(names)
            is_new = own["cohort"] == NEW + np.array(entry.scope.horizon.years)[year].astype(str).astype(object)
            counts = ((refurbishes | installs) & ~is_new).to_numpy()
            whole = np.sum([site.count for site in sites], axis=0) * entry.scope.horizon.span
            yield row, own[counts], 1 / whole[year[counts]]

    def applies(self) -> np.ndarray:
        """Only where there are buildings."""
        sites, present = building_sites(self._scope()), []
        for name, region in zip(self.sites.name, self.sites.region, strict=True):
            own = [
                site.count for site in sites if self.covers(self.entries[name], site) and region in ("", site.region)
            ]
            present.append(np.any([0 * sites[0].count, *own], axis=0))
        return super().applies() & np.array(present)[..., None]

    def build(self, system: System) -> None:
        rows, applies = self.rows(system)
        rows.constrain(system.name_constraint("max"), "<=", cube(self.max), applies)
        rows.constrain(system.name_constraint("min"), ">=", cube(self.min), applies & (cube(self.min) > 0))

    def verify(self, audit: Audit) -> None:
        rate = self.sums(audit)
        audit.at_most("max", rate, self.max)
        audit.at_most("min", cube(self.min) * self.applies(), rate)
