"""One design for an uncertain future: by expectation, by the worst case, or by the least regret."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import xarray as xr

from quartier.model import nodes
from quartier.readers.yaml import Mapping, Scalar
from quartier.studies.jobs import Design, Record, Risk, Solve, skipped
from quartier.studies.kind import BASE, Kind, share
from quartier.studies.runner import Runner
from quartier.studies.source import Changes
from quartier.studies.table import described, tabulate, texts

PLAN, MEAN_PLAN, BASE_PLAN, BEST = "plan", "mean plan", "base plan", "best"
MOST_SCENARIOS = 100
MOST_CASES = 1000


def outcome(record: Record) -> float:
    return record.objective if record.has_plan else math.inf if record.status == "infeasible" else math.nan


def tail_mean(outcomes: np.ndarray, probabilities: np.ndarray, level: float) -> float:
    """The conditional value at risk: the mean of the highest outcomes that together have a probability of 1 - level."""
    order = np.argsort(-outcomes, kind="stable")
    inside = np.diff(np.minimum(np.cumsum(probabilities[order]), 1 - level), prepend=0.0)
    return (
        math.nan if np.isnan(outcomes).any() else float(outcomes[order][inside > 0] @ inside[inside > 0] / (1 - level))
    )


class Uncertain(Kind):
    """The runs are the designs, and each design's operation in each scenario."""

    required = ("scenarios",)
    variants: dict[str, Changes]

    def read_scenarios(self, names: list[str]) -> None:
        if not 2 <= len(names) <= MOST_SCENARIOS:
            raise self.refuse(
                "scenarios", f"there are {len(names)}. Name 2 to {MOST_SCENARIOS}; `{BASE}` is the model as it is."
            )
        self.variants = self.cases(names)

    def best_runs(self) -> dict[str, Solve]:
        return {f"{BEST} in {name}": Solve(changes) for name, changes in self.variants.items()}

    def operate(self, runner: Runner, designs: dict[str, Record], kept: str | None = None) -> dict[str, Record]:
        """The designs, each followed by its runs. Plans are stored for all scenarios, or only for the one `kept`."""
        jobs = {
            f"{name} in {case}": Solve(changes, design=design, keeps_plan=kept in (None, case))
            for case, changes in self.variants.items()
            for name, design in designs.items()
            if design.has_plan
        }
        done, records = runner.run(jobs), {}
        for name, design in designs.items():
            records[name] = design
            records |= {run: done.get(run) or skipped(name) for run in (f"{name} in {case}" for case in self.variants)}
        return records

    def table(self, records: dict[str, Record], designs: list[str]) -> xr.Dataset:
        outcomes = [[outcome(records[f"{name} in {case}"]) for case in self.variants] for name in designs]
        study = tabulate(records).assign_coords(design=texts(designs), scenario=texts(self.variants))
        study["outcome"] = described(
            ("design", "scenario"), outcomes, "the objective; infinite if the design cannot serve"
        )
        return study.assign_attrs(objective_indicators="\n".join(self.model.objective))


class Stochastic(Uncertain):
    keys = ("scenarios", "cvar")

    def read(self) -> None:
        node, path, known = self.items["scenarios"], f"{self.path}.scenarios", self.scenario_names
        if isinstance(node, Mapping):
            names = [nodes.as_choice(Scalar(name, node.place_of(name)), path, known, "scenario") for name in node.items]
            chances = np.array([share(item, f"{path}.{name}") for name, item in node.items.items()])
            if abs(chances.sum() - 1) > 0.005:
                raise self.refuse("scenarios", f"the probabilities add up to {100 * chances.sum():g} %. Make it 100 %.")
        else:
            chances = np.ones(len(names := self.names("scenarios", known, "scenario")))
        self.probabilities, self.risk = chances / chances.sum(), None
        self.read_scenarios(names)
        if "cvar" in self.items:
            cvar = nodes.as_mapping(self.items["cvar"], path := f"{self.path}.cvar")
            if nodes.check_keys(cvar, path, Risk._fields, Risk._fields, self.findings):
                weight = share(cvar.items["weight"], f"{path}.weight", may_be_most=True)
                self.risk = Risk(share(cvar.items["level"], f"{path}.level"), weight)

    def run(self, runner: Runner) -> xr.Dataset:
        runner.foresee(2 + 3 * len(self.variants))
        joint = Design(tuple(self.variants.values()), "expected", tuple(self.probabilities.tolist()), self.risk)
        first = runner.run({PLAN: joint, MEAN_PLAN: replace(joint, aim="mean", risk=None), **self.best_runs()})
        records = self.operate(runner, {name: first.pop(name) for name in (PLAN, MEAN_PLAN)}) | first
        study = self.table(records, [PLAN, MEAN_PLAN, BEST])
        outcomes = study["outcome"].values
        aims = expected = outcomes @ self.probabilities
        study["probability"] = described("scenario", self.probabilities, "probability of the scenario")
        study["expected"] = described("design", expected, "mean outcome")
        if self.risk is not None:
            tails = np.array([tail_mean(own, self.probabilities, self.risk.level) for own in outcomes])
            aims = tails if self.risk.weight == 1 else (1 - self.risk.weight) * expected + self.risk.weight * tails
            study["cvar"] = described("design", tails, "mean of the worst outcomes, beyond cvar_level")
            study.attrs |= {"cvar_level": self.risk.level, "cvar_weight": self.risk.weight}
        plan, mean, best = aims.tolist()
        study["value_of_stochastic_solution"] = described((), mean - plan, "what the plan gains over the mean plan")
        study["value_of_perfect_information"] = described((), plan - best, "what knowing the scenario would gain")
        return study


