"""Ways to cut up the plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

SAMPLES = 40_000


def k_means(points: np.ndarray, count: int, tries: int = 4) -> np.ndarray:
    """At most `count` centres, the best of some starts after k-means++. The same points give the same centres."""
    # NumPy keeps the stream of RandomState the same in all versions.
    random, found = np.random.RandomState(0), []
    for _ in range(tries):
        centres = [points[random.randint(len(points))]]
        distance = ((points - centres[0]) ** 2).sum(axis=1)
        while len(centres) < count and distance.any():
            centres.append(points[random.choice(len(points), p=distance / distance.sum())])
            distance = np.minimum(distance, ((points - centres[-1]) ** 2).sum(axis=1))
        found.append(_settled(points, np.array(centres)))
    return min(found, key=lambda pair: pair[0])[1]


def _settled(points: np.ndarray, centres: np.ndarray) -> tuple[float, np.ndarray]:
    for _ in range(30):
        distance, label = KDTree(centres).query(points)
        sizes = np.bincount(label)
        means = np.column_stack([np.bincount(label, axis) for axis in points.T])[sizes > 0] / sizes[sizes > 0, None]
        if np.array_equal(means, centres):
            break
        centres = means
    return float((distance**2).sum()), centres


def voronoi(sites: np.ndarray, area: Any, shares: np.ndarray | None = None) -> list[Any]:
    """The part of the area that is nearest to each of some distinct sites. With `shares`, they have those sizes."""
    if len(sites) == 1:
        return [area]
    origin = sites.mean(axis=0)
    reach = 2 * np.abs(np.vstack([np.reshape(area.bounds, (2, 2)), sites]) - origin).max()
    local = (sites - origin) / reach
    weights = np.zeros(len(sites))
    if shares is not None:
        weights = _weights(local, (_samples(area) - origin) / reach, shares / shares.sum())
    cells = (_power_cell(local, weights, own) * reach + origin for own in range(len(sites)))
    return [shapely.Polygon(cell).intersection(area) if len(cell) > 2 else shapely.Polygon() for cell in cells]


def _samples(area: Any) -> np.ndarray:
    west, south, east, north = area.bounds
    step = max((area.area / SAMPLES) ** 0.5, (east - west) / 2000, (north - south) / 2000)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = shapely.contains_xy(area, x, y)
    return np.column_stack([x[inside], y[inside]])


def _weights(sites: np.ndarray, samples: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Those of a power diagram whose cells hold these shares of the samples: the dual of a transport problem."""
    from scipy.optimize import minimize

    def dual(weights: np.ndarray) -> tuple[float, np.ndarray]:
        # A power distance is a plain one with a third coordinate.
        lifted = np.column_stack([sites, np.sqrt(weights.max() - weights)])
        distance, label = KDTree(lifted).query(np.pad(samples, ((0, 0), (0, 1))))
        value = (distance**2).mean() - weights.max() + shares @ weights
        return -value, np.bincount(label, minlength=len(sites)) / len(samples) - shares

    return minimize(dual, np.zeros(len(sites)), jac=True, method="L-BFGS-B", options={"maxfun": 200, "ftol": 1e-13}).x


def _power_cell(sites: np.ndarray, weights: np.ndarray, own: int) -> np.ndarray:
    """A square, less all that is nearer to another site."""
    corners = np.array([(-1.0, -1), (1, -1), (1, 1), (-1, 1)])
    power = (sites**2).sum(axis=1) - weights
    normals, limits = 2 * (sites - sites[own]), power - power[own]
    while len(corners) and (beyond := corners @ normals.T - limits).max() > 1e-12:
        excess, kept = beyond[:, beyond.max(axis=0).argmax()], []
        for here in range(len(corners)):
            following = (here + 1) % len(corners)
            if excess[here] <= 0:
                kept.append(corners[here])
            if excess[here] * excess[following] < 0:
                share = excess[here] / (excess[here] - excess[following])
                kept.append(corners[here] + share * (corners[following] - corners[here]))
        corners = np.array(kept).reshape(-1, 2)
    return corners


def squares(points: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """The squares that hold points, and the square of each point."""
    corners, square = np.unique(np.floor(points / size) * size, axis=0, return_inverse=True)
    return shapely.box(*corners.T, *(corners + size).T), square.ravel()


def hexagons(points: np.ndarray, size: float) -> np.ndarray:
    """The hexagons that hold points. Their centres are `size` apart, on two rectangular lattices."""
    step = np.array([size, size * 3**0.5])
    plain, shifted = np.round(points / step) * step, (np.floor(points / step) + 0.5) * step
    nearer = np.hypot(*(points - plain).T) <= np.hypot(*(points - shifted).T)
    centres = np.unique(np.where(nearer[:, None], plain, shifted), axis=0)
    angles = np.radians(np.arange(30, 390, 60))
    return shapely.polygons(centres[:, None] + size / 3**0.5 * np.column_stack([np.cos(angles), np.sin(angles)]))
