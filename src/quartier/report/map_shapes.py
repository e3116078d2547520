"""Shapes as short lists of whole numbers, within a budget that bounds the page's size."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely

STEP = 0.25  # m
TOLERANCES = (0.25, 1, 4, 16)  # m


class Packed(NamedTuple):
    """`rows` are the positions of the shapes that are kept, and `tolerance` is how far their outlines moved."""

    data: dict[str, list[int]]
    rows: np.ndarray
    tolerance: float


def pack(shapes: np.ndarray, origin: np.ndarray, most_shapes: int, most_points: int) -> Packed:
    """`paths` counts each shape's paths, `points` each path's points (negative for a ring), `steps` leads through them.

    Beyond the budget, outlines are simplified, and then the smallest shapes are left out.
    """
    rows = np.flatnonzero(~shapely.is_missing(shapes))
    rows = rows[np.argsort(-shapely.length(shapes[rows]), kind="stable")[:most_shapes]]
    for tolerance in TOLERANCES:
        simple = shapely.simplify(shapes[rows], tolerance)
        if (sizes := shapely.get_num_coordinates(simple)).sum() <= most_points:
            break
    fits = np.cumsum(sizes) <= most_points
    order = np.argsort(rows[fits])
    return Packed(_paths(simple[fits][order], origin), rows[fits][order], tolerance)


def _paths(shapes: np.ndarray, origin: np.ndarray) -> dict[str, Any]:
    parts, owners = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) > 3).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owners = owners[within]
    owners, parts = owners[~shapely.is_empty(parts)], parts[~shapely.is_empty(parts)]
    is_area = shapely.get_dimensions(parts) == 2
    # Holes then run against their outer ring, which a canvas needs to leave them open.
    rings, within = shapely.get_rings(shapely.normalize(parts[is_area]), return_index=True)
    owners = np.concatenate([owners[is_area][within], owners[~is_area]])
    order = np.argsort(owners, kind="stable")
    paths, is_ring = np.concatenate([rings, parts[~is_area]])[order], order < len(rings)
    sizes = shapely.get_num_coordinates(paths)
    points = np.delete(shapely.get_coordinates(paths), np.cumsum(sizes)[is_ring] - 1, axis=0)
    return {
        "paths": np.bincount(owners, minlength=len(shapes)).tolist(),
        "points": np.where(is_ring, 1 - sizes, sizes).tolist(),
        "steps": np.diff(np.rint((points - origin) / STEP).astype(int), axis=0, prepend=0).ravel().tolist(),
    }
