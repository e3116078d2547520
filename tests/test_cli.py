"""The commands, their output and their exit status."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from helpers import BOILER_YAML, ROOT, cli, mentions, near, random_model, write

import quartier


@pytest.fixture(autouse=True)
def model_file(folder):
    write("model.yaml", BOILER_YAML)


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)


def test_process_prints_only_json():
    run = python("-m", "quartier", "run", "model.yaml", "--json", "-o", "plan.nc")
    assert (run.returncode, run.stderr) == (0, "")
    answer = json.loads(run.stdout)
    assert answer["status"] == "optimal"
    assert [answer["objective"], answer["bound"], answer["gap"]] == near([8860, 8860, 0])
    assert answer["totals"] == near({"cost": 8860, "net_import": 87_600})
    assert quartier.open_results("plan.nc").objective == near(8860)


def test_process_ends_with_the_status_and_no_traceback():
    run = python("-m", "quartier", "run", "model.yaml", "--set", "components.boiler.max_capacity=5")
    assert (run.returncode, run.stdout) == (3, "")
    assert "5 kW short" in run.stderr
    assert "Traceback" not in run.stderr


def test_commands_load_without_the_heavy_libraries():
    run = python("-c", "import sys, quartier.cli.commands; print({'xarray', 'linopy', 'pandas'} & set(sys.modules))")
    assert run.stdout.strip() == "set()"


def test_version():
    assert cli("--version").stdout == f"quartier {quartier.__version__}\n"


def test_summary():
    run = cli("run", "model.yaml")
    assert run.exit_code == 0
    mentions(run.stdout, "optimal", "boiler", "10 kW", "cost 8,860 EUR", "results.nc")


@pytest.mark.parametrize("gap", ["2%", "0.02"])
def test_options_reach_the_solve(gap):
    write("model.yaml", BOILER_YAML + "scenarios: {free: {components.gas_supply.buy_price: 0}}")
    changes = ["--set", "components.homes.power=20 kW", "--set", "components.boiler.lifetime=20"]
    run = cli("run", "model.yaml", "--gap", gap, "--time-limit", 600, "--scenario", "free", *changes)
    assert run.exit_code == 0
    results = quartier.open_results("results.nc")
    assert results.objective == near(20 * 100 / 20)
    assert (results.dataset.attrs["requested_gap"], results.dataset.attrs["scenario"]) == (0.02, "free")


def test_warnings_go_to_standard_error():
    run = cli("run", "model.yaml", "--json", "--set", "time.periods={day: 10}")
    assert len(json.loads(run.stdout)["warnings"]) == run.stderr.count("warning: time.periods") == 1


@pytest.mark.parametrize(
    ("options", "code", "status", "words"),
    [
        (["--set", "components.boiler.lifetime=-1"], 2, "bad_input", "lifetime"),
        (["--gap", "5"], 2, "bad_input", "--gap"),
        (["--gap", "1 kW"], 2, "bad_input", "--gap"),
        (["--time-limit", "-1"], 2, "bad_input", "--time-limit"),
        (["--method", "direkt"], 2, "bad_input", "Did you mean 'direct'?"),
        (["--solver", "hihgs"], 2, "bad_input", "Did you mean 'highs'?"),
        (["--plugin", "absent.py"], 2, "bad_input", "absent.py"),
        (["-o", "absent/results.nc"], 2, "bad_input", "does not exist"),
        (["-o", "."], 2, "bad_input", "file name"),
        (["--set", "components.gas_supply.buy_max=1"], 3, "infeasible", "9 kW short"),
        (["--set", "components.gas_supply.sell_price=1"], 3, "unbounded", "gas_supply"),
    ],
)
def test_failure_has_a_status_and_leaves_earlier_results(options, code, status, words):
    xr.Dataset(attrs={"quartier_results_format": 1}).to_netcdf("results.nc")
    earlier = Path("results.nc").read_bytes()
    run = cli("run", "model.yaml", "--json", *options)
    answer = json.loads(run.stdout)
    assert (run.exit_code, answer["status"], answer["objective"]) == (code, status, None)
    assert words in run.stderr
    assert Path("results.nc").read_bytes() == earlier


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_no_plan_within_the_limit(method):
    write("model.yaml", json.dumps(random_model(1, integer=True)))
    run = cli("run", "model.yaml", "--json", "--time-limit", 0, "--method", method)
    assert (run.exit_code, json.loads(run.stdout)["status"]) == (4, "no_plan")
    assert not Path("results.nc").exists()


@pytest.mark.parametrize("target", ["model.yaml", "load.csv", "load.nc"])
def test_output_never_overwrites_an_input(target):
    write("load.csv", "load\n1\n2\n")
    xr.Dataset({"load": ("time", [1.0, 2.0])}).to_netcdf("load.nc")
    before = Path(target).read_bytes()
    run = cli(
        "run", "model.yaml", "--set", "components.homes.power={file: load.csv, scale: {file: load.nc}}", "-o", target
    )
    assert run.exit_code == 2
    mentions(run.stderr, target, "Choose another name")
    assert Path(target).read_bytes() == before


def test_check_solves_and_writes_nothing(folder):
    run = cli("check", "model.yaml", "--set", "components.boiler.max_capacity=1")
    assert run.exit_code == 0
    assert "no errors" in run.stdout
    assert [path.name for path in folder.iterdir()] == ["model.yaml"]


def test_check_covers_every_scenario():
    write("model.yaml", BOILER_YAML + "scenarios:\n  a: {time.steps: 0}\n  b: {components.homes.power: 1 kg}")
    run = cli("check", "model.yaml")
    assert run.exit_code == 2
    mentions(run.stderr, "model.yaml:14: time.steps", "model.yaml:15: components.homes.power")


def test_examples_are_listed():
    listed = [line.partition(":")[0] for line in cli("example").stdout.splitlines()]
    assert listed == sorted({"town", *(path.parent.name for path in ROOT.glob("examples/*/model.yaml"))})


def test_example_is_copied_with_its_data():
    assert cli("example", "village").exit_code == 0
    assert quartier.load("village/model.yaml").name == "Village"


def test_example_never_overwrites_an_edited_file():
    assert [cli("example", "shiftable_load", "mine").exit_code for _ in range(2)] == [0, 0]
    edited = write("mine/model.yaml", "my work")
    run = cli("example", "shiftable_load", "mine")
    assert (run.exit_code, edited.read_text()) == (2, "my work")


@pytest.mark.parametrize(("command", "name", "hint"), [("example", "vilage", "village"), ("schema", "modle", "model")])
def test_unknown_name_gets_a_suggestion(command, name, hint):
    run = cli(command, name)
    assert run.exit_code == 2
    assert f"Did you mean '{hint}'?" in run.stderr
