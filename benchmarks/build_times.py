"""Time and memory from the input files to the solver's matrix, on generated models."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from measure import Run, measure
from report import header, number, paragraph, row

HERE = Path(__file__).parent
WORKER = HERE / "worker.py"
# The shape, size and steps that generate.py takes.
MODELS = {
    "regions_20": ("regions", 20, 168),
    "regions_200": ("regions", 200, 168),
    "steps_1680": ("regions", 20, 1680),
    "distinct_2000": ("distinct", 2000, 168),
    "hub_1000": ("hub", 1000, 168),
    "hub_2000": ("hub", 2000, 168),
}
SCALING = {
    "10 × the regions": ("regions_20", "regions_200"),
    "10 × the steps": ("regions_20", "steps_1680"),
    "2 × the links of a hub": ("hub_1000", "hub_2000"),
}
MEASURES = ("Time", "Peak", "Above imports")


class Build(NamedTuple):
    seconds: float
    peak: float
    above_imports: float

    def over(self, other: Build) -> list[str]:
        return [f"{mine / theirs:.2f}" for mine, theirs in zip(self, other, strict=True)]


def succeed(*arguments: object) -> Run:
    if (run := measure(*arguments)).code:
        raise SystemExit(f"{' '.join(map(str, arguments))} failed, {run.failure}")
    return run


def network_file(model: Path, folder: Path) -> Path:
    """Write PyPSA's own input file, in a process that is not counted."""
    succeed(HERE / "peer.py", model, folder / "network.nc")
    return folder / "network.nc"


def best_build(name: str, contestant: str, path: Path, repeats: int) -> Build:
    runs = [succeed(WORKER, contestant.lower(), path) for _ in range(repeats)]
    figures = [(run.findings["build"], run.peak / 1e6, (run.peak - run.findings["imports"]) / 1e6) for run in runs]
    best, found = Build(*map(min, zip(*figures, strict=True))), runs[0].findings
    row(name, contestant, f"{best.seconds:.2f}", *map(number, (*best[1:], found["columns"], found["nonzeros"])))
    return best


def compare(names: list[str], options: Namespace, folder: Path) -> None:
    paragraph(f"### Build, best of {options.repeats}")
    header("Model", "Contestant", "Time (s)", "Peak (MB)", "Above imports (MB)", "Columns", "Nonzeros")
    ours, theirs, model = {}, {}, folder / "model.yaml"
    for name in names:
        succeed(HERE / "generate.py", *MODELS[name], folder)
        ours[name] = best_build(name, "Quartier", model, options.repeats)
        if not options.no_peer:
            theirs[name] = best_build(name, "PyPSA", network_file(model, folder), options.repeats)
    if theirs:
        header("Quartier ÷ PyPSA", *MEASURES)
        for name in names:
            row(name, *ours[name].over(theirs[name]))
    if pairs := {label: pair for label, pair in SCALING.items() if set(pair) <= set(names)}:
        header("Growth with", "Contestant", *MEASURES)
        for label, (small, large) in pairs.items():
            for contestant, builds in (("Quartier", ours), ("PyPSA", theirs)):
                if builds:
                    row(label, contestant, *builds[large].over(builds[small]))
