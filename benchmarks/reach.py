"""How time and memory grow with the model, and what a cluster costs: `python benchmarks/reach.py [CASE ...]`."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from measure import measure
from report import header, machine, number, row

VILLAGE = Path(__file__).parent / "models" / "village.yaml"
CLUSTER = """
import distributed, sys
options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
with distributed.LocalCluster(**options) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


def villages(count: int) -> dict[str, Any]:
    """Villages of different sizes under one limit on CO2."""
    names = [f"r{number}" for number in range(count)]
    return {
        "regions": names,
        "components.heat_demand.energy": {name: f"{6 + 6 * i / count:g} GWh/a" for i, name in enumerate(names)},
        "constraints.climate.max": f"{500 * count} t/a",
    }


def wide() -> dict[str, Any]:
    """Little to decide but much to store and show."""
    heat = {"file": "inputs.nc", "variable": "heat_homes"}
    return {
        "regions": [f"r{number}" for number in range(50)],
        "years": [2025, 2030, 2035, 2040, 2045],
        "carriers": ["heat"],
        "constraints": None,
        "components": {
            "homes": {"type": "demand", "carrier": "heat", "energy": "9 GWh/a", "profile": heat},
            "supply": {"type": "market", "carrier": "heat", "buy_price": 0.1},
            "well": {"type": "source", "carrier": "heat", "existing": "800 kW"},
        },
    }


CASES = {"1": villages(1), "cluster": villages(1), "4": villages(4), "wide": wide()}


@contextmanager
def scheduler(wanted: bool) -> Iterator[list[str]]:
    if not wanted:
        yield []
        return
    with subprocess.Popen([sys.executable, "-c", CLUSTER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield ["--scheduler", process.stdout.readline().decode().strip()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; default: all")
    print(machine())
    header("Case", "Time (s)", "Peak (MB)", "Gap", "Report (s)", "Report (MB)")
    for name in parser.parse_args().cases or CASES:
        changes = [part for key, value in CASES[name].items() for part in ("--set", f"{key}={json.dumps(value)}")]
        with tempfile.TemporaryDirectory() as folder, scheduler(name == "cluster") as options:
            results, page = Path(folder, "results.nc"), Path(folder, "report.html")
            run = measure("-m", "quartier", "run", VILLAGE, *changes, *options, "-o", results, "--json")
            if run.code:
                raise SystemExit(f"Quartier failed on {name}, {run.failure}")
            shown = measure("-m", "quartier", "report", results, "-o", page)
            solved = number(run.seconds), number(run.peak / 1e6), number(run.findings["gap"], ".2%")
            row(name, *solved, number(shown.seconds, ".1f"), number(page.stat().st_size / 1e6, ".1f"))


if __name__ == "__main__":
    main()
