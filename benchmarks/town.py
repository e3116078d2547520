"""Time and memory of `quartier plan`: `python benchmarks/town.py [--town EXTRACT [WEATHER]]... [--sizes N...]`.

Each extract is prepared, and then planned from scratch to a gap of 1 %. Invented towns of rising size are only
prepared. Beside each stands pyosmium, which only reads the file and assembles its areas: that is the floor.
"""

import argparse
import random
import resource
import tempfile
from pathlib import Path

from measure import measure

FLOOR = """
import sys, osmium
shapes = osmium.geom.WKBFactory()
areas = osmium.FileProcessor(sys.argv[1]).with_areas(osmium.filter.KeyFilter("building"))
print(len([shapes.create_multipolygon(own) for own in areas if own.is_area() and own.num_rings()[0]]))
"""
KINDS = {"yes": 45, "house": 20, "garage": 25, "apartments": 7, "retail": 1, "school": 1, "industrial": 1}


def invent(path, count):
    """Rows of plots of 25 × 40 m, with a street along each row and across every tenth plot."""
    dice, across, nodes, ways = random.Random(0), int((count * 40 / 25) ** 0.5), {}, []

    def way(points, **tags):
        refs = "".join(f'<nd ref="{nodes.setdefault(point, len(nodes) + 1)}"/>' for point in points)
        listed = "".join(f'<tag k="{key.replace("_", ":")}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{len(ways) + 1}">{refs}{listed}</way>\n')

    for number, kind in enumerate(dice.choices(list(KINDS), list(KINDS.values()), k=count)):
        row, plot = divmod(number, across)
        x, y, (width, depth) = 25 * plot + 2, 40 * row + 6, (dice.uniform(7, 17) for _ in "xy")
        address = {} if kind == "garage" else {"addr_street": f"Street {row}", "addr_housenumber": plot + 1}
        way([(x, y), (x + width, y), (x + width, y + depth), (x, y + depth), (x, y)], building=kind, **address)
    xs, ys = range(0, 25 * across + 250, 250), range(0, 40 * (count // across + 1), 40)
    for street in [*([(x, y) for x in xs] for y in ys), *([(x, y) for y in ys] for x in xs)]:
        way(street, highway="residential")
    with path.open("w") as file:
        file.write('<osm version="0.6">\n')
        for (x, y), number in nodes.items():
            file.write(f'<node id="{number}" lat="{51 + y / 111_250:.7f}" lon="{9 + x / 70_200:.7f}"/>\n')
        file.writelines([*ways, "</osm>\n"])


def timed(name, *arguments):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = measure(*arguments)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    found = run.findings
    said = [f"{found[key]:,} {key}" for key in ("buildings", "zones") if key in found]
    said += [f"gap {100 * found['gap']:.2g} %"] if found.get("gap") is not None else []
    outcome = run.failure if run.code else ", ".join(said)
    print(f"{name:44}{run.seconds:7.1f} s{cpu:7.1f} s CPU{run.peak / 1e6:7.0f} MB  {outcome}", flush=True)


def plan(extract, weather, *, solve):
    timed(f"{extract.name}, pyosmium alone", "-c", FLOOR, extract)
    for name, more in {"prepared": ["--prepare-only"], **({"planned": ["--gap", "1%"]} if solve else {})}.items():
        with tempfile.TemporaryDirectory() as folder:
            options = [*more, *(part for file in weather for part in ("--weather", file))]
            timed(f"{extract.name}, {name}", "-m", "quartier", "plan", extract, "-o", folder, "--json", *options)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--town", nargs="+", action="append", type=Path, default=[], metavar="FILE")
    parser.add_argument("--sizes", nargs="*", type=int, default=[12_500, 25_000, 50_000, 100_000], metavar="N")
    parser.add_argument("--invent", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.invent:  # in a process of its own, since a child's peak memory starts at its parent's
        invent(given.invent, given.sizes[0])
    else:
        for extract, *weather in given.town:
            plan(extract, weather, solve=True)
        for size in given.sizes:
            with tempfile.TemporaryDirectory() as scratch:
                measure(__file__, "--invent", extract := Path(scratch) / f"invented-{size}.osm", "--sizes", size)
                plan(extract, [], solve=False)
