"""Yields of wind turbines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from quartier.physics.declaration import Choice, Curve, Quantity, fault, profile
from quartier.readers.standards import power_curves
from quartier.readers.weather.hourly import Weather

USUAL_TURBINE = "E-141/4200"
USUAL_ROUGHNESS = 0.1
BOUNDARY_LAYER = 2000.0


@profile("1")
def wind(
    weather: Weather,
    turbine: Annotated[str | None, Choice(power_curves, f"One of windpowerlib's. Default: {USUAL_TURBINE}.")] = None,
    hub_height: Annotated[float, Quantity("m", "Above the ground.", 10, 300)] = 135,
    *,
    power_curve: Annotated[
        Mapping[float, float] | None, Curve("m/s", "Your own turbine: wind speed → share of its rated power.")
    ] = None,
    roughness: Annotated[
        float | None, Quantity("m", f"Of the land. Default: the weather's, else {USUAL_ROUGHNESS} m.", 1e-4, 3)
    ] = None,
    losses: Annotated[float, Quantity("1", "Wakes, downtime and wiring; the default is RE³ASON's.", 0, 1)] = 0.15,
    speed_up: Annotated[float, Quantity("1", "Multiplies the speed at the hub, as on a hill.", 0.1, 5)] = 1,
) -> pd.Series:
    """Output per rated power. The wind at 100 m, or else at 10 m, is taken to the hub by the logarithmic law."""
    if turbine is not None and power_curve is not None:
        raise fault("wind", "`turbine` has no effect beside `power_curve`. Remove one.")
    curve = power_curves()[turbine or USUAL_TURBINE] if power_curve is None else pd.Series(dict(power_curve))
    curve = curve.sort_index()
    speed = speed_up * hub_speed(weather, hub_height, roughness)
    return pd.Series((1 - losses) * np.interp(speed, curve.index, curve, left=0, right=0), weather.time)


def hub_speed(weather: Weather, hub_height: float, roughness: float | None = None) -> pd.Series:
    height, column = (100, "wind_speed_100m") if "wind_speed_100m" in weather.frame else (10, "wind_speed")
    length = roughness or (weather["roughness"].clip(1e-4, 3) if "roughness" in weather.frame else USUAL_ROUGHNESS)
    return weather[column] * np.log(hub_height / length) / np.log(height / length)


def site_speed(hub_height: ArrayLike, roughness: float, rise: float = 0) -> np.ndarray:
    """The wind at a hub as a share of that above the boundary layer (RE³ASON eq. 4.24 and figure 43).

    `rise` is the site's height over the land around, in m. It adds to the hub's, of which at least half remains.
    """
    hub = np.asarray(hub_height, float)
    return np.log(np.clip(hub + rise, hub / 2, BOUNDARY_LAYER) / roughness) / np.log(BOUNDARY_LAYER / roughness)
