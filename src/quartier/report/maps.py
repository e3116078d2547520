"""Maps that the page draws itself, from shapes that it carries: no tiles and no network."""

from __future__ import annotations

import base64
import gzip
import json
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from quartier.report.map_shapes import STEP, pack
from quartier.report.map_themes import Theme
from quartier.report.town_file import NUMBERS, SHAPED, TownFile, has, texts

# The most shapes and points of each layer.
BUDGETS = {
    "buildings": (120_000, 750_000),
    "streets": (60_000, 200_000),
    "heat_density": (60_000, 300_000),
    "zones": (5_000, 100_000),
    "barriers": (20_000, 100_000),
    "network": (60_000, 200_000),
    "area": (1_000, 30_000),
}
# What pointing at a feature shows, with the units.
FIELDS = {
    "buildings": dict.fromkeys(("id", "zone", "use"), "")
    | {"floor_area": "m²", "heat_demand": "kWh/a"}
    | dict.fromkeys(("heating", "planned_heating", "planned_envelope", "planned_year"), ""),
    "zones": {"name": "", "heat_demand": "kWh/a", "planned_heating": ""},
    "heat_density": {"density": "MWh/ha/a"},
    "network": {"zone": "", "dn": "mm", "load": "kW"},
    "streets": {"density": "kWh/m/a"},
}
BARRIERS = {"water": "#6fa3d0", "motorway": "#7a6fa3", "railway": "#202124"}
OUTLINE = "#5f6368"
AROUND = np.array([-100, -100, 100, 100])  # m


class Maps:
    """Gives a figure for each map and, at the end, the script that draws them all."""

    def __init__(self, file: TownFile) -> None:
        self.file, self.words = file, file.words
        environment = jinja2.Environment(loader=jinja2.PackageLoader("quartier.report", "."), autoescape=True)
        present = {name: file.layers[name] for name in SHAPED if len(file.layers.get(name, ()))}
        # Only a town from a city model alone owes nothing to OpenStreetMap.
        sources = set(present.get("buildings", {}).get("source", ["osm"]))
        from_osm = "osm" in sources or "streets" in present or "barriers" in present
        self.parts: Any = environment.get_template("maps.html").make_module({"words": self.words, "from_osm": from_osm})
        self.frames = {name: frame for name, frame in present.items() if frame.geometry.notna().any()}
        # Maps open on the settled part, and only those of the land on a municipality's forests too.
        self.bounds = next((frame.total_bounds for frame in self.frames.values()), np.zeros(4))
        self.boxes = [self.bounds, self.frames["area"].total_bounds if "area" in self.frames else self.bounds]
        self.houses = shapely.STRtree(self.frames["buildings"].centroid if "buildings" in self.frames else [])
        self.layers: dict[str, dict[str, Any]] = {}
        self.rows: dict[str, np.ndarray] = {}
        self.maps: list[dict[str, Any]] = []
        for name in self.frames:
            self._add_layer(name, FIELDS.get(name, {}))
        file.get("area")
        self.key = [(OUTLINE, self.words.term("area"), "area")] * ("area" in self.frames)
        if file.get("barriers", "kind") is not None and "barriers" in self.frames:
            kinds = texts(self.frames["barriers"]["kind"])
            kinds = kinds.where(kinds.isin(list(BARRIERS)), "other")
            self.layers["barriers"]["kinds"] = kinds.iloc[self.rows["barriers"]].tolist()
            self.key += [(BARRIERS.get(own, OUTLINE), self.words.term(own), own) for own in sorted(set(kinds))]

    def add(self, name: str, frame: Any, fields: dict[str, str], sites: np.ndarray) -> None:
        """A further layer of areas and lines, whose `sites` stay in sight at any scale."""
        self.frames[name] = frame
        self._add_layer(name, fields)
        self.layers[name]["sites"] = np.flatnonzero(sites[self.rows[name]]).tolist()

    def _add_layer(self, name: str, shown: dict[str, str]) -> None:
        frame, number = self.frames[name], self.words.number
        packed = pack(frame.geometry.to_numpy(), self.bounds[:2], *BUDGETS.get(name, BUDGETS["buildings"]))
        if len(packed.rows) < (count := frame.geometry.notna().sum()):
            self.file.say("thinned", layer=name, shown=number(len(packed.rows), 0), count=number(count, 0))
        if packed.tolerance > 1:
            self.file.say("coarse", layer=name, metres=packed.tolerance)
        kept = frame.iloc[packed.rows]
        fields = [self._field(kept[own], unit) for own, unit in shown.items() if has(kept, own)]
        self.layers[name], self.rows[name] = packed.data | {"fields": fields}, packed.rows
        if name == "zones" and has(kept, "name"):
            spots = [self._middle(zone) for zone in kept.geometry]
            self.layers[name]["labels"] = [[*at, own[:30]] for at, own in zip(spots, texts(kept["name"]), strict=True)]

    def _middle(self, shape: Any) -> list[float]:
        """The place of the most central building in a shape, or else any place inside it."""
        spots = shapely.get_coordinates(self.houses.geometries[self.houses.query(shape, "intersects")])
        spots = spots if len(spots) else shapely.get_coordinates(shape.representative_point())
        middle = spots[np.abs(spots - np.median(spots, axis=0)).sum(axis=1).argmin()]
        return list((middle - self.bounds[:2]).round())

    def _field(self, values: pd.Series, unit: str) -> dict[str, Any]:
        field = {"label": self.words.term(str(values.name)), "unit": unit}
        if unit and values.name in NUMBERS:  # three digits are all that an estimate has, and pack well
            digits = 1 if unit == "ct/kWh" else None
            return field | {"values": [None if np.isnan(own) else round(float(f"{own:.3g}"), digits) for own in values]}
        if values.name == "id":
            return field | {"values": texts(values).str[:40].tolist()}
        codes, names = pd.factorize(texts(values).str[:80])
        is_name = values.name in ("name", "zone")
        return field | {"values": codes.tolist(), "names": [own if is_name else self.words.term(own) for own in names]}

    def figure(self, layer: str, themes: list[Theme], caption: str = "", *, of_land: bool = False) -> Markup:
        """A map of one layer over the others. With several themes, the reader chooses."""
        if layer not in self.frames or not themes:
            return Markup()
        drawn = [{"colours": theme.colours, "codes": theme.codes[self.rows[layer]].tolist()} for theme in themes]
        box = int(of_land)
        if layer == "network":  # pipes would be a speck on the whole town
            box = len(self.boxes)
            self.boxes.append(self.frames[layer].total_bounds + AROUND)
        self.maps.append({"layer": layer, "themes": drawn, "box": box})
        width, height = self.boxes[box][2:] - self.boxes[box][:2] + 200
        shape = round(float(np.clip(width / height, 0.9, 1.7)), 2)
        return Markup(self.parts.figure(caption, themes, self.key, shape))

    def script(self, only: str | None = None) -> Markup:
        """With `only`, for a page that has just the map of that further layer."""
        layers = {name: own for name, own in self.layers.items() if only in (None, name) or name in SHAPED}
        maps = [own for own in self.maps if only in (None, own["layer"])]
        boxes = (self.boxes - np.tile(self.bounds[:2], 2)).round().tolist()
        data = {"step": STEP, "boxes": boxes, "layers": layers, "maps": maps, "barriers": BARRIERS}
        data["centre"] = self._middle(shapely.box(*self.bounds + np.array([-1, -1, 1, 1])))
        # Packed, users' text cannot end the script either.
        packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
        return Markup(self.parts.script(base64.b64encode(packed).decode())) if maps else Markup()
