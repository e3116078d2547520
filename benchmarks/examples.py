"""The examples that follow publications: `python benchmarks/examples.py [solve|freiberg|municipality]`."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from measure import Run, measure
from report import header, machine, number, row

EXAMPLES = Path(__file__).parents[1] / "examples"
DESIGNS = ("least_cost", "compromise", "most_self_supply")
NO_LOSS = ("--set", "components.pipes.standing_loss=null")
HOTTER = ("--set", "carriers.solar={supply: 95 °C, return: 55 °C}")
ASSUMPTIONS = {"As in the example": (), "No loss in the network": NO_LOSS, "Also 10 K hotter": NO_LOSS + HOTTER}


def run_example(name: str, result: Path, *options: str) -> Run:
    run = measure("-m", "quartier", "run", EXAMPLES / name / "model.yaml", "--json", "-o", result, *options)
    if run.code:
        raise SystemExit(f"Quartier failed on {name}, {run.failure}")
    return run


def solve(folder: Path) -> None:
    header("Example", "Time (s)", "Peak (MB)", "Gap", "Objective")
    for name in ("urbanrenet", "freiberg", "campus", "coupled_districts"):
        run = run_example(name, folder / f"{name}.nc", "--gap", "1%")
        found = number(run.findings["gap"], ".2%"), number(run.findings["objective"])
        row(name, number(run.seconds), number(run.peak / 1e6), *found)


def municipality(folder: Path) -> None:
    header("Scenario", "Objective", "Time (s)", "Peak (MB)", "Gap", "Value")

    def timed(scenario: str, objective: str, *options: str) -> float:
        chosen = ("--scenario", scenario) if scenario else ()
        aims = ("--gap", "1%", "--time-limit", "600", "--set", f"objective={objective}")
        run = run_example("municipality", folder / "municipality.nc", *chosen, *aims, *options)
        found = number(run.findings["gap"], ".2%"), number(run.findings["objective"])
        row(scenario or "shares", objective, number(run.seconds), number(run.peak / 1e6), *found)
        return run.findings["objective"]

    for scenario in ("", "alike", "credit"):
        most = 1.1 * timed(scenario, "cost")
        timed(
            scenario, "co2", "--set", f"constraints.budget={{type: limit, indicator: cost, over: horizon, max: {most}}}"
        )
    timed("hourly", "cost")


def freiberg(folder: Path) -> None:
    import quartier

    header("Self-supply", *DESIGNS)
    for position, (label, changes) in enumerate(ASSUMPTIONS.items()):
        shares = []
        for design in DESIGNS:
            result = folder / f"{design}_{position}.nc"
            run_example("freiberg", result, "--gap", "0.1%", "--scenario", design, *changes)
            shares.append(quartier.Statistics(quartier.open_results(result)).self_supply(["pipes"], "electricity"))
        row(label, *(number(share.item(), ".1%") for share in shares))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    jobs = {"solve": solve, "freiberg": freiberg, "municipality": municipality}
    parser.add_argument("job", nargs="?", choices=jobs, default="solve")
    job = jobs[parser.parse_args().job]
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        job(Path(scratch))
