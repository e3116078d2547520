"""What all steps know of the town."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import ArrayLike

from quartier.finance import levelised_cost
from quartier.readers.weather.hourly import Weather
from quartier.town import cells
from quartier.town.checks import DWELLINGS, PEOPLE
from quartier.town.geodata import Geodata, centres
from quartier.town.notes import Notes
from quartier.town.options import Options

SUBSTATIONS = ("substation", "sub_station", "station")


@dataclass(frozen=True, eq=False)
class Scene:
    """`scene["wind.choice"]` is an option under `potentials`. `place` is a latitude and a longitude."""

    geodata: Geodata
    area: Any
    buildings: gpd.GeoDataFrame
    place: tuple[float, float]
    weather: Weather
    options: Options
    notes: Notes

    def __getitem__(self, key: str) -> Any:
        return self.options[f"potentials.{key}"]

    def under(self, section: str) -> dict[str, Any]:
        return self.options.under(f"potentials.{section}")

    def files(self, key: str) -> list[Path]:
        return self.options.files(f"potentials.{key}")

    def frame(self, columns: Any, shapes: Any) -> gpd.GeoDataFrame:
        table = pd.DataFrame(columns, None if isinstance(columns, pd.DataFrame | list) else range(len(shapes)))
        return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=list(shapes), crs=self.geodata.crs)

    def located(self, latitude: ArrayLike, longitude: ArrayLike) -> np.ndarray:
        return gpd.GeoSeries(shapely.points(longitude, latitude), crs=4326).to_crs(self.geodata.crs).to_numpy()

    def cost(self, investment: Any, running: Any, energy: Any, lifetime: float, ageing: float = 0) -> np.ndarray:
        """In ct/kWh, and NaN without energy."""
        cost = 100 * levelised_cost(investment, running, energy, self["interest_rate"], lifetime, ageing)
        return np.where(np.isfinite(cost), cost, np.nan)

    @cached_property
    def north(self) -> float:
        """What to add to a bearing on the map for a true one."""
        return float(pyproj.Proj(self.geodata.crs).get_factors(*self.place[::-1]).meridian_convergence)

    @cached_property
    def wind_direction(self) -> float:
        """On the map."""
        direction = self.weather.main_wind if self["wind_direction"] is None else self["wind_direction"]
        if direction is None:
            self.notes.add("potentials", "the weather has no wind direction, so 240° is assumed. Set wind_direction")
        return (240 if direction is None else direction) - self.north

    @cached_property
    def heated(self) -> gpd.GeoDataFrame:
        return self.buildings[self.buildings["heated"].to_numpy(bool)]

    @cached_property
    def people(self) -> np.ndarray:
        """In each heated building."""
        homes = self.heated["homes"].to_numpy(float, na_value=0)
        population = self.options["statistics.population"]
        return homes * (population / max(homes.sum(), 1) if population else PEOPLE / DWELLINGS)

    @cached_property
    def load_centres(self) -> gpd.GeoDataFrame:
        """By zone: its `heat` demand, and the middle of the hectare that has most of that."""
        squares, square = cells.squares(centres(self.heated), 100)
        heat = self.heated["heat_demand"].groupby([self.heated["zone"].to_numpy(), square]).sum().groupby(level=0)
        densest = shapely.centroid(np.asarray(squares)[[own for _, own in heat.idxmax()]])
        return self.frame({"zone": heat.sum().index, "heat": heat.sum().to_numpy()}, densest)

    def served(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The zone whose load centre is nearest, and how far that is."""
        row, distance = nearest(shapes, self.load_centres.geometry.to_numpy())
        return self.load_centres["zone"].to_numpy(object)[row], distance

    def pipe_cost(self, distance: Any, capacity: Any, zone: Any) -> np.ndarray:
        """Per kW of a heat source, of which no more is used than its zone needs."""
        need = self.load_centres.set_index("zone")["heat"].loc[zone] / self["heat.hours"]
        return np.asarray(distance * self.options["networks.pipe_cost"] / np.maximum(np.minimum(capacity, need), 1))

    @cached_property
    def _substations(self) -> np.ndarray:
        found = self.geodata.select("points areas", lambda tags: tags.get("power") in SUBSTATIONS)
        if found.empty:
            self.notes.add("potentials", "the map has no substation, so cables run to the densest hectare of a zone")
        return (found if len(found) else self.load_centres).geometry.to_numpy()

    def grid_cost(self, shapes: np.ndarray) -> np.ndarray:
        """Per kW (RE³ASON eq. 4.29)."""
        return self["connection_cost"] + self["cable_cost"] * nearest(shapes, self._substations)[1]


def nearest(shapes: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each shape the position of the nearest other one, and its distance."""
    pairs, distance = shapely.STRtree(others).query_nearest(shapes, return_distance=True, all_matches=False)
    return pairs[1], distance
