"""Studies as users run them: bad input, resuming, lost workers, the command and the report."""

import json
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr
from helpers import BOILER_YAML, cli, mentions, near, values, write

import quartier
from quartier.studies import work

pytestmark = pytest.mark.usefixtures("folder")

SWEEP = "{type: sweep, parameters: {components.homes.power: [1 kW, 2 kW, 3 kW]}}"


def with_study(study, text=BOILER_YAML):
    return write(
        "model.yaml", f"{text}scenarios: {{more: {{components.homes.power: 20 kW}}}}\nstudies:\n  s: {study}\n"
    )


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ("{type: fornt}", "Did you mean 'front'?"),
        ("{type: front, indicators: [cost], point: 3}", "Did you mean 'points'?"),
        ("{type: front, indicators: [cost]}", "two or three"),
        ("{type: front, indicators: [cost, co2]}", "unknown indicator 'co2'"),
        ("{type: scenarios, scenarios: [mroe]}", "Did you mean 'more'?"),
        ("{type: scenarios, weights: {cost: 0}}", "above 0"),
        ("{type: scenarios, gap: 5}", "a share below 1"),
        ("{type: sweep, parameters: {components.home.power: [1, 2]}}", "Did you mean 'homes'?"),
        ("{type: sweep, parameters: {components.homes.power: [1 kW, 2 kg]}}", "kW"),
        ("{type: sweep, parameters: {components.homes.power: 5 kW}}", "varies nothing"),
        ("{type: sweep, parameters: {components.homes.power: {from: 1 kW, to: 2, steps: 2}}}", "do not fit"),
        ("{type: sweep, parameters: {town.zones.count: [1, 2]}}", "no town.yaml"),
        ("{type: sensitivity, parameters: {components.boiler.fixed_cost: {by: 5 %}}}", "needs a value to start from"),
        ("{type: sensitivity, seed: 1, parameters: {components.homes.power: {by: 5 %}}}", "no effect"),
        ("{type: sensitivity, method: sobol, samples: 100, parameters: {time.steps: [1, 2]}}", "Give 128"),
        ("{type: sensitivity, method: morris, samples: 1e5, parameters: {time.steps: [1, 2]}}", "limit is 20,000"),
        ("{type: alternatives, alternatives: {a: {max: {cost: 110 % of a}}}}", "a needs a"),
        ("{type: alternatives, alternatives: {a: {max: {cost: 5 t}}}}", "a number in EUR"),
        ("{type: alternatives, alternatives: {a: {max: {cost: 5 EUR/a}}}}", "without `/a`"),
        ("{type: near_optimal, slack: 5 %, technologies: [boilr]}", "Did you mean 'boiler'?"),
        ("{type: stochastic, scenarios: {base: 50 %, more: 40 %}}", "add up to 90 %"),
        ("{type: robust, scenarios: [more], budget: 2}", "from 1 to 1"),
    ],
)
def test_bad_study_is_refused_with_its_line(study, expected):
    outcome = cli("study", with_study(study))
    assert (outcome.exit_code, [*Path().iterdir()]) == (2, [Path("model.yaml")])
    assert outcome.stderr.startswith("model.yaml:15: ")
    mentions(outcome.stderr, expected)


def test_check_covers_studies_and_run_leaves_them_alone():
    with_study("{type: fornt}")
    assert cli("check", "model.yaml").exit_code == 2
    assert "studies" not in quartier.load("model.yaml")._definition.document.items


def test_no_other_file_is_overwritten():
    write("study.nc", "notes")
    mentions(cli("study", with_study(SWEEP)).stderr, "is no study of Quartier")
    assert Path("study.nc").read_text() == "notes"


def test_only_what_is_missing_or_changed_runs_again(monkeypatch):
    done, built = [], work._built

    def counted(source, changes, key):
        done.append(changes[-1][1].text)
        if done == ["1 kW", "2 kW"]:
            raise MemoryError("none left")
        return built(source, changes, key)

    def run():
        before = len(done)
        study = quartier.run_study("model.yaml", workers=1)
        return done[before:], values(study["total"], indicator="cost"), study

    monkeypatch.setattr(work, "_built", counted)
    write("price.csv", "price\n0.1\n0.1\n")
    with_study(SWEEP, BOILER_YAML.replace("0.1 EUR/kWh", "{file: price.csv, unit: EUR/kWh}"))
    *_, study = run()
    assert values(study["cause"]) == ["", "MemoryError: none left", ""]
    Path(study["file"].values[2]).unlink()
    assert run()[:2] == (["2 kW", "3 kW"], near([886, 1772, 2658]))
    assert run()[0] == []
    write("price.csv", "price\n0.2\n0.2\n")
    assert run()[1] == near([1762, 3524, 5286])


def test_command_and_report():
    listed = {"<b>cheap</b>": {}, "clean": {"objective": "net_import"}, "none": {"max": {"cost": "50 % of clean"}}}
    with_study(json.dumps({"type": "alternatives", "alternatives": listed, "weights": {"cost": 1}}))
    outcome = cli("study", "model.yaml", "--workers", 1, "--json")
    answer = json.loads(outcome.stdout)
    assert (outcome.exit_code, answer["status"], answer["runs"][1]["totals"]["cost"]) == (0, "partial", near(8860))
    mentions(outcome.stderr, "none is infeasible", "3 of 3 runs done")
    assert quartier.load(answer["runs"][1]["file"]).solve().objective == near(87_600)
    assert cli("report", "study.nc", "--language", "de").exit_code == 0
    page = Path("report.html").read_text("utf-8")
    mentions(page, "Nutzwert", "8.860", "&lt;b&gt;cheap", "no plan has cost at most 4,430 EUR")
    assert "<b>cheap" not in page


def test_study_without_any_plan_is_written_and_says_why():
    with_study("{type: front, indicators: [cost, self_supply], set: {components.boiler.max_capacity: 7 kW}}")
    outcome = cli("study", "model.yaml", "--workers", 1)
    assert outcome.exit_code == 3
    mentions(outcome.stderr, "falls 3 kW short")
    assert cli("report", "study.nc").exit_code == 0


def test_study_survives_a_lost_worker_and_a_killed_main_process():
    with_study("{type: sweep, parameters: {components.homes.power: {from: 1 kW, to: 7 kW, steps: 7}}}")
    main = subprocess.Popen([sys.executable, "-m", "quartier", "study", "model.yaml", "--workers", "2"])

    def wait_for(runs):
        deadline = time.monotonic() + 240
        while len(list(Path("study.runs/state").glob("[!.]*.npz"))) < runs:
            assert main.poll() is None and time.monotonic() < deadline
            time.sleep(0.01)

    children = []
    try:
        wait_for(2)
        children = psutil.Process(main.pid).children()
        next(child for child in children if "--multiprocessing-fork" in child.cmdline()).kill()
        wait_for(5)
        children += psutil.Process(main.pid).children()
        main.send_signal(signal.SIGKILL)
        main.wait()
    finally:
        main.kill()
        for child in children:
            with suppress(psutil.Error):
                child.kill()
    stored = {path: path.stat().st_mtime_ns for path in Path("study.runs/state").glob("[!.]*.npz")}
    quartier.run_study("model.yaml", workers=1)
    assert stored == {path: path.stat().st_mtime_ns for path in stored}
    assert values(xr.load_dataset("study.nc")["total"], indicator="cost") == near([886 * n for n in range(1, 8)])
