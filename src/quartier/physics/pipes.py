"""Water in buried pipes. Lengths are in m, mass flows in kg/s, pressures in Pa and temperatures in °C."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# Saturated liquid water, rounded from the steam tables: °C, kg/m³, mPa s, kJ/(kg K).
WATER = np.array(
    [
        (10, 999.7, 1.306, 4.195),
        (20, 998.2, 1.002, 4.184),
        (30, 995.6, 0.797, 4.180),
        (40, 992.2, 0.653, 4.180),
        (60, 983.2, 0.466, 4.185),
        (80, 971.8, 0.354, 4.197),
        (100, 958.4, 0.282, 4.216),
        (120, 943.1, 0.232, 4.244),
        (140, 926.1, 0.197, 4.283),
    ]
)


class Water(NamedTuple):
    """In kg/m³, Pa s and kJ/(kg K)."""

    density: float
    viscosity: float
    heat_capacity: float


def water(temperature: float) -> Water:
    """From 10 to 140 °C."""
    density, viscosity, capacity = (float(np.interp(temperature, WATER[:, 0], own)) for own in WATER.T[1:])
    return Water(density, viscosity / 1000, capacity)


def velocity(flow: ArrayLike, diameter: ArrayLike, fluid: Water) -> np.ndarray:
    """In m/s."""
    return np.asarray(flow) / fluid.density / (np.pi / 4 * np.square(diameter))


def gradient_colebrook(flow: ArrayLike, diameter: ArrayLike, roughness: float, fluid: Water) -> np.ndarray:
    """The loss of pressure in Pa/m by Darcy-Weisbach, with the greater of Colebrook's and the laminar friction."""
    speed, diameter = velocity(flow, diameter, fluid), np.asarray(diameter)
    reynolds = np.maximum(speed * diameter * fluid.density / fluid.viscosity, 1e-9)
    root = np.full(reynolds.shape, 7.0)
    for _ in range(12):
        root = -2 * np.log10(roughness / diameter / 3.71 + 2.51 * root / np.maximum(reynolds, 1000))
    return np.maximum(root**-2, 64 / reynolds) * fluid.density * speed**2 / 2 / diameter


def most_flow(diameter: ArrayLike, gradient: float, speed: float, roughness: float, fluid: Water) -> np.ndarray:
    """The turbulent flow that meets the first of two limits, in Pa/m and m/s. Colebrook's law is explicit in it."""
    diameter = np.asarray(diameter)
    scale = np.sqrt(2 * diameter * gradient / fluid.density)
    by_friction = (
        -2 * scale * np.log10(roughness / diameter / 3.71 + 2.51 * fluid.viscosity / (fluid.density * diameter * scale))
    )
    return np.minimum(by_friction, speed) * fluid.density * np.pi / 4 * diameter**2


def conductance(
    pipe: ArrayLike, casing: ArrayLike, insulation: float, soil: float, cover: float, gap: float = 0.2
) -> np.ndarray:
    """What each of two buried pipes loses per m, and per K of their mean temperature over the ground's.

    `pipe` and `casing` are outer diameters, `insulation` and `soil` conductivities, whose unit the result has.
    The resistances of the insulation, the soil and the neighbouring pipe are in series.
    """
    casing = np.asarray(casing)
    depth = cover + casing / 2
    through_soil = np.log(4 * depth / casing) + np.log(np.hypot(1, 2 * depth / (casing + gap)))
    return 2 * np.pi / (np.log(casing / pipe) / insulation + through_soil / soil)


def diversity_winter(count: ArrayLike) -> np.ndarray:
    """The joint peak of consumers as a share of the sum of their peaks (Winter, Haslauer and Obernberger 2001).

    It was fitted for up to 200 consumers, and is held constant beyond.
    """
    return np.minimum(0.449678 + 0.551235 / (1 + (np.minimum(count, 200) / 53.8438) ** 1.762743), 1.0)


def mean_cube(mean: ArrayLike) -> np.ndarray:
    """The mean of the cube of a load ÷ its peak, from its own mean, if its duration curve is (1 − t)^k."""
    share = np.clip(mean, 0, 1)
    return share / (3 - 2 * share)
