"""A town's maps in the report. The town is invented: two zones of a hectare each, with a house of 40 × 40 m in each."""

import base64
import gzip
import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import CASES, cli, mentions, near
from test_report import SCRIPT, browser  # noqa: F401

import quartier
from quartier.report import maps
from quartier.report.map_shapes import pack


def shaped(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes).translate(500_000, 5_700_000), crs=25832)


def layers():
    squares = [shapely.box(0, 0, 100, 100), shapely.box(100, 0, 200, 100)]
    heat, planned = [60_000, 180_000], ["heat_pump", SCRIPT]
    return {
        "buildings": shaped(
            [shapely.box(30, 30, 70, 70), shapely.box(130, 30, 170, 70), shapely.box(80, 30, 84, 34)],
            id=["way/1", SCRIPT, "way/3"],
            heated=[True, True, False],
            floor_area=[800, 1200, 16],
            heat_demand=[*heat, 0],
            heating=["oil", "oil", None],
            heating_origin=["read", "drawn", None],
            planned_heating=[*planned, None],
            planned_year=[2030, None, None],
        ),
        "zones": shaped(squares, name=["West", SCRIPT], heat_demand=heat, planned_heating=planned),
        "heat_density": shaped(squares, heat_demand=heat, density=[60, 180]),
        "streets": shaped([shapely.LineString([(0, 20), (200, 20)])], density=[1200]),
        "barriers": shaped(
            [shapely.LineString([(0, 90), (200, 90)]), shapely.box(0, 0, 9, 9)], kind=["railway", "water"]
        ),
        "area": shaped([shapely.box(0, 0, 200, 100)]),
        "origins": pd.DataFrame(
            {"value": ["use", "year", "year"], "origin": ["read", "derived", "drawn"], "buildings": [4, 1, 3]}
        ),
        "notes": pd.DataFrame({"step": ["osm"], "text": [f"ways are {SCRIPT}"], "count": [1200]}),
        "checks": pd.DataFrame(
            {"name": ["Heat"], "value": [120], "reference": [131], "unit": ["kWh"], "source": [SCRIPT]}
        ),
    }


def save(folder, town):
    folder.mkdir(exist_ok=True)
    for name, frame in town.items():
        pyogrio.write_dataframe(frame, folder / "town.gpkg", layer=name)
    return folder


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "results.nc"
    quartier.load(CASES / "one_day_stands_for_a_year.yaml").solve().to_netcdf(path)
    return path


def report(results, folder, town, *options):
    outcome = cli("report", results, "--town", save(folder, town), "-o", folder / "report.html", *options)
    assert outcome.exit_code == 0, outcome.output
    return (folder / "report.html").read_text("utf-8").replace("\xa0", " ")


def drawn(page):
    return json.loads(gzip.decompress(base64.b64decode(re.search('id="map-data">([^<]+)', page)[1])))


def test_maps_in_a_browser(results, browser, tmp_path):  # noqa: F811
    report(results, tmp_path, layers())
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_function("() => [...document.querySelectorAll('.scale')].every(scale => scale.textContent)")
    mentions(
        page.inner_text("body").replace("\xa0", " "),
        *("2 of 3 buildings", "240 MWh", "120 kWh", "under 70 (25 %)", "175–415 (75 %)", "700–1,500 (0.2 km)"),
        *("50 % were read", "38 % drawn", f"1,200 ways are {SCRIPT}", f"[1] {SCRIPT}", "railway", "not heated (1)"),
    )
    assert page.locator(".credit", has_text="OpenStreetMap contributors").count() == 4

    # The first view is 216 m wide, around the middle between the houses.
    houses = page.locator(".map").last
    canvas, pixel = (
        houses.locator("canvas"),
        "(c, x) => c.getContext('2d').getImageData(x * c.width, c.height / 2, 1, 1)",
    )

    def colour_at(east):
        return "rgb({}, {}, {})".format(*canvas.evaluate(f"(c, x) => [...({pixel})(c, x).data]", 0.5 + east / 216))

    def legend(label):
        return houses.locator("li:visible", has_text=label).locator("i").evaluate("i => i.style.backgroundColor")

    assert colour_at(-50) == legend("heat pump") != legend(SCRIPT) == colour_at(50)
    houses.locator("select").select_option(label="Heating today")
    assert colour_at(-50) == colour_at(50) == legend("oil")
    size, scale = canvas.bounding_box(), houses.locator(".scale")
    assert (scale.inner_text(), scale.bounding_box()["width"]) == ("20 m", near(size["width"] * 20 / 216, 0.01))
    canvas.hover(position={"x": size["width"] * (0.5 + 50 / 216), "y": size["height"] / 2})
    mentions(houses.locator(".tip").inner_text(), f"Building: {SCRIPT}", "180,000 kWh/a")
    houses.get_by_label("Zoom out").click()
    page.wait_for_function("() => [...document.querySelectorAll('.scale')].at(-1).textContent === '50 m'")
    assert (errors, len(requests), page.evaluate("() => window.broken")) == ([], 1, None)


