"""The Python interface: load a model, formulate it, solve it, open results."""

from __future__ import annotations

import json
import math
from collections import abc
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, Self

import linopy
import numpy as np
import pandas as pd

from quartier.components.registry import Plugin, blaming_plugins, component_types
from quartier.errors import Findings, InputError, Message, NoPlanError, Place, VerificationError, refuse, suggest
from quartier.formulation.program import Program
from quartier.formulation.rules import RULES
from quartier.formulation.switches import add_conditions
from quartier.formulation.system import System, strict_arithmetic
from quartier.model.definition import Definition, read_definition
from quartier.model.document import compose
from quartier.model.sources import Sources, is_netcdf
from quartier.readers.yaml import Node, dump_yaml, from_python, parse_yaml, read_yaml
from quartier.results import store
from quartier.results.collect import ROOT, collect
from quartier.results.results import Results
from quartier.results.verify import verify
from quartier.solve.control import Control, Progress, Solution, relative_gap
from quartier.solve.diagnose import explain
from quartier.solve.driver import METHODS, solve_program, solve_with_tie_break
from quartier.solve.external import check_solver
from quartier.units import ONE, parse_quantity
from quartier.version import __version__

DEFAULT_GAP = 0.005


def load(
    source: str | PathLike[str] | abc.Mapping[str, Any],
    *,
    scenario: str | None = None,
    overrides: abc.Mapping[str, Any] | Iterable[str] = (),
    plugins: Iterable[Plugin] = (),
) -> Model:
    """Read and check a model: a YAML file, a result file, or a dict with the keys of a model file.

    `overrides` maps dotted paths to values, or lists `path=value` texts as `--set` takes them.
    `plugins` are component classes or Python files that define some. Raises InputError with all that is wrong.
    """
    findings = Findings()
    types = component_types(plugins)
    with findings.collect(), blaming_plugins(types.values()):
        root, sources = _open(source, findings)
        document, scenarios = compose(root, sources.folder, scenario, _overrides(overrides, findings), findings)
        definition = read_definition(document, sources, types, RULES, findings)
    findings.raise_errors()
    return Model(definition, scenario, tuple(scenarios))


def open_results(path: str | PathLike[str]) -> Results:
    """Read a result file into memory."""
    return Results(store.read(Path(path)))


def _open(source: str | PathLike[str] | abc.Mapping[str, Any], findings: Findings) -> tuple[Node, Sources]:
    if isinstance(source, abc.Mapping):
        return from_python(source, Place("model")), Sources(Path())
    path = Path(source)
    if not is_netcdf(path.name):
        return read_yaml(path, findings), Sources(path.parent)
    groups = store.read(path)
    if added := json.loads(groups[ROOT].attrs.get("added_constraints", "[]")):
        findings.warn(Place(str(path)), f"the constraints added in Python ({', '.join(added)}) are not in the file.")
    text, inputs = store.stored_model(groups)
    return parse_yaml(text, str(path), findings), Sources(path.parent, inputs)


def _overrides(given: abc.Mapping[str, Any] | Iterable[str], findings: Findings) -> list[tuple[str, Node, Place]]:
    if isinstance(given, abc.Mapping):
        place = Place("overrides")
        return [(path, from_python(value, place), place) for path, value in given.items()]
    changes = []
    for text in [given] if isinstance(given, str) else given:
        path, equals, value = text.partition("=")
        if equals and path.strip():
            changes.append((path.strip(), parse_yaml(value, "--set", findings), Place("--set", 1)))
        else:
            findings.error(Place("--set", 1), f"cannot read {text!r}. Write path=value.")
    return changes


class Model:
    """A checked model, which never changes. Get one from `quartier.load`."""

    def __init__(self, definition: Definition, scenario: str | None, scenarios: tuple[str, ...]) -> None:
        self._definition = definition
        self.scenario = scenario
        self.scenarios = scenarios
        self.name = definition.name
        self.regions = definition.regions
        self.years = definition.horizon.years
        self.carriers = tuple(definition.carriers)
        self.components = tuple(definition.component_names)
        self.warnings = tuple(map(str, definition.warnings))

    @property
    def time(self) -> pd.Index:
        """The `time` coordinate of variables and results."""
        return self._definition.timeline.index

    def formulate(self) -> Problem:
        """Build the linopy model, to look at it or add to it."""
        return Problem(self)

    def solve(self, **options: Any) -> Results:
        """Formulate and solve; takes the options of `Problem.solve`."""
        return self.formulate().solve(**options)

    def verify(self, results: Results) -> None:
        """Check results against this model again. Raises VerificationError."""
        verify(self._definition, results.groups)

    def __repr__(self) -> str:
        sizes = {"component": self.components, "region": self.regions, "year": self.years, "step": self.time}
        counts = ", ".join(f"{len(items):,} {noun}{'s' * (len(items) != 1)}" for noun, items in sizes.items())
        return f"<Model {self.name}: {counts}>"


