"""Time and size of the geodata readers and of the report's maps, on invented input: `python benchmarks/geodata.py`.

Each reader stands beside the plain parser that it builds on, which is its floor.
"""

import argparse
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from lxml import etree

from quartier.readers.census import read_census
from quartier.readers.citymodel import read_city_model
from quartier.report.town import town_sections


def timed(name, work):
    start = time.perf_counter()
    result = work()
    print(f"{name:46}{time.perf_counter() - start:7.1f} s")
    return result


def census(path, cells):
    with path.open("w") as file:
        file.write("Gitter_ID_100m,Gitter_ID_100m_neu,Merkmal,Auspraegung_Code,Auspraegung_Text,Anzahl,Anzahl_q\n")
        for cell in range(cells):
            north, east = 27_000 + cell // 1000, 41_000 + cell % 1000
            ids = f"100mN{north}E{east},CRS3035RES100mN{north}00E{east}00"
            file.writelines(f"{ids},GEBTYPGROESSE,{code},Einfamilienhaus,3,0\n" for code in range(1, 11))
    name = f"census, {path.stat().st_size / 1e6:.0f} MB"
    timed(f"{name}, pandas alone", lambda: sum(map(len, pd.read_csv(path, chunksize=200_000))))
    timed(name, lambda: read_census(path, (4_100_000, 2_700_000, 4_105_000, 2_705_000)))


def city_model(path, tile, copies):
    tree = etree.parse(tile, etree.XMLParser(resolve_entities=False))
    for copy in range(copies):
        for number, building in enumerate(tree.iter("{*}Building")):
            building.set("{http://www.opengis.net/gml}id", f"b{copy}_{number}")
        tree.write(path / f"{copy}.gml")
    timed("city model, lxml alone", lambda: sum(len(etree.parse(file).getroot()) for file in path.glob("*.gml")))
    print(f"{len(timed('city model', lambda: read_city_model(path)).buildings):,} buildings")


def maps(path, count):
    random = np.random.default_rng(0)
    spots = shapely.points(random.uniform(0, 35 * count**0.5, (count, 2)) + np.array([500_000, 5_700_000]))
    columns = {
        "id": [f"way/{number}" for number in random.integers(1e9, size=count)],
        "heat_demand": random.lognormal(10, 1, count),
        "floor_area": random.lognormal(5, 1, count),
        "planned_heating": random.choice(["heat_pump", "district", "wood"], count),
    }
    shapes = shapely.buffer(spots, random.uniform(4, 9, count), quad_segs=2)
    gpd.GeoDataFrame(columns, geometry=shapes, crs=25832).to_file(path, layer="buildings")
    sections = timed(f"maps of {count:,} buildings", lambda: town_sections(path, "en", False))
    print(f"{len(sections[-1].items[-1]) / 1e6:.1f} MB in the page")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=100_000)
    parser.add_argument("--cells", type=int, default=200_000)
    parser.add_argument("--tile", type=Path, help="a CityGML file, to be read 20 times over")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        census(Path(folder) / "census.csv", options.cells)
        maps(Path(folder) / "town.gpkg", options.buildings)
        if options.tile:
            city_model(Path(folder), options.tile, 20)
