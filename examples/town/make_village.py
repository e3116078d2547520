"""Writes the village of this example, all of which is invented: `python make_village.py [FOLDER]`."""

import math
import random
import sys
from pathlib import Path
from xml.sax.saxutils import quoteattr

from quartier.town.settings import default_text

LATITUDE, LONGITUDE = 50.62, 9.42
METERS = """\
address,fuel_use [MWh/a],heating,heating_year,comment
Schulweg 2,410,gas_boiler,2009,the school
Marktstraße 1,95,oil_boiler,2006,the town hall
"""


def degrees(x, y):
    """Of a point that is given in metres east and north of the market."""
    return LATITUDE + y / 111_240, LONGITUDE + x / (111_540 * math.cos(math.radians(LATITUDE)))


class Map:
    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, x, y, **tags):
        return self.nodes.setdefault((round(x, 1), round(y, 1)), (len(self.nodes) + 1, tags))[0]

    def way(self, points, **tags):
        self.ways.append(([self.node(*point) for point in points], tags))
        return len(self.ways)

    def box(self, x, y, width, depth, **tags):
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        return self.way([(x + east * width / 2, y + north * depth / 2) for east, north in corners], **tags)

    def xml(self):
        def listed(tags):
            pairs = ((key.replace("__", ":"), str(value)) for key, value in tags.items())
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)

        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6" generator="make_village.py">']
        for point, (number, tags) in self.nodes.items():
            start = '<node id="{}" lat="{:.7f}" lon="{:.7f}"'.format(number, *degrees(*point))
            lines.append(f"{start}>{listed(tags)}</node>" if tags else f"{start}/>")
        for number, (nodes, tags) in enumerate(self.ways, 1):
            members = "".join(f'<nd ref="{node}"/>' for node in nodes)
            lines.append(f'<way id="{number}">{members}{listed(tags)}</way>')
        for number, (way, tags) in enumerate(self.relations, 1):
            member = f'<member type="way" ref="{way}" role="outer"/>'
            lines.append(f'<relation id="{number}">{member}{listed(tags)}</relation>')
        return "\n".join([*lines, "</osm>", ""])


def village():
    plan, dice = Map(), random.Random(1)

    def between(low, high):
        return low + (high - low) * dice.random()

    def address(street, number):
        return {"addr__street": street, "addr__housenumber": number}

    def boundary(name, level, *box):
        tags = {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name}
        plan.relations.append((plan.box(*box), tags))

    boundary("Musterbach", 8, 75, 0, 1050, 560)
    boundary("Gartenstadt", 10, -295, 0, 310, 560)
    boundary("Altdorf", 10, 20, 0, 320, 560)
    boundary("Am Bahnhof", 10, 390, 0, 420, 560)
    for name, x, people in (("Gartenstadt", -290, 260), ("Altdorf", 0, 900), ("Am Bahnhof", 380, 120)):
        plan.node(x, 20, place="village", name=name, population=people)
        plan.node(x, -230, power="substation", name=f"Station {name}")
    plan.way([(x, 0) for x in (-450, -180, -120, 140, 260, 600)], highway="secondary", name="Marktstraße")
    plan.way([(-450, -250), (-200, -215), (60, -240), (330, -200), (600, -235)], waterway="river", name="Musterbach")
    plan.way([(205, -280), (215, 0), (245, 280)], railway="rail")
    plan.way([(700, -260), (380, -230), (0, -230), (-290, -230)], power="minor_line")

    # The old centre: blocks of flats close to their streets.
    for x in (-120, 140):
        plan.way([(x, y) for y in (-80, 0, 80, 150)], highway="residential")
    for street, y in (("Kirchgasse", 80), ("Mühlgasse", -80), ("Schulweg", 150)):
        plan.way([(-120, y), (140, y)], highway="residential", name=street)
    for street, y in (("Kirchgasse", 80), ("Marktstraße", 0), ("Mühlgasse", -80)):
        for number in range(1, 19):
            x, side = -95 + (number - 1) // 2 * 26, 1 if number % 2 else -1
            tags = {"building": "apartments", "building__levels": 3 + (dice.random() < 0.5)}
            tags |= {"start_date": int(between(1880, 1970))} if dice.random() < 0.6 else {}
            special = {1: "townhall", 8: "hotel", 12: "retail"}.get(number) if y == 0 else None
            tags |= {"building": special, "building__levels": 2} if special else {}
            plan.box(x, y + side * 14, between(20, 24), between(12, 15), **tags, **address(street, number))
    plan.box(-40, 175, 60, 22, building="school", building__levels=2, start_date=1968, **address("Schulweg", 2))
    plan.box(35, 178, 36, 24, building="sports_hall", start_date=1975, **address("Schulweg", 4))
    plan.box(100, 175, 30, 14, building="church", start_date=1790)

    # Houses with gardens, of which the map knows little but their address.
    plan.way([(-180, y) for y in (-140, -70, 0, 70, 140, 210)], highway="residential")
    for street, y in (("Ahornweg", 210), ("Birkenweg", 140), ("Erlenweg", 70), ("Lindenweg", -70), ("Ulmenweg", -140)):
        plan.way([(-420, y), (-180, y)], highway="residential", name=street)
        for number in range(1, 15):
            x, side = -405 + (number - 1) // 2 * 33, 1 if number % 2 else -1
            size = between(10, 13), between(9, 11)
            plan.box(x, y + side * between(13, 17), *size, building="yes", **address(street, number))
            if dice.random() < 0.4:
                plan.box(x + 11, y + side * 10, 4, 6, building="yes")

    # Beyond the railway: works, a terrace and a farm.
    plan.box(440, 110, 280, 190, landuse="industrial")
    plan.way([(260, -80), (260, 0), (280, 110), (560, 110)], highway="unclassified", name="Werkstraße")
    for number in range(6):
        x, y = 350 + number // 2 * 85, 150 - number % 2 * 80
        plan.box(x, y, between(35, 60), between(20, 35), building="yes", **address("Werkstraße", number + 1))
    plan.way([(260, -80), (470, -80)], highway="residential", name="Bahnweg")
    for number in range(20):
        x = 290 + number * 7 + number // 5 * 10
        plan.box(
            x, -95, 7, 11, building="terrace", building__levels=2, start_date=1998, **address("Bahnweg", number + 1)
        )
    plan.box(530, -30, 15, 11, building="farm", **address("Marktstraße", 40))
    plan.box(560, -55, 35, 16, building="barn")
    return plan


def write(folder):
    latitude, longitude = (round(angle, 5) for angle in degrees(380, -150))
    district = {"latitude": latitude, "longitude": longitude, "year": 2030, "buildings": 4}
    given = {
        "geodata": ["village.osm"],
        "corrections": ["meters.csv"],
        "area.boundary": "Musterbach",
        "districts": {"Bachwiese": district | {"gross_floor_area": "4000 m2", "standard": "kfw40"}},
    }
    options = f"# An invented village, planned from its map with `quartier plan`.\n{default_text(given)}"
    for name, text in (("village.osm", village().xml()), ("meters.csv", METERS), ("town.yaml", options)):
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
