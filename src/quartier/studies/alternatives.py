"""Alternatives: each with its own objective, and with limits that may refer to another's result."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

import xarray as xr

from quartier.errors import refuse
from quartier.model import nodes
from quartier.readers.yaml import Mapping, Node, Scalar
from quartier.studies.jobs import Limit, Record, Solve, skipped
from quartier.studies.kind import Kind, changes_of, quantity
from quartier.studies.ranking import ranked, read_weights
from quartier.studies.runner import Runner
from quartier.studies.source import Changes
from quartier.studies.table import tabulate

KEYS = ("objective", "max", "min", "scenario", "set")
SIDES: tuple[Literal["max", "min"], ...] = ("max", "min")
MOST = 200


class Bound(NamedTuple):
    """If it is `of` another alternative, the limit's value is a factor on that one's total."""

    limit: Limit
    of: str | None

    def given(self, records: dict[str, Record]) -> Limit:
        if self.of is None:
            return self.limit
        total = records[self.of].totals[self.limit.indicator]
        # So that 110 % of a negative total is above it too.
        return self.limit._replace(value=total + (self.limit.value - 1) * abs(total))


@dataclass
class Alternative:
    changes: Changes
    objective: str | None
    bounds: list[Bound]

    @property
    def needs(self) -> list[str]:
        return list(dict.fromkeys(bound.of for bound in self.bounds if bound.of is not None))


class Alternatives(Kind):
    keys = ("alternatives", "weights")
    required = ("alternatives",)

    def read(self) -> None:
        listed = nodes.as_mapping(self.items["alternatives"], f"{self.path}.alternatives")
        if not 1 <= len(listed.items) <= MOST:
            raise self.refuse("alternatives", f"there are {len(listed.items)}. Give 1 to {MOST}.")
        self.listed, self.alternatives = list(listed.items), {}
        for name, node in listed.items.items():
            with self.findings.collect():
                self.alternatives[name] = self._alternative(node, f"{self.path}.alternatives.{name}")
        self.weights = read_weights(self)
        try:
            self._sorter()
        except CycleError as error:
            raise self.refuse("alternatives", f"{' needs '.join(error.args[1][::-1])}. Break that circle.") from None

    def _alternative(self, node: Node, path: str) -> Alternative:
        own = nodes.as_mapping(node, path)
        nodes.check_keys(own, path, KEYS, (), self.findings)
        items, objective = own.items, None
        changes = changes_of(items.get("set", Mapping({}, node.place)), f"{path}.set")
        if "scenario" in items:
            name = nodes.as_choice(items["scenario"], f"{path}.scenario", self.scenario_names, "scenario")
            changes = (*self.scenario(name), *changes)
        if "objective" in items:
            objective = nodes.as_choice(items["objective"], f"{path}.objective", self.indicators, "indicator")
        bounds = [
            self._bound(name, side, value, f"{path}.{side}.{name}")
            for side in SIDES
            if side in items
            for name, value in self.by_indicator(items[side], f"{path}.{side}").items()
        ]
        return Alternative(self.checked(changes), objective, bounds)

    def _bound(self, indicator: str, side: Literal["max", "min"], node: Node, path: str) -> Bound:
        if isinstance(node, Scalar) and (match := re.fullmatch(r"(.{1,40}?) of (.+)", node.text.strip())):
            other = nodes.as_choice(Scalar(match[2], node.place), path, self.listed, "alternative")
            return Bound(Limit(indicator, side, quantity(Scalar(match[1], node.place), path, "1")), other)
        if isinstance(node, Scalar) and node.text.rstrip().endswith("/a"):
            raise refuse(node.place, f"{path}: this limits the total of all years. Give it without `/a`.")
        return Bound(Limit(indicator, side, quantity(node, path, self.indicators[indicator])), None)

    def _unlimited(self, own: Alternative) -> list[str]:
        """The alternatives that are this one without its limits. If such a plan keeps to them, it is the answer."""
        same = replace(own, bounds=[])
        return [name for name, other in self.alternatives.items() if own.bounds and other == same]

    def _sorter(self) -> TopologicalSorter[str]:
        sorter = TopologicalSorter({name: own.needs + self._unlimited(own) for name, own in self.alternatives.items()})
        sorter.prepare()
        return sorter

    def run(self, runner: Runner) -> xr.Dataset:
        sorter, records = self._sorter(), dict[str, Record]()
        while ready := sorter.get_ready():
            jobs = {}
            for name in ready:
                own = self.alternatives[name]
                if lacking := [b.of for b in own.bounds if b.of and b.limit.indicator not in records[b.of].totals]:
                    records[name] = skipped(lacking[0])
                    continue
                limits = tuple(bound.given(records) for bound in own.bounds)
                if found := [n for n in self._unlimited(own) if all(limit.holds(records[n]) for limit in limits)]:
                    records[name] = records[found[0]]
                    continue
                after = tuple(records[other] for other in own.needs[:1])
                jobs[name] = Solve(own.changes, own.objective, limits, after=after, passes_on=True)
            runner.foresee(len(self.alternatives) - len(records))
            records |= runner.run(jobs)
            sorter.done(*ready)
        return ranked(tabulate({name: records[name] for name in self.alternatives}), self.weights)
