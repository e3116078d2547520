"""Footprint, heights, volume and roof planes, from a building's faces."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import shapely

from quartier.readers.citymodel.parts import Face

MIN_AREA = 1e-4  # m²
FLAT = 1  # degrees of tilt below which a roof faces no way
SAME_PLANE = math.cos(math.radians(2))
UPRIGHT = math.cos(math.radians(85))
_MEASURED = ("RoofSurface", "GroundSurface", "")
_OTHERS = ("WallSurface", "ClosureSurface", "OuterCeilingSurface", "OuterFloorSurface", "Window", "Door")


class Plane(NamedTuple):
    """`normal` points upwards, and is as long as the area. `level` is the height of the centroid."""

    normal: np.ndarray
    level: float
    faces: list[Face]

    @property
    def area(self) -> float:
        return math.hypot(*self.normal)

    @property
    def lowest(self) -> float:
        return min(face.rings[0][:, 2].min() for face in self.faces)

    def row(self) -> dict[str, Any]:
        east, north, up = self.normal
        tilt = math.degrees(math.atan2(math.hypot(east, north), up))
        shapes = [_polygon(face.rings) for face in self.faces]
        return {
            "tilt": tilt,
            "azimuth": math.degrees(math.atan2(east, north)) % 360 if tilt >= FLAT else math.nan,
            "area": self.area,
            "geometry": shapes[0] if len(shapes) == 1 else shapely.multipolygons(shapes),
        }


class Solid(NamedTuple):
    """One part of a building."""

    grounds: list[Plane]
    roofs: list[Plane]
    bottom: float
    top: float


def solid(faces: list[Face], problems: Counter[str]) -> Solid | None:
    whole = [face for face in faces if face.rings and all(len(r) >= 3 and abs(r).max() < 1e9 for r in face.rings)]
    problems["polygons with unreadable coordinates, left out"] += len(faces) - len(whole)
    if not whole:
        return None
    heights = np.concatenate([face.rings[0][:, 2] for face in whole])
    bottom, top = heights.min(), heights.max()
    grounds: list[Plane] = []
    roofs: list[Plane] = []
    for face in whole:
        if face.kind not in _MEASURED:
            problems["polygons of an unknown type of surface, left out"] += face.kind not in _OTHERS
            continue
        plane = _plane(face)
        if plane.area < MIN_AREA:
            problems["roof or ground polygons without area, left out"] += 1
        elif face.kind or plane.normal[2] > UPRIGHT * plane.area:
            # A face without a type is told by its height, since files often turn rings the wrong way.
            is_ground = face.kind == "GroundSurface" if face.kind else plane.level < bottom + 0.5
            (grounds if is_ground else roofs).append(plane)
    return Solid(grounds, _joined(roofs), _mean_level(grounds) if grounds else bottom, top)


def _plane(face: Face) -> Plane:
    origin = face.rings[0][0]
    normal, moment, outer = np.zeros(3), 0.0, None
    for ring in face.rings:
        own = ring - origin
        a, b = own[1:-1] - own[0], own[2:] - own[0]
        fan = (a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]) / 2
        vector = fan.sum(axis=0)
        if outer is None:
            outer = vector * (1 if vector[2] >= 0 else -1)
            sign = 1 if vector[2] >= 0 else -1
        else:
            sign = -1 if vector @ outer > 0 else 1
        normal += sign * vector
        moment += sign * fan[:, 2] @ (own[0, 2] + (a[:, 2] + b[:, 2]) / 3)
    return Plane(normal, origin[2] + (moment / normal[2] if normal[2] > 1e-9 else 0), [face])


def _joined(planes: list[Plane]) -> list[Plane]:
    """Polygons of one surface that lie in one plane, such as triangles, as one."""
    by_surface: dict[int, list[list[Plane]]] = {}
    for plane in planes:
        groups = by_surface.setdefault(plane.faces[0].surface, [])
        # Looking back only so far keeps a mesh of many faces quick.
        if group := next((group for group in groups[-50:] if _coplanar(group[0], plane)), None):
            group.append(plane)
        else:
            groups.append([plane])
    return [
        Plane(np.sum([own.normal for own in group], axis=0), _mean_level(group), [own.faces[0] for own in group])
        for groups in by_surface.values()
        for group in groups
    ]


def _coplanar(one: Plane, other: Plane) -> bool:
    offset = other.faces[0].rings[0][0] - one.faces[0].rings[0][0]
    return one.normal @ other.normal > SAME_PLANE * one.area * other.area and abs(offset @ one.normal) < 0.2 * one.area


def _mean_level(planes: list[Plane]) -> float:
    weights = [plane.normal[2] + 1e-12 for plane in planes]
    return sum(weight * plane.level for weight, plane in zip(weights, planes, strict=True)) / sum(weights)


def _polygon(rings: list[np.ndarray]) -> Any:
    return shapely.Polygon(rings[0], rings[1:])


def outline(planes: list[Plane], problems: Counter[str]) -> Any:
    """The planes as seen from above."""
    shapes = []
    for face in (face for plane in planes if plane.normal[2] > MIN_AREA for face in plane.faces):
        shape = _polygon([ring[:, :2] for ring in face.rings])
        if not shape.is_valid:
            problems["footprints that cross themselves, mended"] += 1
            pieces = shapely.get_parts(shapely.make_valid(shape))
            shape = shapely.union_all([piece for piece in pieces if piece.area > 0])
        shapes.append(shape)
    return shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)


def measure(solids: list[Solid], problems: Counter[str]) -> dict[str, Any]:
    """A building's figures. A part without ground, such as a dormer, adds only its roofs and its height."""
    standing = [part for part in solids if part.grounds]
    if not standing:
        problems["buildings without a ground surface, footprint taken from the roofs"] += 1
        standing = solids
    outlines = [outline(part.grounds or part.roofs, problems) for part in standing]
    roofed = [(part, shape) for part, shape in zip(standing, outlines, strict=True) if part.roofs]
    # Footprint × mean roof height is exact for upright walls, and needs no closed shell.
    volume = sum(shape.area * (_mean_level(part.roofs) - part.bottom) for part, shape in roofed)
    eaves = [(roof.normal[2] + 1e-12, roof.lowest - part.bottom) for part, _ in roofed for roof in part.roofs]
    if len(roofed) < len(standing):
        problems["buildings with a part that has no roof, volume missing"] += 1
    figures = {
        "height": max(part.top for part in solids) - min(part.bottom for part in standing),
        "eaves_height": sum(a * h for a, h in eaves) / sum(a for a, _ in eaves) if eaves else 0,
        "volume": volume if len(roofed) == len(standing) else 0,
    }
    footprint = outlines[0] if len(outlines) == 1 else shapely.union_all(outlines)
    return {name: value if value > 1e-6 else math.nan for name, value in figures.items()} | {"geometry": footprint}
