"""A town's heat networks as parts of its model: plant, variants, links, substations, and who can connect."""

from __future__ import annotations

from typing import Any

import pandas as pd

from quartier.town.buildings import Inputs
from quartier.town.network.assumptions import REACHES
from quartier.town.network.offers import LINK
from quartier.town.options import Options

# By level: the carriers at the plant and at the buildings, and the substation.
LEVELS = {
    "hot": ("plant_heat", "hot_network_heat", "hot_substation"),
    "warm": ("plant_warmth", "warm_network_heat", "warm_substation"),
}
STATIONS = [station for *_, station in LEVELS.values()]
TODAY, POWER = "district_heating", "plant_electricity"
# What a substation takes from the supply, in K.
APPROACH = 5


def networked(variants: pd.DataFrame, typed: pd.DataFrame, names: list[str]) -> list[str]:
    """The zones that have a network or may get one."""
    having = {*variants["zone"], *typed["zone"][typed["heating"] == TODAY]}
    return [zone for zone in names if zone in having]


def add_networks(
    document: dict[str, Any], variants: pd.DataFrame, typed: pd.DataFrame, inputs: Inputs, options: Options
) -> None:
    """The document has the substation of today's networks, in all zones that are `networked`."""
    given, components, equipment = options.under("networks"), document["components"], document["equipment"]
    if not (regions := networked(variants, typed, document["regions"])):
        return
    station, carriers = equipment.pop(TODAY), [POWER]
    components |= _plant(regions, document, options)
    if today := [zone for zone in regions if zone in set(typed["zone"][typed["heating"] == TODAY])]:
        equipment[TODAY] = station | {"regions": today}
        ratios = {"inputs": {"plant_heat": 1}, "outputs": {"district_heat": round(1 - given["today.loss"], 6)}}
        components["network_today"] = {"type": "converter", "regions": today, **ratios, "existing": "unlimited"}
        components["network_today"]["variable_cost"] = f"{100 * given['today.cost']:.10g} ct/kWh"
        carriers.append("district_heat")
    shared = {"lifetime": f"{given['pipes.lifetime']:g} a"} | ({"subsidy": own} if (own := given["subsidy"]) else {})
    offered = {}
    for level, (plant, heat, name) in LEVELS.items():
        rows = variants[variants["variant"].str.startswith(level)]
        if zones := [zone for zone in regions if zone in set(rows["zone"])]:
            supply = given["supply" if level == "hot" else "warm.supply"]
            equipment[name] = station | {"regions": zones, "inputs": {heat: 1}}
            equipment[name]["max_temperature"] = f"{supply - APPROACH:g} °C"
            components |= _warm_plant(zones, supply) if level == "warm" else {}
            carriers += [heat] if level == "hot" else [plant, heat]
        for variant, one in rows.groupby("variant"):
            offered[variant] = {"from": plant, "to": heat} | _figures(one.set_index("zone"), typed, options)
    if offered:
        components["network"] = {"type": "exchanger", **shared, "variants": offered}
    if len(links := variants[variants["variant"] == LINK]):
        routes = [_route(number, row, options) for number, (_, row) in enumerate(links.iterrows(), 1)]
        link = {"type": "link", "carrier": "plant_heat", "bidirectional": True}
        components["network_link"] = link | shared | {"routes": routes}
    document["constraints"] |= _reaches(variants, typed, inputs, options)
    known = document["carriers"]
    document["carriers"] = known | {name: {} for name in carriers} if isinstance(known, dict) else known + carriers
    # Heat pumps that feed a network pay the large customers' price, whatever their source.
    for keys in components.values():
        if "electricity" in keys.get("inputs", ()) and "plant_heat" in keys.get("outputs", ()):
            keys["inputs"] = {POWER: keys["inputs"]["electricity"]}


def _heat_pump(regions: list[str], carrier: str, supply: float) -> dict[str, Any]:
    cop = {"cop_carnot": {"source": "air", "sink": f"{supply:g} °C"}}
    names = {"heat": carrier, "electricity": POWER}
    return {"use": "heat_pump_central", "regions": regions, "rename": names, "outputs": {carrier: cop}}


