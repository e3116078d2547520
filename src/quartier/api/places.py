"""Finding a place by its name, through Nominatim."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from quartier.api.web import Service
from quartier.errors import Place, refuse, shorten

LONGEST_NAME = 200
METRES_PER_DEGREE = 111_200
_PLACE = Place("nominatim")


class Box(NamedTuple):
    """In degrees, in Overpass's order."""

    south: float
    west: float
    north: float
    east: float

    @property
    def narrowing(self) -> float:
        return max(math.cos(math.radians((self.south + self.north) / 2)), 0.01)

    @property
    def area(self) -> float:
        """In km²."""
        return (self.north - self.south) * (self.east - self.west) * self.narrowing * METRES_PER_DEGREE**2 / 1e6

    def widened(self, metres: float) -> Box:
        up, across = metres / METRES_PER_DEGREE, metres / METRES_PER_DEGREE / self.narrowing
        south, north = max(self.south - up, -90), min(self.north + up, 90)
        return Box(south, max(self.west - across, -180), north, min(self.east + across, 180))


class Match(NamedTuple):
    """`id` is N, W or R and a number, or empty. `is_area` tells a town or a district from a street or a shop."""

    id: str
    name: str
    kind: str
    is_area: bool
    box: Box

    def __str__(self) -> str:
        return f"{self.name} ({self.kind}, {self.box.area:,.0f} km²)"


def find_place(text: str, nominatim: Service) -> Match:
    """The one place that a name or an id like R62422 stands for."""
    text = " ".join(text.split())
    if not 0 < len(text) <= LONGEST_NAME:
        raise refuse(_PLACE, f"a place's name has 1 to {LONGEST_NAME} characters. Give one like 'Harsdorf, Bayern'.")
    if re.fullmatch("[NWR][0-9]{1,12}", text):
        matches = nominatim.get("/lookup", {"osm_ids": text, "format": "jsonv2"}, _matches).content
    else:
        found = nominatim.get("/search", {"q": text, "format": "jsonv2", "limit": "20"}, _matches).content
        matches = [match for match in found if match.is_area]
        if found and not matches:
            raise refuse(_PLACE, f"{shorten(text)} is no town or district. Name one, or give an id:{_listed(found)}")
    if not matches:
        raise refuse(_PLACE, f"there is no place {shorten(text)}. Check its spelling, or name its municipality.")
    if len(matches) > 1:
        remedy = "Give one's id in place of the name"
        raise refuse(_PLACE, f"{shorten(text)} fits {len(matches)} places. {remedy}:{_listed(matches)}")
    return matches[0]


def _listed(matches: list[Match]) -> str:
    return "".join(f"\n  {match.id or '(no id)':13} {match}" for match in matches[:20])


def _matches(file: Path) -> list[Match]:
    try:
        entries = json.loads(file.read_bytes())
        if not isinstance(entries, list):
            raise TypeError
        return list(dict.fromkeys(map(_match, entries)))
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise refuse(_PLACE, "the answer is no list of places. Check the address, or try again later.") from None


def _match(entry: dict[str, Any]) -> Match:
    south, north, west, east = map(float, entry["boundingbox"])
    if not (-90 <= south <= north <= 90 and -180 <= west <= east <= 180):
        raise ValueError
    letter = {"node": "N", "way": "W", "relation": "R"}.get(entry.get("osm_type", ""))
    name, kind = (_printable(text) for text in (entry["display_name"], entry.get("addresstype") or entry["type"]))
    is_area = entry["category"] in ("boundary", "place") and entry["type"] not in ("house", "houses", "square")
    return Match(
        f"{letter}{int(entry['osm_id'])}" if letter else "", name, kind, is_area, Box(south, west, north, east)
    )


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))[:LONGEST_NAME]
