"""Buildings that no map has: those of a development plan, and sections of an urban type."""

from __future__ import annotations

import math
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

from quartier.errors import InputError
from quartier.physics.urban import URBAN_TYPES, urban_type
from quartier.town.assumptions import STANDARDS
from quartier.town.options import Options

# Heat2Q 3.2: floor area ÷ gross floor area; m² a person; and the heat for 43.56 l a day from 10 to 60 °C, in kWh/a.
NET_SHARE = 0.8
AREA_A_PERSON = {"sfh": 50, "th": 50, "mfh": 30, "ab": 30}
HOT_WATER = 43.56 * 365 * 50 * 0.001163
# A district may lie this far outside the study area, in m.
REACH = 5000


def district_buildings(area: Any, crs: Any, options: Options) -> list[gpd.GeoDataFrame]:
    """Each district as equal squares around its place."""
    frames = []
    for name, entry in options["districts"].items():
        x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(entry["longitude"], entry["latitude"])
        if not math.isfinite(x) or area.distance(shapely.Point(x, y)) > REACH:
            raise options.error(f"districts.{name}", "this lies far outside the study area. Check its coordinates.")
        try:
            totals = _of_type(entry) if entry["urban_type"] else _of_plan(entry)
        except InputError as error:
            raise options.error(f"districts.{name}", error.messages[0].text) from None
        count = entry["buildings"]
        values = {column: total / count for column, total in totals.items()}
        storeys = options["buildings.house_storeys" if entry["size"] in ("sfh", "th") else "buildings.flats_storeys"]
        half, across = (values["floor_area"] / NET_SHARE / storeys) ** 0.5 / 2, math.ceil(count**0.5)
        north, east = ((np.array(np.divmod(np.arange(count), across)) - (across - 1) / 2) * 4 * half).round(2)
        shapes = shapely.box(x + east - half, y + north - half, x + east + half, y + north + half)
        frame = gpd.GeoDataFrame(
            {"id": [f"district/{name}/{n}" for n in range(1, count + 1)]}, geometry=shapes, crs=crs
        )
        derived = values | {"envelope": "original"}
        frame = frame.assign(source="district", use="residential", size=entry["size"], year=entry["year"], **derived)
        frames.append(frame.assign(**{f"{column}_origin": "derived" for column in derived}))
    return frames


def _of_plan(entry: dict[str, Any]) -> dict[str, float]:
    area = NET_SHARE * entry["gross_floor_area"]
    space_heat = area * STANDARDS[entry["standard"] or "kfw55"]
    return {"floor_area": area, "space_heat": space_heat, "hot_water": area / AREA_A_PERSON[entry["size"]] * HOT_WATER}


def _of_type(entry: dict[str, Any]) -> dict[str, float]:
    kind, ratio = entry["urban_type"], entry["floor_area_ratio"]
    heat, water, power, saving = (
        urban_type(kind, need, entry["area"], ratio) for need in ("heat", "hot_water", "electricity", "heat_saving")
    )
    area = NET_SHARE * entry["area"] * (ratio or sum(URBAN_TYPES[kind]["ratio"]) / 2)
    needs = {"space_heat": heat, "space_heat_usual": heat - saving, "hot_water": water, "electricity": power}
    return {"floor_area": area, **needs}
