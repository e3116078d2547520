"""Studies beside one solve of their model: `python benchmarks/studies.py [village|freiberg|municipality ...]`."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from measure import Run, measure
from report import header, machine, number, row

ROOT = Path(__file__).parents[1]
FRONT = ["studies.front={type: front, indicators: [cost, co2], points: 12}", "constraints.climate=null"]
ONE_TARIFF = [f"components.sales/{roof}.tariff=13.44 ct/kWh" for roof in range(1, 6)]
# The model, its study, the gap, and what is set for the single solve and for the study.
CASES = {
    "village": ("benchmarks/models/village.yaml", "front", "0.5%", [], FRONT),
    "freiberg": ("examples/freiberg/model.yaml", "front", "1%", ONE_TARIFF, []),
    "municipality": ("examples/municipality/model.yaml", "alternatives", "2.5%", [], []),
}


def quartier(*arguments: object) -> Run:
    run = measure("-m", "quartier", *arguments, "--json")
    if run.code:
        raise SystemExit(f"Quartier failed, {run.failure}")
    return run


def compare(name: str, folder: Path) -> None:
    model, study, gap, *changes = CASES[name]
    alone, options = ([f"--set={change}" for change in own] for own in changes)
    single = quartier("run", ROOT / model, "--gap", gap, "-o", folder / "results.nc", *alone)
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
