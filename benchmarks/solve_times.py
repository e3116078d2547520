"""Time from the input files to a plan within the gap."""

from __future__ import annotations

import json
import math
from argparse import Namespace
from pathlib import Path

from build_times import WORKER, network_file
from highs_log import Progress, progress
from measure import Run, measure
from report import cores, header, number, paragraph, row

GAPS = {"village": 0.001, "campus_pathway": 0.005, "three_districts": 0.01}
ALGORITHMS = {"simplex": "simplex", "ipx": "IPX", "hipo": "HiPO"}
LONGEST = 1800.0


def compare(name: str, options: Namespace, folder: Path) -> None:
    path, gap = options.models / f"{name}.yaml", GAPS[name]
    paragraph(f"### {name} to {gap * 100:g} %")
    times = ("Build (s)", "Gap reached (s)", "Total (s)")
    header("Contestant", "Status", *times, "Peak (MB)", "Plan (EUR)", "Bound (EUR)", "Gap")
    build = measure(WORKER, "quartier", path).findings.get("build")
    command = ("-m", "quartier", "run", path, "--gap", gap, "-o", folder / "results.nc", "--json")
    run = measure(*command, log=(options.logs or folder) / f"{name}-quartier.log")
    if run.code:
        raise SystemExit(f"Quartier failed on {name}, {run.failure}")
    found = run.findings
    ours = Progress(run.seconds, found["objective"], -math.inf if found["bound"] is None else found["bound"])
    show("Quartier", found["status"], build, run.seconds if found["status"] == "optimal" else None, run, ours)
    if options.no_peer:
        return

    limit = options.peer_limit or min(LONGEST, options.factor * ours.seconds)
    network, outcomes = network_file(path, folder), {}
    for algorithm in options.algorithms:
        log = (options.logs or folder) / f"{name}-{algorithm}.log"
        outcomes[ALGORITHMS[algorithm]] = run_peer(network, algorithm, gap, limit, log)
    paragraph(f"HiGHS had {limit:,.0f} s for each run of PyPSA. {verdict(ours, outcomes, gap, limit)}")


def run_peer(network: Path, algorithm: str, gap: float, limit: float, log: Path) -> Progress:
    """Show one run of PyPSA, and return its first state within the gap, or else its last."""
    settings = {"algorithm": algorithm, "mip_rel_gap": gap, "time_limit": limit, "threads": cores()}
    # HiGHS often overruns its limit, which also leaves out the imports and the build.
    run = measure(WORKER, "pypsa", network, json.dumps(settings), kill_after=1.05 * limit + 60, log=log)
    found = run.findings
    unit = found.get("unit", 1.0)
    states = [Progress(), *(Progress(at, plan * unit, bound * unit) for at, plan, bound in progress(run.lines))]
    plan, bound = (found[key] * unit if key in found else getattr(states[-1], key) for key in ("objective", "bound"))
    last = Progress(run.seconds, plan, bound)
    first = next((state for state in (*states, last) if state.gap <= gap), None)
    status = found.get("status", run.failure).lower()
    show(f"PyPSA, {ALGORITHMS[algorithm]}", status, found.get("build"), first and first.seconds, run, last)
    return first or last


def show(contestant: str, status: str, build: float | None, reached: float | None, run: Run, last: Progress) -> None:
    times = (number(seconds, ",.1f") for seconds in (build, reached, run.seconds))
    row(contestant, status, *times, *map(number, (run.peak / 1e6, last.objective, last.bound)), number(last.gap, ".2%"))


def verdict(ours: Progress, outcomes: dict[str, Progress], gap: float, limit: float) -> str:
    if finished := {name: state.seconds for name, state in outcomes.items() if state.gap <= gap}:
        best = min(finished, key=finished.__getitem__)
        text = f"The best was {best}. Time of PyPSA ÷ Quartier: **{finished[best] / ours.seconds:.1f}**."
    else:
        best = min(outcomes, key=lambda name: (outcomes[name].gap, outcomes[name].objective))
        nearest = f"the nearest was {best}" if math.isfinite(outcomes[best].objective) else "none had a plan"
        # Runs that all gave up early prove only the time that they took.
        least = min(limit, max(state.seconds for state in outcomes.values())) / ours.seconds
        text = (
            f"None reached the gap; {nearest}. Time of PyPSA ÷ Quartier: **> {math.floor(least * 10 + 1e-9) / 10:g}**."
        )
    states = (ours, *outcomes.values())
    if max(state.bound for state in states) > min(state.objective for state in states) + 1e-4 * abs(ours.objective):
        text += " **Check the logs: one contestant's bound lies above another's plan.**"
    return text
