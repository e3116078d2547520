"""The entries of components/, and users' own libraries."""

import csv

import pytest
import yaml
from helpers import SHARED, cli, demand, market, mentions, model, near, refusal, values, write

import quartier

NAMES = [line.split()[0] for line in cli("components").output.splitlines()]
PLANT = [name for name in NAMES if not name.startswith(("tabula/", "iwu/"))]
LEFT_TO_THE_USER = {"availability": 0.5, "max_capacity": 2000, "investment_cost": 100}
COSTS = SHARED / "data" / "costs"
WEATHER = {"latitude": 52.4, "longitude": 13.06}


def shown(name, *options):
    return yaml.safe_load(cli("components", name, *options).output)[name]


@pytest.mark.parametrize("name", PLANT)
def test_entry_solves_and_runs(name):
    """Whatever it gives can be sold at a profit in the second step, and whatever it takes is cheap."""
    entry = shown(name)
    given = list(entry.get("outputs") or [entry["carrier"]])
    own = {"use": name} | {key: LEFT_TO_THE_USER[key] for key in entry.get("required", ())}
    if entry["type"] == "market":
        parts = {"load": demand(1, given[0])}
    else:
        own |= {"max_capacity": 2000} if "existing" not in entry else {"existing": 2000}
        parts = {f"buy {c}": market(0.01, c) for c in entry.get("inputs", given * (entry["type"] == "storage"))}
        parts |= {f"sell {c}": market(carrier=c, sell_price=[0, 1000], sell_max=1000) for c in given}
        if entry["type"] == "storage":
            parts[f"buy {given[0]}"] |= {"buy_max": [1000, 0]}
    keys = {"carriers": {c: {"surplus": True} for c in [*given, *entry.get("inputs", ())]}, "weather": WEATHER}
    if entry["type"] == "link":
        own |= {"from": "a", "to": "b"}
        parts = {key: part | {"regions": "b"} for key, part in parts.items()}
        parts["buy"], keys["regions"] = market(0.01, given[0], regions="a"), ["a", "b"]
    results = quartier.load(model(parts | {"it": own}, 2, "5 d", {"start": "2025-06-02"}, **keys)).solve()
    assert results.flows(given[0]).sel(component="it").max() > 0.5


@pytest.mark.parametrize("name", [*PLANT, "tabula/ab_f", "iwu/transport_new"])
def test_entry_says_what_it_is_and_where_its_values_come_from(name):
    entry = shown(name)
    assert entry["description"].endswith(".")
    assert entry["source"].endswith(".")
    assert 2010 <= entry["price_year"] <= 2025


@pytest.mark.skipif(not COSTS.is_dir(), reason="the cost tables are absent")
@pytest.mark.parametrize("year", [2030, 2045])
def test_default_costs_are_those_of_their_source(year):
    with (COSTS / f"costs_{year}.csv").open(encoding="utf-8") as file:
        table = {row["technology"]: row for row in csv.DictReader(file) if row["parameter"] == "investment"}
    checked = 0
    for entry in map(shown, PLANT):
        if (
            (row := table.get([*entry["source"].split("'"), ""][1]))
            and "1000m2" not in row["unit"]
            and "/" in row["unit"]
        ):
            cost = entry["investment_cost"]
            if "inverter" not in entry["source"]:
                own = float((cost[year] if isinstance(cost, dict) else cost).split()[0])
                assert own == pytest.approx(float(row["value"]), rel=0.005)
                checked += 1
    assert checked >= 30


def boiler_cost(entry, overrides=(), **keys):
    """The yearly investment in 1 kW, and the gas that it burns."""
    document = model({"load": demand(1), "fuel": market(0, "gas"), "boiler": entry}, **keys)
    results = quartier.load(document, overrides=overrides).solve()
    return values(results.cost, component="boiler", kind="investment") + values(results.flows("gas"), component="fuel")


@pytest.fixture
def own_library(folder):
    write("lib/town/ratio.csv", "ratio\n0.5\n")
    text = """\
        old:
          type: converter
          inputs: {gas: 1}
          outputs: {heat: {file: ratio.csv}}
          investment_cost: 100
          lifetime: 10
        dear: {use: town/old, description: Twice the price., investment_cost: 200}
    """
    write("lib/town/boilers.yaml", text)
    write("lib/mine.yml", "cheap: {use: heat2q/gas_boiler_central, investment_cost: 50}")


def test_own_library(own_library):
    assert boiler_cost({"use": "town/dear"}, library="lib") == near([20, 2])
    assert boiler_cost({"use": "cheap"}, ["components.boiler.outputs.heat=0.8"], library=["lib"]) == near([2, 1.25])
    assert shown("town/dear", "--library", "lib")["lifetime"] == 10
    mentions(cli("components", "twice the", "--library", "lib").output, "town/dear")


def test_library_of_an_included_file_and_a_result_without_it(own_library, folder):
    write("lib/town/.part.yaml", "library: ..")
    document = model({"load": demand(1), "fuel": market(0, "gas"), "boiler": {"use": "town/old"}})
    quartier.load(document | {"include": "lib/town/.part.yaml"}).solve().to_netcdf("results.nc")
    (folder / "lib").rename("gone")
    assert quartier.load("results.nc").solve().objective == near(10)


def test_own_entry_takes_the_place_of_a_built_in_one_with_a_warning(folder):
    write("lib/a.yaml", "gas_boiler_central: {use: gas_boiler_central, investment_cost: 25}")
    assert boiler_cost({"use": "gas_boiler_central"}, library="lib")[0] == near(1)
    mentions(cli("components", "--library", "lib").output, "a.yaml:1: warning: gas_boiler_central takes the place")


def test_dotted_keys_and_rename():
    entry = {"use": "heat2q/wood_boiler_central", "rename": {"wood": "gas"}, "outputs.heat": 0.5}
    assert boiler_cost(entry) == near([586 / 28, 2])
    assert boiler_cost(entry, ["components.boiler.outputs.heat=0.25"])[1] == near(4)
    assert boiler_cost(entry, ["components.boiler.inputs.gas=2"])[1] == near(4)


@pytest.mark.parametrize(
    ("text", "entry", "words"),
    [
        ("a: {use: a}", {"use": "a"}, ["b.yaml:1", "unknown library entry 'a'"]),
        ("a: {lifetime: 3}", {"use": "a"}, ["b.yaml:1", "neither `type` nor `use`"]),
        ("first: {use: battery}", {"use": "first"}, ["b.yaml:1", "already given at", "a.yaml:1"]),
        ("a: {use: battery}", {"use": "a", "rename": {"power": "heat"}}, ["no carrier 'power'", "electricity"]),
        ("a: {use: battery}", {"use": "waste_heat"}, ["leaves 'max_capacity' to you"]),
    ],
)
def test_fault(text, entry, words, folder):
    write("lib/a.yaml", "first: {use: battery}")
    write("lib/b.yaml", text)
    mentions(refusal(model({"it": entry}, library="lib")), *words)


def test_unknown_folder_and_entry(folder):
    mentions(refusal(model({"it": demand(1)}, library="none")), "there is no folder")
    outcome = cli("components", "heat_pmp_house")
    assert outcome.exit_code == 2
    mentions(outcome.output, "Did you mean 'heat_pump_house'?")
