"""Aerial images: downloading them, and training the classifier of existing PV."""

from __future__ import annotations

import io
import re
import urllib.parse
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from quartier.api.fetch import _get
from quartier.errors import Findings, Place, refuse, shorten
from quartier.files import check_writable, replacing
from quartier.readers.pictures import read_picture
from quartier.readers.rasters import Grid, geotiff, needs_extra
from quartier.readers.records import read_rows
from quartier.readers.text import check_file
from quartier.town.potentials.images.classifier import train
from quartier.town.potentials.images.texture import PIXEL, SIDE, describe
from quartier.town.table import FLAGS

File = str | PathLike[str]
LEAST_EACH, MOST_IMAGES = 10, 10_000
TILE, MOST_TILES = 1000, 3000


def train_classifier(
    labels: File,
    output: File = "classifier.json",
    *,
    images: File | None = None,
    label: str = "label",
    hold_out: str | None = None,
    share: float = 0.3,
    pixel: float = PIXEL,
    seed: int = 0,
) -> dict[str, Any]:
    """Train on a table of pictures, each centred on a roof, with the columns `file` and `label` (1 with PV, else 0).

    The `share` of the rows with the highest values in the column `hold_out`, such as a coordinate, is only tested on.
    `pixel` is in m. Returns the counts and the test's figures. An existing file is never replaced.
    """
    table, path, place = Path(labels), Path(output), Place(str(labels))
    check_writable(path)
    if path.exists():
        raise refuse(Place(str(path)), "this file exists. Delete it or choose another name.")
    if not (0.01 <= pixel <= 0.5 and 0 < share < 1 and 0 <= seed < 2**32):
        raise refuse(place, "give a pixel of 0.01 to 0.5 m, a share between 0 and 1, and a seed from 0.")
    files, truth, rank = _examples(table, Path(images or table.parent), label.lower(), hold_out and hold_out.lower())
    tested = rank >= np.quantile(rank, 1 - share) if hold_out else np.zeros(len(files), bool)
    if (counts := np.bincount(truth[~tested], minlength=2)).min() < LEAST_EACH:
        found = f"{counts[1]} pictures with PV and {counts[0]} without are left to train on"
        raise refuse(place, f"{found}. Give at least {LEAST_EACH} of each, and better hundreds.")
    cells = np.array([describe(_tile(file, pixel)) for file in files])
    classifier = train(cells[~tested], truth[~tested], seed)
    figures: dict[str, Any] = {"trained_on": int((~tested).sum()), "tested_on": int(tested.sum())}
    if hold_out:
        scores, truth = np.array([classifier.score(own) for own in cells[tested]]), truth[tested] == 1
        figures["accuracy"] = round(float(np.mean((scores >= 0.5) == truth)), 4)
        for limit in (50, 90):
            said = 100 * scores >= limit
            cases = {"found": said & truth, "missed": ~said & truth, "false": said & ~truth, "clear": ~said & ~truth}
            figures[f"at_{limit}"] = {name: int(own.sum()) for name, own in cases.items()}
    with replacing(path) as scratch:
        scratch.write_text(classifier.to_text({"labels": table.name, **figures}), encoding="utf-8")
    return figures


def _examples(table: Path, folder: Path, label: str, hold_out: str | None) -> tuple[list[Path], Any, Any]:
    records, findings = read_rows(table, ["file", label, *filter(None, [hold_out])], ["file", label]), Findings()
    if not 0 < len(records) <= MOST_IMAGES:
        raise refuse(Place(str(table)), f"this lists {len(records):,} pictures. Give 1 to {MOST_IMAGES:,}.")
    rows: dict[Path, tuple[float, float]] = {}
    for place, cells in records:
        with findings.collect():
            if (flag := cells[label].lower().removesuffix(".0")) not in FLAGS:
                raise refuse(place, f"{label} is {shorten(cells[label])}. Give 1 for a roof with PV, else 0.")
            if hold_out and not re.fullmatch(r"-?[0-9]*\.?[0-9]+(e[-+][0-9]{1,2})?( \w+)?", cells[hold_out]):
                raise refuse(place, f"{hold_out} is {shorten(cells[hold_out])}. Give a number.")
            if (file := folder / cells["file"]) in rows:
                raise refuse(place, f"{shorten(cells['file'])} is listed twice. Remove one row.")
            check_file(file)
            rows[file] = FLAGS[flag], float(cells[hold_out].split()[0]) if hold_out else 0
    findings.raise_errors()
    files = sorted(rows)
    truth, rank = np.array([rows[file] for file in files]).T
    return files, truth.astype(int), rank


