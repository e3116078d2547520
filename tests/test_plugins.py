"""Component types of one's own."""

import json
import sys

import pytest
from helpers import ROOT, cli, demand, market, mentions, model, near, refusal, values, write

import quartier
from quartier import Name, Number, Plant

EXAMPLE = ROOT / "examples" / "shiftable_load"
# Of 60 kWh, 45 wait one step of 6 h for the price of 0.10, and 15 are bought at 0.40; the day occurs 365 times.
EXAMPLE_COST = 365 * (45 * 0.10 + 45 * 6 * 0.001 + 15 * 0.40)

PLUGIN = """\
from quartier import Component, Name

class Leak(Component):
    type_name = "leak"
    carrier = Name("carrier", "What it loses.")

    def build(self, system):
        system.draw(self.carrier, system.add_operation(self, "lost", lower=1))
"""
LEAKY = model({"hole": {"type": "leak", "carrier": "heat"}, "grid": market(1)})


class Well(Plant):
    """A source with no `verify`."""

    type_name = "well"
    carrier = Name("carrier", "What it supplies.")
    availability = Number("1", "The share of capacity that is available.", default=1, at_least=0, at_most=1)

    def build(self, system):
        capacity = system.add_capacity(self)
        output = system.add_operation(self, "output")
        system.constrain("availability", output <= self.availability * capacity)
        system.supply(self.carrier, output)


def well(**keys):
    return model({"load": demand(10), "deep": {"type": "well", "carrier": "heat"} | keys})


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_example_from_the_command_line(method, folder):
    run = cli(
        "run",
        EXAMPLE / "model.yaml",
        "--plugin",
        EXAMPLE / "shiftable_load.py",
        "--json",
        "--gap",
        0,
        "--method",
        method,
    )
    assert json.loads(run.stdout)["objective"] == near(EXAMPLE_COST)
    assert values(quartier.open_results("results.nc").operation("cars", "backlog")) == near([0, 0, 0, 45])


@pytest.fixture
def example_class(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    from shiftable_load import ShiftableLoad

    return ShiftableLoad


def test_example_by_class(example_class):
    assert quartier.load(EXAMPLE / "model.yaml", plugins=[example_class]).solve().objective == near(EXAMPLE_COST)


def install(target, folder, monkeypatch):
    write("extra-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: extra\nVersion: 1.0\n")
    write("extra-1.0.dist-info/entry_points.txt", f"[quartier.components]\nextra = {target}\n")
    monkeypatch.syspath_prepend(folder)


def test_example_by_entry_point(example_class, folder, monkeypatch):
    install("shiftable_load:ShiftableLoad", folder, monkeypatch)
    assert quartier.load(EXAMPLE / "model.yaml").solve().objective == near(EXAMPLE_COST)


def test_broken_entry_point_is_named(folder, monkeypatch):
    install("no_such_module:Kind", folder, monkeypatch)
    mentions(refusal(LEAKY), "entry point extra", "no_such_module")


def test_type_is_unknown_unless_its_plugin_is_given(example_class):
    assert quartier.load(EXAMPLE / "model.yaml", plugins=[example_class]).components == ("cars", "grid")
    mentions(refusal(EXAMPLE / "model.yaml"), "unknown type 'shiftable_load'", "--plugin")


@pytest.mark.parametrize(("key", "value", "words"), [("max_backlog", "5 kW", "kWh"), ("power", 12, "only grow")])
def test_plugin_parameters_are_checked(key, value, words, example_class):
    overrides = {f"components.cars.{key}": value}
    mentions(refusal(EXAMPLE / "model.yaml", plugins=[example_class], overrides=overrides), "components.cars", words)


def test_plant_gets_capacity_costs_and_factors_for_free():
    """20 kW at 10 EUR a year, a lump sum of 5 EUR a year, and 87,600 kWh at 0.01 EUR and 2 kg."""
    keys = {"investment_cost": 100, "installation_cost": 50, "lifetime": 10, "variable_cost": 0.01}
    results = quartier.load(well(availability=0.5, factors={"co2": 2}, **keys), plugins=[Well]).solve(gap=0)
    assert results.totals == near({"cost": 200 + 5 + 876, "co2": 175_200, "net_import": 0})


def test_plant_is_diagnosed_like_any_other():
    with pytest.raises(quartier.InfeasibleError, match=r"6 kW short.*deep is at its existing capacity of 4 kW"):
        quartier.load(well(existing=4), plugins=[Well]).solve()


def test_build_that_disagrees_with_verify_gives_no_plan(folder):
    verify = "\n    def verify(self, audit):\n        audit.draw(self.carrier, 2 * audit.series('lost'))\n"
    with pytest.raises(quartier.VerificationError, match=r"components\.hole"):
        quartier.load(LEAKY, plugins=[write("leak.py", PLUGIN + verify)]).solve()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("from quartier", "form quartier", ["leak.py", "SyntaxError"]),
        ("Component, Name", "Component, Nmae", ["leak.py:1", "ImportError"]),
        ("self.carrier", "self.carier", ["leak.py:8", "carier"]),
        ("self.carrier", "'steam'", ["leak.py:8", "'steam' is not declared"]),
        ("def build", "def biuld", ["leak.py", "Add a method `build"]),
        ('"leak"', '"source"', ["leak.py", "is taken"]),
        ('type_name = "leak"', "", ["leak.py", "type_name"]),
    ],
)
def test_broken_plugin_is_reported_as_bad_input(old, new, words, folder):
    mentions(refusal(LEAKY, plugins=[write("leak.py", PLUGIN.replace(old, new))]), *words)


def test_schema_and_reference_include_plugins():
    for which in ("model", "reference"):
        assert "max_backlog" in cli("schema", which, "--plugin", EXAMPLE / "shiftable_load.py").stdout
