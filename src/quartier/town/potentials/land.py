"""The land: its use, its terrain, and what plant must keep away from."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from quartier.physics.placement import polygons_in, without
from quartier.readers.osm.elements import Tags
from quartier.readers.polygons import read_polygons
from quartier.readers.rasters import Grid, Mosaic
from quartier.town.geodata import MOTORWAYS, STREETS
from quartier.town.potentials.scene import Scene
from quartier.town.table import UNHEATED

# OSM's values of landuse and natural, and the numbers of CORINE's classes in its rasters.
KINDS = {
    "farmland": ("farmland farm", (12, 13, 14, 19, 20, 21)),
    "meadow": ("meadow grass grassland", (18, 26)),
    "forest": ("forest wood", (23, 24, 25)),
    "vineyard": ("vineyard", (15,)),
    "orchard": ("orchard", (16, 17, 22)),
    "water": ("water reservoir basin", (40, 41, 42, 43, 44)),
    "cemetery": ("cemetery", ()),
    "industrial": ("industrial", (3, 5)),
    "residential": ("residential", (2,)),
    "commercial": ("commercial retail", (1,)),
    "wasteland": ("landfill quarry brownfield", (7, 8)),
}
BY_TAG = {value: kind for kind, (values, _) in KINDS.items() for value in values.split()}
BY_CORINE = {number: kind for kind, (_, numbers) in KINDS.items() for number in numbers}
CORINE_CODES = (
    *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142, 211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
    *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335, 411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
)
SETTLED = ("residential", "commercial", "industrial")
# Landscapes (5) and areas that are not protected for their nature (11 and above) bar nothing.
WEAK_PROTECTION = ("5", "6", *map(str, range(11, 30)))
MOST_CELLS = 9_000_000


def _kind(tags: Tags) -> str | None:
    named = tags.get("natural") if tags.get("natural") in BY_TAG else tags.get("landuse") or tags.get("natural")
    return None if named in (None, "military") else BY_TAG.get(named or "", "other")


def is_protected(tags: Tags) -> bool:
    if tags.get("leisure") == "nature_reserve" or tags.get("boundary") == "national_park":
        return True
    return tags.get("boundary") == "protected_area" and tags.get("protect_class") not in WEAK_PROTECTION


def _open(key: str, *values: str) -> Callable[[Tags], bool]:
    return lambda tags: tags.get(key) in values and tags.get("tunnel", "no") == "no"


MAPPED: dict[str, tuple[str, Callable[[Tags], bool]]] = {
    "airports": ("points lines areas", _open("aeroway", "aerodrome", "runway")),
    "hospitals": ("points areas", lambda tags: "hospital" in (tags.get("amenity"), tags.get("building"))),
    "protected": ("lines areas", is_protected),
    "motorways": ("lines", _open("highway", *MOTORWAYS)),
    "main_roads": ("lines", _open("highway", "primary", "secondary", "primary_link", "secondary_link")),
    "county_roads": ("lines", _open("highway", "tertiary", "tertiary_link")),
    "lanes": ("lines", _open("highway", "unclassified", "residential", "service")),
    "streets": ("lines", lambda tags: tags.get("highway") in (*STREETS, *MOTORWAYS) or tags.get("railway") == "rail"),
    "railways": ("lines", _open("railway", "rail", "light_rail", "narrow_gauge")),
    "power_lines": ("lines", _open("power", "line")),
    "water": ("lines", _open("waterway", "river", "canal", "stream")),
}


class Land:
    def __init__(self, scene: Scene) -> None:
        self.scene, self._objects = scene, dict[str, np.ndarray]()
        shapely.prepare(scene.area)
        reach = max(scene["wind.roughness_reach"], scene["biomass.downwind"], *scene.under("wind.setbacks").values())
        self.bounds = np.array(scene.area.bounds) + reach * np.array([-1, -1, 1, 1])

    @cached_property
    def cover(self) -> gpd.GeoDataFrame:
        """Polygons with their `kind` that do not overlap: of two the smaller counts, and OSM before CORINE."""
        mapped = self.scene.geodata.select("areas", _kind)
        mapped = mapped[mapped.intersects(shapely.box(*self.bounds))]
        mapped = mapped.iloc[np.argsort(mapped.area.to_numpy().round(), kind="stable")][["kind", "geometry"]]
        cover = pd.concat([mapped, self._corine()], ignore_index=True) if self.scene["land_cover"] else mapped
        whole = cover.geometry.to_numpy()
        own, other = shapely.STRtree(whole).query(whole, "intersects")
        own, other = own[other < own], other[other < own]
        shapes = whole.copy()
        for number, smaller in pd.Series(other).groupby(own):
            shapes[number] = shapely.difference(whole[number], shapely.union_all(whole[smaller.to_numpy()]))
        cover = self.scene.frame({"kind": cover["kind"].to_numpy()}, shapes).explode(ignore_index=True)
        return cover[cover.area > 1].reset_index(drop=True)

    def _grid(self, key: str, least: float) -> tuple[Mosaic, Grid]:
        mosaic = Mosaic(self.scene.files(key), self.scene.geodata.crs)
        step = max(round(mosaic.step), least, np.ceil(np.sqrt(shapely.box(*self.bounds).area / MOST_CELLS)))
        return mosaic, Grid.around(self.bounds, step)

    def _values(self, key: str, mosaic: Mosaic, grid: Grid, method: str) -> np.ndarray:
        values = mosaic.read(grid, method)[..., 0]
        if np.isnan(values).all():
            raise self.scene.options.error(f"potentials.{key}", "this does not cover the study area. Check the files.")
        return values

    def _corine(self) -> gpd.GeoDataFrame:
        mosaic, grid = self._grid("land_cover", 25)
        values = np.nan_to_num(self._values("land_cover", mosaic, grid, "nearest")).astype(int)
        codes = pd.Index(CORINE_CODES).get_indexer(values.ravel()).reshape(values.shape) + 1
        classes = np.where(codes > 0, codes, values)
        if len(unknown := np.setdiff1d(classes, [*range(len(CORINE_CODES) + 1), 48, 255, 999])):
            text = f"{unknown[0]} is no class of CORINE. Give a raster of its numbers 1 to 44, or its codes 111 to 523."
            raise self.scene.options.error("potentials.land_cover", text)
        patches = grid.polygons(classes * (classes <= len(CORINE_CODES)))
        shapes = shapely.make_valid([shape for shape, _ in patches])
        return self.scene.frame({"kind": [BY_CORINE.get(number, "other") for _, number in patches]}, shapes)

    @cached_property
    def terrain(self) -> tuple[Grid, np.ndarray] | None:
        if not self.scene["terrain"]:
            return None
        mosaic, grid = self._grid("terrain", 20)
        heights = self._values("terrain", mosaic, grid, "bilinear")
        return grid, np.where((heights > -500) & (heights < 9000), heights, np.nan)

    def heights(self, points: np.ndarray) -> np.ndarray:
        """NaN where the terrain is unknown."""
        if self.terrain is None:
            return np.full(len(points), np.nan)
        return ndimage.map_coordinates(self.terrain[1], self.terrain[0].position(points), order=1, mode="nearest")

    def of_kind(self, *kinds: str) -> np.ndarray:
        return self.cover.geometry.to_numpy()[self.cover["kind"].isin(kinds).to_numpy()]

    def inside(self, kinds: Collection[str]) -> np.ndarray:
        shapes = self.of_kind(*kinds).copy()
        crossing = ~shapely.contains(self.scene.area, shapes)
        shapes[crossing] = shapely.intersection(shapes[crossing], self.scene.area)
        return polygons_in(shapes)

    def is_mapped(self, step: str) -> bool:
        """Whether there is any land use. How much of it is lacking becomes a note."""
        known = shapely.area(self.inside(set(self.cover["kind"]))).sum() / self.scene.area.area
        if not known:
            self.scene.notes.add(
                step, "there is no land use, so no land is counted. Add OSM, or a land_cover of this area"
            )
        elif known < 0.95:
            self.scene.notes.add(step, f"{100 - 100 * known:.0f} % of the area has no land use, and is not counted")
        if known and self.scene.geodata.lines.empty:
            self.scene.notes.warn(step, f"without OSM, the step {step} knows no roads, lines or airports to avoid")
        return bool(known)

    def objects(self, kind: str) -> np.ndarray:
        """Also those outside the study area."""
        if kind not in self._objects:
            self._objects[kind] = np.concatenate([np.empty(0, object), *self._find(kind)])
        return self._objects[kind]

    def _find(self, kind: str) -> list[np.ndarray]:
        scene, data = self.scene, self.scene.geodata
        if kind == "buildings":  # of those outside it is not known whether they are heated
            others = data.footprints[~data.footprints["id"].isin(scene.buildings["id"])]
            likely = ~others["use"].isin(UNHEATED) & (others.area >= scene.options["buildings.least_heated"])
            return [scene.heated.geometry.to_numpy(), others.geometry[likely].to_numpy()]
        found = [data.select(*MAPPED[kind]).geometry.to_numpy()] if kind in MAPPED else []
        if kind in ("settlements", "forest", "water"):
            found.append(self.of_kind(*SETTLED if kind == "settlements" else [kind]))
        if kind in ("protected", "exclusions", "wind.exclusions"):
            found += [read_polygons(path, None, data.crs).geometry.to_numpy() for path in scene.files(kind)]
        return found

    def clear_of(self, shapes: np.ndarray, setbacks: dict[str, float]) -> np.ndarray:
        for kind, distance in sorted(({"exclusions": 0} | setbacks).items(), key=lambda item: -item[1]):
            shapes = without(shapes, self.objects(kind), distance)
        return shapes

    def level(self, shapes: np.ndarray, most_slope: float, step: str) -> np.ndarray:
        """What is no steeper. Land whose slope is unknown stays, with a note."""
        if not len(shapes):
            return shapes
        if self.terrain is None:
            self.scene.notes.add(step, "there is no terrain, so slopes are not checked and steep land is counted too")
            return shapes
        grid, heights = self.terrain
        slope = np.degrees(np.arctan(np.hypot(*np.gradient(heights, grid.step))))
        shapes = without(shapes, _patches(grid, slope > most_slope), 0)
        unknown = shapely.area(shapes).sum() - shapely.area(without(shapes, _patches(grid, np.isnan(slope)), 0)).sum()
        self.scene.notes.warn(
            step, f"ha for {step} have no terrain, so their slope is not checked", round(unknown / 1e4)
        )
        return shapes


def _patches(grid: Grid, chosen: np.ndarray) -> np.ndarray:
    return polygons_in(shapely.make_valid(np.array([shape for shape, _ in grid.polygons(chosen)], object)))


def merged(shapes: Any) -> np.ndarray:
    """Neighbouring polygons as one."""
    return polygons_in(shapely.union_all(shapes))
