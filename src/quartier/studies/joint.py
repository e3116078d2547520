"""One design for several cases of a model: a two-stage program whose cases share what is built."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from quartier.api.options import make_control
from quartier.api.run import Run
from quartier.errors import InfeasibleError, Message, UnboundedError, VerificationError, refuse
from quartier.formulation.program import Family, Origin, Program
from quartier.solve.control import relative_gap
from quartier.solve.driver import solve_with_tie_break
from quartier.studies.jobs import Design, Record
from quartier.studies.measures import Measures, decisions
from quartier.studies.source import Source

DIFFERENT = (
    "the scenarios differ in what can be built, where or when, so no design fits all. "
    "Let them change only values, such as prices, demands and the weather."
)


def find_design(source: Source, job: Design, options: dict[str, Any]) -> Record:
    runs = [Run(source.define(changes), None) for changes in job.cases]
    first, place = runs[0], runs[0].definition.place
    labels, meanings = zip(*(decisions(run.system) for run in runs), strict=True)
    if len(set(meanings)) > 1:
        raise refuse(place, DIFFERENT)
    _share_useful_sizes(runs)
    programs = [run.program() for run in runs]
    shared = [pd.Index(own.columns.labels).get_indexer(chosen) for own, chosen in zip(programs, labels, strict=True)]
    ties = [run.tie_break(program) for run, program in zip(runs, programs, strict=True)]
    weights, shift = np.array(job.probabilities), 0.0
    if job.aim == "mean":
        program = _mean(runs, programs, weights)
        tie = None if any(own is None for own in ties) else weights @ np.array(ties)
    else:
        program, spreads = _stacked(programs, shared)
        costs = np.array([own.cost @ spread for own, spread in zip(programs, spreads, strict=True)])
        program, shift = _with_aim(program, costs, job)
        tie = None
        if all(own is not None for own in ties):
            tie = weights @ np.array([own @ spread for own, spread in zip(ties, spreads, strict=True)])
            tie = np.pad(tie, (0, len(program.cost) - len(tie)))
    control = make_control(**options)
    solved, solution = solve_with_tie_break(program, tie, control)
    if solution.status == "infeasible":
        raise InfeasibleError(
            Message(place, "no one design serves all these scenarios. See their own runs, or ease limits.")
        )
    if solution.status == "unbounded":
        raise UnboundedError(Message(place, "the objective can fall without end. See the scenarios' own runs."))
    first.require_plan(solved, solution, control)
    assert solution.x is not None
    x = np.clip(solution.x, solved.lower, solved.upper)
    if solved.violation(x).max(initial=0) > 1e-5:
        raise VerificationError(Message(place, "the solver's design breaks a limit. Try another --method."))
    bound = min(solution.bound, solution.objective)
    status = "optimal" if control.met(solution.objective, bound) and not solution.unfinished else "time_limit"
    record = Record(status, "", solution.objective - shift, bound - shift, relative_gap(solution.objective, bound))
    record.warnings = [str(Message(place, note)) for note in dict.fromkeys(control.notes)]
    record.design = {meanings[0]: np.where(program.integer, np.round(x), x)[shared[0]]}
    return Measures(first.system, programs[0]).note(record, x[: len(programs[0].cost)], with_totals=False)


def _share_useful_sizes(runs: list[Run]) -> None:
    """A yes/no decision bounds capacity by what its own case can use, but the design must serve the others too."""
    plants = [run.system.capacities for run in runs if run.system.capacities is not None]
    if any(run.system.conditions for run in runs) and plants:
        most = np.max([plant.most_useful for plant in plants], axis=0)
        for run, plant in zip(runs, plants, strict=True):
            plant.wanted, run.changed = most, True


def _stacked(programs: list[Program], shared: list[np.ndarray]) -> tuple[Program, list[sparse.csr_array]]:
    """All programs as one without a cost, and for each the matrix that picks its columns. The first stays in place."""
    places: list[np.ndarray] = []
    kept, width = [], 0
    for program, common in zip(programs, shared, strict=True):
        own = np.ones(len(program.cost), bool)
        own[common] = not places
        place = width + np.cumsum(own) - 1
        place[common] = shared[0]
        places.append(place)
        kept.append(own)
        width += int(own.sum())
    spreads = [sparse.csr_array((np.ones(len(p)), p, np.arange(len(p) + 1)), shape=(len(p), width)) for p in places]
    lower, upper, integer = np.full(width, -np.inf), np.full(width, np.inf), np.zeros(width, bool)
    for program, place in zip(programs, places, strict=True):
        lower[place], upper[place] = np.maximum(lower[place], program.lower), np.minimum(upper[place], program.upper)
        integer[place] |= program.integer
    longest = max(programs, key=lambda program: len(program.hours))
    joint = replace(
        longest,
        matrix=sparse.vstack([own.matrix @ spread for own, spread in zip(programs, spreads, strict=True)], "csr"),
        row_lower=np.concatenate([program.row_lower for program in programs]),
        row_upper=np.concatenate([program.row_upper for program in programs]),
        lower=lower,
        upper=upper,
        cost=np.zeros(width),
        integer=integer,
        columns=_one_after_another([own.columns.take(keep) for own, keep in zip(programs, kept, strict=True)]),
        rows=_one_after_another([program.rows for program in programs]),
    )
    return joint, spreads


def _one_after_another(origins: list[Origin]) -> Origin:
    """Each case gets years of its own. So the decomposition makes blocks of its weeks, as it does of a year's."""
    labels, families, offset, count = [], [], 0, len(origins[0].years)
    for case, origin in enumerate(origins):
        labels.append(origin.labels.astype(np.int64) + offset)
        for name, first, coords in origin.families:
            own = {"year": origin.years, **coords} if count == 1 and "year" not in coords else dict(coords)
            if "year" in own:
                own["year"] = pd.Index(case * count + origin.years.get_indexer(own["year"]))
            if "time" in own:
                own["time"] = pd.Index(origin.steps.get_indexer(own["time"]))
            families.append(Family(name, first + offset, own))
        offset = families[-1].first + math.prod(map(len, families[-1].coords.values())) + 1
    steps = pd.RangeIndex(max(len(origin.steps) for origin in origins))
    return Origin(np.concatenate(labels), families, pd.RangeIndex(len(origins) * count), steps)


