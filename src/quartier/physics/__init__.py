"""Pure functions from weather to profiles. Model files use them by the same names and arguments."""

from quartier.physics.buildings import building
from quartier.physics.declaration import PhysicsWarning
from quartier.physics.heat_pumps import cop_carnot, cop_chiller, cop_jesper, cop_ruhnau
from quartier.physics.homes import households
from quartier.physics.loads import bdew_heat, bdew_power, vdi4655
from quartier.physics.measured import base_load, smoothed, weather_corrected
from quartier.physics.solar import collector, pv, trough
from quartier.physics.temperatures import (
    air_temperature,
    ground_temperature,
    heating_curve,
    river_temperature,
    sliding_temperature,
)
from quartier.physics.turbines import wind
from quartier.physics.urban import urban_type

__all__ = [
    "PhysicsWarning",
    "air_temperature",
    "base_load",
    "bdew_heat",
    "bdew_power",
    "building",
    "collector",
    "cop_carnot",
    "cop_chiller",
    "cop_jesper",
    "cop_ruhnau",
    "ground_temperature",
    "heating_curve",
    "households",
    "pv",
    "river_temperature",
    "sliding_temperature",
    "smoothed",
    "trough",
    "urban_type",
    "vdi4655",
    "weather_corrected",
    "wind",
]
