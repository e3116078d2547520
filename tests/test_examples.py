"""The examples, and that of UrbanReNet against its equations as printed (Mahlke and Zelmer 2011)."""

from itertools import product

import highspy
import pytest
import yaml
from helpers import ROOT, near, values

import quartier
from quartier import physics

EXAMPLES = [path for path in sorted(ROOT.glob("examples/*/model.yaml")) if not any(path.parent.glob("*.py"))]
URBANRENET = ROOT / "examples/urbanrenet/model.yaml"

AREA = {"n1": 0.6197, "n2": 0.8152, "n3": 0.1123, "n4": 0.5974}
ARCS = {("n1", "n2"): 110, ("n1", "n3"): 95, ("n1", "n4"): 130, ("n2", "n3"): 135, ("n2", "n4"): 70, ("n3", "n4"): 180}
DAYS = {"summer": 123, "transition": 102, "winter": 140}
# Tables 10 to 12: MWh a hectare of heat, hot water, power and savings; the shares of solar and of ground area.
ROWS = (753.8, 57.55, 205.5, 350.3, 0.05, 0.2)
BLOCKS = (3370.2, 948.95, 265.8, 1960.66, 0.02, 0.1)
TYPES = {"n1": ROWS, "n2": ROWS, "n3": BLOCKS, "n4": BLOCKS}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_example_gets_a_plan_on_a_few_steps(path):
    time = yaml.safe_load(path.read_text("utf-8"))["time"]
    coarse = {} if "periods" in time else {"time.aggregate": {"type": "resample", "step": "730 h"}}
    results = quartier.load(path, overrides=coarse).solve(gap=0.1)
    assert 0 < results.bound <= results.objective


def test_floor_area_scaling():
    """The figure of section 4.1."""
    assert physics.urban_type("EST6", "heat", 10_000, 2.4) == near(3_370_200)
    with pytest.raises(quartier.InputError, match=r"0\.5 to 0\.9"):
        physics.urban_type("EST4", "heat", 10_000, 2.4)


def assumed_shapes(hours):
    """The example's own, since the report has them only as figures. The day is cut into `hours`."""
    parts = yaml.safe_load(URBANRENET.read_text("utf-8"))["components"]

    def series(value):
        day, scale = (value, dict.fromkeys(DAYS, 1)) if isinstance(value, list) else (value["sum"][0], value["scale"])
        return {name: [scale[name] * day[hour] for hour in hours] for name in DAYS}

    loads = {name: series(parts[name]["profile"]) for name in ("space_heat", "hot_water", "appliances")}
    return loads | {"sun": series(parts["pv"]["availability"])}


