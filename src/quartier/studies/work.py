"""One run, on a worker."""

from __future__ import annotations

import json
import math
import threading
import time
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quartier.api.options import make_control
from quartier.api.run import Run
from quartier.errors import InfeasibleError, Message, QuartierError, refuse
from quartier.formulation.program import Program
from quartier.formulation.system import strict_arithmetic
from quartier.readers.yaml import Mapping, Scalar, from_python
from quartier.results.collect import Groups
from quartier.results.results import Results
from quartier.solve.control import Control, Solution, relative_gap
from quartier.solve.decomposition.memory import blended
from quartier.solve.driver import solve_program
from quartier.studies.aims import Aims
from quartier.studies.jobs import FAILED, SELF_SUPPLY, Design, Extreme, Job, Limit, Record, Solve, sense
from quartier.studies.joint import DIFFERENT, find_design
from quartier.studies.measures import Measures, decisions
from quartier.studies.source import Changes, Source
from quartier.units import format_quantity


class Built(NamedTuple):
    run: Run
    program: Program
    measures: Measures


# linopy's options are global, so a process does one run at a time.
_LOCK = threading.Lock()
_LATEST: dict[str, Built] = {}


def execute(source: Source, job: Job, fingerprint: str, options: dict[str, Any]) -> tuple[Record, Groups | None]:
    """The record of a job, and its plan if that is to be kept. Whatever goes wrong becomes the record's cause."""
    with _LOCK:
        started, plan = time.monotonic(), None
        try:
            if isinstance(job, Design):
                forget()
                record = find_design(source, job, options)
            else:
                built = _built(source, job.changes, fingerprint)
                built = built if job.design is None else _with_design(built, job.design)
                record, plan = _solve(built, job, make_control(**options))
        except QuartierError as error:
            record = Record(error.status, str(error))
        except Exception as error:
            record = Record(FAILED, f"{type(error).__name__}: {error}")
        record.seconds = time.monotonic() - started
        return record, plan


def forget() -> None:
    _LATEST.clear()


def _built(source: Source, changes: Changes, fingerprint: str) -> Built:
    """The formulated model. Runs that differ only in their aims and limits share it."""
    if fingerprint not in _LATEST:
        forget()
        run = Run(source.define(changes), None)
        system, plant = run.system, run.system.capacities
        if plant is not None and any(len(kind.capacity_factors) for kind in plant.plants):
            # Where capacity itself lowers an indicator, a study's aim may be a reason to have more than is used.
            for indicator in run.definition.indicators:
                earns = system.ledger.total(system.linopy, {indicator: 1.0})[plant.capacity] < 0
                plant.wanted[earns.any(axis=(1, 2))] = np.inf
            run.changed = bool(plant.wanted.any())
        program = run.program()
        _LATEST[fingerprint] = Built(run, program, Measures(system, program))
    return _LATEST[fingerprint]


def _with_design(built: Built, design: Record) -> Built:
    run, system = built.run, built.run.system
    labels, meaning = decisions(system)
    if meaning not in design.design:
        raise refuse(run.definition.place, DIFFERENT)
    values = np.full(built.program.label_count, np.nan)
    values[labels] = design.design[meaning]
    if not system.conditions:
        held = values[built.program.columns.labels]
        return built._replace(program=built.program.fixed(~np.isnan(held), held))
    # The bounds behind yes/no decisions are derived anew, since the design may be larger than this case can use.
    forget()
    with strict_arithmetic():
        system.fix(values)
    run.changed = True
    return built._replace(program=run.program())


def _solve(built: Built, job: Solve, control: Control) -> tuple[Record, Groups | None]:
    run, program, measures = built
    named = [job.objective, *(limit.indicator for limit in job.limits)]
    for name in (name for name in named if isinstance(name, str)):
        if name not in (*run.definition.indicators, SELF_SUPPLY):
            raise refuse(run.definition.place, f"this run's model has no indicator {name!r}. Use it under `factors`.")
    limited = program
    for limit in job.limits:
        row = measures.excess(limit)
        limited = limited.with_row(row * (1 - measures.constant), -float(row @ measures.constant))
    control.memory = blended([earlier.memory for earlier in job.after], job.shares)
    control.polishes = not job.hasty
    solved, solution = Aims(run, measures, job, control).solve(limited, _start(program, job))
    if solution.status == "infeasible" and job.limits:
        _blame_limits(built, job, control)
    run.require_plan(solved, solution, control)
    assert solution.x is not None
    if job.price is not None:  # its plan is the cheapest of those that are as good
        own = job.price.limit
        job = replace(job, limits=(own._replace(value=measures.value(own.indicator, solution.x)),))
    results = _results(built, job, solved, solution, control)
    bound = min(solution.bound, solution.objective)
    status = "optimal" if control.met(solution.objective, bound) and not solution.unfinished else "time_limit"
    shift = job.objective.size if isinstance(job.objective, Extreme) else 0.0
    reached, proven = (_turn(job) * (value - shift) for value in (solution.objective, bound))
    record = Record(status, "", reached, proven, relative_gap(solution.objective, bound), warnings=results.warnings)
    record.method = solution.method
    if job.passes_on:
        record.start, record.memory = _untimed(program, solution), control.memory
    return measures.note(record, solution.x), results.groups if job.keeps_plan else None


