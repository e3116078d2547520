"""City models as a table of buildings and a table of roof planes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from quartier.errors import Place, refuse
from quartier.readers.archives import Member, Paths, blocks, members
from quartier.readers.citymodel import cityjson
from quartier.readers.citymodel.codes import ROOF_TYPES, UNSPECIFIED, use_of
from quartier.readers.citymodel.gml import read_gml
from quartier.readers.citymodel.parts import Building
from quartier.readers.citymodel.solids import measure, solid
from quartier.readers.citymodel.systems import check_inside, plane_crs

SUFFIXES = (".gml", ".xml", ".citygml", ".json", ".cityjson")
BUILDINGS = ("id", "function", "use", "year", "storeys", "height", "eaves_height", "volume", "roof_type", "parts")
ROOFS = ("building", "surface", "tilt", "azimuth", "area")
_RANGES = {"yearOfConstruction": (800, 2100), "storeysAboveGround": (1, 200), "measuredHeight": (0.01, 1000)}


@dataclass(frozen=True)
class CityModel:
    """`buildings` with their footprints, `roofs` with z, and `problems` as counts by cause. Lengths are in m.

    `year` and `storeys` are floats, NaN where unknown. `parts` is 0 for a building in one piece. `eaves_height` is the
    mean of the roof planes' lower edges, weighted by the area below them. `tilt` and `azimuth` are in degrees, the
    latter clockwise from the grid's north, and NaN for a flat roof. `surface` numbers a building's roof surfaces as the
    file has them; one may hold several planes.
    """

    buildings: gpd.GeoDataFrame
    roofs: gpd.GeoDataFrame
    problems: dict[str, int]


def read_city_model(paths: Paths, crs: Any = None) -> CityModel:
    """Read CityGML or CityJSON files, archives or folders into the first one's CRS. `crs` overrules what they name."""
    problems: Counter[str] = Counter()
    given = None if crs is None else plane_crs(crs, Place("crs"))
    files = members(paths, SUFFIXES)
    tables: dict[str | None, tuple[Any, list[dict[str, Any]], list[dict[str, Any]]]] = {}
    seen = set()
    for file in files:
        number = 0
        for number, building in enumerate(_buildings(file, problems), 1):
            key = building.id or f"{Path(file.name).name}#{number}"
            if key in seen:
                problems["buildings whose id came before, left out"] += 1
            elif found := _rows(key, building, problems):
                seen.add(key)
                if is_new := building.crs not in tables:
                    tables[building.crs] = (given or plane_crs(building.crs, Place(file.name)), [], [])
                system, buildings, roofs = tables[building.crs]
                if is_new or number == 1:
                    check_inside(system, found[0]["geometry"], Place(file.name))
                buildings.append(found[0])
                roofs += found[1]
        problems["files without buildings"] += not number
    if not tables:
        causes = "".join(f" ({cause}: {count})" for cause, count in (+problems).items() if "files" not in cause)
        remedy = "Give a CityGML 1.0 or 2.0 or a CityJSON file with buildings in LoD2"
        raise refuse(Place(str(files[0].source)), f"there is no building with a shape{causes}. {remedy}.")
    return CityModel(
        _frame([(system, rows) for system, rows, _ in tables.values()], BUILDINGS),
        _frame([(system, rows) for system, _, rows in tables.values()], ROOFS),
        dict(+problems),
    )


def _buildings(file: Member, problems: Counter[str]) -> Iterator[Building]:
    with file.open() as stream:
        start = stream.read(256)
        if start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            data = b"".join(chain([start], blocks(stream, file.name, limit=cityjson.MAX_BYTES)))
            yield from cityjson.read_cityjson(data, file.name, problems)
        else:
            yield from read_gml(chain([start.lstrip()], blocks(stream, file.name)), file.name, problems)


def _frame(tables: list[tuple[Any, list[dict[str, Any]]]], columns: tuple[str, ...]) -> gpd.GeoDataFrame:
    frames = [gpd.GeoDataFrame(rows, columns=[*columns, "geometry"], crs=crs) for crs, rows in tables]
    return pd.concat([frame.to_crs(tables[0][0]) for frame in frames], ignore_index=True)


def _rows(key: str, building: Building, problems: Counter[str]) -> tuple[dict[str, Any], list[dict[str, Any]]] | None:
    solids = [solid(part.faces, problems) for part in building.parts]
    present = [part for part in solids if part and (part.grounds or part.roofs)]
    figures = measure(present, problems) if present else None
    if figures is None or not figures["geometry"].area > 0:
        problems["buildings without a footprint, left out"] += 1
        return None
    # The building's own word counts first, then that of its largest part.
    sizes = [math.inf] + [sum(own.area for own in part.grounds or part.roofs) if part else 0 for part in solids[1:]]
    ranked = [building.parts[n].attributes for n in sorted(range(len(sizes)), key=lambda n: -sizes[n])]
    texts = {name: text for attributes in reversed(ranked) for name, text in attributes.items()}
    function, roof_type = texts.get("function"), texts.get("roofType")
    use = use_of(function) if function else None
    if function and function not in UNSPECIFIED:
        problems["functions that are no ALKIS code, use missing"] += use is None
        problems["functions without a prefix, read as ALKIS codes"] += use is not None and "_" not in function
    height = _number(ranked[0], "measuredHeight", problems)
    row = figures | {
        "id": key,
        "function": function,
        "use": use,
        "year": _number(texts, "yearOfConstruction", problems),
        "storeys": _number(texts, "storeysAboveGround", problems),
        "height": figures["height"] if math.isnan(height) else height,
        "roof_type": ROOF_TYPES.get(roof_type or "", roof_type),
        "parts": len(building.parts) - 1,
    }
    surfaces: dict[tuple[int, int], int] = {}
    return row, [
        {"building": key, "surface": surfaces.setdefault((n, roof.faces[0].surface), len(surfaces))} | roof.row()
        for n, part in enumerate(present)
        for roof in part.roofs
    ]


def _number(attributes: dict[str, str], name: str, problems: Counter[str]) -> float:
    if name not in attributes:
        return math.nan
    text, (least, most) = attributes[name], _RANGES[name]
    try:
        value = float(text[:4] if name == "yearOfConstruction" and text[4:5] == "-" else text)
    except ValueError:
        value = math.nan
    if least <= value <= most:
        return value
    problems[f"values of {name} that are no number from {least} to {most}, left out"] += 1
    return math.nan
