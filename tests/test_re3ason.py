"""Buildings that decide alike reach the optimum of a literal transcription of RE³ASON, which shares no code."""

import sys
from dataclasses import replace

import pytest
from helpers import ROOT

import quartier

sys.path.insert(0, str(ROOT / "benchmarks"))

import re3ason
from re3ason_instances import instance
from re3ason_quartier import as_quartier


def districts(seed):
    """Two districts with one type each. Dust is limited in the last year, and autarky asked for throughout."""
    technologies = ["oil_boiler", "pellet_boiler", "air_heat_pump", "usual", "halogen", "led", "class_b", "class_a3"]
    data = instance(seed, 2, 1, 3, 3, 1, [*technologies, "biogas_chp", "battery"], buffers=False, co2_price=0.2)
    dust = data.EM_l_max.where(data.EM_l_max["y"] < 2025, 20)
    return replace(data, EM_l_max=dust, AD=data.AD + 0.9, SI=data.SI / 10)


def buffered(seed):
    """Houses too large for the least size, with no constant demand for hot water."""
    technologies = ["condensing_boiler", "air_heat_pump", "small_chp", "usual", "wind"]
    data = instance(seed, 1, 1, 2, 3, 2, technologies, hot_water=False, areas=(400, 900), co2_price=0.3)
    return replace(data, ds=replace(data.ds, UA=data.ds.UA.where(data.ds.UA["tc"] != "wind", 1)))


def features(data, model):
    """What a plan of the transcription makes use of."""
    plan = {name: model.variables[name].solution.fillna(0).round(6) for name in model.variables}
    heating = {name: plan[f"{name}_bi"].sel(tc=data.TC_ht) for name in ("uc", "us", "ud", "uda", "al")}
    unit, built = data.bi.IO.sel(e="heat"), plan["uc_bi"].sum(["h", "y"]).to_series()
    used = -(plan["al_bi"] * unit.clip(max=0)).sum("tc") + data.DM.sel(e="heat")
    found = {
        "insulation": built.get("usual"),
        "early replacement": ((heating["ud"].sum("ay") > 0) & (heating["us"] == 0)).any(),
        "forced retirement": (heating["uda"] > heating["ud"].sum("ay") + 1e-3).any(),
        "least size": ((heating["uc"] == 1) & (heating["al"].max("t") < 0.99)).any(),
        "lamps": built.get("led"),
        "appliances": built.get("class_a3"),
        "buffer": ((heating["us"] * unit).sum("tc") < used.max("t") - 1e-3).any(),
        "battery": plan["sl"].any(),
        "dust limit": (plan["em_l"].max("y") > data.EM_l_max.min("y")).any(),
    }
    found |= plan["uc_ds"].sum(["d", "y"]).to_series().to_dict()
    return {name for name, value in found.items() if value}


def same_optimum(data, theirs):
    assert theirs.solve("highs", io_api="direct", mip_rel_gap=1e-8, output_flag=False) == ("ok", "optimal")
    ours = quartier.load(as_quartier(data)).solve(gap=1e-8, method="direct")
    assert ours.objective == pytest.approx(theirs.objective.value, rel=1e-6)
    return ours.objective


def test_same_least_cost_and_same_least_co2_at_110_percent_of_it():
    data = districts(3)
    theirs = re3ason.build(data)
    cost = same_optimum(data, theirs)
    assert features(data, theirs) >= {
        *("insulation", "early replacement", "forced retirement", "least size", "lamps", "appliances"),
        *("pv_south", "biogas_chp", "battery", "dust limit"),
    }
    data = replace(data, w="e", Z_max={"c": 1.1 * cost})
    same_optimum(data, re3ason.aim(theirs, data.w, data.Z_max))


def test_same_least_cost_with_buffers():
    data = buffered(2)
    theirs = re3ason.build(data)
    same_optimum(data, theirs)
    assert features(data, theirs) >= {"buffer", "wind", "insulation"}
