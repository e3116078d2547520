"""Cost models of the optimisation, and the appraisal of plans and measures."""

import math

import pytest
from helpers import boiler, demand, market, model, near, random_model, refusal, solve, source, yearly

import quartier
from quartier import Economics, InputError, appraise, cost_estimate
from quartier.finance import annuity_factor, mean_value_factor


def test_urbanrenet_factors():
    """Mahlke and Zelmer (2011), eq. 30-32 and table 15."""
    assert annuity_factor(0.06, 25) == pytest.approx(0.0782, abs=5e-5)
    assert mean_value_factor(0.06, 0.04, 25) == pytest.approx(1.541, abs=5e-4)


@pytest.mark.parametrize("method", ["discounting", "annuity"])
@pytest.mark.parametrize(("years", "cost"), [(20, 59.1), (25, 56.0), (30, 54.0), (40, 52.1)])
def test_heat2q_geothermal_heat(years, cost, method):
    """Heat2Q (2024), table 8."""
    flows = appraise(
        investment="35.7 MEUR",
        lifetime=years,
        interest_rate="8 %",
        running_cost="1390 kEUR/a",
        energy="90 GWh/a",
        parts=[("1 MEUR", "3 a")],
    )
    assert 1000 * flows.levelised_cost(method) == pytest.approx(cost, abs=0.05)


def test_heat2q_network_cost():
    """Heat2Q (2024), table 19, with its gross sum recomputed."""
    items = {
        "feed": (250, 1242),
        "main": (1430, 1062),
        "branch": (1765, 954),
        "S": (191, 6300),
        "M": (44, 23400),
        "L": (3, 36000),
    }
    estimate = cost_estimate(items, {"site": "10 %", "reserve": "3 %"}, vat="19 %")
    assert (estimate["subtotal"], round(estimate["gross"])) == (5_853_870, 7_871_699)


PLANT = {
    "homes": demand(10),
    "gas": market(0.1, "gas", price_change="1.2 %"),
    "boiler": boiler(investment_cost=1000, lifetime=15, fixed_cost="2 %/a", other_cost=5, subsidy="20 %"),
}
VDI = {
    "interest_rate": "5 %",
    "method": "vdi2067",
    "period": "20 a",
    "price_change": {"capital": "2 %", "operation": "3 %"},
}
A = 0.05 / (1 - 1.05**-20)
# One replacement after 15 years, of which 10 years are left at the end; the subsidy is paid once.
GROUPS = {
    "capital": A * 10_000 * (0.8 + (1.02 / 1.05) ** 15 - 1.02**15 * (10 / 15) / 1.05**20),
    "demand": A * 8760 * (1 - (1.012 / 1.05) ** 20) / (1.05 - 1.012),
    "operation": A * 200 * (1 - (1.03 / 1.05) ** 20) / (1.05 - 1.03),
    "other": 50,
    "revenue": 0,
}


def test_vdi2067_as_the_cost_model_and_as_an_appraisal_agree_with_the_formulas():
    total = sum(GROUPS.values())
    optimised = solve(PLANT, economics=VDI)
    assert optimised.objective == near(total)
    plain = solve(PLANT | {"gas": market(0.1, "gas")}, economics={"interest_rate": "3 %"})
    changes = VDI["price_change"] | {"gas": "1.2 %"}
    for economics in (Economics(optimised), Economics(plain, interest_rate="5 %", price_change=changes)):
        assert economics.vdi2067().sum().to_dict() == near(GROUPS | {"total": total})
        assert economics.cash_flows().annuity == near(-total)
        assert economics.cash_flows("heat").levelised_cost() == near(total / 87_600)


@pytest.mark.parametrize("lifetime", [5, 7.5, 20, 50])
@pytest.mark.parametrize("rate", [0, 0.04])
def test_cash_flows_give_the_vdi_annuity_for_any_lifetime(lifetime, rate):
    parts = {"homes": demand(1), "well": source(investment_cost=900, lifetime=lifetime, subsidy=0.9)}
    results = solve(parts, economics={"interest_rate": rate, "method": "vdi2067", "price_change": "4 %"})
    assert results.objective > 0
    assert Economics(results).cash_flows().annuity == near(-results.objective)


