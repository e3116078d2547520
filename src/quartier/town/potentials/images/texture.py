"""What each square metre of an aerial image looks like, in figures that do not change when it is turned."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

# A tile is 25 m wide.
PIXEL, SIDE = 0.2, 125
CELL, FEATURES = 5, 35
# The spacing of the frames between modules, in pixels.
PERIODS = (3.3, 5, 8)
DIRECTIONS = 8


def _cells(values: np.ndarray, blur: float) -> np.ndarray:
    count = SIDE // CELL
    return ndimage.gaussian_filter(values.reshape(count, CELL, count, CELL).mean(axis=(1, 3)), blur)


def _stripes(light: np.ndarray, period: float) -> np.ndarray:
    """The strength of stripes in each direction, by Gabor filters, over (direction, row, column)."""
    from scipy import fft

    padded = np.pad(light, ((9, 10), (9, 10)), "reflect")
    spectrum, waves = fft.fft2(padded), fft.fftfreq(len(padded)).astype(np.float32)
    angles = np.arange(DIRECTIONS, dtype=np.float32)[:, None, None] * np.pi / DIRECTIONS
    apart = (waves[:, None] * period - np.sin(angles)) ** 2 + (waves * period - np.cos(angles)) ** 2
    strength = np.abs(fft.ifft2(spectrum * np.exp(-apart / (2 * 0.2**2))))[:, 9:-10, 9:-10]
    return np.array([_cells(own, 0.7) for own in strength])


def describe(tile: np.ndarray) -> np.ndarray:
    """The features of an RGB tile's cells, over (cell, feature)."""
    red, green, blue = np.log(np.moveaxis(tile, 2, 0).astype(np.float32) + 10)
    light, blueness, greenness = (red + green + blue) / 3, blue - red, green - (red + blue) / 2
    maps = []
    for channel in (light, blueness, greenness):
        mean = _cells(channel, 0.5)
        spread = np.sqrt((_cells(channel**2, 0.5) - mean**2).clip(0))
        maps += [mean, np.log(spread + 0.005), mean - _cells(channel, 3)]
    # Between their frames, modules are even, dark and rather blue.
    opened = ndimage.grey_opening(light, 3)
    bluish = 1 / (1 + np.exp(-(blueness - 0.12) / 0.04))
    maps += [_cells(opened, 0.5), _cells(bluish, 0.7), _cells(bluish * (light > 4.3), 0.7)]
    maps += [_cells(ndimage.grey_closing(blueness, 3), 0.5), _cells(ndimage.grey_opening(blueness, 5), 0.5)]
    for thin in (light - opened, ndimage.grey_closing(light, 3) - light):
        maps += [np.log(_cells(thin, 0.7) + 0.003), _cells(thin > 0.04, 1), _cells(thin > 0.12, 1)]
    for blur in (0.6, 1.4):
        slope = ndimage.gaussian_filter(light, blur, order=(0, 1)) + 1j * ndimage.gaussian_filter(light, blur, (1, 0))
        size = np.abs(slope)
        weight, turn = np.minimum(size, 0.05), slope / (size + 1e-6)
        total = _cells(weight, 1) + 1e-4
        # Edges in one direction, and in two at a right angle.
        maps += [np.log(total), *(np.abs(_cells(weight * turn**fold, 1)) / total for fold in (2, 4))]
    for period in PERIODS:
        strength = _stripes(light, period)
        across = np.take_along_axis(strength, (strength.argmax(axis=0)[None] + DIRECTIONS // 2) % DIRECTIONS, 0)[0]
        maps += [np.log(own + 0.001) for own in (strength.max(axis=0), across, strength.min(axis=0))]
    return np.stack(maps, axis=-1).reshape(-1, len(maps)).astype(np.float32)
