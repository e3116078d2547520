"""Yearly demands of urban types."""

from __future__ import annotations

from typing import Annotated

import numpy as np

from quartier.physics.declaration import Choice, Quantity, fault, profile

# UrbanReNet (Mahlke and Zelmer 2011), tables 10 and 11: MWh per hectare and year at the two ends of the ratio.
URBAN_TYPES = {
    "EST4": {
        "ratio": (0.5, 0.9),
        "heat": (538.4, 969.2),
        "hot_water": (41.1, 74.0),
        "electricity": (146.8, 264.2),
        "heat_saving": (250.2, 450.4),
    },
    "EST6": {
        "ratio": (2.0, 4.0),
        "heat": (2808.5, 5617.0),
        "hot_water": (632.6, 1265.3),
        "electricity": (177.2, 354.4),
        "heat_saving": (1633.9, 3267.7),
    },
}
NEEDS = ("heat", "hot_water", "electricity", "heat_saving")


@profile("kWh/a")
def urban_type(
    type: Annotated[str, Choice(URBAN_TYPES, "EST4 is rows of low density, EST6 perimeter blocks.")],
    need: Annotated[str, Choice(NEEDS, "A demand, or the heat that refurbishment can save.")],
    area: Annotated[float, Quantity("m2", "The area of the section.", 1, 1e9)],
    floor_area_ratio: Annotated[float | None, Quantity("1", "Floor area ÷ area. Default: the type's mean.", 0)] = None,
) -> float:
    """The energy of a section a year (UrbanReNet 4.1). Heat and its saving follow the floor-area ratio."""
    table = URBAN_TYPES[type]
    low, high = table["ratio"]
    if floor_area_ratio is not None and not low <= floor_area_ratio <= high:
        raise fault("urban_type", f"the floor-area ratio of {type} is {low:g} to {high:g}. Choose another type.")
    ratio = floor_area_ratio if floor_area_ratio is not None and need.startswith("heat") else (low + high) / 2
    return float(np.interp(ratio, table["ratio"], table[need])) * area / 10
