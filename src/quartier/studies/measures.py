"""What studies ask of a plan, as coefficients of a program's columns: indicators, capacities and decisions."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from quartier.analysis.statistics import ROLES
from quartier.components.building.plan import Plan
from quartier.formulation.program import Program
from quartier.formulation.system import System
from quartier.formulation.terms import CONSTANT, RowBuilder, Terms
from quartier.studies.jobs import SELF_SUPPLY, Limit, Record
from quartier.studies.source import digest

BUILDINGS = "buildings"


class Technology(NamedTuple):
    """`rows` has one row for each year. `is_open` if the plan decides on it."""

    unit: str
    rows: sparse.csr_array
    is_open: bool


class Measures:
    def __init__(self, system: System, program: Program) -> None:
        self.system, self.labels = system, program.columns.labels
        self.constant = 1.0 * (self.labels == CONSTANT)
        self._totals: dict[str, np.ndarray] = {}

    def total(self, indicator: str) -> np.ndarray:
        """For self-supply this is the energy that counts, which is yet to be divided by `demand`."""
        if indicator == SELF_SUPPLY:
            return self._energies[0]
        if indicator not in self._totals:
            self._totals[indicator] = self.system.ledger.total(self.system.linopy, {indicator: 1.0})[self.labels]
        return self._totals[indicator]

    @property
    def demand(self) -> np.ndarray:
        return self._energies[1]

    def value(self, indicator: str, x: np.ndarray) -> float:
        total = float(self.total(indicator) @ x)
        if indicator != SELF_SUPPLY:
            return total
        return total / demand if (demand := float(self.demand @ x)) > 0 else np.nan

    def excess(self, limit: Limit) -> np.ndarray:
        """What is at most 0 where the limit holds."""
        per_unit = self.demand if limit.indicator == SELF_SUPPLY else self.constant
        return (self.total(limit.indicator) - limit.value * per_unit) * (1.0 if limit.side == "max" else -1.0)

    @cached_property
    def _energies(self) -> tuple[np.ndarray, np.ndarray]:
        """Losses count against self-supply, or a plan could raise it by wasting energy in a store."""
        system = self.system
        rows = RowBuilder(system.linopy, [pd.RangeIndex(2)])
        own, demand = rows.cells[[0]], rows.cells[[1]]
        hours = system.horizon.span[:, None] * system.timeline.weights
        flows = [
            (system.sites.name[flow.site[at]], flow.key[at], flow.terms.take(np.array([at])))
            for flow in system.ledger.flows
            for at in range(0 if flow.pooled else len(flow.site))
        ]
        roles = self._roles(flows)
        for name, _, terms in flows:
            if roles[name] in ("source", "loss"):
                rows.add(terms.times(hours), own)
            elif roles[name] == "trade":
                rows.add(Terms(terms.labels, np.minimum(terms.coeffs, 0.0)).times(hours), own)
            elif roles[name] == "demand":
                rows.add(terms.times(-hours), demand)
        for plan in self._plans:
            for pool, flow in plan.equations.bookings:
                if pool.on_roof:
                    rows.add(flow.terms.times(hours), own)
                elif flow.terms.coeffs.min() < 0:
                    rows.add(flow.terms.times(-hours), demand)
        if "surplus" in system.linopy.variables:
            rows.add(Terms.variable(system.linopy.variables["surplus"].labels.values).times(-hours), own)
        used, needed = rows.matrix().toarray()[:, self.labels]
        return used, needed

    def _roles(self, flows: list[tuple[str, str, Terms]]) -> dict[str, str]:
        """As in the statistics, a plug-in's role follows from what it does."""
        signs: dict[str, set[int]] = defaultdict(set)
        carriers: dict[str, set[str]] = defaultdict(set)
        for name, carrier, terms in flows:
            signs[name] |= {sign for sign in (1, -1) if np.any((sign * terms.coeffs > 0) & (terms.labels >= 0))}
            carriers[name].add(carrier)

        def guessed(name: str) -> str:
            if len(signs[name]) == 2:
                return "converter" if len(carriers[name]) > 1 else "loss"
            return "source" if 1 in signs[name] else "demand"

        kinds = self.system.definition.components
        return {name: ROLES.get(kind.type_name) or guessed(name) for kind in kinds for name in kind.entries}

    @property
    def _plans(self) -> list[Plan]:
        return [details for details in self.system.details.values() if isinstance(details, Plan)]

    @cached_property
    def technologies(self) -> dict[str, Technology]:
        """The capacity of each plant, and the buildings with each equipment and envelope; summed over regions."""
        system, found = self.system, {}
        years = len(system.horizon.years)
        column = pd.Index(self.labels)

        def rows(year: np.ndarray, labels: np.ndarray, coeffs: np.ndarray) -> sparse.csr_array:
            return sparse.csr_array((coeffs, (year, column.get_indexer(labels))), shape=(years, len(column)))

        if (plant := system.capacities) is not None:
            names = system.sites.name[system.sites.index.get_indexer(plant.index)]
            for name, unit in ((name, kind.capacity_unit) for kind in plant.plants for name in kind.entries):
                if not plant.unlimited[own := names == name].any():
                    labels = plant.capacity[own].ravel()
                    counted = rows(np.arange(len(labels)) % years, labels, np.ones(len(labels)))
                    found[name] = Technology(unit, counted, bool(plant.builds[own].any()))
        for plan in self._plans:
            steps = plan.steps[plan.steps["state"] >= 0]
            states = [plan.pools.states[number][1] for number in steps["state"]]
            equipment = [state.equipment and f"equipment.{state.equipment}" for state in states]
            envelopes = [
                f"envelope.{state.envelope}" * (state.use == "heat" and state.envelope != "") for state in states
            ]
            for labels in (equipment, envelopes):
                for name, own in steps.groupby(np.array(labels, dtype=object)):
                    parts = (own["year"].to_numpy(int), own["label"].to_numpy(int), own["buildings"].to_numpy(float))
                    found |= {name: Technology(BUILDINGS, rows(*parts), True)} if name else {}
        return found

    def group(self, name: str, year: int) -> np.ndarray:
        """A technology, or all parts of a group, in one year."""
        at = self.system.horizon.years.index(year)
        return np.sum([self.technologies[part].rows[[at]].toarray()[0] for part in parts(name, self.technologies)], 0)

    def note(self, record: Record, x: np.ndarray, with_totals: bool = True) -> Record:
        """Add a plan's figures to its record."""
        definition = self.system.definition
        indicators = {**definition.indicators, SELF_SUPPLY: "1"} if with_totals else {}
        record.totals = {name: self.value(name, x) for name in indicators}
        record.demand = float(self.demand @ x) if with_totals else np.nan
        record.years = list(definition.horizon.years)
        record.capacity = {name: (own.rows @ x).tolist() for name, own in self.technologies.items()}
        record.units = {
            "indicator": indicators,
            "technology": {name: own.unit for name, own in self.technologies.items()},
        }
        record.choices = [name for name, own in self.technologies.items() if own.is_open]
        return record


def parts(name: str, technologies: dict) -> list[str]:
    return [name] if name in technologies else [own for own in technologies if own.startswith(f"{name}/")]


def decisions(system: System) -> tuple[np.ndarray, str]:
    """The labels of all that is built or scrapped, and a digest of what they mean."""
    labels, meaning = [np.empty(0, int)], []
    if (plant := system.capacities) is not None:
        for own in (plant.new, plant.built, plant.remains, plant.scrapping.scrapped, plant.scrapping.units):
            labels.append(own[own >= 0])
            meaning.append(str(np.argwhere(own >= 0).tolist()))
        meaning += [*plant.index, str(system.horizon.years)]
    for details in system.details.values():
        labels.append(details.design({})[0])
        meaning.append(details.named_steps().to_csv() if isinstance(details, Plan) else str(len(labels[-1])))
    return np.concatenate(labels), digest(*meaning)
