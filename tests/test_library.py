"""The entries of components/."""

import pytest
import yaml
from helpers import ROOT, market, near, solve, values

FILES = [yaml.safe_load(path.read_text(encoding="utf-8")) for path in sorted(ROOT.glob("components/*.yaml"))]
ENTRIES = {name: entry for file in FILES for name, entry in file.items()}
CARRIERS = ["electricity", "gas", "heat", "wood"]
LEFT_TO_THE_USER = {"source": {"availability": [0.5, 0]}, "link": {"from": "north", "to": "south"}}


@pytest.fixture(scope="module")
def results():
    """100 kW or kWh of every entry, among markets at which running them pays at times."""
    parts = {
        name: {"use": name, "min_capacity": 100, "max_capacity": 100} | LEFT_TO_THE_USER.get(entry["type"], {})
        for name, entry in ENTRIES.items()
    }
    heat = {"north": [0.1, 9], "south": [9, 20]}
    prices = {"electricity": [0.1, 1], "gas": 0.01, "heat": heat, "wood": 0.01}
    parts |= {carrier: market(price, carrier, sell_price=price) for carrier, price in prices.items()}
    return solve(parts, steps=2, regions=["north", "south"], carriers=CARRIERS)


def test_names_are_unique():
    assert len(ENTRIES) == sum(map(len, FILES))


@pytest.mark.parametrize("name", ENTRIES)
def test_entry_is_built_and_runs(name, results):
    """At no interest the annuity is the investment over the lifetime."""
    entry = ENTRIES[name]
    investment, lifetime = (float(entry[key].split()[0]) for key in ("investment_cost", "lifetime"))
    assert values(results.cost, component=name, kind="investment", region="north") == near(
        [100 * investment / lifetime]
    )
    carrier = entry.get("carrier") or next(iter(entry["outputs"]))
    assert results.flows(carrier).sel(component=name).max() > 0.1


@pytest.mark.parametrize("name", ENTRIES)
def test_entry_says_what_it_is_and_where_its_values_come_from(name):
    assert ENTRIES[name]["description"].endswith(".")
    assert ENTRIES[name]["source"].endswith(".")
