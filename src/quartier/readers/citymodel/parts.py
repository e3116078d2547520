"""A building as both formats give it, before anything is measured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

ATTRIBUTES = ("function", "yearOfConstruction", "storeysAboveGround", "measuredHeight", "roofType")


class Face(NamedTuple):
    """A polygon: its outer ring and then its holes, as rows of x, y, z.

    `kind` is its surface's type, such as RoofSurface, or empty. Faces of one surface share the number `surface`.
    """

    kind: str
    surface: int
    rings: list[np.ndarray]


class Part(NamedTuple):
    attributes: dict[str, str]
    faces: list[Face]


class Building(NamedTuple):
    """`parts` starts with the building itself. `crs` is the name that the file gives."""

    id: str | None
    crs: str | None
    parts: list[Part]
