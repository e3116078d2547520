"""The 15 climate regions of Germany, each with a test reference year 2010 of the Deutscher Wetterdienst."""

from __future__ import annotations

import json
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from quartier.files import shipped_with

# In degrees. The outlines are coarse along coasts and borders.
TOLERANCE = 0.05


@cache
def _outlines() -> list[tuple[int, Any]]:
    from shapely.geometry import shape

    text = shipped_with("demandlib", "vdi/resources_weather/TRY_polygons.geojson").read_text(encoding="utf-8")
    return [(int(part["properties"]["TRY_code"]), shape(part["geometry"])) for part in json.loads(text)["features"]]


@lru_cache(maxsize=4096)
def climate_region(latitude: float, longitude: float) -> int | None:
    """The number of the region, or None outside Germany."""
    from shapely import Point

    distance, number = min((outline.distance(Point(longitude, latitude)), number) for number, outline in _outlines())
    return number if distance <= TOLERANCE else None


def reference_file(region: int) -> Path:
    return shipped_with("demandlib", f"vdi/resources_weather/TRY2010_{region:02}_Jahr.dat")