def test_rising_prices_change_the_choice():
    """876 EUR a year of fuel beat a well at 1,000 EUR; at 1.541 times that they do not."""
    parts = {"homes": demand(1), "fuel": market(0.1), "well": source(investment_cost=1000, lifetime=1, interest_rate=0)}
    rising = {"interest_rate": "6 %", "price_change": "4 %", "period": "25 a"}
    assert solve(parts).objective == near(876)
    assert solve(parts, economics=rising).objective == near(1000)
    assert solve({"homes": demand(1), "fuel": market(0.1)}, economics=rising).objective == near(876 * 1.541, rel=5e-4)


def test_subsidy_and_connection_charge_lower_the_annuity():
    """(10 × 500 + 3,000) × 0.6 − 800 over ten years."""
    well = source(investment_cost=500, installation_cost=3000, lifetime=10, subsidy="40 %", connection_charge=800)
    results = solve({"homes": demand(10), "well": well})
    costs = results.cost.sel(component="well").sum(["region", "year"]).to_series()
    assert (results.objective, costs["subsidy"], costs["connection"]) == (near(400), near(-320), near(-80))


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_peak_price_pays_for_shaving(method):
    """Each kW of peak costs 100 EUR, and the well 60 + 10 EUR more for its energy: it takes the top 6 kW."""
    well = source(variable_cost=[1, 0.1 + 10 / 2190, 1, 1], **yearly(60))
    parts = {"homes": demand([4, 10, 4, 4]), "grid": market(0.1, peak_price="100 EUR/kW/a"), "well": well}
    results = quartier.load(model(parts, steps=4)).solve(gap=0, method=method)
    assert results.objective == near(5.5 * 876 + 4 * 100 + 6 * 70)


def test_a_price_on_an_indicator_is_a_cost_by_year():
    parts = {"homes": demand(1), "oil": market(0.1, factors={"co2": "250 g/kWh"})}
    results = solve(parts, years=[2025, 2026], economics={"prices": {"co2": {2025: "40 EUR/t", 2026: "80 EUR/t"}}})
    assert results.cost.sel(component="oil", kind="levy").values.ravel().tolist() == near([87.6, 175.2])
    assert results.objective == near(2 * 876 + 262.8)


BANDS = [
    {"up_to": "10 kW", "price": "12.30 ct/kWh"},
    {"up_to": "40 kW", "price": "11.96 ct/kWh"},
    {"price": "10.69 ct/kWh"},
]


def feed_in(tariff, **keys):
    return {"type": "feed_in", "component": "pv", "carrier": "electricity", "tariff": tariff} | keys


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(("cost", "size", "price"), [(60, 100, 106.9), (110, 40, 119.6), (120, 10, 123)])
def test_a_plant_earns_the_tariff_of_its_size_band(cost, size, price, method):
    """PV yields 1,000 kWh/kW; the size with the highest (price − cost) × size wins."""
    pv = source("electricity", availability=[0, 2000 / 8760], max_capacity=100, **yearly(cost))
    results = quartier.load(model({"eeg": feed_in(BANDS), "pv": pv}, steps=2)).solve(gap=0, method=method)
    assert results.capacity.sel(component="pv").item() == near(size)
    assert results.objective == near(size * (cost - price))
    assert results.totals["net_import"] == near(-1000 * size)


def test_a_tariff_pays_only_for_its_own_plant():
    parts = {"pv": source("electricity", existing=2), "wind": source("electricity", existing=5), "eeg": feed_in(0.1)}
    parts |= {"grid": market(0.05, "electricity", sell_price=0.01)}
    assert solve(parts).objective == near(-8760 * (2 * 0.1 + 5 * 0.01))


PV = {"pv": source("electricity", **yearly(10))}


