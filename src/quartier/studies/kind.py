"""What all types of study share: reading their keys, and the scenarios that they name."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import ClassVar

import xarray as xr

from quartier.errors import Findings, InputError, refuse, shorten
from quartier.model import nodes
from quartier.model.definition import Definition
from quartier.readers.yaml import Mapping, Node, Scalar
from quartier.studies.jobs import SELF_SUPPLY, Record, Solve
from quartier.studies.runner import Runner
from quartier.studies.source import Changes, Source
from quartier.units import parse_quantity, parse_unit

BASE = "base"
MOST_RUNS = 20_000


def quantity(node: Node, path: str, unit: str) -> float:
    """A finite number in base units, bare or with a unit that fits."""
    what = "a share, like 5 %" if unit == "1" else f"a number in {unit}"
    if not isinstance(node, Scalar) or node.is_null:
        raise nodes.expected(node, path, what)
    try:
        value, dimension = parse_quantity(node.text)
    except ValueError as error:
        raise refuse(node.place, f"{path}: {error}") from None
    if dimension not in (None, parse_unit(unit).dimension) or not math.isfinite(value):
        raise nodes.expected(node, path, what)
    return value


def share(node: Node, path: str, most: float = 1.0, *, may_be_most: bool = False) -> float:
    value = quantity(node, path, "1")
    if not 0 < value <= most or (value == most and not may_be_most):
        raise nodes.expected(node, path, f"a share above 0 and {'up to' if may_be_most else 'below'} {100 * most:g} %")
    return value


def changes_of(node: Node, path: str) -> Changes:
    mapping = nodes.as_mapping(node, path)
    return tuple((key, item, mapping.place_of(key)) for key, item in mapping.items.items())


class Kind(ABC):
    """A type of study. Its constructor checks all that can be checked without solving."""

    keys: ClassVar[tuple[str, ...]]
    required: ClassVar[tuple[str, ...]] = ()

    def __init__(self, node: Mapping, path: str, source: Source, model: Definition) -> None:
        self.node, self.items, self.path, self.source, self.model = node, node.items, path, source, model
        self.indicators = {**model.indicators, SELF_SUPPLY: "1"}
        self.findings = Findings()
        with self.findings.collect():
            self.read()
        self.findings.raise_errors()

    @abstractmethod
    def read(self) -> None: ...

    @abstractmethod
    def run(self, runner: Runner) -> xr.Dataset: ...

    def refuse(self, key: str, text: str) -> InputError:
        return refuse(self.node.place_of(key), f"{self.path}.{key}: {text}")

    def integer(self, key: str, low: int, high: int, default: int) -> int:
        return nodes.as_integer(self.items[key], f"{self.path}.{key}", low, high) if key in self.items else default

    def names(self, key: str, known: Collection[str], noun: str) -> list[str]:
        path = f"{self.path}.{key}"
        return [nodes.as_choice(item, path, known, noun) for item in nodes.as_items(self.items[key], path)]

    def limit_runs(self, key: str, count: int, most: int = MOST_RUNS) -> None:
        if count > most:
            raise self.refuse(key, f"this makes {count:,} runs, and the limit is {most:,}. Ask for fewer.")

    def checked(self, changes: Changes) -> Changes:
        if changes:
            with self.findings.collect():
                self.source.check(changes)
        return changes

    @property
    def scenario_names(self) -> list[str]:
        """`base` is the model as it is, unless a scenario has that name."""
        return list(dict.fromkeys([BASE, *self._scenarios.items]))

    @property
    def _scenarios(self) -> Mapping:
        return nodes.as_mapping(self.source.document.items.get("scenarios", Mapping({}, self.node.place)), "scenarios")

    def scenario(self, name: str) -> Changes:
        own = self._scenarios.items.get(name)
        return () if own is None else changes_of(own, f"scenarios.{name}")

    def cases(self, names: list[str]) -> dict[str, Changes]:
        return {name: self.checked(self.scenario(name)) for name in names}

    def by_indicator(self, node: Node, path: str) -> dict[str, Node]:
        mapping = nodes.as_mapping(node, path)
        if not mapping.items:
            raise refuse(node.place, f"{path}: the mapping is empty. Name an indicator, such as {shorten('cost')}.")
        for name in mapping.items:
            nodes.as_choice(Scalar(name, mapping.place_of(name)), path, self.indicators, "indicator")
        return mapping.items


def run_variants(runner: Runner, variants: dict[str, Changes], keeps_plans: bool = True) -> dict[str, Record]:
    """The first goes ahead, and the others begin with its plan and its cuts."""
    runner.foresee(len(variants))
    name, changes = next(iter(variants.items()))
    first = runner.run_one(name, Solve(changes, passes_on=True, keeps_plan=keeps_plans))
    same = {own for own, other in variants.items() if other == changes}
    jobs = {
        own: Solve(other, after=(first,), keeps_plan=keeps_plans) for own, other in variants.items() if own not in same
    }
    records = runner.run(jobs)
    return {own: records.get(own, first) for own in variants}