def _plant(regions: list[str], document: dict[str, Any], options: Options) -> dict[str, Any]:
    market = {"type": "market", "carrier": POWER, "regions": regions, "buy_price": options[f"prices.{POWER}"]}
    names = {"heat": "plant_heat"}
    found = {
        f"{POWER}_supply": market | {"factors": {"co2": options["emissions.electricity"]}},
        "central_heat_pump": _heat_pump(regions, "plant_heat", options["networks.supply"]),
        "central_heating_rod": {"use": "heating_rod", "regions": regions, "rename": names | {"electricity": POWER}},
    }
    boiler = document["equipment"].get("gas_boiler", {"regions": []})
    if burning := [zone for zone in regions if zone in boiler.get("regions", regions)]:
        end = options["pathway.no_fossil_from"]
        keys = {"regions": burning, "rename": names, "availability": {end - 1: 1, end: 0}}
        found["central_gas_boiler"] = {"use": "gas_boiler_central", **keys}
    return found


def _warm_plant(regions: list[str], supply: float) -> dict[str, Any]:
    ratios = {"inputs": {"plant_heat": 1}, "outputs": {"plant_warmth": 1}}
    return {
        "warm_heat_pump": _heat_pump(regions, "plant_warmth", supply),
        "mixing_down": {"type": "converter", "regions": regions, **ratios, "existing": "unlimited"},
    }


def _block(size: float, row: pd.Series, options: Options) -> dict[str, str]:
    """It is built whole or not at all (Heat2Q, eq. VIII)."""
    return {
        "installation_cost": f"{row['investment']:.0f} EUR",
        "fixed_cost": f"{options['networks.pipes.upkeep'] * row['investment'] / size:.4g} EUR/kW/a",
        "min_size": f"{size:.0f} kW",
        "max_capacity": f"{size:.0f} kW",
        "standing_loss": f"{row['loss']:g} kW",
    }


def _route(number: int, row: pd.Series, options: Options) -> dict[str, str]:
    ends = {"name": str(number), "from": row["zone"], "to": row["to_zone"]}
    return ends | _block(max(round(row["peak_load"]), 1), row, options)


def within(typed: pd.DataFrame, reach: str) -> pd.Series:
    return typed["network_reach"].isin(REACHES[: REACHES.index(reach) + 1])


def _figures(rows: pd.DataFrame, typed: pd.DataFrame, options: Options) -> dict[str, Any]:
    """By zone. The model's loads know no diversity, so the capacity is the sum of the buildings' peaks."""
    reach = rows["variant"].iloc[0].partition("_")[2]
    peaks = typed["peak_load"][within(typed, reach)].groupby(typed["zone"]).sum()
    peaks /= options[f"equipment.{TODAY}.efficiency"]
    blocks = pd.DataFrame({zone: _block(max(round(peaks[zone]), 1), row, options) for zone, row in rows.iterrows()})
    pumping = {POWER: rows["pumping"].astype(float).to_dict()}
    return {"regions": list(rows.index), **blocks.to_dict("index"), "auxiliary": pumping}


def _reaches(variants: pd.DataFrame, typed: pd.DataFrame, inputs: Inputs, options: Options) -> dict[str, Any]:
    """In the model a type's buildings are alike, so a network reaches the share of them that it does of their heat."""
    found: dict[str, Any] = {}
    rate, zones = f"{100 * options['networks.connection_rate']:.10g} %/a", variants.groupby("variant")["zone"].agg(set)
    for name, own in typed.groupby("model_type"):
        heat, rule = own.groupby("zone")["heat_demand"].sum(), {"type": "reach", "buildings": name}
        if TODAY in set(typed["heating"]):
            share = (own["heating"] == TODAY).groupby(own["zone"]).mean() * (
                own["appear"].iloc[0] == typed["appear"].min()
            )
            found[f"{name}_on_network_today"] = rule | {"of": TODAY, "already": inputs.add(f"{name}_today", share, "1")}
        for level, (_, _, station) in LEVELS.items():
            shares = {}
            for reach in (reach for reach in REACHES if f"{level}_{reach}" in zones):
                share = (own["heat_demand"] * within(own, reach)).groupby(own["zone"]).sum() / heat
                shares[f"network/{level}_{reach}"] = inputs.add(f"{name}_{reach}", share.fillna(0).clip(0, 1), "1")
            if shares:
                found[f"{name}_on_{level}_network"] = rule | {"of": station, "shares": shares, "rate": rate}
    return found
