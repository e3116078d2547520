"""Studies beside one solve of their model: `python benchmarks/studies.py [village|freiberg|municipality ...]`."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from measure import Run, measure
from report import header, machine, number, row

ROOT = Path(__file__).parents[1]
FRONT = ("--set", "studies.front={type: front, indicators: [cost, co2], points: 12}")
# The model, its study, the gap, and further options of the study.
CASES = {
    "village": ("benchmarks/models/village.yaml", "front", "0.5%", (*FRONT, "--set", "constraints.climate=null")),
    "freiberg": ("examples/freiberg/model.yaml", "front", "1%", ()),
    "municipality": ("examples/municipality/model.yaml", "alternatives", "1%", ()),
}


def quartier(*arguments: object) -> Run:
    run = measure("-m", "quartier", *arguments, "--json")
    if run.code:
        raise SystemExit(f"Quartier failed, {run.failure}")
    return run


def compare(name: str, folder: Path) -> None:
    model, study, gap, options = CASES[name]
    single = quartier("run", ROOT / model, "--gap", gap, "-o", folder / "results.nc")
    whole = quartier("study", ROOT / model, study, "--gap", gap, "-o", folder / f"{name}.nc", *options)
    runs = whole.findings["runs"]
    met = f"{sum(run['status'] == 'optimal' for run in runs)} of {len(runs)}"
    row(name, gap, number(single.seconds), number(whole.seconds), number(whole.seconds / single.seconds, ".1f"), met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    cases = parser.parse_args().cases
    print(machine())
    header("Model", "Gap", "One solve (s)", "Study (s)", "Ratio", "Runs within the gap")
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases:
            compare(case, Path(scratch))
