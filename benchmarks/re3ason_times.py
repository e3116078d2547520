"""Time RE³ASON's own MILP and Quartier on one town of the size of its Ebhausen study, and print Markdown.

Each runs in a process of its own, from the making of the data to the plan. Needs Linux or macOS.
"""

from __future__ import annotations

import argparse
import json
import sys
import time
from pathlib import Path

from highs_log import Progress, progress
from measure import measure
from report import cores, header, machine, number, paragraph, row
from run import positive

CONTESTANTS = {"quartier": "Quartier", "re3ason": "RE³ASON"}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--time-limit", type=positive, default=1800, metavar="SECONDS", help="of each solve; default: %(default)s")
    add("--gap", type=positive, default=0.01, help="default: %(default)s")
    add("--seed", type=int, default=1, help="default: %(default)s")
    add("--regions", type=int, choices=range(1, 21), default=4, metavar="N", help="default: %(default)s")
    add("--types", type=int, choices=range(1, 101), default=13, metavar="N", help="in each region; default: 13")
    add("--cost-limit", type=positive, metavar="EUR", help="find the least CO2 at this cost, not the least cost")
    add("--only", choices=CONTESTANTS, help="run one of the two")
    add("--build-only", action="store_true", help="stop at the solver's matrix")
    add("--logs", type=Path, metavar="FOLDER", help="keep the output of each solve here")
    add("--work", choices=CONTESTANTS, help=argparse.SUPPRESS)
    return parser.parse_args()


def say(**findings: object) -> None:
    print(json.dumps(findings), flush=True)


def work(contestant: str, options: argparse.Namespace) -> None:
    """What runs in a measured process. It imports the large libraries, which would swell the parent."""
    from dataclasses import replace

    import re3ason
    from re3ason_instances import instance
    from re3ason_quartier import as_quartier

    data = instance(options.seed, options.regions, options.types)
    if options.cost_limit:
        data = replace(data, w="e", Z_max={"c": options.cost_limit})
    if contestant == "quartier":
        from quartier import NoPlanError, load

        document, start = as_quartier(data), time.perf_counter()
        problem = load(document).formulate()
        model = problem.linopy
    else:
        start = time.perf_counter()
        model = re3ason.build(data)
        highs = model.to_highspy()
    build = time.perf_counter() - start
    whole = sum(int((model.variables[name].labels >= 0).sum()) for name in (*model.binaries, *model.integers))
    say(build=build, columns=model.nvars, whole=whole)
    if options.build_only:
        say(status="built")
    elif contestant == "quartier":
        try:
            found = problem.solve(gap=options.gap, time_limit=options.time_limit).to_dict()
        except NoPlanError:
            return say(status="no plan")
        say(**{key: found[key] for key in ("status", "objective", "bound") if found[key] is not None})
    else:
        for name, value in {"mip_rel_gap": options.gap, "time_limit": options.time_limit, "threads": cores()}.items():
            highs.setOptionValue(name, value)
        highs.run()
        info, status = highs.getInfo(), highs.modelStatusToString(highs.getModelStatus())
        say(status=status.lower(), objective=info.objective_function_value, bound=info.mip_dual_bound)


def main() -> None:
    options = parse()
    if options.work:
        return work(options.work, options)
    if options.logs:
        options.logs.mkdir(parents=True, exist_ok=True)
    print(machine())
    aim = f"Least CO2 in kg at {options.cost_limit:,.0f} EUR" if options.cost_limit else "Least cost in EUR"
    size = f"{options.regions} regions with {options.types} building types each, 4 years and 72 steps"
    paragraph(f"{aim} to {options.gap * 100:g} %, for {size}. Each solve has {options.time_limit:,.0f} s.")
    times = ("Build (s)", "Total (s)", "Peak (MB)")
    header("Contestant", "Status", "Variables", "Integers", *times, "Objective", "Bound", "Gap")
    for name in [options.only] if options.only else CONTESTANTS:
        log = options.logs and options.logs / f"{name}.log"
        # HiGHS often overruns its limit, which also leaves out the imports and the build.
        run = measure(__file__, *sys.argv[1:], "--work", name, kill_after=1.05 * options.time_limit + 120, log=log)
        found, last = run.findings, [Progress(), *progress(run.lines)][-1]
        last = Progress(run.seconds, found.get("objective", last.objective), found.get("bound", last.bound))
        sizes = (number(found.get(key)) for key in ("columns", "whole"))
        seconds = (number(value, ",.1f") for value in (found.get("build"), run.seconds))
        values = map(number, (run.peak / 1e6, last.objective, last.bound))
        row(CONTESTANTS[name], found.get("status", run.failure), *sizes, *seconds, *values, number(last.gap, ".2%"))


if __name__ == "__main__":
    main()
