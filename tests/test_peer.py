"""PyPSA and Quartier reach the same optimum, so the benchmarks compare like with like."""

import sys
from math import inf
from pathlib import Path

import pytest

import quartier

pytest.importorskip("pypsa")
BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
sys.path.insert(0, str(BENCHMARKS))

import generate  # noqa: E402
import highs_log  # noqa: E402
import peer  # noqa: E402
import peer_model  # noqa: E402


def assert_same_optimum(model: quartier.Model, folder: Path) -> None:
    peer.translate(model).export_to_netcdf(folder / "network.nc")
    theirs = peer_model.build(folder / "network.nc")
    assert theirs.solve("highs", io_api="direct", mip_rel_gap=1e-7, output_flag=False) == ("ok", "optimal")
    ours = model.solve(gap=1e-7, method="direct").to_dict()["objective"]
    assert theirs.objective.value * peer_model.KILO == pytest.approx(ours, rel=1e-6)


# Changes that make limits bind in so short a span, where they would otherwise go untested.
BINDING = {
    "village": {"time.start": "2025-01-10", "constraints.climate.max": "1100 t/a"},
    "campus_pathway": {
        "constraints.climate.max": {"2025": "37000 t/a", "2030": "22000 t/a", "2035": "7000 t/a"},
        "components.wood_supply.annual_max": "2 GWh/a",
    },
    "three_districts": {
        "constraints.climate.max": "5000 t/a",
        "components.network_60.installation_cost": "1000 EUR",
        "components.network_90.installation_cost": "1000 EUR",
    },
}


@pytest.mark.parametrize("name", BINDING)
def test_solve_models(name: str, tmp_path: Path) -> None:
    # An odd length makes the steps drift through day and night.
    overrides = {"time.step": "7 h", "time.steps": 8, "time.start": "2025-03-20"} | BINDING[name]
    assert_same_optimum(quartier.load(BENCHMARKS / "models" / f"{name}.yaml", overrides=overrides), tmp_path)


@pytest.mark.parametrize(("shape", "size"), [("regions", 3), ("distinct", 80), ("hub", 5)])
def test_build_models(shape: str, size: int, tmp_path: Path) -> None:
    assert_same_optimum(quartier.load(generate.write(shape, size, 12, tmp_path)), tmp_path)


def test_refuses_what_it_cannot_translate() -> None:
    model = quartier.load(BENCHMARKS / "models" / "village.yaml", overrides={"components.wind.curtailable": False})
    with pytest.raises(peer.UnsupportedError, match=r"components\.wind: .* curtailable"):
        peer.translate(model)


@pytest.mark.parametrize(
    ("line", "plan", "bound"),
    [
        ("  26*   9.5e+02   9.4e+02   3.63e-16   4.77e-16  5.46e-09       0.5", 950, 940),
        ("    9   1.5e+03   9.0e+02   5.03e-07   8.91e-05  1.51e-01     0.3", 1500, -inf),
        ("    1742     9.3e+02 Pr: 12(3.5) 5.3s", inf, 930),
        ("    1742     9.3e+02 Pr: 0(0); Du: 4(0.1) 5.3s", 930, -inf),
        ("       0     0.0e+00 Ph1: 0(0) 0.0s", inf, -inf),
        ("         0       0         0   0.00%   -120.5    inf        inf        0   0   0     0   0.4s", inf, -120.5),
        (" R      12       3         4   7.50%   213.5    278.5      23.51%      0   0   0     0   3.9s", 278.5, 213.5),
    ],
)
def test_reads_the_log_of_highs(line: str, plan: float, bound: float) -> None:
    assert highs_log.read_line(line) == (plan, bound)
