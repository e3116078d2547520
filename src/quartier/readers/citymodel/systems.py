"""The coordinate systems that city models name."""

from __future__ import annotations

import re
from typing import Any

import pyproj

from quartier.errors import Place, refuse, shorten

_REMEDY = "Give its `crs`, such as EPSG:25832."
# The AdV's names, each with the EPSG code that its zone number is added to.
_ADV = {r"ETRS89_UTM(3[123])": 25800, r"DE_DHDN_3GK([2-5])": 31464}


def plane_crs(name: Any, place: Place) -> pyproj.CRS:
    """The horizontal part of a named system, which must be in metres."""
    if name is None:
        raise refuse(place, f"the file names no coordinate system. {_REMEDY}")
    known = name
    if isinstance(name, str):
        zones = [base + int(match[1]) for pattern, base in _ADV.items() if (match := re.search(pattern, name))]
        code = re.search(r"EPSG(?::[\d.]*:|/[\d.]+/|:|\.xml#)(\d{4,5})\b", name, re.IGNORECASE)
        known = zones[0] if zones else int(code[1]) if code and "[" not in name else name
    try:
        crs = pyproj.CRS.from_user_input(known)
    except pyproj.exceptions.CRSError:
        raise refuse(place, f"the coordinate system {shorten(str(name))} is unknown. {_REMEDY}") from None
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    if not crs.is_projected or crs.axis_info[0].unit_name != "metre" or "Pseudo-Mercator" in crs.name:
        raise refuse(place, f"{shorten(crs.name)} does not measure in true metres. Convert the file to its UTM zone.")
    return pyproj.CRS.from_epsg(epsg) if (epsg := crs.to_epsg()) else crs


def check_inside(crs: pyproj.CRS, shape: Any, place: Place) -> None:
    """Refuse a shape far from where the system is used: the system is another, or the axes are swapped."""
    x, y = shape.bounds[:2]
    lon, lat = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    if not (south - 10 <= lat <= north + 10 and (west > east or west - 10 <= lon <= east + 10)):
        raise refuse(place, f"the point {x:.0f}, {y:.0f} lies far outside {shorten(crs.name)}. {_REMEDY}")
