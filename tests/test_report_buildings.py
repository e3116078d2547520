"""Buildings in the report, the exported tables, the terminal and the economics."""

import html
import re

import pandas as pd
import pytest
import yaml
from helpers import cli, limit, market, mentions, near, values, write
from test_buildings import GAS, device, envelopes, free, houses, oil_town, solve

import quartier

HOSTILE = "<b>=pump</b>"


@pytest.fixture(scope="module")
def converted():
    """Five types of ten houses. The limit leaves oil for 20 in 2030, and the rate lets five be insulated each time."""
    rules = {
        "climate": limit(max=10 * 2628 + 10 * 1314, years=[2030]),
        "pace": {"type": "conversion_rate", "max": "2 %/a"},
    }
    document = oil_town(constraints=rules)
    parts, stock = document["components"], document["components"].pop("houses")["stock"]
    document["equipment"][HOSTILE] = document["equipment"].pop("pump")
    parts |= {f"row_{n}": houses(stock=stock, sector="homes") for n in range(4)}
    parts["villas"] = houses(stock=stock, envelopes=envelopes(1, 0.5, installation_cost=20))
    return document, quartier.load(document).solve(gap=0)


def rows_of(path):
    """The rows of all tables in a page."""
    rows = re.findall(r"<tr>(.*?)</tr>", path.read_text("utf-8").split("<footer>")[0])
    return [[html.unescape(cell) for cell in re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row)] for row in rows]


def test_the_report_has_the_mix_and_the_conversions(converted, tmp_path):
    quartier.write_report(converted[1], path := tmp_path / "report.html")
    rows = rows_of(path)
    for row in (
        ["Heating", "oil", "50", "50", "20"],
        ["Heating", HOSTILE, "0", "0", "30"],
        ["Envelope", "warm", "0", "5", "10"],
        ["villas", "oil\xa0100\xa0%", "warm\xa0100\xa0%", "10"],
        ["2030", "Heating", f"oil → {HOSTILE}", "30", "30"],
        ["2030", "villas", "", "bare → warm", "5"],
        ["2030", "Buildings: homes", "", "300,000\xa0EUR"],
    ):
        assert row in rows
    assert HOSTILE not in path.read_text("utf-8")


def test_plans_are_compared_in_german(converted, tmp_path):
    quartier.write_report([converted[1]] * 2, path := tmp_path / "report.html", language="de")
    assert ["2025", "Gebäudehülle", "bare → warm", "5", ""] in rows_of(path)
    assert "Heizung (letztes Modelljahr)" in path.read_text("utf-8")


def test_plots_show_the_stock_and_join_many_types(converted):
    plots = quartier.Plots(converted[1])
    oil = next(bar for bar in plots.heating_mix().data if bar.name == "oil")
    assert (list(oil.x), list(oil.y)) == (["Stock", "2025", "2030"], near([50, 50, 20]))
    drawn = {trace.name: trace.y[0] for trace in plots.dispatch("oil").data}
    assert drawn == near({"oil_supply": 15, "Buildings: homes": -10, "Buildings": -5})


def test_tables_are_exported(converted, tmp_path):
    quartier.export_tables(converted[1], tmp_path)
    heating, changes, states = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("heating_mix", "conversions", "buildings")
    )
    assert heating.groupby(["year", "equipment"])["buildings"].sum().tolist() == near([50, 30, 20])
    assert changes.groupby("year")["buildings"].sum().tolist() == near([5, 35])
    assert states.query("envelope == 'warm'")["size_kW"].tolist() == near([0.5, 0.5])


def test_the_terminal_sums_up_the_types(converted, folder):
    write("model.yaml", yaml.safe_dump(converted[0]))
    shown = " ".join(cli("run", "model.yaml").output.split())
    mentions(shown, "stock 2025 2030", "heating oil 50 50 20", "envelope warm 0 5 10")
    assert "row_1" not in shown


def test_each_purchase_has_its_own_lifetime_in_the_economics():
    """Insulation of 5,000 EUR for 50 years, a boiler of 1,000 EUR for 10, bought in 2025 and 2035."""
    types = houses(count=1, envelopes=envelopes(2, 1, installation_cost=5000, lifetime=50))
    boiler = device(installation_cost=1000, lifetime=10)
    economics = quartier.Economics(solve({"houses": types, "gas": GAS}, {"boiler": boiler}, years=[2025, 2035]))
    assert economics.vdi2067().loc["houses", "capital"] == near(100 + 100)
    flows = economics.cash_flows().table
    assert [flows["investment"].sum(), flows["residual_value"].sum()] == near([-7000, 3000])


def test_a_carrier_does_not_bear_the_cost_of_the_buildings():
    """The roof serves the days, so the house buys by night only."""
    pv = {
        "type": "source",
        "carrier": "electricity",
        "availability": [1, 0],
        "area": 1,
        "investment_cost": 20,
        "lifetime": 20,
    }
    types = houses(count=1, demands={"space_heat": 8760, "electricity": 8760}, roof_area=1)
    components = {"houses": types, "gas": GAS, "grid": market(0.3, "electricity")}
    results = solve(components, {"boiler": free(installation_cost=2000), "pv": pv}, steps=2)
    assert values(quartier.Statistics(results).unit_cost(), carrier=["gas", "electricity"]) == near([0.1, 0.3])