def test_a_map_of_the_land_opens_on_the_whole_area(results, browser, tmp_path):  # noqa: F811
    town = layers() | {"area": shaped([shapely.box(-3000, 0, 200, 2000)])}
    town["turbines"] = shaped([shapely.Point(-1400, 1000)], capacity=[4200])
    town["notes"] = town["notes"].assign(step="wind")
    report(results, tmp_path, town)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_function("() => [...document.querySelectorAll('.scale')].every(scale => scale.textContent)")
    wind = page.locator(".map", has_text="sites of turbines")
    wind.locator("canvas").hover()
    mentions(wind.locator(".tip").inner_text(), "4,200 kW")
    assert [own.locator(".scale").inner_text() for own in (wind, page.locator(".map").first)] == ["500 m", "20 m"]


def test_what_is_missing_is_said(results, tmp_path):
    town = layers()
    town["buildings"] = town["buildings"].drop(columns="planned_heating")
    town["buildings"].loc[2, "geometry"] = None
    town["barriers"] = town["barriers"][:0]
    del town["streets"], town["zones"], town["origins"]
    page = report(results, tmp_path, town, "--language", "de")
    mentions(page, "fehlt die Ebene „streets“", "fehlt die Ebene „origins“", "keine Werte für „planned_heating“")
    mentions(page, "„barriers“ in town.gpkg ist leer", "1 Objekte aus „buildings“", "2.000 m²", "Mitwirkende")
    assert [own["layer"] for own in drawn(page)["maps"]] == ["heat_density", "buildings"]


def test_today_is_without_later_buildings_and_a_city_model_owes_osm_no_credit(results, tmp_path):
    page = report(
        results, tmp_path, {"buildings": layers()["buildings"].assign(year=[1990, 2030, None], source="city_model")}
    )
    mentions(page, "1 of 2 buildings are heated", "60.0 MWh")
    assert "OpenStreetMap contributors, ODbL" not in page


@pytest.mark.parametrize("crs", [4326, 3857])
def test_lengths_do_not_depend_on_the_crs(results, tmp_path, crs):
    town = {name: layers()[name].to_crs(crs) for name in ("buildings", "streets")}
    page = report(results, tmp_path, town)
    assert drawn(page)["boxes"][0] == [0, 0, 140, 40]
    assert "(0.2 km)" in page


def test_beyond_the_budget_the_smallest_are_left_out_and_still_counted(results, tmp_path, monkeypatch):
    monkeypatch.setitem(maps.BUDGETS, "buildings", (2, 100))
    page = report(results, tmp_path, {"buildings": layers()["buildings"]})
    mentions(page, "the 2 largest of 3 features", "not heated <small>(1)")
    assert drawn(page)["layers"]["buildings"]["fields"][0]["values"] == ["way/1", SCRIPT]


def test_shapes_are_packed_with_holes_and_parts_and_within_the_budget():
    yard = shapely.box(0, 0, 9, 9) - shapely.box(3, 3, 6, 6)
    lines = shapely.MultiLineString([[(1, 1), (2, 1)], [(2, 3), (4, 3)]])
    packed = pack(np.array([lines, None, yard]), np.zeros(2), 10, 100)
    assert (packed.rows.tolist(), packed.data["paths"], packed.data["points"]) == ([0, 2], [2, 2], [2, 2, -4, -4])
    points = np.reshape(packed.data["steps"], (-1, 2)).cumsum(axis=0) / 4
    assert shapely.Polygon(points[4:8], [points[8:]]).equals(yard)
    circles = shapely.buffer(shapely.points(np.arange(50), 0), 100)
    assert 0 < len(pack(circles, np.zeros(2), 50, 200).data["steps"]) <= 2 * 200


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("town", "words"),
    [
        ({}, "town.gpkg: there is no such file"),
        ({"roads": layers()["streets"]}, "none of a town's layers"),
        ({"streets": layers()["streets"].set_crs(None, allow_override=True)}, "no geometry with a CRS"),
        ({"streets": layers()["streets"].assign(density="high")}, "streets.density holds 'high'"),
        (b"hello", "no GeoPackage"),
        (b"SQLite format 3\0" + bytes(200), "damaged"),
    ],
    ids=range(6),
)
def test_a_bad_town_is_refused(results, tmp_path, town, words):
    (tmp_path / "town.gpkg").write_bytes(town) if isinstance(town, bytes) else save(tmp_path, town)
    outcome = cli("report", results, "--town", tmp_path, "-o", tmp_path / "report.html")
    mentions(outcome.stderr, words)
    assert (outcome.exit_code, (tmp_path / "report.html").exists()) == (2, False)