def _tile(path: Path, pixel: float) -> np.ndarray:
    picture = read_picture(path, Place(str(path)), pixel / PIXEL)
    top, left = ((size - SIDE) // 2 for size in picture.shape[:2])
    if min(top, left) < 0:
        raise refuse(
            Place(str(path)), f"this shows less than {SIDE * PIXEL:g} m. Give more, or check the pixel's size."
        )
    return picture[top : top + SIDE, left : left + SIDE]


def fetch_images(town: File, url: str, layer: str, output: File | None = None, *, crs: str | None = None) -> Path:
    """Download aerial images of a prepared town's buildings from a WMS 1.3.0, as GeoTIFF files. This uses the network.

    `crs` is one that the service offers, in metres; the default is the town's. Tiles that are there already stay.
    """
    place, folder = Place("wms"), Path(town) / "images" if output is None else Path(output)
    try:
        import PIL  # noqa: F401
        import rasterio  # noqa: F401
    except ImportError:
        raise needs_extra(place) from None
    system, grids = _tiles(Path(town), crs)
    if len(grids) > MOST_TILES:
        raise refuse(place, f"the town needs {len(grids):,} tiles; the limit is {MOST_TILES:,}. Plan a smaller area.")
    name, blank = f"EPSG:{system.to_epsg()}", 0
    for grid in grids:
        path = folder / f"{system.to_epsg()}_{grid.west:.0f}_{grid.north:.0f}.tif"
        if path.exists():
            continue
        box = np.reshape(grid.bounds, (2, 2))[:, :: -1 if system.axis_info[0].direction == "north" else 1]
        picture = _get_map(url, {"LAYERS": layer, "CRS": name, "BBOX": ",".join(f"{own:.0f}" for own in box.ravel())})
        if (picture == picture[0, 0]).all():
            blank += 1
            continue
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise refuse(Place(str(folder)), f"cannot make this folder: {error}. Choose another.") from None
        with replacing(path) as scratch:
            packing = {"tiled": True, "compress": "deflate", "predictor": 2}
            scratch.write_bytes(geotiff(np.moveaxis(picture, 2, 0), grid.transform, name, **packing))
    if blank == len(grids):
        raise refuse(place, "all tiles are blank. Check the layer, and that the service covers the town.")
    return folder


def _tiles(town: Path, crs: str | None) -> tuple[Any, list[Grid]]:
    import pyproj

    from quartier.town.store import Store

    store, size = Store(town / "town.gpkg"), TILE * PIXEL
    if "buildings" not in store.present:
        raise refuse(Place(str(town)), "this is no town's folder. Make one with `quartier potentials AREA -o FOLDER`.")
    buildings = store.read("buildings")
    try:
        system = pyproj.CRS(crs or buildings.crs)
    except pyproj.exceptions.CRSError:
        system = None
    if system is None or not system.to_epsg() or system.axis_info[0].unit_name != "metre":
        raise refuse(Place("crs"), f"{shorten(str(crs))} is no CRS in metres. Give one like EPSG:25832.")
    boxes = np.floor((buildings.to_crs(system).bounds.dropna().to_numpy() + np.array([-2, -2, 2, 2])) / size)
    boxes = np.unique(boxes[np.isfinite(boxes).all(axis=1)], axis=0).astype(int)
    cells = {
        (x, y) for west, south, east, north in boxes for x in range(west, east + 1) for y in range(south, north + 1)
    }
    return system, [Grid(x * size, (y + 1) * size, PIXEL, TILE, TILE) for x, y in sorted(cells)]


def _get_map(url: str, request: dict[str, str]) -> np.ndarray:
    place = Place("wms")
    request |= {"SERVICE": "WMS", "VERSION": "1.3.0", "REQUEST": "GetMap", "STYLES": "", "FORMAT": "image/jpeg"}
    request |= {"WIDTH": str(TILE), "HEIGHT": str(TILE)}
    # People copy the address of the capabilities, whose other parameters may matter.
    address, _, query = url.partition("#")[0].partition("?")
    kept = [(key, value) for key, value in urllib.parse.parse_qsl(query) if key.upper() not in request]
    status, body = _get(f"{address}?{urllib.parse.urlencode([*kept, *request.items()], safe=':,/')}", place)
    if status != 200 or body.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        text = re.sub(
            r"<[^<>]*>", " ", body[:5000].decode(errors="replace").replace("<![CDATA[", "").replace("]]>", "")
        )
        reason = shorten(" ".join(text.split()) or f"status {status}", 200)
        raise refuse(place, f"the service refused with {reason}. Check the layer and the CRS; a new run goes on here.")
    picture = read_picture(io.BytesIO(body), place)
    if picture.shape[:2] != (TILE, TILE):
        raise refuse(
            place, f"the service does not send tiles of {TILE} × {TILE} pixels. Download GeoTIFF files instead."
        )
    return picture
