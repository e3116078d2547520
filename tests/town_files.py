"""An invented hamlet in OSM's formats. Places are in metres of UTM zone 32, east and north of `ORIGIN`."""

import json
from pathlib import Path
from xml.sax.saxutils import quoteattr

import geopandas as gpd
import pyogrio
import shapely
from helpers import write
from pyproj import Transformer

import quartier
from quartier.errors import Findings
from quartier.town.settings import read_settings

ORIGIN = 530_000, 5_608_000
_TO_DEGREES = Transformer.from_crs(25832, 4326, always_xy=True)


def degrees(x, y):
    """Longitude and latitude."""
    return tuple(round(angle, 9) for angle in _TO_DEGREES.transform(ORIGIN[0] + x, ORIGIN[1] + y))


def shaped(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes).translate(*ORIGIN), crs=25832)


class Map:
    """Elements as Overpass lists them. In the names of tags, `__` stands for a colon."""

    def __init__(self):
        self.elements, self.nodes = [], {}

    def add(self, kind, number, tags, **parts):
        tags = {key.replace("__", ":"): str(value) for key, value in tags.items()}
        self.elements.append({"type": kind, "id": number or 1000 + len(self.elements), "tags": tags, **parts})
        return self.elements[-1]["id"]

    def node(self, x, y, **tags):
        if tags or (x, y) not in self.nodes:
            self.nodes[x, y] = self.add("node", None, tags, **dict(zip(("lon", "lat"), degrees(x, y), strict=True)))
        return self.nodes[x, y]

    def way(self, points, number=None, **tags):
        """A point of None is a node that the extract lacks."""
        return self.add("way", number, tags, nodes=[self.node(*point) if point else 999 for point in points])

    def box(self, x, y, width, depth, number=None, **tags):
        return self.way([(x, y), (x + width, y), (x + width, y + depth), (x, y + depth), (x, y)], number, **tags)

    def relation(self, ways, number=None, **tags):
        return self.add("relation", number, tags, members=[{"type": "way", "ref": way, "role": ""} for way in ways])

    def json(self):
        return json.dumps({"version": 0.6, "elements": self.elements}, ensure_ascii=False)

    def xml(self, reverse=False):
        lines = []
        for own in sorted(self.elements, key=lambda own: ("nwr".index(own["type"][0]), own["id"]), reverse=reverse):
            place = f' lat="{own["lat"]}" lon="{own["lon"]}"' if "lat" in own else ""
            parts = [f'<nd ref="{node}"/>' for node in own.get("nodes", ())]
            parts += [f'<member type="way" ref="{way["ref"]}" role=""/>' for way in own.get("members", ())]
            parts += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in own["tags"].items()]
            lines.append(f'<{own["type"]} id="{own["id"]}"{place}>{"".join(parts)}</{own["type"]}>')
        return "\n".join(['<osm version="0.6">', *lines, "</osm>"])


def hamlet():
    """440 × 180 m along one street, with a border between West and Ost at x = 200."""
    plan = Map()
    for name, level, x, width in (("Weiler", 8, -20, 440), ("West", 10, -20, 220), ("Ost", 10, 200, 220)):
        tags = {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name}
        plan.relation([plan.box(x, -60, width, 180)], **tags)
    for code, x, width in (("01234", -20, 120), ("01235", 100, 320)):
        plan.relation([plan.box(x, -60, width, 180)], type="boundary", boundary="postal_code", postal_code=code)
    plan.node(50, 50, place="village", name="Oberdorf", population=300)
    plan.node(350, 50, place="hamlet", name="Unterdorf", population=100)
    plan.node(0, 100, power="substation", name="A")
    plan.node(200, 100, power="substation", name="B")
    plan.way([(0, -20), (100, -20), (400, -20)], highway="residential")
    plan.way([(100, -60), (100, -20), (100, 120)], highway="tertiary")
    plan.way([(-100, 110), (300, 110)], power="minor_line")
    plan.way([(-100, 105), (50, 105)], man_made="pipeline", substance="gas")
    plan.way([(0, -50), (400, -50)], railway="rail")
    plan.way([(0, -55), (300, -55)], highway="motorway")
    plan.way([(0, -58), (300, -58)], highway="motorway", tunnel="yes")
    plan.box(150, 80, 20, 10, natural="water")

    def address(number):
        return {"addr__street": "Hauptstraße", "addr__housenumber": number}

    plan.box(10, 0, 10, 12, 1, building="detached", building__levels=2, start_date="~1965", **address(1))
    plan.box(50, 0, 20, 15, 2, building="apartments", building__levels=7, start_date=1980, **address(2))
    plan.box(150, -10, 20, 15, 3, building="apartments", building__levels=7, height="25 m", building__flats=10)
    plan.box(25, 0, 3, 6, 4, building="garage")
    plan.box(10, 20, 4, 5, 5, building="yes")
    plan.box(220, 0, 10, 10, 6, building="yes")
    plan.node(225, 5, **address("6 a"))
    plan.box(250, 0, 30, 20, 7, building="school", building__levels=2, start_date=1990)
    plan.box(290, 0, 10, 20, 8, building="barn")
    plan.box(310, 0, 30, 20, 9, building="yes")
    plan.node(320, 10, shop="supermarket")
    plan.box(350, 0, 30, 20, 10, building="yes")
    plan.box(300, 25, 100, 50, landuse="industrial")
    plan.box(310, 30, 20, 20, 11, building="yes")
    plan.box(210, 30, 7, 10, 12, building="house", height=9)
    plan.box(217, 30, 7, 10, 13, building="house", building__levels=1, roof__levels=1)
    plan.box(500, 0, 10, 10, 14, building="house")
    return plan


def town_folder(folder, settings="", plan=None):
    """With the whole of Weiler as its area, unless the settings name another; and without potentials, likewise."""
    write(Path(folder) / "map.osm", (plan or hamlet()).xml())
    area = "" if settings.startswith("area:") else "area: {boundary: Weiler}\n"
    quick = "" if "potentials:" in settings else "\npotentials: {enabled: false}\n"
    write(Path(folder) / "town.yaml", f"geodata: [map.osm]\n{area}{settings}{quick}")
    return Path(folder)


def options_of(folder, settings=""):
    return read_settings(town_folder(folder, settings), {}, None, Findings())[0]


def prepared(folder):
    return quartier.plan_town(folder, prepare_only=True)


def layer(folder, name):
    return pyogrio.read_dataframe(Path(folder) / "town.gpkg", layer=name)


def sizes(frame):
    return dict(zip(frame["name"], shapely.area(frame.geometry.to_numpy()), strict=True))
