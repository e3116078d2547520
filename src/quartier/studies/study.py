"""From a model file's `studies` to a study file."""

from __future__ import annotations

from collections import abc
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from quartier.api.loading import read_overrides
from quartier.api.options import DEFAULT_GAP, make_control
from quartier.components.registry import Plugin
from quartier.errors import Findings, Place, refuse, suggest
from quartier.model import nodes
from quartier.model.document import with_includes
from quartier.model.edits import override
from quartier.model.sources import is_netcdf
from quartier.readers.yaml import Mapping, Scalar, dump_yaml, from_python, read_yaml
from quartier.studies import table
from quartier.studies.alternatives import Alternatives
from quartier.studies.front import Front
from quartier.studies.jobs import SELF_SUPPLY
from quartier.studies.kind import Kind, changes_of, quantity
from quartier.studies.near_optimal import NearOptimal
from quartier.studies.runner import Report, Runner
from quartier.studies.sensitivity import Sensitivity
from quartier.studies.sets import Scenarios, Sweep
from quartier.studies.shelf import Shelf
from quartier.studies.source import Changes, Source
from quartier.studies.uncertainty import Regret, Robust, Stochastic
from quartier.version import __version__

KINDS: dict[str, type[Kind]] = {
    "scenarios": Scenarios,
    "sweep": Sweep,
    "front": Front,
    "alternatives": Alternatives,
    "near_optimal": NearOptimal,
    "stochastic": Stochastic,
    "robust": Robust,
    "regret": Regret,
    "sensitivity": Sensitivity,
}
COMMON_KEYS = ("type", "description", "gap", "set")
MOST_WORKERS = 256

ModelSource = str | PathLike[str] | abc.Mapping[str, Any]
Overrides = abc.Mapping[str, Any] | Iterable[str]


class Studies:
    """The studies of a model file. Overrides of paths under `studies` change these, and all others the model."""

    def __init__(self, model: ModelSource, overrides: Overrides, plugins: Iterable[Plugin]) -> None:
        findings = Findings()
        if isinstance(model, abc.Mapping):
            root, folder = from_python(model, Place("model")), Path()
        elif is_netcdf(Path(model).name):
            raise refuse(Place(str(model)), "a result file holds no studies. Give the model file.")
        else:
            root, folder = read_yaml(Path(model), findings), Path(model).parent
        document = with_includes(root, folder, findings)
        self.changes: Changes = ()
        for path, node, place in read_overrides(overrides, findings):
            if path.partition(".")[0] == "studies":
                document = override(document, [], path, node, place)
            else:
                self.changes += ((path, node, place),)
        findings.raise_errors()
        # Workers need not share the working directory.
        self.document, self.folder = document.without("studies"), folder.absolute()
        self.plugins = tuple(own if isinstance(own, type) else Path(own).absolute() for own in plugins)
        self.listed = nodes.as_mapping(document.items.get("studies", Mapping({}, document.place)), "studies")

    def choose(self, name: str | None) -> str:
        names = self.listed.items
        if not names:
            raise refuse(self.listed.place, "the model has no studies. Add one under `studies:`.")
        if name is None and len(names) > 1:
            raise refuse(self.listed.place, f"studies: there are {len(names)}. Name one. {suggest('', names)}")
        return (
            next(iter(names))
            if name is None
            else nodes.as_choice(Scalar(name, self.listed.place), "studies", names, "study")
        )

    def read(self, name: str) -> tuple[Kind, float]:
        """A checked study, and its gap."""
        path, findings = f"studies.{name}", Findings()
        node = nodes.as_mapping(self.listed.items[name], path)
        if "type" not in node.items:
            raise refuse(
                self.listed.place_of(name), f"{path}: the key 'type' is missing. Add one of {', '.join(KINDS)}."
            )
        kind = KINDS[nodes.as_choice(node.items["type"], f"{path}.type", KINDS, "type")]
        nodes.check_keys(node, path, (*COMMON_KEYS, *kind.keys), kind.required, findings)
        gap = quantity(node.items["gap"], f"{path}.gap", "1") if "gap" in node.items else DEFAULT_GAP
        if not 0 <= gap < 1:
            raise nodes.expected(node.items["gap"], f"{path}.gap", "a share below 1, like 0.5 %")
        findings.raise_errors()
        common = changes_of(node.items["set"], f"{path}.set") if "set" in node.items else ()
        source = Source(self.document, self.folder, (*common, *self.changes), self.plugins)
        model = source.check()
        if SELF_SUPPLY in model.indicators:
            raise refuse(node.place, f"{path}: studies compute {SELF_SUPPLY} themselves. Rename that indicator.")
        return kind(node, path, source, model), gap


def check_studies(model: Path, overrides: Overrides, plugins: Iterable[Plugin]) -> None:
    if not is_netcdf(model.name):
        studies, findings = Studies(model, overrides, plugins), Findings()
        for name in studies.listed.items:
            with findings.collect():
                studies.read(name)
        findings.raise_errors()


def run_study(
    model: ModelSource,
    name: str | None = None,
    output: str | PathLike[str] = "study.nc",
    *,
    gap: float | str | None = None,
    time_limit: float | None = None,
    method: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    overrides: Overrides = (),
    plugins: Iterable[Plugin] = (),
    progress: Report | None = None,
) -> xr.Dataset:
    """Run one of a model's `studies`, write it to `output`, and return what that file holds.

    Each run is stored in a folder beside `output` once it has finished, and is not done again.
    `gap`, `time_limit` and `method` hold for each run. The runs go to the dask cluster at `scheduler`, or else to so
    many `workers` on this machine; 1 stands for this process. `progress` gets the runs done and those foreseen.
    """
    target, findings = Path(output), Findings()
    with findings.collect():
        make_control(gap=DEFAULT_GAP if gap is None else gap, time_limit=time_limit, method=method)
    if workers is not None and scheduler is not None:
        findings.error(Place("--workers"), "this has no effect on a cluster. Leave it out, or --scheduler.")
    elif workers is not None and not 1 <= workers <= MOST_WORKERS:
        findings.error(Place("--workers"), f"cannot use {workers}. Give a number from 1 to {MOST_WORKERS}.")
    with findings.collect():
        table.check_target(target)
    with findings.collect():
        studies = Studies(model, overrides, plugins)
        kind, own_gap = studies.read(name := studies.choose(name))
    findings.raise_errors()
    share = make_control(gap=own_gap if gap is None else gap).gap
    options = {"gap": share, "time_limit": time_limit and float(time_limit), "method": method}
    with Runner(kind.source, Shelf(target), options, workers, scheduler, progress) as runner:
        study = kind.run(runner)
    study.attrs = {
        table.VERSION_KEY: table.FORMAT_VERSION,
        "quartier_version": __version__,
        "name": kind.model.name,
        "study": name,
        "type": nodes.as_text(kind.items["type"], "type"),
        "definition": dump_yaml(kind.node),
        "requested_gap": share,
    } | study.attrs
    table.write(study, target)
    return study
