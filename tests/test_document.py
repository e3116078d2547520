"""Includes, library entries, scenarios, overrides and YAML itself."""

import pytest
import xarray as xr
from helpers import BOILER_YAML, demand, market, mentions, model, near, refusal, solve, values, write

import quartier

SCENARIOS = """\
scenarios:
  dear_gas: {components.gas_supply.buy_price: 200 EUR/MWh}
  well:
    components.boiler: null
    components.well: {type: source, carrier: heat, existing: 10, variable_cost: 0.01}
"""

pytestmark = pytest.mark.usefixtures("folder")


def cost(text, **options):
    return quartier.load(write("model.yaml", text), **options).solve(gap=0).objective


def test_includes_join_and_name_files_from_their_own_folder():
    """1 kW of electricity at 0.5 EUR/kWh joins the 8,860 EUR for heat; a file included twice counts once."""
    write("parts/load.csv", "load\n1\n1\n")
    write("parts/grid.yaml", "components: {grid: {type: market, carrier: electricity, buy_price: 0.5}}")
    write(
        "parts/power.yaml",
        """\
        include: grid.yaml
        carriers: {electricity: {surplus: true}}
        components:
          lights: {type: demand, carrier: electricity, power: {file: load.csv}}
        """,
    )
    assert cost(BOILER_YAML + "include: [parts/power.yaml, parts/grid.yaml]") == near(8860 + 4380)


def test_included_scenario_and_stock_name_files_from_their_own_folder():
    """3 kW are needed, and 2 kW exist: 3 × 876 EUR of gas and 10 EUR for the other kW."""
    write("load.csv", "load\n9\n9\n")
    write("parts/load.csv", "load\n3\n3\n")
    write(
        "parts/more.yaml",
        """\
        scenarios:
          local:
            components.homes.power.file: load.csv
            components.boiler.existing: [{capacity: {file: stock.nc}, built: 2020}]
        """,
    )
    xr.Dataset({"stock": ("region", [2.0])}, {"region": ["main"]}).to_netcdf("parts/stock.nc")
    text = BOILER_YAML.replace("10 kW", "{file: load.csv}") + "include: parts/more.yaml"
    assert cost(text, scenario="local") == near(3 * 876 + 10)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ("components:\n  boiler: {type: demand}", ["part.yaml:2", "boiler", "already given at model.yaml:7"]),
        ("time: {steps: 3}", ["part.yaml:1", "time.steps", "already given at model.yaml:2"]),
        ("include: model.yaml", ["part.yaml:1", "includes itself"]),
        ("\ninclude: absent.yaml", ["part.yaml:2", "no file absent.yaml"]),
        ("components:\n  x: {type: demand, carrier: haet, power: 1}", ["part.yaml:2", "Did you mean 'heat'?"]),
        ("- a list", ["part.yaml:1", "mapping"]),
    ],
)
def test_fault_in_an_include_is_reported_there(part, words):
    write("part.yaml", part)
    mentions(refusal(write("model.yaml", BOILER_YAML + "include: part.yaml")), *words)


@pytest.mark.parametrize(
    ("options", "total"),
    [
        ({}, 8760 + 100),
        ({"scenario": "dear_gas"}, 2 * 8760 + 100),
        ({"scenario": "well"}, 876),
        ({"scenario": "dear_gas", "overrides": ["components.gas_supply.buy_price=5 ct/kWh"]}, 4380 + 100),
        ({"overrides": ["components.homes.power=[10, 0]", "components.boiler.outputs.heat=0.5"]}, 8760 + 100),
        ({"overrides": {"economics.last_year": 2026, "components.boiler.lifetime": 5}}, 2 * (8760 + 200)),
    ],
)
def test_scenarios_and_then_overrides_change_the_model(options, total):
    assert cost(BOILER_YAML + SCENARIOS, **options) == near(total)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scenario": "dear_gaz"}, ["Did you mean 'dear_gas'?"]),
        ({"overrides": ["components.bioler.lifetime=5"]}, ["--set", "Did you mean 'boiler'?"]),
        ({"overrides": ["components.boiler.lifetme=5"]}, ["--set", "Did you mean 'lifetime'?"]),
        ({"overrides": ["components.boiler.lifetime=5 kW"]}, ["--set", "wrong unit"]),
        ({"overrides": ["components.boiler.lifetime.north=5"]}, ["--set", "as a whole"]),
        ({"overrides": ["components.boiler.lifetime="]}, ["--set", "value is missing"]),
        ({"overrides": ["components.boiler.min_size=null"]}, ["--set", "there is no 'min_size'"]),
        ({"overrides": ["time.steps"]}, ["--set", "path=value"]),
        ({"overrides": ["time.steps=[1"]}, ["--set", "not valid YAML"]),
    ],
)
def test_bad_change_is_refused(options, words):
    mentions(refusal(write("model.yaml", BOILER_YAML + SCENARIOS), **options), *words)


def test_override_finds_a_name_with_a_dot():
    document = model({"no.1": demand(1), "no": demand(1), "grid": market(1)})
    assert quartier.load(document, overrides={"components.no.1.power": 2}).solve().objective == near(3 * 8760)


@pytest.mark.parametrize(
    ("keys", "investment", "fixed"),
    [({}, 66.8 / 25, 2.5384), ({"investment_cost": 200}, 8, 7.6), ({"fixed_cost": None, "lifetime": 10}, 6.68, 0)],
)
def test_library_entry_with_overrides(keys, investment, fixed):
    """The entry has 66.8 EUR/kW, 25 years and 3.8 %/a."""
    results = solve({"load": demand(1), "fuel": market(0, "gas"), "boiler": {"use": "gas_boiler_central"} | keys})
    assert values(results.cost, component="boiler", kind=["investment", "fixed"]) == near([investment, fixed])


def test_override_reaches_into_a_library_entry():
    """The entry's 0.41 kW of electricity stay, and come with 0.205 kW of heat."""
    parts = {"load": demand(1), "fuel": market(0, "gas"), "chp": {"use": "gas_chp"}, "lights": demand(2, "electricity")}
    results = quartier.load(model(parts), overrides={"components.chp.outputs.heat": 0.205}).solve()
    assert values(results.flows("gas"), component="chp") == near([-2 / 0.41])


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{use: batery}", ["Did you mean 'battery'?"]),
        ("{use: waste_heat}", ["max_capacity"]),
        ("{use: battery}", ["unknown carrier 'electricity'"]),
    ],
)
def test_fault_in_a_library_entry_is_reported_where_it_is_used(entry, words):
    mentions(refusal(write("model.yaml", f"{BOILER_YAML}  extra: {entry}")), "model.yaml:13: components.extra", *words)


def test_anchors_and_merge_keys():
    """Demands of 10, 1, 1 and 3 kW at 886 EUR each."""
    more = "  a: &small {type: demand, carrier: heat, power: 1}\n  b: *small\n  c: {<<: *small, power: 2}\n"
    assert cost(BOILER_YAML + more, overrides=["components.c.power=3"]) == near(15 * 886)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_files_saved_on_other_systems(encoding, newline, folder):
    (folder / "model.yaml").write_text(f"---\n{BOILER_YAML}name: Süd\n...\n", encoding=encoding, newline=newline)
    loaded = quartier.load("model.yaml")
    assert (loaded.name, loaded.components) == ("Süd", ("homes", "gas_supply", "boiler"))
