"""Heating and cooling of one zone, by the simple hourly method of ISO 13790:2008 (annex C)."""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from quartier.physics.declaration import Choice, Quantity, Values, fault, profile
from quartier.physics.sun import light_on_plane, on_the_hour, sky
from quartier.readers.weather.hourly import Weather

# Table 12, per floor area: the area of the mass, and its heat capacity in Wh/(m² K).
MASSES = {
    "very_light": (2.5, 80 / 3.6),
    "light": (2.5, 110 / 3.6),
    "medium": (2.5, 165 / 3.6),
    "heavy": (3.0, 260 / 3.6),
    "very_heavy": (3.5, 370 / 3.6),
}
SURFACE_PER_FLOOR = 4.5
AIR_TO_SURFACE, SURFACE_TO_MASS = 3.45, 9.1  # W/(m² K)
AIR_CAPACITY = 1200 / 3600  # Wh/(m³ K)
WARM_UP = 24 * 28

Window = Annotated[float, Quantity("m2", "The area of windows on this side.", 0, 1e8)]
SetPoint = Annotated[Values, Quantity("degC", "The air is kept to this.", 0, 50, series=True)]


class Zone(NamedTuple):
    """The five conductances in W/K, and the capacity in Wh/K."""

    ventilation: float
    windows: float
    air_surface: float
    surface_mass: float
    mass_outside: float
    capacity: float

    def hour(self, mass: Values, outside: Values, to_air: Values, to_surface: Values, to_mass: Values) -> Values:
        """Eq. C.4 to C.11: the mass temperature at the end of an hour, and the air temperature within it."""
        h1 = 1 / (1 / self.ventilation + 1 / self.air_surface)
        h2 = h1 + self.windows
        h3 = 1 / (1 / h2 + 1 / self.surface_mass)
        inflow = to_surface + self.windows * outside + h1 * (outside + to_air / self.ventilation)
        total = to_mass + self.mass_outside * outside + h3 * inflow / h2
        half = (h3 + self.mass_outside) / 2
        after = (mass * (self.capacity - half) + total) / (self.capacity + half)
        surface = (self.surface_mass * (mass + after) / 2 + inflow) / (self.surface_mass + h2)
        air = (self.air_surface * surface + self.ventilation * outside + to_air) / (self.air_surface + self.ventilation)
        return after, air

    def control(self, drive: tuple[Values, ...], low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The power in W that keeps the air between both limits; cooling is negative."""
        # An hour is linear in the mass temperature and in the power, so all else is computed at once.
        (keep, feel), (store, warm) = self.hour(1.0, 0, 0, 0, 0), self.hour(0, 0, 1.0, 0, 0)
        hours = np.column_stack([*self.hour(0, *drive), low, high]).tolist()
        before = hours[-WARM_UP:] if len(hours) >= 8760 else hours[:24] * 28
        mass, powers = low[0], []
        for free_mass, free_air, least, most in before + hours:
            air = free_air + feel * mass
            powers.append((min(max(air, least), most) - air) / warm)
            mass = free_mass + keep * mass + store * powers[-1]
        return np.array(powers[len(before) :])


@profile("kW")
def building(
    weather: Weather,
    floor_area: Annotated[float, Quantity("m2", "The heated floor area.", 1, 1e8)],
    transmission: Annotated[float, Quantity("W/K", "Σ U × A of walls, roof and floor, with bridges.", 0.1, 1e9)],
    need: Annotated[str, Choice(("heating", "cooling"), "Which of the two to give.")] = "heating",
    *,
    north: Window = 0,
    east: Window = 0,
    south: Window = 0,
    west: Window = 0,
    window_u: Annotated[float, Quantity("W/m2/K", "The U-value of the windows.", 0.1, 7)] = 1.3,
    window_gain: Annotated[float, Quantity("1", "The light that enters: g × frame × shading × angle.", 0, 1)] = 0.23,
    air_change: Annotated[float, Quantity("1/h", "By use and by leaks, less what is recovered.", 0.01, 20)] = 0.6,
    room_height: Annotated[float, Quantity("m", "The clear height.", 1.5, 50)] = 2.5,
    gains: Annotated[Values, Quantity("W/m2", "Heat of people and appliances.", 0, 500, series=True)] = 3,
    mass: Annotated[str, Choice(MASSES, "The class of heat capacity.")] = "medium",
    heat_to: SetPoint = 20,
    cool_to: SetPoint = 26,
    setback: Annotated[float, Quantity("K", "How far `heat_to` is lowered from 22 to 6 o'clock.", 0, 15)] = 0,
) -> pd.Series:
    """The power to heat or to cool a building, in kW, after ISO 13790. The defaults of use are TABULA's."""
    if np.any(np.asarray(heat_to) > np.asarray(cool_to)):
        raise fault("building", "`heat_to` lies above `cool_to`. Lower it.")
    mass_area, capacity = (floor_area * value for value in MASSES[mass])
    surface, glass = SURFACE_PER_FLOOR * floor_area, window_u * (north + east + south + west)
    if transmission >= SURFACE_TO_MASS * mass_area or glass >= SURFACE_TO_MASS * surface:
        found = f"{(transmission + glass) / floor_area:,.0f} W/K for each m² of floor is more than any building loses"
        raise fault("building", f"{found}. Check the units: a bare number is in kW/K.")
    zone = Zone(
        ventilation=AIR_CAPACITY * air_change * room_height * floor_area,
        windows=glass,
        air_surface=AIR_TO_SURFACE * surface,
        surface_mass=SURFACE_TO_MASS * mass_area,
        mass_outside=1 / (1 / transmission - 1 / (SURFACE_TO_MASS * mass_area)),
        capacity=capacity,
    )
    outside = weather["temperature"].to_numpy()
    internal = np.broadcast_to(np.asarray(gains) * floor_area, outside.shape)
    radiant = internal / 2 + window_gain * _window_light(weather, {0: north, 90: east, 180: south, 270: west})
    to_surface = (1 - mass_area / surface - glass / (SURFACE_TO_MASS * surface)) * radiant
    night = (weather.time.hour >= 22) | (weather.time.hour < 6)
    low, high = np.asarray(heat_to) - setback * night, np.broadcast_to(cool_to, outside.shape)
    power = zone.control((outside, internal / 2, to_surface, mass_area / surface * radiant), low, high) / 1000
    return pd.Series((power if need == "heating" else -power).clip(0) + 0.0, weather.time)


def _window_light(weather: Weather, areas: dict[int, float]) -> Values:
    if not any(areas.values()):
        return 0.0
    above = sky(weather)
    lights = ((area, light_on_plane(above, 90, azimuth)) for azimuth, area in areas.items() if area)
    total = np.sum([area * (light.direct + light.diffuse) for area, light in lights], axis=0)
    return on_the_hour(total, weather, above).to_numpy()