def transcription(shapes, network_cost):
    """In MW and EUR. PV and collectors count per peak power, and eq. 20, 22, 26, 29 and 31 are mended."""
    h = highspy.Highs()
    h.setOptionValue("output_flag", False)
    h.setOptionValue("mip_rel_gap", 1e-6)
    count = len(shapes["sun"]["winter"])
    steps = list(product(DAYS, range(count)))
    hours = {(k, n): 24 * 365 * (DAYS[k] / 365) / count for k, n in steps}
    i, e, years = 0.06, 0.04, 25
    alpha = (1 + i) ** years * i / ((1 + i) ** years - 1)  # 30
    mu = alpha * (1 + e) * ((1 + i) ** years - (1 + e) ** years) / ((1 + i) ** years * (i - e))  # 31, 32
    electric, thermal = ("pv", "mhp", "chp"), ("san", "sol", "geo", "mhp", "chp", "boil")
    price = {
        "san": 9e6,
        "pv": 2000 / 0.13e-3,
        "sol": 1150 / 0.74e-3,
        "geo": 27.5e6,
        "mhp": 3.1e6,
        "chp": 25e4,
        "boil": 2e5,
    }
    sigma, tariff = {"mhp": 0.33, "chp": 0.6}, {"pv": 280, "mhp": 100, "chp": 100}
    loads, eta = (0.6, 0.8, 1.0), (0.22, 0.3)

    x = {a: h.addBinary() for a in ARCS}
    f = {(c, a, t): h.addVariable(-h.inf) for c in "eh" for a in ARCS for t in steps}
    for a, t in product(ARCS, steps):
        h.addConstrs(f["h", a, t] <= 2 * x[a], f["h", a, t] >= -2 * x[a])  # 27
    total = sum(alpha * 700 * length * x[a] for a, length in ARCS.items())  # 8
    for v, area in AREA.items():
        heat, water, power, saving, solar, ground = TYPES[v]

        def spread(name, energy, t, area=area):
            return area * energy * shapes[name][t[0]][t[1]] / sum(shapes[name][k][n] * hours[k, n] for k, n in steps)

        most = {("e", "pv"): 1.3 * solar, ("h", "sol"): 7.4 * solar, ("h", "geo"): 0.1 * ground, ("h", "boil"): 0.2}
        most |= {("e", "mhp"): 0.15, ("h", "mhp"): 0.15 / 0.33, ("e", "chp"): 2, ("h", "chp"): 2 / 0.6}
        big = {key: value * area for key, value in most.items()} | {
            ("h", "san"): spread("space_heat", saving, ("winter", 0)) / shapes["space_heat"]["winter"][0]
        }
        z, net = {r: h.addBinary() for r in price}, h.addBinary()
        y = {key: h.addVariable() for key in big}
        for (c, r), bound in big.items():
            h.addConstrs(y[c, r] <= bound * z[r], y[c, r] >= (bound / 2 if r == "chp" else 0) * z[r])  # 1, 2
        h.addConstr(y["e", "pv"] * (1 / big["e", "pv"]) + y["h", "sol"] * (1 / big["h", "sol"]) <= 1)  # 3
        h.addConstrs(y["e", r] == sigma[r] * y["h", r] for r in sigma)  # 4
        h.addConstr(z["chp"] <= net)  # 5
        h.addConstrs(net <= x[a] for a in ARCS if v in a)  # 6
        invested = (
            sum(price[r] * y["h", r] for r in thermal) + price["pv"] * y["e", "pv"] + network_cost * area * net
        )  # 7
        total += alpha * invested
        for t in steps:
            p = {key: h.addVariable() for key in [*big, *product("g", ("mhp", "chp", "boil"))]}
            q, s = {r: h.addVariable() for r in electric}, {c: h.addVariable() for c in "eh"}
            made = {r: p["e", r] + q[r] for r in electric}
            inflow = {c: sum((1 if a[1] == v else -1) * f[c, a, t] for a in ARCS if v in a) for c in "eh"}
            h.addConstr(
                s["e"] + sum(p["e", r] for r in electric) + inflow["e"]
                == spread("appliances", power, t) + 0.28 * p["h", "geo"]
            )  # 9
            h.addConstr(
                s["h"] + sum(p["h", r] for r in thermal) + inflow["h"]
                == spread("space_heat", heat, t) + spread("hot_water", water, t)
            )  # 10
            h.addConstrs(made[r] <= y["e", r] for r in electric)  # 13
            h.addConstrs(p["h", r] <= y["h", r] for r in thermal)  # 14
            sun = shapes["sun"][t[0]][t[1]]
            h.addConstrs(made["pv"] <= sun * y["e", "pv"], p["h", "sol"] <= sun * y["h", "sol"])  # 15, 16
            h.addConstr(p["h", "san"] == shapes["space_heat"][t[0]][t[1]] * y["h", "san"])  # savings follow the load
            h.addConstrs(
                p["g", "mhp"] == made["mhp"] * (1 / 0.2), p["g", "boil"] == p["h", "boil"] * (1 / 0.85)
            )  # 17, 18
            on, w, top = h.addBinary(), [h.addBinary() for _ in eta], big["e", "chp"]
            for c, output in (("e", made["chp"]), ("h", p["h", "chp"])):  # 19, 20
                h.addConstrs(-big[c, "chp"] * (1 - on) + loads[0] * y[c, "chp"] <= output, output <= big[c, "chp"] * on)
            h.addConstrs(sum(w) <= 1, made["chp"] <= top * sum(w), p["g", "chp"] <= top / min(eta) * sum(w))  # 21 to 23
            for j, chosen in enumerate(w):
                h.addConstr(-top * (1 - chosen) + loads[j] * y["e", "chp"] <= made["chp"])  # 24
                h.addConstr(made["chp"] <= loads[j + 1] * y["e", "chp"] + top * (1 - chosen))
                room = top / min(eta) * (1 - chosen)
                h.addConstrs(
                    -room + made["chp"] * (1 / eta[j]) <= p["g", "chp"],
                    p["g", "chp"] <= made["chp"] * (1 / eta[j]) + room,
                )  # 25
            h.addConstrs(made[r] == sigma[r] * p["h", r] for r in sigma)  # 26
            gas = s["h"] * (1 / 0.5) + sum(p["g", r] for r in ("mhp", "chp", "boil"))
            total += mu * hours[t] * (220 * s["e"] + 65 * gas - sum(tariff[r] * q[r] for r in electric))  # 28, 29
    h.minimize(total)
    assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return h.getObjectiveValue()


@pytest.mark.parametrize(("network_cost", "builds_chp"), [(10e6, False), (1e6, True)])
def test_urbanrenet_has_the_optimum_of_its_printed_equations(network_cost, builds_chp):
    """On three steps a day, since the printed big-Ms are slow. The library rounds its prices to five digits."""
    shapes = assumed_shapes([3, 11, 19])
    changes = {f"components.{name}.profile": shapes[name] for name in ("space_heat", "hot_water", "appliances")}
    changes |= {
        "time.step": "8 h",
        "time.steps": 3,
        "components.refurbishment.availability": shapes["space_heat"],
        "components.pv.availability": shapes["sun"],
        "components.collector.availability.sum": [shapes["sun"]],
        "components.network.installation_cost.sum": [network_cost],
    }
    results = quartier.load(URBANRENET, overrides=changes).solve(gap=1e-6)
    assert results.objective == near(transcription(shapes, network_cost), rel=2e-5)
    assert (sum(values(results.capacity, component="chp")) > 1) == builds_chp
