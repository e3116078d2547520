"""Compare Quartier with PyPSA, one process at a time, and print Markdown. Needs Linux or macOS."""

from __future__ import annotations

import argparse
import math
import tempfile
from importlib.util import find_spec
from pathlib import Path

import build_times
import solve_times
from report import machine

SUITES = {"solve": list(solve_times.GAPS), "build": list(build_times.MODELS)}


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def parse() -> argparse.Namespace:
    listing = " ".join(f"{suite}: {', '.join(names)}." for suite, names in SUITES.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing)
    add = parser.add_argument
    add("names", nargs="*", metavar="[solve|build] NAME", help="a suite, or models of it; default: everything")
    add("--models", type=Path, default=Path(__file__).parent / "models", metavar="FOLDER", help="the models to solve")
    add("--peer-limit", type=positive, metavar="SECONDS", help="default: FACTOR × Quartier's time, at most 30 minutes")
    add("--factor", type=positive, default=20, help="default: %(default)s")
    add("--algorithms", default=",".join(solve_times.ALGORITHMS), help="PyPSA's; default: %(default)s")
    add("--no-peer", action="store_true", help="run Quartier only")
    add("--repeats", type=int, default=3, help="of each build; default: %(default)s")
    add("--logs", type=Path, metavar="FOLDER", help="keep the output of each solve here")
    options = parser.parse_intermixed_args()
    known = [*SUITES["solve"], *SUITES["build"]]
    if options.names and options.names[0] in SUITES:
        known = SUITES[options.names.pop(0)]
    options.names, options.algorithms = options.names or known, options.algorithms.split(",")
    for given, choices in ((options.names, known), (options.algorithms, solve_times.ALGORITHMS)):
        if unknown := [name for name in given if name not in choices]:
            parser.error(f"unknown name {unknown[0]!r}. Choose from {', '.join(choices)}.")
    for name in options.names:
        if name in SUITES["solve"] and not (options.models / f"{name}.yaml").is_file():
            parser.error(f"there is no {name}.yaml in {options.models}.")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1.")
    if not options.no_peer and not find_spec("pypsa"):
        parser.error("install pypsa and highspy-extras, or pass --no-peer.")
    return options


def main() -> None:
    options = parse()
    if options.logs:
        options.logs.mkdir(parents=True, exist_ok=True)
    print(machine(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names:
            if name in SUITES["solve"]:
                solve_times.compare(name, options, Path(folder))
        if names := [name for name in options.names if name in SUITES["build"]]:
            build_times.compare(names, options, Path(folder))


if __name__ == "__main__":
    main()
