"""How much each parameter moves the indicators: one at a time, or by the methods of Morris and Sobol."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import xarray as xr

from quartier.model import nodes
from quartier.studies.kind import BASE, Kind, run_variants
from quartier.studies.parameters import read_parameters, with_settings
from quartier.studies.runner import Runner
from quartier.studies.source import Changes
from quartier.studies.table import described, tabulate, texts

SAMPLES = {"one_at_a_time": 0, "morris": 10, "sobol": 64}
LEVELS = 4
# The names in the study file, SALib's, and what they mean.
INDICES = {
    "morris": {
        "mu_star": ("mu_star", "mean size of the effect of the parameter's whole range"),
        "mu_star_error": ("mu_star_conf", "half the 95 % confidence interval"),
        "sigma": ("sigma", "standard deviation of that effect"),
    },
    "sobol": {
        "first_order": ("S1", "share of the variance that the parameter causes alone"),
        "first_order_error": ("S1_conf", "half the 95 % confidence interval"),
        "total_order": ("ST", "share of the variance that it has a part in"),
        "total_order_error": ("ST_conf", "half the 95 % confidence interval"),
    },
}


class Sensitivity(Kind):
    keys = ("parameters", "method", "samples", "seed")
    required = ("parameters",)

    def read(self) -> None:
        own = self.items.get("method")
        self.method = "one_at_a_time" if own is None else nodes.as_choice(own, f"{self.path}.method", SAMPLES, "method")
        self.parameters = read_parameters(self, with_steps=False)
        self.samples = self.integer("samples", 2, 1 << 20, SAMPLES[self.method])
        self.seed = self.integer("seed", 0, 1 << 30, 0)
        for key in ("samples", "seed"):
            if key in self.items and self.method not in INDICES:
                raise self.refuse(
                    key, "this has no effect one at a time. Remove it, or set `method` to morris or sobol."
                )
        if self.method == "sobol" and self.samples.bit_count() > 1:
            raise self.refuse(
                "samples", f"Sobol's sequence needs a power of two. Give {1 << self.samples.bit_length()}."
            )
        count = len(self.parameters)
        self.group = count + (2 if self.method == "sobol" else 1)
        self.limit_runs("samples", self.samples * self.group)
        self.problem = {"num_vars": count, "names": [own.path for own in self.parameters], "bounds": [[0, 1]] * count}

    def run(self, runner: Runner) -> xr.Dataset:
        study = self._one_at_a_time(runner) if self.method not in INDICES else self._sampled(runner)
        return study.assign_attrs(method=self.method)

    def _table(self, runner: Runner, variants: list[Changes]) -> xr.Dataset:
        """The model as it is comes first."""
        named = {BASE: (), **{f"run {number}": changes for number, changes in enumerate(variants, 1)}}
        return with_settings(tabulate(run_variants(runner, named, keeps_plans=False)), self.parameters, [(), *variants])

    def _one_at_a_time(self, runner: Runner) -> xr.Dataset:
        study = self._table(runner, [own.changes(value) for own in self.parameters for value in own.values])
        change = (study["total"] - study["total"].isel(run=0, drop=True)).where(study["setting"] != "")
        sides = [change.reduce(pick.reduce, "run") for pick in (np.fmin, np.fmax)]
        swing = np.stack([side.transpose("indicator", "parameter") for side in sides], axis=2)
        text = "least and most change of the total against the model as it is"
        return study.assign_coords(side=texts(["min", "max"])).assign(
            swing=described(("indicator", "parameter", "side"), swing, text)
        )

    def _sampled(self, runner: Runner) -> xr.Dataset:
        from SALib.sample import morris, sobol

        if self.method == "sobol":
            positions = sobol.sample(self.problem, self.samples, calc_second_order=False, seed=self.seed)
        else:
            positions = morris.sample(self.problem, self.samples, LEVELS, seed=self.seed)
        variants = [
            sum((own.changes(own.at(at)) for own, at in zip(self.parameters, row, strict=True)), ())
            for row in positions.tolist()
        ]
        study = self._table(runner, variants)
        totals = study["total"].values[1:].T
        # The runs of one sample are compared with each other, so a failed one takes its whole sample out.
        whole = ~np.isnan(totals).reshape(len(totals), self.samples, self.group).any(axis=2)
        found = [
            self._analyse(positions[used], values[used])
            for values, used in zip(totals, np.repeat(whole, self.group, axis=1), strict=True)
        ]
        for name, (key, text) in INDICES[self.method].items():
            values = np.reshape([np.ma.filled(own[key], np.nan) for own in found], (len(found), len(self.parameters)))
            study[name] = described(("indicator", "parameter"), values, text)
        study["samples"] = described("indicator", whole.sum(axis=1), "samples in which all runs have a plan")
        return study.assign_attrs(requested_samples=self.samples)

    def _analyse(self, positions: np.ndarray, values: np.ndarray) -> dict[str, Any]:
        from SALib.analyze import morris, sobol

        if len(values) < 2 * self.group or np.ptp(values) <= 1e-9 * np.abs(values).max():
            plain = np.full(len(self.parameters), np.nan if len(values) < 2 * self.group else 0.0)
            return {key: plain for key, _ in INDICES[self.method].values()}
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a resample may have no variance
            # SALib takes a seed of 0 for none.
            if self.method == "sobol":
                return dict(sobol.analyze(self.problem, values, calc_second_order=False, seed=self.seed + 1))
            return dict(morris.analyze(self.problem, positions, values, num_levels=LEVELS, seed=self.seed + 1))
