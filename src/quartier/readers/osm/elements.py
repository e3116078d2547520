"""Nodes, ways and relations out of any of OSM's formats."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import lzma
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from quartier.errors import Place, refuse, shorten
from quartier.readers.text import check_file, decode

MAX_PBF_BYTES = 500_000_000
MAX_TEXT_BYTES = 1_000_000_000
# An element is kept if it has one of these keys.
KEYS = (
    *("building", "addr:housenumber", "highway", "railway", "waterway", "natural", "landuse", "leisure"),
    *("amenity", "shop", "office", "craft", "tourism", "boundary", "place", "power", "man_made", "aeroway"),
)
PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}

Tags = dict[str, str]
# Longitude and latitude, or None where the extract lacks the node.
Location = tuple[float, float] | None


@dataclass
class Elements:
    """`ways` holds those with a wanted key and the members of `relations`, which list their ways."""

    nodes: dict[int, tuple[Tags, Location]] = field(default_factory=dict)
    ways: dict[int, tuple[Tags, list[Location]]] = field(default_factory=dict)
    relations: dict[int, tuple[Tags, list[int]]] = field(default_factory=dict)


def is_wanted(tags: Tags) -> bool:
    return not tags.keys().isdisjoint(KEYS)


def _is_outline(tags: Tags) -> bool:
    return tags.get("type") in ("multipolygon", "boundary", "building") and is_wanted(tags)


def opening(path: Path) -> bytes:
    """The first bytes of a file, unpacked and without the zeros of UTF-16."""
    return _content(path, 4096).replace(b"\0", b"")


def read_elements(path: Path) -> Elements:
    """Formats and packings are told apart by their content."""
    check_file(path)
    with path.open("rb") as opened:
        if b"OSMHeader" in opened.read(32):
            return _from_pbf(path)
    data = _content(path, MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise _too_large(path, MAX_TEXT_BYTES)
    first = data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if first not in (b"<", b"{"):
        raise refuse(Place(str(path)), "this is no OSM file. Give PBF, XML or Overpass JSON.")
    try:
        return _gather(_from_xml(data, path) if first == b"<" else _from_json(data, path))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        found = f"an element lacks a value or has a wrong one ({shorten(str(error))})"
        raise refuse(Place(str(path)), f"{found}. Download the file again.") from None


def _too_large(path: Path, limit: int) -> Exception:
    return refuse(Place(str(path)), f"this holds more than {limit // 10**6:,} MB, the limit. Cut your town out of it.")


def _content(path: Path, size: int) -> bytes:
    check_file(path)
    with path.open("rb") as opened:
        start = opened.read(8)
    unpack = next((function for mark, function in PACKINGS.items() if start.startswith(mark)), open)
    try:
        with unpack(path, "rb") as opened:
            parts = []
            while size > 0 and (part := opened.read(min(size, 1 << 24))):
                parts.append(part)
                size -= len(part)
            return b"".join(parts)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise refuse(Place(str(path)), f"the archive is damaged ({error}). Download it again.") from None


def _from_pbf(path: Path) -> Elements:
    import osmium
    from osmium import osm

    if path.stat().st_size > MAX_PBF_BYTES:
        raise _too_large(path, MAX_PBF_BYTES)

    def select(kinds: Any) -> Any:
        # An absolute path, since libosmium would download a name that looks like an address.
        return osmium.FileProcessor(osmium.io.File(str(path.resolve()), "pbf"), kinds)

    found = Elements()
    try:
        for relation in select(osm.RELATION).with_filter(osmium.filter.KeyFilter(*KEYS)):
            if _is_outline(tags := dict(relation.tags)):
                found.relations[relation.id] = tags, [member.ref for member in relation.members if member.type == "w"]
        members = {way for _, ways in found.relations.values() for way in ways}
        # Nodes come in a pass of their own, so that their place in the file does not matter.
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        for node in select(osm.NODE).with_filter(locations).with_filter(osmium.filter.KeyFilter(*KEYS)):
            found.nodes[node.id] = dict(node.tags), (node.lon, node.lat) if node.location.valid() else None
        for way in select(osm.WAY).with_filter(locations):
            if is_wanted(tags := dict(way.tags)) or way.id in members:
                places = (node.location for node in way.nodes)
                found.ways[way.id] = tags, [(at.lon, at.lat) if at.valid() else None for at in places]
    except (RuntimeError, ValueError) as error:
        raise refuse(Place(str(path)), f"the file is damaged ({shorten(str(error))}). Download it again.") from None
    return found


def _from_json(data: bytes, path: Path) -> Iterator[dict[str, Any]]:
    try:
        content = json.loads(decode(data, path).lstrip("\ufeff"))
        elements = content["elements"]
    except (ValueError, KeyError, RecursionError) as error:
        place = Place(str(path), getattr(error, "lineno", None))
        raise refuse(place, "this is no Overpass JSON with `elements`. Download it again, as OSM data.") from None
    _check_remark(content.get("remark"), path)
    yield from elements


def _check_remark(remark: str | None, path: Path) -> None:
    if remark and "error" in remark:
        raise refuse(Place(str(path)), f"Overpass broke off its reply: {shorten(remark, 120)}. Download it again.")


def _from_xml(data: bytes, path: Path) -> Iterator[dict[str, Any]]:
    """In the form of Overpass's JSON. libosmium's own parser drops the new nodes of editors and Overpass's geometry."""
    from lxml import etree

    declared = refuse(Place(str(path)), "OSM files have no DOCTYPE or entities, and none is resolved. Remove them.")
    if b"<!DOCTYPE" in data[:65536].replace(b"\0", b""):
        raise declared
    stream = io.BytesIO(data.lstrip(b" \t\r\n") if data[1:2] != b"\0" else data)
    names = ("node", "way", "relation", "remark")
    parser = etree.iterparse(stream, tag=names, resolve_entities=False, no_network=True, load_dtd=False)
    try:
        for number, (_, item) in enumerate(parser):
            if number == 0 and item.getroottree().docinfo.doctype:  # after a long comment, or in a rare encoding
                raise declared
            if item.tag == "remark":
                _check_remark(item.text, path)
            elif item.get("action") != "delete" and item.get("visible") != "false":
                element = {"type": item.tag, **item.attrib}
                if len(item):
                    element["tags"] = {tag.get("k"): tag.get("v", "") for tag in item.iterchildren("tag")}
                    element["geometry"] = [dict(node.attrib) for node in item.iterchildren("nd")]
                    element["nodes"] = [node.get("ref") for node in element["geometry"]]
                    element["members"] = [
                        {**member.attrib, "geometry": [dict(node.attrib) for node in member.iterchildren("nd")]}
                        for member in item.iterchildren("member")
                    ]
                yield element
            item.clear()
            while item.getprevious() is not None:
                del item.getparent()[0]
    except etree.XMLSyntaxError as error:
        place = Place(str(path), error.lineno or None)
        raise refuse(place, f"this is not valid XML ({shorten(error.msg, 100)}). Download it again.") from None
    if parser.root.tag != "osm":
        raise refuse(Place(str(path)), "this XML is no OSM extract. Give a file whose root is <osm>.")


