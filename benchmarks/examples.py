"""The examples that follow publications: `python benchmarks/examples.py [solve|freiberg]`."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from measure import measure
from report import header, machine, number, row

EXAMPLES = Path(__file__).parents[1] / "examples"
DESIGNS = ("least_cost", "compromise", "most_self_supply")
NO_LOSS = {"components.pipes.standing_loss": None}
HOTTER = {"carriers.solar": {"supply": "90 °C", "return": "50 °C"}}
ASSUMPTIONS = {"As in the example": {}, "No loss in the network": NO_LOSS, "Also 5 K hotter": NO_LOSS | HOTTER}


def solve() -> None:
    header("Example", "Time (s)", "Peak (MB)", "Gap", "Objective")
    for name in ("urbanrenet", "freiberg", "campus", "coupled_districts"):
        with tempfile.TemporaryDirectory() as folder:
            options = "--gap", "1%", "--json", "-o", Path(folder, "results.nc")
            run = measure("-m", "quartier", "run", EXAMPLES / name / "model.yaml", *options)
        if run.code:
            raise SystemExit(f"Quartier failed on {name}, {run.failure}")
        found = number(run.findings["gap"], ".2%"), number(run.findings["objective"])
        row(name, number(run.seconds), number(run.peak / 1e6), *found)


def freiberg() -> None:
    import quartier

    header("Self-supply", *DESIGNS)
    for label, changes in ASSUMPTIONS.items():
        models = (quartier.load(EXAMPLES / "freiberg/model.yaml", scenario=name, overrides=changes) for name in DESIGNS)
        shares = (quartier.Statistics(one.solve(gap=0.001)).self_supply(["pipes"], "electricity") for one in models)
        row(label, *(number(share.item(), ".1%") for share in shares))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", nargs="?", choices=["solve", "freiberg"], default="solve")
    job = parser.parse_args().job
    print(machine())
    solve() if job == "solve" else freiberg()