@pytest.mark.parametrize(
    ("parts", "keys", "words"),
    [
        (PV | {"a": feed_in(0.1), "b": feed_in(0.2)}, {}, "a already pays"),
        (PV | {"a": feed_in(BANDS)}, {}, "Add max_capacity to pv"),
        (PV | {"a": feed_in(BANDS[:2])}, {}, "larger plant has no price"),
        (PV | {"a": feed_in(BANDS[::-1])}, {}, "rising size"),
        (PV | {"a": feed_in(0.1, carrier="heat")}, {}, "pv gives no heat"),
        (PV | {"a": feed_in(0.1, component="pw")}, {}, "unknown component"),
        (PV, {"years": [2025, 2030], "economics": {"method": "vdi2067"}}, "give prices by year"),
        (PV, {"economics": {"price_change": {"capital": "2 %"}}}, "no effect without `method: vdi2067`"),
        (PV, {"economics": {"prices": {"co2": 1}}}, "unknown indicator"),
        (PV, {"economics": {"prices": {"net_import": "5 EUR/t"}}}, "EUR/kWh"),
        ({"a": source(installation_cost=5, connection_charge=6, lifetime=9)}, {}, "would earn money"),
    ],
)
def test_bad_economics_are_explained(parts, keys, words):
    assert words in refusal(model(parts, **keys))


def test_cash_flows_of_a_pathway():
    """A boiler for 2025-2034 and another from 2035, which has half its life left after 2039."""
    parts = {
        "homes": demand(10),
        "gas": market({2025: 0.1, 2035: 0.2}, "gas"),
        "boiler": boiler(investment_cost=100, lifetime=10),
    }
    results = solve(parts, years=[2025, 2030, 2035])
    table = Economics(results).cash_flows().table
    assert table["investment"][table["investment"] != 0].to_dict() == near({0: -1000, 10: -1000})
    assert table["running_cost"][[0, 1, 5, 6, 15]].tolist() == near([0, -8760, -8760, -13140, -17520])
    assert table["residual_value"][15] == near(500)
    assert table["net"].sum() == near(-results.objective)


def test_net_present_value_payback_and_return():
    flows = appraise(investment=1000, lifetime=3, interest_rate="10 %", revenue=500)
    assert flows.net_present_value == near(-1000 + 500 / 1.1 + 500 / 1.21 + 500 / 1.331)
    assert flows.payback(discounted=False) == near(2)
    assert flows.payback() == near(2 + (1000 - 500 / 1.1 - 500 / 1.21) / (500 / 1.331))
    assert appraise(investment=1000, lifetime=2, interest_rate=0, revenue=1000).internal_rate_of_return == near(
        (5**0.5 - 1) / 2
    )
    assert appraise(investment=1000, lifetime=2, interest_rate=0, revenue=400).payback() == math.inf


def test_an_owner_sees_taxes_and_subsidies():
    """10 kW for 10,000 EUR and VAT, 30 % subsidised, give 8,760 kWh a year that are worth 0.3 EUR."""
    pv = source("electricity", availability=0.1, investment_cost=1000, fixed_cost=10, lifetime=10)
    economics = Economics(solve({"homes": demand(1, "electricity"), "pv": pv}))
    table = economics.owner("pv", {"electricity": "30 ct/kWh"}, vat="19 %", subsidy="30 %", income_tax="25 %").table
    assert table["net"][0] == near(-8330)
    assert table["net"][10] == near(2628 - 119 - 0.25 * (2628 - 119 - 833))
    with pytest.raises(InputError, match="Give a price for each"):
        economics.owner("pv", {})
    with pytest.raises(InputError, match="wrong unit"):
        economics.owner("pv", {"electricity": "30 EUR/kW"})


@pytest.mark.parametrize("seed", range(3))
def test_without_interest_the_payments_of_a_plan_add_up_to_its_cost(seed):
    document = random_model(seed, steps=6, integer=True) | {
        "years": [2025, 2030, 2035],
        "economics": {"prices": {"co2": 0.1}},
    }
    results = quartier.load(document).solve(gap=0.01)
    assert Economics(results).cash_flows().net_present_value == near(-results.objective)