def _results(built: Built, job: Solve, solved: Program, solution: Solution, control: Control) -> Results:
    """The verified plan. Its file holds the job's objective and limits as far as a model file can state them."""
    run, definition, status = copy(built.run), built.run.definition, None
    document, place = definition.document, definition.place
    unstated = [_described(limit, built) for limit in job.limits if limit.indicator == SELF_SUPPLY]
    unstated += ["the study's design"] * (job.design is not None)
    for indicator, side, value in (limit for limit in job.limits if limit.indicator != SELF_SUPPLY):
        rule = from_python({"type": "limit", "indicator": indicator, "over": "horizon", side: value}, place)
        if not isinstance(rules := document.items.get("constraints"), Mapping):
            rules = Mapping({}, place)
        document = document.with_item("constraints", rules.with_item(f"study_{side}_{indicator}", rule, place), place)
    if job.objective in definition.indicators:
        assert isinstance(job.objective, str)
        document = document.with_item("objective", Scalar(job.objective, place), place)
        definition = replace(definition, objective={job.objective: 1.0})
    elif job.objective is not None:
        assert solution.x is not None
        solution = replace(solution, objective=float(built.program.cost @ solution.x), bound=-math.inf, row_dual=None)
        status, unstated = "feasible", [*unstated, "the study's objective"]
    if job.objective is not None and run.definition.objective.get("cost", 1.0) != 1:
        solution = replace(solution, row_dual=None)  # prices would be divided by the model's weight of cost
    run.definition = replace(definition, document=document)
    results = run.results(solved, solution, control, status)
    results.dataset.attrs["added_constraints"] = json.dumps(unstated)
    return results


def _turn(job: Solve) -> float:
    """-1 if the objective is one to maximise."""
    return job.objective.sign if isinstance(job.objective, Extreme) else sense(job.objective or "")


def _described(limit: Limit, built: Built) -> str:
    amount = format_quantity(limit.value, built.run.definition.indicators.get(limit.indicator, ""))
    return f"{limit.indicator} at {'most' if limit.side == 'max' else 'least'} {amount}"


def _blame_limits(built: Built, job: Solve, control: Control) -> None:
    """Raise an error that names the job's limits if the model has a plan without them, and else the model's own."""
    free = solve_program(built.program, replace(control, gap=0.5, memory=None))
    if free.status == "infeasible":
        built.run.require_plan(built.program, free, control)
    limits = " and ".join(_described(limit, built) for limit in job.limits)
    raise InfeasibleError(Message(built.run.definition.place, f"no plan has {limits}. Ease that."))


def _families(program: Program) -> dict[str, np.ndarray]:
    """The columns without time, by the name of their variable."""
    origin = program.columns
    untimed = np.flatnonzero(origin.timing[1] < 0)
    return {origin.families[n].name: untimed[origin.family[untimed] == n] for n in np.unique(origin.family[untimed])}


def _untimed(program: Program, solution: Solution) -> dict[str, np.ndarray]:
    assert solution.x is not None
    return {name: solution.x[columns] for name, columns in _families(program).items()}


def _start(program: Program, job: Solve) -> np.ndarray | None:
    """Between the earlier plans. A start is only a hint, so it is enough that the variables are as many."""
    earlier = [(run.start, share) for run, share in zip(job.after, job.shares, strict=False) if run.start]
    if not earlier:
        return None
    start = np.full(len(program.cost), np.nan)
    for name, columns in _families(program).items():
        if any(len(values.get(name, ())) != len(columns) for values, _ in earlier):
            return None
        start[columns] = np.average([own[name] for own, _ in earlier], 0, [share for _, share in earlier])
    return np.clip(start, program.lower, program.upper)