def _with_aim(program: Program, costs: np.ndarray, job: Design) -> tuple[Program, float]:
    """The program with its objective, and by how much that exceeds the job's."""
    weights, count = np.array(job.probabilities), len(costs)
    if job.aim == "worst" and (count > 1 or job.offsets):
        # The gap is to be a share of the whole objective, not of the little that is left above the offsets.
        offsets = np.array(job.offsets or np.zeros(count))
        shift = float(offsets.mean())
        return _extended(program, costs, -np.ones((count, 1)), offsets - shift, np.ones(1)), shift
    if job.risk is None:
        return replace(program, cost=weights @ costs), 0.0
    # Rockafellar and Uryasev (2000): a threshold, and by how much each case exceeds it.
    level, weight = job.risk
    expected = replace(program, cost=(1 - weight) * weights @ costs)
    terms = -np.hstack([np.ones((count, 1)), np.eye(count)])
    return _extended(expected, costs, terms, np.zeros(count), weight * np.append(1.0, weights / (1 - level))), 0.0


def _extended(program: Program, rows: np.ndarray, terms: np.ndarray, upper: np.ndarray, cost: np.ndarray) -> Program:
    """With the rows `rows @ x + terms @ new <= upper`. The first new column is free, the others are at least 0."""
    count = len(cost)
    return replace(
        program,
        matrix=sparse.block_array([[program.matrix, None], [sparse.csr_array(rows), sparse.csr_array(terms)]]).tocsr(),
        row_lower=np.append(program.row_lower, np.full(len(rows), -np.inf)),
        row_upper=np.append(program.row_upper, upper),
        lower=np.concatenate([program.lower, [-np.inf], np.zeros(count - 1)]),
        upper=np.append(program.upper, np.full(count, np.inf)),
        cost=np.append(program.cost, cost),
        integer=np.append(program.integer, np.zeros(count, bool)),
        columns=program.columns.extended(count),
        rows=program.rows.extended(len(rows)),
    )


def _mean(runs: list[Run], programs: list[Program], weights: np.ndarray) -> Program:
    """The program in which each number is the mean of the cases'."""
    # These rows only tighten a relaxation, and exist where a case's own data allows.
    helpers = [[name for name in run.system.derived if name.endswith("_if_built")] for run in runs]
    programs = [own.with_rows_only(~own.rows.named(*names)) for own, names in zip(programs, helpers, strict=True)]
    first = programs[0]
    for other in programs[1:]:
        pairs = ((first.columns, other.columns), (first.rows, other.rows))
        if not all(np.array_equal(one.labels, two.labels) for one, two in pairs):
            cause = "the scenarios differ in their steps or limits, so they have no mean"
            raise refuse(runs[0].definition.place, f"{cause}. Give each the same steps and keys.")

    def mean(name: str) -> Any:
        values = [getattr(program, name) for program in programs]
        total = sum(weight * value for weight, value in zip(weights, values, strict=True))
        return total if name == "matrix" else np.where(np.all(np.equal(values, values[0]), axis=0), values[0], total)

    return replace(
        first, **{name: mean(name) for name in ("matrix", "row_lower", "row_upper", "lower", "upper", "cost")}
    )
