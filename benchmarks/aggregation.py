"""What each kind of time aggregation saves and costs: `python benchmarks/aggregation.py [MODEL]`."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import tsam  # noqa: F401 (imported here, so that no row pays for it)
from report import header, machine, number, row

import quartier

GAP = 0.001
PEAK = {"heat_demand.profile": "max"}


def variants() -> dict[str, dict[str, Any] | None]:
    days = {"type": "typical_periods", "extremes": PEAK}
    return {
        "full year": None,
        "72 slices": {"type": "slices"},
        **{f"{count} typical days and the peak day": days | {"count": count} for count in (6, 12, 24)},
        **{f"{count} segments": {"type": "segments", "count": count} for count in (365, 1460, 2920)},
        **{f"resampled to {hours} h": {"type": "resample", "step": hours} for hours in (6, 3)},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parent / "models" / "village.yaml"
    parser.add_argument("model", nargs="?", type=Path, default=default, help="with a demand named heat_demand")
    path = parser.parse_args().model
    full, bound = quartier.load(path), 0.0
    print(machine())
    header("Aggregation", "Steps", "Time (s)", "Its own cost", "True cost", "Unmet (MWh/a)")
    for name, options in variants().items():
        started = time.perf_counter()
        model = quartier.load(path, overrides={"time.aggregate": options} if options else {})
        plan = model.solve(gap=GAP)
        seconds, bound = time.perf_counter() - started, bound or plan.bound
        true = full.dispatch(plan, gap=GAP) if options else plan
        unmet = sum(part["energy"] for part in true.to_dict().get("unmet", [])) / 1e3
        costs = (number(result.objective / bound - 1, "+.1%") for result in (plan, true))
        row(name, len(model.time), number(seconds, ".1f"), *costs, number(unmet, ".1f"))
    print("\nCosts are relative to the bound of the full year. The true cost leaves out what is unmet.")


if __name__ == "__main__":
    main()
