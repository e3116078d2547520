"""Time `quartier network` on a real village beside DHNx, and on invented towns. Needs the extra `benchmarks`.

    python benchmarks/networks.py VILLAGE [--consumers 1000 5000] [--town FOLDER ...]

VILLAGE is the folder with roads.gpkg, sinks.gpkg and source.gpkg of topotherm's example district. Both tools get the
same graph, the same straight line of costs, HiGHS and a gap of 1 %. Quartier's time is that of the whole command.
DHNx's is that of building and solving its model, without its imports and the preparation of the graph.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

from measure import measure

COLUMNS = {"columns.peak_load": "ts_0", "columns.full_load_hours": "flh_0"}
FILES = {"streets": "roads.gpkg", "consumers": "sinks.gpkg", "sources": "source.gpkg"}


def invent(count: str, folder: str) -> None:
    """A warped grid of streets that lacks a sixth of them, with 25 houses to the kilometre and a plant at its edge."""
    import geopandas as gpd
    import numpy as np
    import shapely

    random, side = np.random.default_rng(0), round((int(count) / 5) ** 0.5) + 1
    spots = 120 * np.indices((side, side)).T + random.uniform(-30, 30, (side, side, 2)) + (500_000, 5_500_000)
    pairs = [np.stack([own[:-1], own[1:]], axis=2).reshape(-1, 2, 2) for own in (spots, spots.transpose(1, 0, 2))]
    streets = shapely.linestrings(np.concatenate(pairs))
    streets = streets[random.random(len(streets)) > 1 / 6]
    homes = shapely.line_interpolate_point(
        random.choice(streets, int(count)), random.random(int(count)), normalized=True
    )
    homes = shapely.points(shapely.get_coordinates(homes) + random.uniform(-18, 18, (int(count), 2)))
    loads = {"ts_0": random.lognormal(2.4, 0.6, int(count)), "flh_0": 2200}
    for name, shapes, columns in (
        ("streets", streets, {}),
        ("consumers", homes, loads),
        ("sources", [shapely.Point(spots[side // 2, 0] - 20)], {}),
    ):
        gpd.GeoDataFrame(columns, geometry=shapes, crs=25832).to_file(Path(folder) / FILES[name])


def run_dhnx(folder: str) -> None:
    import dhnx
    import numpy as np
    import pandas as pd
    from dhnx.optimization.optimization_models import setup_optimise_investment
    from oemof import solph
    from pyomo.contrib.appsi.solvers import Highs

    from quartier.api.network import _options
    from quartier.town.network import bill, candidates, catalogue, design, hydraulics, problem, reading, search, survey
    from quartier.town.notes import Notes

    options, notes = _options(None, {name: Path(folder) / file for name, file in FILES.items()} | COLUMNS), Notes()
    surveyed = survey.survey(reading.read_site(options, notes), options, notes)
    own = candidates.candidates(surveyed, catalogue.read_catalogue(options))
    ours, length = candidates.problem_of(own), own["length"][: own.mains]
    open_ = np.argmax(ours.slope / length.clip(1e-6) * (length > 1))
    total, homes = ours.load.sum(), range(len(ours.load))
    starts = ["producers-0" if node == 0 else f"forks-{node}" for node in own.ends[:, 0]]
    ends = [*(f"forks-{node}" for node in ours.ends[:, 1]), *(f"consumers-{home}" for home in homes)]
    reached = np.isin(own.ends[:, 0], problem.tree_of(ours, length >= 0).order) & (own.ends[:, 0] != own.ends[:, 1])
    pipes = pd.DataFrame({"from_node": starts, "to_node": ends, "length": own["length"]})[reached]
    kind = {"label_3": "pipe", "active": 1, "nonconvex": 1, "l_factor": 0, "l_factor_fix": 0, "cap_min": 0.1}
    kind |= {"cap_max": total, "capex_pipes": ours.slope[open_] / length[open_]}
    kind |= {"fix_costs": ours.fixed[open_] / length[open_]}
    bus = pd.DataFrame([{"label_2": "heat", "active": 1, "excess": 0, "shortage": 0}])
    plant = {
        "network": {"pipes": pd.DataFrame([kind])},
        "consumers": {"bus": bus, "demand": pd.DataFrame([{"label_2": "heat", "active": 1, "nominal_capacity": 1}])},
        "producers": {"bus": bus, "source": pd.DataFrame([{"label_2": "heat", "active": 1}])},
    }
    network = dhnx.network.ThermalNetwork()
    network.components["pipes"] = pipes.rename_axis("id")
    for name, index, columns in (
        ("forks", np.unique(ours.ends[reached[: own.mains]])[1:], {}),
        ("consumers", homes, {"P_heat_max": ours.load}),
        ("producers", [0], {}),
    ):
        network.components[name] = pd.DataFrame({"lat": 0.0, "lon": 0.0, **columns}, pd.Index(index, name="id"))

    start = time.perf_counter()
    model = solph.Model(setup_optimise_investment(network, plant).es)
    solver = Highs()
    solver.config.mip_gap, solver.config.time_limit, solver.config.load_solution = 0.01, 600, False
    outcome = solver.solve(model)
    seconds = time.perf_counter() - start
    outcome.solution_loader.load_vars()
    carrying = {
        str(origin.label.tag4)
        for origin, target, step in model.flow
        if getattr(origin.label, "tag3", "") == "pipe" and model.flow[origin, target, step].value > 0.05
    }
    used = np.array([bool({f"{a}-{b}", f"{b}-{a}"} & carrying) for a, b in zip(starts, ends, strict=True)])
    tree = problem.nearest(ours.nodes, ours.ends, np.where(used[: own.mains], length, np.inf), [0])
    layout = search.layout_of(ours, tree, ours.must)
    found = design.described(hydraulics.Sized.of(own, layout.flow != 0, layout.served), surveyed, 0, 0, notes)
    gap = 1 - outcome.best_objective_bound / outcome.best_feasible_objective
    totals = {"net_investment": bill.costs(found)["cost"]["net"]}
    figures = {"objective": layout.cost, "gap": gap, "connected": int(layout.served.sum()), "totals": totals}
    print(json.dumps(figures | {"seconds": seconds}))


def show(name: str, *arguments: object) -> None:
    run = measure(*arguments, kill_after=900)
    if run.code:
        print(f"{name:28}{run.failure}")
        return
    found = run.findings
    print(
        f"{name:28}{found['connected']:10,}{found.get('seconds', run.seconds):9.1f}{run.peak / 1e9:7.2f}"
        f"{100 * found['gap']:8.2f}{found['objective']:16,.0f}{found['totals']['net_investment']:17,.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("village", type=Path)
    parser.add_argument("--consumers", type=int, nargs="*", default=[1000, 5000])
    parser.add_argument("--town", type=Path, nargs="*", default=[], help="Folders of `quartier plan`.")
    given = parser.parse_args()
    print(f"{'':28}{'consumers':>10}{'s':>9}{'GB':>7}{'gap, %':>8}{'routing, EUR/a':>16}{'investment, EUR':>17}")
    with tempfile.TemporaryDirectory() as scratch:

        def ours(name: str, gap: str, *arguments: object) -> None:
            output = tempfile.mkdtemp(dir=scratch)
            show(
                name, "-m", "quartier", "network", *arguments, "-o", output, "--gap", gap, "--time-limit", 600, "--json"
            )

        def files(folder: Path) -> list[str]:
            named = [f"--{name}={folder / file}" for name, file in FILES.items()]
            return named + [f"--set={key}={value}" for key, value in COLUMNS.items()]

        ours("village, Quartier", "1%", *files(given.village))
        show("village, DHNx", __file__, "run_dhnx", given.village)
        for count in given.consumers:
            measure(__file__, "invent", count, folder := Path(tempfile.mkdtemp(dir=scratch)))
            ours("invented town", "1%" if count <= 1000 else "2%", *files(folder))
        for town in given.town:
            ours(town.name, "1%", town)


if __name__ == "__main__":
    if sys.argv[1:2] in (["invent"], ["run_dhnx"]):
        globals()[sys.argv[1]](*sys.argv[2:])
    else:
        main()
