"""Where modules fit on a roof, and turbines on a piece of land. Lengths are in m, and angles in degrees from north."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely

# What rounding may cost a shape that fits exactly.
SLACK = 1e-4
QUARTER = 16
# Makes a buffer's straight sides touch its circle, so that no distance falls short.
OUTSIDE = 1 / np.cos(np.pi / 4 / QUARTER)


class Rows(NamedTuple):
    """Runs of modules side by side: the `plane` of each, their number, and its four `corners` as seen from above."""

    plane: np.ndarray
    modules: np.ndarray
    corners: np.ndarray


def counted_up(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each position as often as its count says, and beside it 0, 1, 2, …"""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def edges_of(shapes: np.ndarray, *, heights: bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts and ends of all sides of some polygons, and the polygon of each."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, include_z=heights, return_index=True)
    joined = np.flatnonzero(ring[1:] == ring[:-1])
    return points[joined], points[joined + 1], owner[part[ring[joined]]]


def place_modules(
    outlines: np.ndarray,
    azimuth: np.ndarray,
    tilt: np.ndarray,
    racked: np.ndarray,
    size: tuple[float, float],
    *,
    gap: float,
    margin: float,
    row_gap: float,
) -> Rows:
    """The best of six layouts for each roof: upright or sideways, from the eaves, the ridge or the middle.

    `outlines` are seen from above. Modules lie on the roof, unless they are `racked` on a flat one: then the rows
    are `row_gap` times their height apart.
    """
    start, end, plane = edges_of(outlines)
    angle, slope = np.radians(azimuth), np.radians(tilt)
    across, up = np.column_stack([-np.cos(angle), np.sin(angle)]), -np.column_stack([np.sin(angle), np.cos(angle)])
    stretch = np.where(racked, 1, 1 / np.cos(slope))
    origin = shapely.bounds(outlines)[:, :2]
    u, v = (
        np.column_stack([((point - origin[plane]) * axis[plane]).sum(axis=1) for point in (start, end)])
        for axis in (across, up * stretch[:, None])
    )
    low, high = np.full(len(outlines), np.inf), np.full(len(outlines), -np.inf)
    np.minimum.at(low, plane, v[:, 0])
    np.maximum.at(high, plane, v[:, 0])
    room = (high - low - 2 * margin).clip(0)

    def on_map(own: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return origin[own] + across[own] * u[:, None] + up[own] * (v / stretch[own])[:, None]

    layouts = []
    for width, length in (size, size[::-1]):
        depth = np.where(racked, length * np.cos(slope), length)
        pitch = depth + np.where(racked, np.maximum(row_gap * length * np.sin(slope), gap), gap)
        rows = np.floor((room - depth + SLACK) / pitch).astype(int) + 1
        spare = room - depth - (rows - 1) * pitch
        for share in (0.5, 0, 1):
            first = np.where(rows > 0, low + margin + share * spare, 0)
            own, bottom, left, right = _clearings(u, v, plane, first - margin, depth + 2 * margin, pitch, rows)
            count = np.floor((right - left - 2 * margin + gap + SLACK) / (width + gap)).astype(int)
            middle, foot = (left + right) / 2, bottom + margin
            fit = np.flatnonzero(count > 0)
            fit = fit[shapely.contains_xy(outlines[own[fit]], *on_map(own[fit], middle[fit], foot[fit] + 0.01).T)]
            own, count, middle, foot = own[fit], count[fit], middle[fit], foot[fit]
            half, top = (count * (width + gap) - gap) / 2, foot + depth[own]
            box = ((middle - half, foot), (middle + half, foot), (middle + half, top), (middle - half, top))
            layouts.append(Rows(own, count, np.stack([on_map(own, *corner) for corner in box], axis=1)))
    best = np.argmax([np.bincount(own.plane, own.modules, len(outlines)) for own in layouts], axis=0)
    chosen = [[part[best[own.plane] == number] for part in own] for number, own in enumerate(layouts)]
    return Rows(*map(np.concatenate, zip(*chosen, strict=True)))


def _clearings(
    u: np.ndarray,
    v: np.ndarray,
    plane: np.ndarray,
    first: np.ndarray,
    depth: np.ndarray,
    pitch: np.ndarray,
    rows: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The stretches of each row that no edge crosses, so that each lies wholly inside or outside its plane."""
    lowest = np.ceil((v.min(axis=1) - (first + depth)[plane] + SLACK) / pitch[plane]).clip(0)
    highest = np.minimum(np.floor((v.max(axis=1) - first[plane] - SLACK) / pitch[plane]), rows[plane] - 1)
    edge, step = counted_up((highest - lowest + 1).clip(0).astype(int))
    own, row = plane[edge], lowest[edge] + step
    bottom, rise = first[own] + row * pitch[own], np.diff(v[edge], axis=1)
    limits = bottom[:, None] + np.column_stack([np.zeros(len(own)), depth[own]])
    level = np.abs(rise) < 1e-9
    along = np.where(level, [0, 1], ((limits - v[edge, :1]) / np.where(level, 1, rise)).clip(0, 1))
    blocked = np.sort(u[edge, :1] + along * np.diff(u[edge], axis=1), axis=1)
    order = np.lexsort([blocked[:, 0], row, own])
    own, bottom, blocked = own[order], bottom[order], blocked[order]
    is_new = (np.diff(own, prepend=-1) != 0) | (np.diff(row[order], prepend=-1) != 0)
    # With the rows laid end to end, one running maximum serves all.
    shift = np.cumsum(is_new) * (2 * np.abs(u).max(initial=0) + 1)
    reached = np.maximum.accumulate(blocked[:, 1] + shift) - shift
    after = np.flatnonzero(~is_new)
    return own[after], bottom[after], reached[after - 1], blocked[after, 0]


def without(land: np.ndarray, shapes: np.ndarray, distance: float) -> np.ndarray:
    """The polygons that remain of some at a distance from all shapes.

    Wide setbacks overlap so much that after the first few hundred, most others no longer reach any land.
    """
    shapes = shapes[np.random.RandomState(0).permutation(len(shapes))]
    batch = 100 if distance > 100 else len(shapes)
    while len(shapes) and len(land):
        piece, near = shapely.STRtree(shapes).query(land, "dwithin", distance=distance)
        needed = np.unique(near)
        now = needed[:batch]
        buffers = np.empty(len(shapes), object)
        buffers[now] = shapely.buffer(shapes[now], distance * OUTSIDE, quad_segs=QUARTER) if distance else shapes[now]
        piece, near = (own[np.isin(near, now)] for own in (piece, near))
        land = land.copy()
        for number, own in zip(np.unique(piece), np.split(near, np.flatnonzero(np.diff(piece)) + 1), strict=False):
            land[number] = shapely.difference(land[number], shapely.union_all(buffers[own]))
        land, shapes, batch = polygons_in(land), shapes[needed[batch:]], 2 * batch
    return land


def polygons_in(shapes: Any) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[shapely.area(parts) > 1e-6]


def place_turbines(
    land: np.ndarray,
    choose: Callable[[np.ndarray], tuple[float, Any]],
    direction: float,
    spacing: tuple[float, float],
    standing: Iterable[tuple[np.ndarray, float]] = (),
    most: int = 10_000,
) -> list[tuple[np.ndarray, Any]]:
    """Fill the land from the side of the wind, until none is left (RE³ASON 4.2.2, step 3).

    `choose` gives the rotor's diameter for a place, and what to return with it. `spacing` counts diameters along and
    across the wind, of the larger of two turbines. Those `standing` are places with their diameters.
    """
    if not len(land):
        return []
    angle, origin = np.radians(direction), shapely.total_bounds(land)[:2]
    # In these coordinates the ellipse of a turbine is a circle of its rotor's diameter.
    axes = np.array([[-np.sin(angle), np.cos(angle)], [-np.cos(angle), -np.sin(angle)]]) / spacing
    land, back = shapely.transform(land, lambda points: (points - origin) @ axes), np.linalg.inv(axes)
    taken, found = np.empty((0, 2)), list[tuple[np.ndarray, Any]]()

    def block(spot: np.ndarray, rotor: float) -> np.ndarray:
        circle = shapely.buffer(shapely.Point(spot), rotor * OUTSIDE, quad_segs=QUARTER)
        near = shapely.intersects(circle, land)
        return np.concatenate([land[~near], polygons_in(shapely.difference(land[near], circle))])

    for place, rotor in standing:
        taken = np.vstack([taken, (place - origin) @ axes])
        land = block(taken[-1], rotor)
    while len(land) and len(found) < most:
        fronts = shapely.bounds(land)[:, 0]
        corners = shapely.get_coordinates(land[fronts < fronts.min() + 0.01])
        corners = corners[corners[:, 0] < fronts.min() + 0.01]
        spot = corners[corners[:, 1].argmin()]
        rotor, choice = choose(spot @ back + origin)
        apart = np.hypot(*(taken - spot).T)
        if (apart < rotor - SLACK).any():
            land = block(taken[apart.argmin()], rotor)
        else:
            taken, land = np.vstack([taken, spot]), block(spot, rotor)
            found.append((spot @ back + origin, choice))
    return found
