"""Rows of named cells as text: from a table, or from the lines of a geodata file with their lengths."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quartier.errors import Place, refuse, shorten, suggest
from quartier.readers.layout import SAMPLE_LINES, SEPARATORS, is_comment, split_rows
from quartier.readers.numbers import parse_numbers, proven_mark, readings
from quartier.readers.text import check_file, read_text

MAX_BYTES = 50_000_000
# GDAL tells formats by content, and some of them reach for other files or the network.
MAGIC = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}

Record = tuple[Place, dict[str, str]]


def read_records(path: Path, layer: str | None, required: Sequence[str], labels: Sequence[str] = ()) -> list[Record]:
    """Columns are named in lower case. The `required` ones and the `labels` hold names, which stay as they are."""
    suffix = path.suffix.lower()
    if layer is not None and suffix != ".gpkg":
        raise refuse(Place(str(path)), "only a GeoPackage has layers. Remove `layer`.")
    if suffix in (*MAGIC, ".geojson", ".json"):
        return _lines(path, *read_features(path, layer))
    return read_rows(path, required, [*required, *labels])


def read_features(
    path: Path, layer: str | None, key: str = "layer"
) -> tuple[list[Any], list[dict[str, Any]], str | None]:
    """The shapes, attributes and CRS of a GeoPackage, a shapefile or else GeoJSON. `key` is what names the layer."""
    return _gdal(path, layer, key) if path.suffix.lower() in MAGIC else _geojson(path)


def _heading(cell: str) -> tuple[str, str]:
    """A column's name and unit."""
    found = re.fullmatch(r"(.*?)\s*[\[(](.*)[\])]", cell.strip())
    name, unit = found.groups() if found else (cell, "")
    return "_".join(name.lower().split()), unit.strip()


def read_rows(path: Path, required: Sequence[str], labels: Sequence[str]) -> list[Record]:
    file, lines = str(path), read_text(path, MAX_BYTES).lstrip("\ufeff").rstrip("\x1a").split("\n")
    starts = ((mark, *row) for mark in SEPARATORS for row in split_rows(file, lines[:SAMPLE_LINES], mark))
    header = next((start for start in starts if set(required) <= {_heading(cell)[0] for cell in start[2]}), None)
    if header is None:
        raise refuse(Place(file), f"found no header with {' and '.join(required)}. Give a CSV file that has them.")
    separator, first, columns = header[0], header[1], [_heading(cell) for cell in header[2]]
    names = [name for name, _ in columns if name]
    if twice := [name for name in names if names.count(name) > 1]:
        raise refuse(Place(file, first), f"the header has the column {shorten(twice[0])} twice. Rename one.")
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in split_rows(file, lines, separator, first + 1)]
    rows = [(line, cells) for line, cells in rows if any(cells) and not is_comment(cells)]
    numeric = (cell for _, cells in rows for cell, (name, _) in zip(cells, columns, strict=False) if name not in labels)
    mark = proven_mark(numeric)
    records = []
    for line, cells in rows:
        place, record = Place(file, line), dict.fromkeys(names, "")
        for number, cell in enumerate(cells):
            name, unit = columns[number] if number < len(columns) else ("", "")
            if cell and not name:
                raise refuse(place, f"{shorten(cell)} stands in no named column. Check the separator and the header.")
            if name:
                record[name] = cell if name in labels else _quantity(cell, unit, mark, separator, place)
        records.append((place, record))
    return records


def _quantity(cell: str, unit: str, mark: str | None, separator: str, place: Place) -> str:
    marks = readings(cell)
    if not marks:
        return cell
    if mark is None and len(marks) > 1 and ("," in cell or ("." in cell and separator != ",")):
        raise refuse(place, f"{cell} is ambiguous. Write it without a mark for thousands, or with other decimals.")
    if mark is not None and mark not in marks:
        raise refuse(place, f"{cell} has another decimal mark than the cells before. Use one throughout.")
    return f"{parse_numbers(cell, mark or marks[0])[0]:.15g} {unit}".strip()


def _geojson(path: Path) -> tuple[list[Any], list[dict[str, Any]], str | None]:
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    text = read_text(path, MAX_BYTES).lstrip("\ufeff")
    try:
        content = json.loads(text)
        single = content if "geometry" in content else {"geometry": content}
        features = content.get("features", [single])
        shapes = [feature["geometry"] and shape(feature["geometry"]) for feature in features]
        crs = str(content["crs"]["properties"]["name"]) if content.get("crs") else "OGC:CRS84"
        return shapes, [dict(feature.get("properties") or {}) for feature in features], crs
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError, ShapelyError) as error:
        place = Place(str(path), getattr(error, "lineno", None))
        raise refuse(place, "this is no GeoJSON collection of features. Export it again.") from None


def _gdal(path: Path, layer: str | None, key: str) -> tuple[list[Any], list[dict[str, Any]], str | None]:
    import pyogrio
    import shapely

    check_file(path)
    place = Place(str(path))
    with path.open("rb") as opened:
        if not opened.read(16).startswith(MAGIC[path.suffix.lower()]) or path.stat().st_size > MAX_BYTES:
            raise refuse(place, f"this is no {path.suffix} file of at most {MAX_BYTES // 10**6} MB. Export it again.")
    try:
        layers = [str(name) for name, kind in pyogrio.list_layers(path) if kind]
        if layer not in layers and (layer is not None or len(layers) != 1):
            raise refuse(place, f"name one of its layers with `{key}`. {suggest(layer or '', layers)}")
        meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer or layers[0])
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise refuse(place, f"the file is damaged ({shorten(str(error), 200)}). Export it again.") from None
    rows = [{name: own[n] for name, own in zip(meta["fields"], columns, strict=True)} for n in range(len(shapes))]
    return list(shapely.from_wkb(shapes, on_invalid="ignore")), rows, meta["crs"]


def _lines(path: Path, shapes: list[Any], rows: list[dict[str, Any]], crs: str | None) -> list[Record]:
    """A line's length is measured on the ellipsoid, since a projection may stretch it. A given `length` wins."""
    import pyproj
    import shapely

    try:
        to_degrees = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise refuse(Place(str(path)), "the file has no known CRS. Assign one in your GIS, and export it.") from None
    records = []
    for number, (line, row) in enumerate(zip(shapes, rows, strict=True), 1):
        place = Place(f"{path}, feature {number}")
        record = as_record(row)
        if line is None or line.is_empty or line.geom_type not in ("LineString", "MultiLineString"):
            raise refuse(place, "this is no line. Draw the route, or remove the feature.")
        parts = [to_degrees.transform(*shapely.get_coordinates(part).T) for part in shapely.get_parts(line)]
        if not all(abs(north).max() <= 90 for _, north in parts):
            raise refuse(place, f"its coordinates are not in {shorten(str(crs))}. Export the file with its CRS.")
        length = sum(pyproj.Geod(ellps="WGS84").line_length(*part) for part in parts)
        records.append((place, record | {"length": record.get("length") or f"{length:.3f} m"}))
    return records


def as_record(row: dict[str, Any]) -> dict[str, str]:
    """A feature's attributes as text, each with the unit that its name gives."""
    return {_heading(str(key))[0]: _text(value, _heading(str(key))[1]) for key, value in row.items()}


def _text(value: Any, unit: str) -> str:
    if value is None or value != value or value == "":
        return ""
    return f"{f'{value:.15g}' if isinstance(value, float) else str(value).strip()} {unit}".strip()
