"""The yearly need for space heat by TABULA's seasonal method (Loga et al., TABULA Calculation Method, 2013).

Every argument is a number or an array with one value a building. The floor area is TABULA's reference area: the heated
floor within the outer walls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quartier.physics.days import local_days
from quartier.physics.declaration import Values, fault
from quartier.physics.sun import light_on_plane, sky
from quartier.readers.weather.hourly import Weather

INDOORS, HEATING_LIMIT = 20, 12  # °C
AIR_CHANGE = 0.4  # 1/h, by use
AIR_PER_FLOOR = 0.34 * 2.5  # Wh/(m³ K) × m of room height
INTERNAL_GAINS = 3  # W/m²
HEAT_CAPACITY = 45  # Wh/(m² K)


class Sides(NamedTuple):
    """A value for each facade, and for the horizontal."""

    north: Values = 0.0
    east: Values = 0.0
    south: Values = 0.0
    west: Values = 0.0
    horizontal: Values = 0.0


class Climate(NamedTuple):
    """The heating season: its days, their mean temperature in °C, and the radiation on them in kWh/m²."""

    days: float
    temperature: float
    radiation: Sides

    @property
    def degree_hours(self) -> float:
        """In kKh: what turns W/K into kWh a year."""
        return 0.024 * self.days * (INDOORS - self.temperature)


# TABULA's DE.N: Potsdam, as in the EnEV of 2014.
GERMANY = Climate(216, 4.6, Sides(north=123, east=260, south=394, west=222, horizontal=368))
# The light that passes the shading, the frame and the slant of the rays.
ENTERING = Sides(*(shading * 0.7 * 0.9 for shading in (0.6, 0.6, 0.6, 0.6, 0.8)))


def climate_of(weather: Weather) -> Climate:
    """The days with a mean below 12 °C, a year (RE³ASON 3.3.1). The weather must cover whole years."""
    years = round(len(weather.time) / 8766)
    if not years or abs(len(weather.time) - 8766 * years) > 48:
        found = f"the weather has {len(weather.time):,} hours, but a heating season needs whole years"
        raise fault("tabula", f"{found}. Give a file of one year.")
    days = local_days(weather.time)
    heated = (days.means(weather["temperature"]) < HEATING_LIMIT)[days.day]
    if not heated.any():
        return Climate(0, HEATING_LIMIT, Sides())
    above = sky(weather)
    lights = [light_on_plane(above, 90, azimuth) for azimuth in (0, 90, 180, 270)]
    planes = [*(light.direct + light.diffuse for light in lights), above.total]
    radiation = Sides(*(float(plane[heated].sum()) / 1000 / years for plane in planes))
    return Climate(float(heated.sum()) / 24 / years, float(weather["temperature"][heated].mean()), radiation)


def transmission(areas: Values, u_values: Values, exposure: Values = 1.0, bridges: Values = 0.1) -> Values:
    """The loss in W/K through parts that run along the last axis, with areas in m² and U-values in W/(m² K).

    `exposure` is 1 towards air and 0.5 towards soil or a cellar. `bridges` is the surcharge on every U-value.
    """
    return (np.asarray(areas) * u_values * exposure).sum(axis=-1) + bridges * np.sum(areas, axis=-1)


def heat_need(
    floor_area: Values,
    transmission: Values,
    windows: Sides,
    climate: Climate = GERMANY,
    *,
    glazing: Values = 0.75,
    infiltration: Values = 0.2,
    flats: Values = False,
) -> Values:
    """Space heat in kWh/(m² a), from areas in m² and the transmission in W/K.

    `glazing` is the g-value of the windows, and `infiltration` the air change through leaks in 1/h. Buildings of
    several `flats` are heated more evenly than houses.
    """
    if not np.all(np.asarray(floor_area) > 0) or not np.all(np.asarray(transmission) >= 0):
        raise fault("tabula", "a floor area is not above zero, or a transmission is negative or missing. Correct it.")
    through_parts = transmission / floor_area
    conductance = through_parts + AIR_PER_FLOOR * (AIR_CHANGE + infiltration)
    if not climate.days:
        return 0 * conductance
    loss = conductance * _evenness(through_parts, flats) * climate.degree_hours
    light = sum(area * share * sun for area, share, sun in zip(windows, ENTERING, climate.radiation, strict=True))
    gain = glazing * light / floor_area + 0.024 * climate.days * INTERNAL_GAINS
    return loss * _uncovered(gain / loss, 0.8 + HEAT_CAPACITY / conductance / 30)


def _evenness(through_parts: Values, flats: Values) -> Values:
    """The leakier a building, the more its rooms cool at night and when unused. As in TABULA, it may exceed 1."""
    at_one = np.where(flats, 0.95, 0.9)
    tight = at_one + 2 * (1 - through_parts) * (1 - at_one)
    return np.where(through_parts < 1, tight, at_one - 0.1 * (np.minimum(through_parts, 4) - 1) / 3)


def _uncovered(ratio: Values, inertia: Values) -> Values:
    """The share of the loss that is left after the gains that can be used (ISO 13790, 12.2.1)."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.isclose(ratio, 1), 1 / (inertia + 1), (1 - ratio) / (1 - ratio ** (inertia + 1)))


def adaptation(heat: Values) -> Values:
    """Typical measured ÷ calculated consumption, at a need for space heat and hot water in kWh/(m² a).

    People heat poor buildings sparingly. The curve is IWU's for German homes, as the handbook of the iSFP (dena and
    ifeu) has it. It is stated for final energy by the German standard. Assumed: that it holds for TABULA's lower need.
    """
    return np.maximum(1.3 / (1 + np.asarray(heat) / 500) - 0.2, 0.4)
