"""The study area, and its weather."""

from __future__ import annotations

import unicodedata
from typing import Any

import geopandas as gpd
import shapely

from quartier.errors import shorten, suggest
from quartier.readers.osm.elements import Tags
from quartier.readers.polygons import read_polygons
from quartier.readers.weather.germany import climate_region
from quartier.readers.weather.hourly import Weather
from quartier.readers.weather.reading import read_weather
from quartier.town.geodata import Geodata
from quartier.town.notes import some
from quartier.town.options import Options

MARGIN = 50


def administrative_name(tags: Tags) -> str | None:
    return tags.get("name") if tags.get("boundary") == "administrative" else None


def study_area(geodata: Geodata, options: Options) -> gpd.GeoDataFrame:
    name = options["area.boundary"]
    if name:
        outline = _boundary(geodata, name, options)
    elif options["area.file"]:
        outline = read_polygons(options.files("area.file")[0], options["area.layer"], geodata.crs).union_all()
    else:
        corners = shapely.multipoints(shapely.get_coordinates(geodata.footprints.geometry.to_numpy()))
        outline = shapely.convex_hull(corners).buffer(MARGIN, quad_segs=2)
    return gpd.GeoDataFrame({"name": [name or ""]}, geometry=[outline], crs=geodata.crs)


def _boundary(geodata: Geodata, name: str, options: Options) -> Any:
    closed = geodata.select("areas", administrative_name)
    name = unicodedata.normalize("NFC", name)
    found = closed[(closed["kind"] == name) | (closed["id"] == name)]
    if len(found) == 1:
        return found.geometry.iloc[0]
    if len(found):
        text = f"{len(found)} boundaries are named {shorten(name)}. Give the id of one: {some(found['id'], 10)}."
    elif name in map(administrative_name, geodata.unclosed):
        text = f"the boundary of {shorten(name)} does not close in the extract. Give a larger extract."
    else:
        hint = suggest(name, sorted(set(closed["kind"]))) if len(closed) else "Give polygons under `area.file`."
        text = f"no boundary named {shorten(name)} closes in the extract. {hint}"
    raise options.error("area.boundary", text)


def middle(buildings: gpd.GeoDataFrame) -> tuple[float, float]:
    """The latitude and longitude around which most buildings lie."""
    centres = buildings.centroid
    point = gpd.GeoSeries([shapely.Point(centres.x.median(), centres.y.median())], crs=buildings.crs).to_crs(4326)[0]
    return round(point.y, 3), round(point.x, 3)


def local_weather(place: tuple[float, float], options: Options) -> Weather:
    if not options["weather"] and climate_region(*place) is None:
        found = f"{place[0]:g}° N, {place[1]:g}° E lies outside Germany, which the default weather covers"
        fetch = f"quartier fetch weather pvgis --lat {place[0]:g} --lon {place[1]:g}"
        raise options.error("weather", f"{found}. Give a file with --weather, as from `{fetch}`.")
    return read_weather(options.files("weather") or None, latitude=place[0], longitude=place[1])
