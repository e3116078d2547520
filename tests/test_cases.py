"""The models in cases/ give the answers in expected.json, by either method."""

import json

import pytest
import xarray as xr
from helpers import CASES, cli, mentions

EXPECTED = json.loads((CASES / "expected.json").read_text())


def test_every_case_has_an_answer():
    assert {path.stem for path in CASES.glob("*.yaml")} == set(EXPECTED)


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("name", EXPECTED)
def test_case(name, method, folder):
    expected = EXPECTED[name]
    run = cli("run", CASES / f"{name}.yaml", "--gap", "0", "--json", "--method", method)
    assert run.exit_code == expected["exit"], run.stderr
    answer = json.loads(run.stdout)
    assert (folder / "results.nc").exists() == (expected["exit"] == 0)
    if expected["exit"]:
        assert run.stderr.startswith(f"{CASES / name}.yaml:")
        mentions(run.stderr, *expected["mentions"])
        return
    assert answer["status"] == "optimal"
    for indicator, total in expected["totals"].items():
        assert answer["totals"][indicator] == pytest.approx(total, rel=1e-6, abs=1e-3)
    with xr.open_dataset("results.nc") as results:
        capacity = results["capacity"].isel(year=0).sum("region")
        for component, size in expected.get("capacity", {}).items():
            assert capacity.sel(component=component).item() == pytest.approx(size, abs=1e-3)