class Problem:
    """A model as linopy variables and constraints. Inside `with problem:` linopy uses its v1 arithmetic."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._definition = model._definition
        self._types = [type(component) for component in self._definition.components]
        with blaming_plugins(self._types):
            self._system = System(self._definition)
        self._exposed = False
        self._contexts = ExitStack()

    def __enter__(self) -> Self:
        self._contexts.enter_context(strict_arithmetic())
        return self

    def __exit__(self, *_: object) -> None:
        self._contexts.close()

    @property
    def linopy(self) -> linopy.Model:
        """The linopy model. Its variables run over `site` (like `boiler@north`), `year` and `time`."""
        self._exposed = True
        return self._system.linopy

    def variable(self, component: str, name: str) -> linopy.Variable:
        """One component's `capacity`, `new_capacity` or operation variable, over region, year and time."""
        owner = next((kind for kind in self._definition.components if component in kind.entries), None)
        if owner is None:
            raise KeyError(f"unknown component {component!r}. {suggest(component, self._model.components)}")
        own = owner.sites.name == component
        known = {o.name: full for full, o in self._system.operation.items() if o.owner is owner}
        if "existing" in owner.parameters:
            known |= {n: n for n in ("capacity", "new_capacity", "built") if n in self._system.linopy.variables}
        if name not in known:
            raise KeyError(f"{component} has no variable {name!r}. {suggest(name, known)}")
        variable = self.linopy.variables[known[name]].sel(site=owner.sites.index[own])
        return variable.assign_coords(site=owner.sites.region[own]).rename(site="region")

    def solve(
        self,
        *,
        gap: float | str = DEFAULT_GAP,
        time_limit: float | None = None,
        method: str = "auto",
        solver: str = "highs",
        progress: Callable[[Progress], None] | None = None,
    ) -> Results:
        """Find a plan within `gap` (0.005 or "0.5%") of the optimum, or the best one in `time_limit` seconds.

        Raises InfeasibleError, UnboundedError or NoPlanError. Every plan that is returned has been verified.
        """
        control = make_control(gap, time_limit, method, solver)
        control.progress = progress
        system, definition = self._system, self._definition
        with control.catching_interrupt():
            program = self._program()
            if "cost" in definition.objective:
                solution = solve_program(program, control)
            else:
                cost = system.ledger.total(system.linopy, {"cost": 1.0})[program.columns.labels]
                program, solution = solve_with_tie_break(program, cost, control)
            if solution.status in ("infeasible", "unbounded"):
                raise explain(system, program, solution.status, control)
            if solution.x is None:
                cause = "it was interrupted" if control.interrupted.is_set() else f"{control.elapsed:.0f} s had passed"
                notes = [Message(definition.place, note) for note in control.notes]
                text = f"the solve had no feasible plan when {cause}. Allow more time, or try another --method."
                raise NoPlanError(*notes, Message(definition.place, text))
            return self._results(program, solution, control)

    def _program(self) -> Program:
        system = self._system
        with strict_arithmetic():
            if self._exposed:
                add_conditions(system)  # added constraints may change what is provable
            program = Program.from_linopy(system.linopy, self._definition)
        own = np.pad(system.objective, (0, program.label_count - len(system.objective)))[program.columns.labels]
        if system.linopy.sense != "min" or not np.allclose(program.cost, own, rtol=1e-12, atol=0):
            raise refuse(self._definition.place, "the linopy objective was changed. Set `objective:` in the model.")
        return program

    def _results(self, program: Program, solution: Solution, control: Control) -> Results:
        assert solution.x is not None
        definition = self._definition
        x = np.clip(solution.x, program.lower, program.upper) + 0.0
        added = self._system.added_constraints()
        if (violation := program.violation(x)).max(initial=0) > 1e-5:
            name, cell = program.rows.describe(int(np.argmax(violation)))
            text = f"the solver's plan breaks {name} {list(cell.values())}. Try another --method, and report this."
            raise VerificationError(Message(definition.place, text))
        groups = collect(self._system, program, x, solution.row_dual)
        bound = min(solution.bound, solution.objective)
        groups[ROOT].attrs = {
            store.VERSION_KEY: store.FORMAT_VERSION,
            "quartier_version": __version__,
            "name": definition.name,
            "scenario": self._model.scenario or "",
            "status": "optimal" if control.met(solution.objective, bound) else "time_limit",
            "objective": solution.objective,
            "bound": bound,
            "gap": relative_gap(solution.objective, bound),
            "requested_gap": control.gap,
            "method": solution.method,
            "solver": control.solver,
            "solve_seconds": control.elapsed,
            "added_constraints": json.dumps(added),
        }
        with blaming_plugins(self._types):
            found = verify(definition, groups)
        notes = [Message(definition.place, note) for note in dict.fromkeys(control.notes)]
        groups[ROOT].attrs["warnings"] = json.dumps([str(m) for m in (*definition.warnings, *notes, *found)])
        return Results(groups | store.model_groups(dump_yaml(definition.document), definition.inputs))


def make_control(gap: float | str, time_limit: float | None, method: str, solver: str) -> Control:
    """Check the options of a solve."""
    faults = []
    try:
        share, dimension = parse_quantity(str(gap))
    except ValueError:
        share, dimension = math.nan, None
    if dimension not in (None, ONE) or not 0 <= share < 1:
        faults.append(Message(Place("--gap"), f"cannot use {gap!r}. Give a share below 1, like 0.5% or 0.005."))
    if time_limit is not None and not time_limit >= 0:
        faults.append(Message(Place("--time-limit"), f"cannot use {time_limit!r}. Give a number of seconds."))
    if method not in METHODS:
        faults.append(Message(Place("--method"), f"unknown method {method!r}. {suggest(method, METHODS)}"))
    if method == "decompose" and solver != "highs":
        faults.append(Message(Place("--solver"), "the decomposition runs on HiGHS only. Use --method direct."))
    if faults:
        raise InputError(*faults)
    check_solver(solver)
    return Control(share, math.inf if time_limit is None else time_limit, method, solver)
