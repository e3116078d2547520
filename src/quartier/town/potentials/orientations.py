"""The 144 orientations of RE³ASON, and the few that stand for them in the model."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quartier.physics.solar import collector, pv
from quartier.readers.weather.hourly import Weather
from quartier.town.potentials.scene import Scene

AZIMUTHS = 16
# The warming of modules close to a roof (RE³ASON eq. 4.12), and on racks in a field.
ON_ROOF, ON_RACK = 0.036, 0.02


def class_of(tilt: Any, azimuth: Any) -> np.ndarray:
    """Tilts of 10° to 90° by 16 points of the compass."""
    steep = (np.floor(np.asarray(tilt) / 10 + 0.5).clip(1, 9) - 1).astype(int)
    return steep * AZIMUTHS + np.floor(np.asarray(azimuth) * AZIMUTHS / 360 + 0.5).astype(int) % AZIMUTHS


def angles(number: int) -> tuple[float, float]:
    return 10.0 * (number // AZIMUTHS + 1), number % AZIMUTHS * 360 / AZIMUTHS


@lru_cache(maxsize=300)
def _profiles(weather: Weather, tilt: float, azimuth: float, heating: float, *given: Any) -> np.ndarray:
    module, inverter, losses, temperature = given
    power = pv(weather, tilt, azimuth, module=module, heating=heating, inverter=inverter, losses=losses)
    return np.array([power, collector(weather, temperature, tilt, azimuth)])


def profiles(scene: Scene, tilt: float, azimuth: float, heating: float = ON_ROOF) -> np.ndarray:
    """Of PV and of collectors, per capacity."""
    given = (scene[f"sun.{key}"] for key in ("module", "inverter", "losses", "collector_temperature"))
    return _profiles(scene.weather, tilt, azimuth, heating, *given)


class Merged(NamedTuple):
    """For each class its `group`, and for each group the class that `stands` for it, the best first."""

    group: pd.Series
    stands: list[int]


def merge(series: pd.DataFrame, weights: pd.Series, count: int) -> Merged:
    """k-medoids on the classes' hourly profiles, which are rows: chosen one by one, then swapped while that helps."""
    products = series.to_numpy() @ series.to_numpy().T
    apart = (np.diag(products)[:, None] + np.diag(products) - 2 * products) * weights.loc[series.index].to_numpy()

    def best_beside(others: list[int]) -> int:
        errors = np.minimum(apart, apart[others].min(axis=0, initial=np.inf)).sum(axis=1)
        errors[others] = np.inf
        return int(errors.argmin())

    chosen: list[int] = []
    while len(chosen) < min(count, len(series)):
        chosen.append(best_beside(chosen))
    for _ in range(5 * len(chosen)):
        chosen = [*chosen[1:], best_beside(chosen[1:])]
    chosen.sort(key=lambda row: -series.iloc[row].sum())
    return Merged(pd.Series(apart[chosen].argmin(axis=0) + 1, series.index), series.index[chosen].tolist())