def _location(element: dict[str, Any] | None) -> Location:
    if not element or "lon" not in element:
        return None
    east, north = float(element["lon"]), float(element["lat"])
    return (east, north) if math.fabs(east) <= 180 and math.fabs(north) <= 90 else None


def _gather(elements: Iterator[dict[str, Any]]) -> Elements:
    """Overpass may list nodes after their ways, repeat elements without tags, or put locations into the ways."""
    found, locations = Elements(), dict[int, Location]()
    ways: dict[int, tuple[Tags, list[Any], list[Location]]] = {}
    for element in elements:
        kind, number = element["type"], int(element["id"])
        tags = {str(key): str(value) for key, value in element.get("tags", {}).items() if value is not None}
        if kind == "node":
            locations[number] = _location(element)
            if tags and is_wanted(tags):
                found.nodes[number] = tags, locations[number]
        elif kind == "way" and (tags or number not in ways):
            ways[number] = tags, element.get("nodes", []), [*map(_location, element.get("geometry", []))]
        elif kind == "relation" and _is_outline(tags):
            members = [member for member in element.get("members", []) if member["type"] == "way"]
            found.relations[number] = tags, [int(member["ref"]) for member in members]
            for member in members:
                if member.get("geometry"):
                    ways.setdefault(int(member["ref"]), ({}, [], [*map(_location, member["geometry"])]))
    needed = {way for _, own in found.relations.values() for way in own}
    for number, (tags, nodes, given) in ways.items():
        if is_wanted(tags) or number in needed:
            found.ways[number] = tags, given if any(given) else [locations.get(int(node)) for node in nodes]
    return found
