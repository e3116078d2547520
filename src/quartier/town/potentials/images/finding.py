"""Ridges and obstacles on the picture of one roof (RE³ASON 4.1.2, steps 2 and 4). Lengths are in pixels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

# RE³ASON's weights of red, green and blue, and of a line's length against the contrast of its two sides.
GREY = np.array([0.75, 0, 0.25], np.float32)
LENGTH = 0.2
# A ridge lies in this middle part of a roof's width, and shows along this part of its length.
MIDDLE, LEAST_LENGTH = (0.25, 0.75), 0.5
# What covers more of a plane is its shadow or another plane.
MOST_OBSTACLE = 0.25


class Ridge(NamedTuple):
    """It runs along this `axis` of the picture, at `position` on the other one."""

    axis: int
    position: float
    merit: float


def find_ridge(picture: np.ndarray, roof: np.ndarray, contrast: float) -> Ridge | None:
    """The walls are parallel to the picture's sides, and so is a ridge: summing edges along rows is Hough's vote."""
    light = np.log(ndimage.median_filter(picture @ GREY, 3) + 10)
    found = []
    for axis, (own, inside) in enumerate(((light.T, roof.T), (light, roof))):
        counts, rows = inside.sum(axis=1), np.arange(len(own))
        # The mean of each row, from the first to this one and from there to the last.
        sums, before = (own * inside).sum(axis=1).cumsum(), counts.cumsum()
        apart = np.abs(sums / before.clip(1) - (sums[-1] - sums) / (before[-1] - before).clip(1))
        step = np.zeros_like(own)
        step[1:-2] = own[3:] - own[:-3]
        length = np.abs((np.sign(step) * (np.abs(step) >= contrast) * inside).sum(axis=1)) / counts.max(initial=1)
        fits = (rows >= MIDDLE[0] * len(own)) & (rows <= MIDDLE[1] * len(own))
        fits &= (length >= LEAST_LENGTH) & (apart >= contrast)
        found += [(axis, row + 0.5, length[row], apart[row]) for row in rows[fits]]
    if not found:
        return None
    _, _, longest, starkest = np.max(found, axis=0)
    ridges = (
        Ridge(axis, at, LENGTH * long / longest + (1 - LENGTH) * stark / starkest) for axis, at, long, stark in found
    )
    return max(ridges, key=lambda ridge: ridge.merit)


def find_obstacles(picture: np.ndarray, plane: np.ndarray, contrast: float, least: float) -> list[np.ndarray]:
    """The rows and columns of each patch whose colour is unlike that of its plane."""
    if not plane.any():
        return []
    colours = np.log(ndimage.median_filter(picture, (3, 3, 1)) + 10)
    unlike = (np.abs(colours - np.median(colours[plane], axis=0)).max(axis=2) > np.log1p(contrast)) & plane
    patches = ndimage.value_indices(ndimage.label(ndimage.binary_opening(unlike, np.ones((2, 2))))[0], ignore_value=0)
    return [np.column_stack(own) for own in patches.values() if least <= len(own[0]) <= MOST_OBSTACLE * plane.sum()]
