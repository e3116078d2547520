"""Downloading what a town plan needs of OpenStreetMap, through Overpass."""

from __future__ import annotations

import gzip
import re
import shutil
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from quartier.api.places import Box, Match, find_place
from quartier.api.web import Service, cache_folder
from quartier.errors import InputError, Place, refuse, shorten
from quartier.files import check_writable, replacing
from quartier.readers.osm import elements

NOMINATIM = "https://nominatim.openstreetmap.org"
OVERPASS = "https://overpass-api.de/api/interpreter"
MARGIN = 1000  # m
MAX_AREA = 1000  # km²
MAX_BYTES = 500_000_000
QUERY_SECONDS = 300
FORMATS = {".osm": "xml", ".xml": "xml", ".json": "json"}

KEYS = tuple(key for key in elements.KEYS if key != "boundary")
_OUTLINE = '["type"~"^(multipolygon|boundary)$"]'
# A state's or a country's border would bring its whole length along.
_LOCAL = '["boundary"="administrative"]["admin_level"~"^([6-9]|1[0-2])$"]'
_OTHER_BOUNDARIES = '["boundary"~"^(postal_code|protected_area|national_park)$"]'
_PLACE = Place("overpass")


def fetch_osm(
    place: str,
    output: str | PathLike[str] | None = None,
    *,
    margin: float = MARGIN,
    max_area: float = MAX_AREA,
    nominatim: str | None = None,
    overpass: str | None = None,
    cache: str | PathLike[str] | None = None,
    refresh: bool = False,
    tell: Callable[[str], None] | None = None,
) -> Path:
    """Download a place, by name or by an id like R62422, and `margin` metres around it. This uses the network.

    `output` ends in .osm or .json, with or without .gz; an existing file is never replaced. `max_area` is in km².
    `nominatim` and `overpass` name other servers. Answers stay in the folder `cache` for a week, and are used
    unless `refresh` is set. `tell` is called with news of the progress.
    """
    if not 0 <= margin <= 50_000:
        raise refuse(Place("margin"), f"{margin:g} is out of range. Give 0 to 50,000 m.")
    if not max_area > 0:
        raise refuse(Place("max_area"), f"{max_area:g} is out of range. Give an area above 0, in km².")
    if output is not None:
        _check_target(Path(output))
    folder, tell = cache_folder(cache), tell or (lambda _: None)
    finder = Service("nominatim", nominatim or NOMINATIM, folder, 30, 2_000_000, refresh, tell)
    source = Service("overpass", overpass or OVERPASS, folder, QUERY_SECONDS + 30, MAX_BYTES, refresh, tell)
    match = find_place(place, finder)
    tell(f"Found {match}." + " It has no boundary, so a box around it is taken." * (match.id[:1] not in ("R", "W")))
    box = match.box.widened(margin)
    if box.area > max_area:
        cause = f"with its margin, the box around {shorten(match.name)} has {box.area:,.0f} km²"
        remedy = "Choose a smaller place, raise `max_area`, or take a ready-made .osm.pbf extract"
        raise refuse(_PLACE, f"{cause}; the limit is {max_area:,g} km². {remedy}.")
    stem = "-".join(re.findall(r"\w+", match.name.partition(",")[0].lower()))[:50] or "place"
    path = Path(f"{stem}.osm.gz" if output is None else output)
    answer = source.get("", {"data": query(match, box, _check_target(path))}, _count_buildings)
    tell(f"It holds {answer.content:,} buildings." + " This is from the cache; --refresh asks again." * answer.cached)
    with replacing(path) as scratch:
        with answer.file.open("rb") as data, scratch.open("wb") as file:
            packed = path.suffix.lower() == ".gz"
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else file as target:
                shutil.copyfileobj(data, target)
        _check_target(path)  # the download may have taken minutes
    return path


def query(match: Match, box: Box, form: str) -> str:
    """Overpass QL. Of the place only numbers enter it, never a name."""
    inside = f"({','.join(f'{degrees:.6f}' for degrees in box)})"
    wanted = [f'{kind}["{key}"]{only}{inside}' for key in KEYS for kind, only in (("nw", ""), ("rel", _OUTLINE))]
    for boundary in (_LOCAL, _OTHER_BOUNDARIES):
        # A box finds only outlines that cross it; `pivot` adds those that lie all around it.
        wanted += [f"wr{boundary}{inside}", f"rel(pivot.here){boundary}"]
    if match.id:
        wanted.append({"N": "node", "W": "way", "R": "rel"}[match.id[0]] + f"({int(match.id[1:])})")
    centre = f"{(box.south + box.north) / 2:.6f},{(box.west + box.east) / 2:.6f}"
    return f"[out:{form}][timeout:{QUERY_SECONDS}];is_in({centre})->.here;({';'.join(wanted)};);(._;>;);out body;"


def _check_target(path: Path) -> str:
    """The format that the name asks for."""
    check_writable(path)
    if path.exists() or path.is_symlink():
        raise refuse(Place(str(path)), "this file exists. Delete it or choose another name.")
    if not (form := FORMATS.get(Path(path.name.lower().removesuffix(".gz")).suffix)):
        raise refuse(Place(str(path)), "Overpass gives XML or JSON. End the name in .osm, .json, .osm.gz or .json.gz.")
    return form


def _count_buildings(file: Path) -> int:
    from quartier.readers.osm.elements import read_elements

    # A query that runs out of time or memory still has status 200, and says so only after its last element.
    with file.open("rb") as opened:
        opened.seek(max(file.stat().st_size - 2000, 0))
        remark = re.search(rb'(?:<remark>|"remark":\s*")\s*(runtime error[^<\n]*)', opened.read())
    if remark:
        cause = shorten(remark[1].decode(errors="replace").replace('\\"', '"').rstrip('"} '), 160)
        raise refuse(_PLACE, f"the service broke off: {cause}. Try again later, or choose a smaller place or margin.")
    try:
        found = read_elements(file)
    except InputError as error:
        cause = error.messages[0].text.rpartition(". ")[0]
        raise refuse(_PLACE, f"the answer is unusable: {cause}. Check the address, or try again later.") from None
    tags = [own[0] for own in found.ways.values()] + [own[0] for own in found.relations.values()]
    if not (count := sum(own.get("building", "no") != "no" for own in tags)):
        raise refuse(_PLACE, "the answer holds no buildings. Check the place, and that the server covers its country.")
    return count
