"""Sets of scenarios, and sweeps over parameters."""

from __future__ import annotations

import math
from itertools import product

import xarray as xr

from quartier.studies.kind import Kind, run_variants
from quartier.studies.parameters import read_parameters, with_settings
from quartier.studies.ranking import ranked, read_weights
from quartier.studies.runner import Runner
from quartier.studies.table import tabulate


class Scenarios(Kind):
    keys = ("scenarios", "weights")

    def read(self) -> None:
        known = self.scenario_names
        self.variants = self.cases(self.names("scenarios", known, "scenario") if "scenarios" in self.items else known)
        self.weights = read_weights(self)

    def run(self, runner: Runner) -> xr.Dataset:
        return ranked(tabulate(run_variants(runner, self.variants)), self.weights)


class Sweep(Kind):
    keys = required = ("parameters",)

    def read(self) -> None:
        self.parameters = read_parameters(self, with_steps=True)
        self.limit_runs("parameters", math.prod(len(own.values) for own in self.parameters))

    def run(self, runner: Runner) -> xr.Dataset:
        variants = [sum(parts, ()) for parts in product(*(map(own.changes, own.values) for own in self.parameters))]
        records = run_variants(runner, {f"run {number}": changes for number, changes in enumerate(variants, 1)})
        return with_settings(tabulate(records), self.parameters, variants)
