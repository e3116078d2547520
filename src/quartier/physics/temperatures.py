"""Temperatures of heat sources and of the supply, in °C."""

from __future__ import annotations

from typing import Annotated

import numpy as np
import pandas as pd

from quartier.physics.declaration import Quantity, Values, fault, profile
from quartier.readers.weather.hourly import Weather

HOURS_A_YEAR = 8766.0

Air = Annotated[Values, Quantity("degC", "The outdoor temperature.", -90, 65, series=True, otherwise="air")]


def _seasons(weather: Weather, function: str) -> tuple[float, np.ndarray]:
    """The air's yearly mean, and its yearly wave as complex numbers."""
    air = weather["temperature"].to_numpy()
    if len(air) < 360 * 24:
        raise fault(function, f"this needs a year of weather, and there are {len(air):,} hours. Give a whole year.")
    turn = np.exp(2j * np.pi * np.arange(len(air)) / HOURS_A_YEAR)
    mean, cosine, sine = np.linalg.lstsq(np.column_stack([np.ones(len(air)), turn.real, turn.imag]), air)[0]
    return mean, (cosine - 1j * sine) * turn


def trailing_mean(values: np.ndarray, count: int, cyclic: bool) -> np.ndarray:
    """The mean of each value and those before it. Before the first comes the last, or else the first again."""
    padded = np.pad(values, (count - 1, 0), "wrap" if cyclic else "edge")
    return np.convolve(padded, np.full(count, 1 / count), "valid")


@profile("degC")
def air_temperature(weather: Weather) -> pd.Series:
    """The temperature of the air, 2 m above the ground."""
    return weather["temperature"]


@profile("degC")
def ground_temperature(
    weather: Weather,
    depth: Annotated[float, Quantity("m", "Below the surface; from about 15 m on it is constant.", 0, 400)] = 1.5,
    *,
    diffusivity: Annotated[float, Quantity("m2/d", "Of the soil; the default is for moist loam.", 0.005, 0.5)] = 0.05,
    gradient: Annotated[float, Quantity("K/m", "The rise with depth.", 0, 0.2)] = 0.03,
) -> pd.Series:
    """Undisturbed ground: the air's yearly wave, damped and delayed with depth (Kusuda and Achenbach 1965)."""
    mean, wave = _seasons(weather, "ground_temperature")
    damping = depth * np.sqrt(np.pi / (diffusivity * HOURS_A_YEAR / 24))
    return pd.Series(mean + gradient * depth + (wave * np.exp(-(1 + 1j) * damping)).real, weather.time)


@profile("degC")
def river_temperature(
    weather: Weather,
    days: Annotated[float, Quantity("d", "How long the river remembers the air; more for large ones.", 1, 90)] = 7,
) -> pd.Series:
    """A river: 5 °C plus three quarters of the air's recent mean (Stefan and Preud'homme 1993), and never frozen."""
    air = weather["temperature"].to_numpy()
    recent = trailing_mean(air, round(24 * days), cyclic=len(air) >= 8760)
    return pd.Series((5 + 0.75 * recent).clip(0), weather.time)


@profile("degC")
def heating_curve(
    air: Air,
    design: Annotated[float, Quantity("degC", "The supply temperature on the coldest day.", 20, 130)] = 55,
    *,
    design_air: Annotated[float, Quantity("degC", "The outdoor temperature on that day.", -60, 10)] = -12,
    room: Annotated[float, Quantity("degC", "The indoor temperature.", 12, 30)] = 20,
    exponent: Annotated[float, Quantity("1", "1.3 for radiators, 1.1 for floors, 1 for a line.", 1, 2)] = 1.3,
    least: Annotated[float, Quantity("degC", "The supply never falls below this.", 0, 130)] = 25,
) -> Values:
    """A building's supply temperature: its excess over the room goes with the load to the power 1 ÷ exponent."""
    if design < max(room, least):
        raise fault("heating_curve", "`design` lies below `room` or `least`. Raise it.")
    load = np.minimum(np.maximum((room - air) / (room - design_air), 0), 1)
    return np.maximum(room + (design - room) * load ** (1 / exponent), least)


@profile("degC")
def sliding_temperature(
    air: Air,
    winter: Annotated[float, Quantity("degC", "The supply temperature in the cold.", 0, 200)] = 90,
    summer: Annotated[float, Quantity("degC", "The supply temperature in the warm.", 0, 200)] = 70,
    *,
    cold: Annotated[float, Quantity("degC", "The outdoor temperature up to which `winter` holds.", -60, 40)] = -10,
    warm: Annotated[float, Quantity("degC", "The outdoor temperature from which `summer` holds.", -60, 40)] = 15,
) -> Values:
    """A network's supply temperature, which slides linearly with the outdoor temperature (Heat2Q, figure 54)."""
    if warm <= cold:
        raise fault("sliding_temperature", "`warm` must lie above `cold`. Swap them.")
    return summer + (winter - summer) * np.minimum(np.maximum((warm - air) / (warm - cold), 0), 1)
