"""What runs inside a measured process.

`python worker.py quartier|pypsa FILE` builds the solver's matrix; with HiGHS options as JSON after it, PyPSA's model
is solved instead. Each contestant imports only its own libraries. Findings are printed as lines of JSON.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import linopy
import netCDF4  # noqa: F401 (both load it on first use, which is not part of a build)
import psutil


def say(**findings: Any) -> None:
    print(json.dumps(findings), flush=True)


def builder(contestant: str) -> Callable[[str], linopy.Model]:
    if contestant == "pypsa":
        from peer_model import build

        return build
    from quartier import load

    return lambda path: load(path).formulate().linopy


def time_build(contestant: str, path: str) -> None:
    build = builder(contestant)
    imports, start = psutil.Process().memory_info().rss, time.perf_counter()
    matrices = build(path).matrices
    columns, nonzeros = len(matrices.c), matrices.A.nnz
    say(build=time.perf_counter() - start, imports=imports, columns=columns, nonzeros=nonzeros)


def solve_peer(path: str, options: dict[str, Any]) -> None:
    import highspy
    from peer_model import KILO, build

    start = time.perf_counter()
    model = build(path)
    highs = model.to_highspy()
    say(build=time.perf_counter() - start, unit=KILO)
    algorithm = options.pop("algorithm")
    if model.type == "LP":
        options |= {"solver": algorithm, "run_crossover": "off"}
    else:
        options |= {"mip_lp_solver": algorithm, "mip_ipm_solver": "choose" if algorithm == "simplex" else algorithm}
    for name, value in options.items():
        # HiGHS refuses "hipo" here if highspy-extras is missing.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS refuses {name} = {value}.")
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    say(status=highs.modelStatusToString(status))
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        say(objective=info.objective_function_value)
    if model.type != "LP":
        say(bound=info.mip_dual_bound)
    elif status == highspy.HighsModelStatus.kOptimal:
        say(bound=info.objective_function_value)


if __name__ == "__main__":
    if len(sys.argv) > 3:
        solve_peer(sys.argv[2], json.loads(sys.argv[3]))
    else:
        time_build(*sys.argv[1:])
