"""Roofs from footprints alone against the true planes: `python benchmarks/roofs.py --town LOD2 [WEATHER]...`.

Each city model is run as it is, and then as an OSM file that has nothing but its outlines. Shapes and tilts are
drawn, so that is repeated with several seeds. A ridge is wrong if it is more than 45° off.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

import quartier

OFF = {step: {"enabled": False} for step in ("fields", "wind", "biomass", "heat")}


def run(folder, geodata, weather, seed=0):
    settings = {"geodata": [str(geodata.resolve())], "weather": [str(own.resolve()) for own in weather]}
    settings |= {"buildings": {"seed": seed}, "potentials": OFF}
    folder.mkdir(exist_ok=True)
    (folder / "town.yaml").write_text(json.dumps(settings))
    quartier.plan_town(folder, prepare_only=True)
    return [pyogrio.read_dataframe(folder / "town.gpkg", layer=name) for name in ("buildings", "roofs")]


def write_outlines(buildings, path):
    """Building n becomes relation n."""
    nodes, ways, relations = {}, [], []
    for number, shape in enumerate(buildings.to_crs(4326).geometry, 1):
        members = []
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            refs = [nodes.setdefault(tuple(np.round(own, 7)), len(nodes) + 1) for own in ring.coords]
            ways.append({"type": "way", "id": len(ways) + 1, "nodes": refs})
            members.append({"type": "way", "ref": len(ways), "role": ""})
        tags = {"type": "multipolygon", "building": "house"}  # the use has no bearing on roofs
        relations.append({"type": "relation", "id": number, "members": members, "tags": tags})
    points = [{"type": "node", "id": number, "lon": x, "lat": y} for (x, y), number in nodes.items()]
    path.write_text(json.dumps({"version": 0.6, "elements": [*points, *ways, *relations]}))


def by_building(roofs):
    """`axis` is the mean direction of the sloping planes, without regard to their side, as a doubled angle."""
    sloping = roofs["area"] * ~roofs["flat"].astype(bool)
    roofs = roofs.assign(sloping=sloping, axis=sloping * np.exp(2j * np.radians(roofs["azimuth"])))
    sums = roofs.groupby("building")[["capacity", "energy", "area", "sloping", "axis"]].sum()
    return sums.assign(pitched=sums["sloping"] > sums["area"] / 2)


def errors(true, guess):
    guess = guess.reindex(true.index)
    both, used = true["pitched"] & guess["pitched"].eq(True), true["energy"] > 0
    apart = np.degrees(np.abs(np.angle((guess["axis"] * np.conj(true["axis"].to_numpy()))[both]))) / 2
    capacity, energy = (guess[name].sum() / true[name].sum() for name in ("capacity", "energy"))
    return {
        "energy %": 100 * (energy - 1),
        "capacity %": 100 * (capacity - 1),
        "kWh/kW %": 100 * (energy / capacity - 1),
        "one building %": 100 * (guess["energy"].fillna(0) / true["energy"] - 1)[used].abs().median(),
        "flat, true %": 100 * (~true["pitched"]).mean(),
        "flat, guessed %": 100 * guess["pitched"].eq(False).mean(),
        "ridges": both.sum(),
        "wrong %": 100 * np.mean(apart > 45) if both.any() else np.nan,
        "azimuth, mean °": apart.mean() if both.any() else np.nan,
    }


def compare(model, weather, seeds, scratch):
    buildings, roofs = run(scratch / "true", model, weather)
    write_outlines(buildings, outlines := scratch / "outlines.json")
    names = {f"relation/{number}": own for number, own in enumerate(buildings["id"], 1)}
    guesses = (run(scratch / "guess", outlines, weather, seed)[1] for seed in range(seeds))
    return by_building(roofs), [by_building(own).rename(index=names) for own in guesses]


def summary(true, guesses):
    found = pd.DataFrame([errors(true, own) for own in guesses])
    return {
        **{"buildings": len(true), "true MWh/a": true["energy"].sum() / 1000, **found.mean()},
        **{"energy, least %": found["energy %"].min(), "energy, most %": found["energy %"].max()},
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--town", nargs="+", action="append", type=Path, required=True, metavar="FILE")
    parser.add_argument("--seeds", type=int, default=5)
    given, table = parser.parse_args(), {}
    for model, *weather in given.town:
        with tempfile.TemporaryDirectory() as scratch:
            table[model.name[:16]] = compare(model, weather, given.seeds, Path(scratch))
    truths, guesses = zip(*table.values(), strict=True)
    table["all"] = pd.concat(truths), [*map(pd.concat, zip(*guesses, strict=True))]
    print(pd.DataFrame({name: summary(*own) for name, own in table.items()}).round(1).to_string())
