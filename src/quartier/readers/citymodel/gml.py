"""CityGML 1.0 and 2.0, one building at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from lxml import etree

from quartier.errors import Place, refuse, shorten
from quartier.readers.citymodel.parts import ATTRIBUTES, Building, Face, Part

MAX_OBJECT_BYTES = 100_000_000
_GML = "{http://www.opengis.net/gml}"
_LINK = "{http://www.w3.org/1999/xlink}href"
_POLYGONS = (f"{_GML}Polygon", f"{_GML}Triangle", f"{_GML}PolygonPatch")
_MEMBERS = ("cityObjectMember", "featureMember", "member", "appearanceMember")
# Geometry without types of surface, best first.
_SHELLS = ("lod2Solid", "lod2MultiSurface", "lod3Solid", "lod3MultiSurface", "lod1Solid", "lod1MultiSurface")
_METRES = {"m": 1, "metre": 1, "meter": 1, "metres": 1, "meters": 1, "9001": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}


def read_gml(blocks: Iterable[bytes], file: str, problems: Counter[str]) -> Iterator[Building]:
    crs = None
    for element in _elements(blocks, file):
        name = _name(element)
        if name == "Envelope":
            crs = crs or element.get("srsName")
        elif name == "Building":
            if "/3.0" in element.tag:
                raise refuse(Place(file), "this is CityGML 3.0. Convert it to CityGML 2.0 or to CityJSON.")
            own = next(filter(None, (child.get("srsName") for child in element.iter(f"{_GML}*"))), crs)
            links = _Links(element, problems)
            parts = [_part(part, links, problems) for part in (element, *element.iter("{*}BuildingPart"))]
            yield Building(element.get(f"{_GML}id"), own, parts)
            element.clear()
        else:
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]


def _elements(blocks: Iterable[bytes], file: str) -> Iterator[Any]:
    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in ("Envelope", "Building", *_MEMBERS)],
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        collect_ids=False,
    )
    held = 0
    try:
        for block in blocks:
            parser.feed(block)
            held += len(block)
            for _, element in parser.read_events():
                if _name(element) == "Building" and element.getroottree().docinfo.internalDTD is not None:
                    raise refuse(Place(file), "the file has a DOCTYPE, whose entities are never read. Remove it.")
                held = 0 if _name(element) in _MEMBERS else held
                yield element
            if held > MAX_OBJECT_BYTES:
                limit = f"{MAX_OBJECT_BYTES / 1e6:,.0f} MB"
                raise refuse(Place(file), f"one object takes more than {limit}. Export only the buildings, in LoD2.")
        parser.close()
    except etree.XMLSyntaxError as error:
        cause = shorten(error.msg, 120)
        raise refuse(Place(file, error.lineno or None), f"this is no complete XML ({cause}). Fetch it again.") from None


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


class _Links:
    """Finds polygons, also behind references within the same building."""

    def __init__(self, building: Any, problems: Counter[str]) -> None:
        self.building, self.problems = building, problems
        self.targets: dict[str, Any] = {}

    def polygons(self, start: Any) -> Iterator[Any]:
        waiting, seen = [start], set()
        while waiting:
            for element in waiting.pop().iter(*_POLYGONS, f"{_GML}surfaceMember", f"{_GML}baseSurface"):
                if element.tag in _POLYGONS:
                    yield element
                elif (link := element.get(_LINK)) and link not in seen:
                    seen.add(link)
                    self.targets = self.targets or {f"#{own.get(f'{_GML}id')}": own for own in self.building.iter("*")}
                    if link in self.targets:
                        waiting.append(self.targets[link])
                    else:
                        self.problems["references to surfaces outside their building, left out"] += 1


def _part(element: Any, links: _Links, problems: Counter[str]) -> Part:
    attributes: dict[str, str] = {}
    shells, surfaces = {}, []
    for child in element:
        name = _name(child)
        if name in ATTRIBUTES and (text := (child.text or "").strip()):
            attributes.setdefault(name, _in_metres(text, child.get("uom")) if name == "measuredHeight" else text)
        elif name in _SHELLS:
            shells[name] = child
        elif name == "boundedBy" and not child.tag.startswith(_GML):
            surfaces += [(_name(surface), {_name(own): own for own in surface}) for surface in child]
    level = next((name for name in _SHELLS if any(name in own for _, own in surfaces)), None)
    sources = [(kind, own[level]) for kind, own in surfaces if level in own]
    faces = []
    for number, (kind, source) in enumerate(sources or [("", shells[name]) for name in _SHELLS if name in shells][:1]):
        for polygon in links.polygons(source):
            try:
                faces.append(Face(kind, number, [_ring(ring) for ring in polygon.iter(f"{_GML}LinearRing")]))
            except ValueError:
                problems["polygons with unreadable coordinates, left out"] += 1
    return Part(attributes, faces)


def _in_metres(text: str, unit: str | None) -> str:
    try:
        return str(float(text) * _METRES[(unit or "m").replace("#", ":").rpartition(":")[2].lower()])
    except (ValueError, KeyError):
        return f"{text} {unit}"  # counted later, as no number


def _ring(ring: Any) -> np.ndarray:
    if any(child.get("srsDimension", "3") != "3" for child in ring):
        raise ValueError
    text = " ".join((child.text or "").replace(",", " " if _name(child) == "coordinates" else ",") for child in ring)
    return np.array(text.split(), dtype=float).reshape(-1, 3)