class Regret(Uncertain):
    keys = ("scenarios",)

    def read(self) -> None:
        self.read_scenarios(self.names("scenarios", self.scenario_names, "scenario"))

    def run(self, runner: Runner) -> xr.Dataset:
        runner.foresee(1 + 2 * (count := len(self.variants)))
        best = runner.run(self.best_runs())
        if lacking := [name for name, record in best.items() if not record.has_plan]:
            plan = skipped(lacking[0])
        else:
            offsets = tuple(record.objective for record in best.values())
            plan = runner.run_one(
                PLAN, Design(tuple(self.variants.values()), "worst", (1 / count,) * count, offsets=offsets)
            )
        study = self.table(self.operate(runner, {PLAN: plan}) | best, [PLAN, BEST])
        regrets = [own - least for own, least in zip(*study["outcome"].values.tolist(), strict=True)]
        return study.assign(regret=described("scenario", regrets, "the plan's outcome less the best one"))


class Robust(Uncertain):
    keys = required = ("scenarios", "budget")  # type: ignore[assignment]

    def read(self) -> None:
        names = self.names("scenarios", self.scenario_names[1:], "scenario")
        self.budget = self.integer("budget", 1, len(names), 1)
        self.limit_runs("budget", sum(math.comb(len(names), n) for n in range(self.budget + 1)), MOST_CASES)
        single, self.variants = self.cases(names), {BASE: ()}
        for together in (own for size in range(self.budget) for own in combinations(names, size + 1)):
            # Scenarios that set the same value exclude each other.
            paths = [[f"{path}." for path, _, _ in single[name]] for name in together]
            pairs = ((a, b) for one, two in combinations(paths, 2) for a in one for b in two)
            if not any(a.startswith(b) or b.startswith(a) for a, b in pairs):
                self.variants[" + ".join(together)] = tuple(change for name in together for change in single[name])

    def run(self, runner: Runner) -> xr.Dataset:
        """Plan for the cases so far, and add the one in which that design does worst (Zeng and Zhao 2013)."""
        active, base = [BASE], None
        while True:
            runner.foresee(1 + len(self.variants))
            cases = tuple(self.variants[name] for name in active)
            plan = runner.run_one(PLAN, Design(cases, "worst", (1 / len(cases),) * len(cases)))
            base = base or self.operate(runner, {BASE_PLAN: plan}, kept=BASE)
            records = base if len(active) == 1 else self.operate(runner, {PLAN: plan}, kept=BASE)
            records = dict(zip([PLAN, *(f"{PLAN} in {case}" for case in self.variants)], records.values(), strict=True))
            outcomes = {case: outcome(records[f"{PLAN} in {case}"]) for case in self.variants}
            known = {case: value for case, value in outcomes.items() if not math.isnan(value)}
            worst = max(known, key=known.__getitem__, default=BASE)
            if worst in active or known[worst] <= plan.objective:
                break
            active.append(worst)
        study = self.table(records | base, [PLAN, BASE_PLAN])
        study["worst"] = described("design", study["outcome"].values.max(axis=1), "highest outcome within the budget")
        return study.assign_attrs(budget=self.budget)
