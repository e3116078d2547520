"""The skyline that neighbours give a roof, and the light that it costs."""

from __future__ import annotations

import numpy as np
import shapely

from quartier.physics.placement import counted_up, edges_of
from quartier.physics.sun import Sky

# Bearings at which the skyline is taken, clockwise from north.
SECTORS = 36
WIDTH = 2 * np.pi / SECTORS
CHUNK = 1000


def skylines(places: np.ndarray, roofs: np.ndarray, reach: float) -> np.ndarray:
    """Degrees above the horizontal, over (place, sector). Both inputs have heights; walls stand below the roofs."""
    start, end, roof = edges_of(roofs, heights=True)
    sides, top = np.bincount(roof, minlength=len(roofs)), np.full(len(roofs), -np.inf)
    np.maximum.at(top, roof, start[:, 2])
    tree, firsts, slopes = shapely.STRtree(roofs), np.cumsum(sides) - sides, np.zeros((len(places), SECTORS))
    for offset in range(0, len(places), CHUNK):
        place, near = tree.query(shapely.points(places[offset : offset + CHUNK, :2]), "dwithin", distance=reach)
        higher = top[near] > places[place + offset, 2]
        pair, side = counted_up(sides[near[higher]])
        place, edge = place[higher][pair] + offset, firsts[near[higher]][pair] + side
        one, other = start[edge] - places[place], end[edge] - places[place]
        bearing = np.arctan2(one[:, 0], one[:, 1])
        sweep = (np.arctan2(other[:, 0], other[:, 1]) - bearing + np.pi) % (2 * np.pi) - np.pi
        first = np.ceil((bearing + sweep.clip(max=0)) / WIDTH - 1e-9)
        hit, step = counted_up((np.floor((bearing + sweep.clip(0)) / WIDTH + 1e-9) - first + 1).astype(int))
        sector, one, along = (first[hit] + step).astype(int), one[hit], (other - one)[hit]
        east, north = np.sin(sector * WIDTH), np.cos(sector * WIDTH)
        crossing = along[:, 0] * north - along[:, 1] * east
        share = (one[:, 1] * east - one[:, 0] * north) / np.where(np.abs(crossing) > 1e-9, crossing, np.inf)
        met = one + share.clip(0, 1)[:, None] * along
        np.maximum.at(slopes, (place[hit], sector % SECTORS), met[:, 2] / np.hypot(*met[:, :2].T).clip(0.1))
    return np.degrees(np.arctan(slopes))


def row_skyline(azimuth: np.ndarray, tilt: np.ndarray, row_gap: float) -> np.ndarray:
    """Of the row in front, seen from the middle of a module. Rows are `row_gap` times their height apart."""
    rise, depth = np.sin(np.radians(tilt)), np.cos(np.radians(tilt))
    facing = np.cos(np.arange(SECTORS) * WIDTH - np.radians(azimuth)[:, None]).clip(0)
    return np.degrees(np.arctan((rise / (2 * row_gap * rise + depth))[:, None] * facing))


def shaded_share(sky: Sky, tilt: float, azimuth: float, skyline: np.ndarray) -> np.ndarray:
    """The share of a year's light on a plane that comes from behind each skyline. Diffuse light is taken as even."""
    slope, facing = np.radians(tilt), np.radians(azimuth)

    def incidence(height: np.ndarray, bearing: np.ndarray) -> np.ndarray:
        return (np.sin(height) * np.cos(slope) + np.cos(height) * np.sin(slope) * np.cos(bearing - facing)).clip(0)

    height, bearing = 90 - sky.zenith, np.radians(sky.azimuth)
    cell = np.rint(bearing / WIDTH).astype(int) % SECTORS * 90 + height.clip(0, 89).astype(int)
    direct = np.bincount(cell, sky.direct_normal * incidence(np.radians(height), bearing), SECTORS * 90)
    heights = np.radians(np.arange(90) + 0.5)
    patches = incidence(heights, np.arange(SECTORS)[:, None] * WIDTH) * np.cos(heights) * WIDTH / 180
    below = np.pad((direct.reshape(SECTORS, 90) + sky.diffuse.sum() * patches).cumsum(axis=1), ((0, 0), (1, 0)))
    hidden = sum(np.interp(skyline[:, sector], np.arange(91), below[sector]) for sector in range(SECTORS))
    return hidden / below[:, -1].sum()
