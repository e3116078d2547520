"""The app in headless Chromium, against stand-ins for OpenStreetMap and a WMS on this machine."""

import http.client
import io
import json
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import psutil
import pytest
import shapely
from helpers import cli, near, write
from PIL import Image
from pyproj import Transformer
from running_app import SLOW, choose, enter, press, running, settle, visit, wait_for
from servers import serving
from test_report import SCRIPT, browser  # noqa: F401
from town_files import degrees, hamlet, layer, town_folder

import quartier

pytest.importorskip("streamlit")
expect = pytest.importorskip("playwright.sync_api").expect

MARKDOWN = "![x](http://127.0.0.1:9/x.png) **b**"
# 10 kW all year: gas costs 4,380 EUR and gives 21.9 t, and the well costs 5,000 EUR.
MODEL = f"""\
format: 1  # written by hand
name: "{SCRIPT}"
time: {{step: 12 h, steps: 2}}
carriers: [heat]
components:
  homes: {{type: demand, carrier: heat, power: 10 kW}}
  gas:
    type: market
    carrier: heat
    buy_price: 5 ct/kWh  # as of May
    factors: {{co2: 250 g/kWh}}
  "{MARKDOWN}": {{type: source, carrier: heat, investment_cost: 10000 EUR/kW, lifetime: 20 a}}
"""


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    root, home, asked = tmp_path_factory.mktemp("app"), tmp_path_factory.mktemp("home"), []

    def answer(request, _):
        parts = urlsplit(request.path)
        asked.append((parts.path, {key: value[0] for key, value in parse_qs(parts.query).items()}))
        if parts.path == "/wms":
            Image.new("RGB", (8, 8), "lime").save(picture := io.BytesIO(), "PNG")
            return 200, picture.getvalue(), ("Content-Type", "image/png")
        return (200, []) if parts.path == "/search" else (404, "")

    with serving(answer) as service:
        servers = "--nominatim", service, "--overpass", f"{service}/api/interpreter"
        with running(root, *servers, HOME=str(home)) as (address, process):
            yield SimpleNamespace(root=root, address=address, process=process, service=service, asked=asked)
    assert list(home.iterdir()) == []


@pytest.fixture
def page(app, browser):  # noqa: F811
    own, requests, errors = browser.new_page(viewport={"width": 1400, "height": 1100}, locale="en-GB"), [], []
    own.on("request", lambda request: requests.append(request.url))
    own.on("pageerror", errors.append)
    own.set_default_timeout(40_000)
    expect.set_options(timeout=40_000)
    yield own
    assert own.get_by_test_id("stException").count() == 0
    own.close()
    assert errors == []
    assert [url for url in requests if not url.startswith((app.address, app.service, "data:", "blob:"))] == []


def start_run(page, name):
    visit(page, "Runs")
    page.get_by_role("textbox", name="Name of the run").fill(name)
    press(page, "Start the run")
    page.get_by_text(f"{name} · ").wait_for()


def test_from_an_upload_to_compared_runs_and_a_report(app, page, tmp_path):
    page.goto(app.address)
    page.locator("input[type=file]").set_input_files(write(tmp_path / "Weiler.osm", hamlet().xml()))
    press(page, "Open the file")
    expect(page.get_by_test_id("stMetricValue").nth(1)).to_have_text("2", timeout=SLOW)
    expect(page.frame_locator("iframe").get_by_text("Heat density, in MWh per hectare and year")).to_be_visible()
    start_run(page, "Today")

    visit(page, "Prices and costs")
    options = app.root / "Weiler" / "town.yaml"
    before = options.read_text("utf-8")
    field = enter(page, "Gas (ct/kWh)", "20 EUR/kW")
    beside = page.get_by_test_id("stColumn").filter(has=field).get_by_role("alert")
    expect(beside).to_have_text("Not saved. '20 EUR/kW' has the wrong unit. Give ct/kWh.")
    assert options.read_text("utf-8") == before
    enter(page, "Gas (ct/kWh)", "30,5")
    expect(page.get_by_text("Saved in town.yaml.")).to_be_visible()
    assert options.read_text("utf-8") == before.replace("{2025: 11 ct/kWh, 2045: 17 ct/kWh}", '"30,5 ct/kWh"')
    page.reload()
    expect(field).to_have_value("30,5 ct/kWh")

    start_run(page, "Dear gas")
    page.get_by_text("Dear gas · finished").wait_for(timeout=SLOW)
    with page.expect_download() as download:
        press(page, "Download the report")
    runs = app.root / "Weiler" / "runs"
    assert download.value.suggested_filename == "Dear gas.html"
    assert download.value.path().read_bytes() == (runs / "Dear gas" / "report.html").read_bytes()

    visit(page, "Comparison")
    costs = [quartier.open_results(runs / name / "results.nc").totals["cost"] for name in ("Today", "Dear gas")]
    assert costs[1] > 1.01 * costs[0]
    shown = page.get_by_role("row", name="Total cost").get_by_role("cell")
    expect(shown).to_have_text(["Total cost, discounted", *(f"{cost:,.0f} EUR" for cost in costs)])
    expect(page.get_by_role("row", name="Prices / Gas")).to_contain_text("30,5 ct/kWh")

    (runs / "Dear gas" / "results.nc").unlink()
    assert json.loads(cli("plan", runs / "Dear gas", "--json").stdout)["objective"] == near(costs[1], 0.01)


def test_the_map_corrects_buildings_and_draws_zones_over_a_background(app, page):
    folder = town_folder(app.root / "hamlet", "zones: {size: 100 m, kind: squares}  # for now")
    page.goto(f"{app.address}/?project=hamlet&page=map")
    canvas = page.frame_locator("iframe").locator("canvas")
    canvas.wait_for(timeout=SLOW)
    settle(page)
    buildings = layer(folder, "buildings")
    to_map = Transformer.from_crs(4326, buildings.crs, always_xy=True).transform

    def click(x, y):
        """The map opens on the buildings, with a margin of 8 %."""
        west, south, east, north = buildings.total_bounds
        box, (across, up) = canvas.bounding_box(), to_map(*degrees(x, y))
        scale = box["width"] / (1.08 * (east - west))
        at = {"x": box["width"] / 2 + (across - (west + east) / 2) * scale}
        canvas.click(position=at | {"y": box["height"] / 2 - (up - (south + north) / 2) * scale})

    click(60, 7)
    page.get_by_text("Hauptstraße 2 · way/2").wait_for()
    enter(page, "Heat demand (kWh/a)", "123 MWh/a")
    press(page, "Update the maps")
    wait_for(lambda: layer(folder, "buildings").set_index("id")["heat_demand"].get("way/2") == 123_000)
    expect(page.get_by_text("The maps are being updated.")).to_have_count(0, timeout=SLOW)

    page.get_by_role("radio", name="Draw a zone").click()
    enter(page, "Name of the zone", "=Mitte")
    for corner in [(100, -30), (200, -30), (200, 40), (100, 40), (100, -30)]:
        click(*corner)
    page.get_by_role("button", name="Update the maps").wait_for()
    drawn = quartier.plan_town(folder, prepare_only=True)
    assert drawn.zones.set_index("name").area["=Mitte"] == near(7000, 0.05)
    assert drawn.buildings.set_index("id")["zone"]["way/3"] == "=Mitte"
    assert "# for now" in (folder / "town.yaml").read_text("utf-8")

    page.get_by_text("Background map (WMS)").click()
    enter(page, "Address of the service", f"{app.service}/wms?map=a&REQUEST=GetCapabilities")
    enter(page, "Layers", "one; two")
    assert [path for path, _ in app.asked if path == "/wms"] == []
    page.get_by_text("Show it.").click()
    canvas.wait_for()
    query = wait_for(lambda: page.wait_for_timeout(50) or [query for path, query in app.asked if path == "/wms"])[0]
    assert (query["map"], query["REQUEST"], query["LAYERS"], query["CRS"]) == ("a", "GetMap", "one,two", "EPSG:3857")
    middle = shapely.box(*map(float, query["BBOX"].split(","))).centroid
    true = Transformer.from_crs(buildings.crs, 3857).transform(*shapely.box(*buildings.total_bounds).centroid.coords[0])
    assert middle.distance(shapely.Point(true)) < 2
    wait_for(lambda: Image.open(io.BytesIO(canvas.screenshot())).convert("RGB").getpixel((60, 150)) == (0, 255, 0), 20)

    for title in ("Tables", "Technologies", "Other settings", "Goals and limits", "Studies", "Potentials"):
        visit(page, title)
        assert page.get_by_test_id("stException").count() == page.get_by_role("alert").count() == 0, title


def test_a_model_keeps_its_comments_and_a_ranking_follows_its_weights(app, page):
    path = write(app.root / "by hand" / "model.yaml", MODEL)
    page.goto(f"{app.address}/?project=by+hand&page=prices")
    enter(page, "Buy price (EUR/kWh)", "0.05")
    assert path.read_text("utf-8") == MODEL.replace("5 ct/kWh", "0.05 EUR/kWh")
    visit(page, "Technologies")
    expect(page.get_by_test_id("stCheckbox")).to_have_text(MARKDOWN)

    visit(page, "Studies")
    page.get_by_role("textbox", name="Name").fill("council")
    press(page, "Add")
    press(page, "Start")
    page.get_by_text("How much does each count?").wait_for(timeout=SLOW)
    sliders = page.get_by_role("slider")
    sliders.nth(0).press("End")
    expect(page.get_by_text("cheap ranks first")).to_be_visible()
    sliders.nth(0).press("Home")
    expect(page.get_by_text("plus_10 ranks first")).to_be_visible()
    assert page.evaluate("window.broken") is None
    run = app.root / "by hand" / "runs" / "council"
    again = quartier.run_study(run / "model.yaml", "council", run / "study.nc", workers=1)
    assert again["rank"].to_series().idxmin() == "plus_10"

    page.get_by_text("Deutsch").click()
    visit(page, "Ziele und Vorgaben")
    choose(page, "Möglichst wenig", "CO₂")
    wait_for(lambda: "objective: co2" in path.read_text("utf-8"))


def test_an_unknown_place_is_explained_and_leaves_nothing(app, page):
    page.goto(app.address)
    page.get_by_role("textbox", name="Town or district").fill("Nirgendwo")
    press(page, "Download the map")
    expect(page.get_by_role("alert")).to_contain_text("Nirgendwo")
    assert "/search" in [path for path, _ in app.asked]
    assert not (app.root / "Nirgendwo").exists()


def test_it_answers_only_its_own_pages_and_files(app, tmp_path):
    def get(path, **headers):
        connection = http.client.HTTPConnection(urlsplit(app.address).netloc)
        connection.request("GET", path, headers=headers)
        return connection.getresponse()

    listening = [own for own in psutil.Process(app.process.pid).net_connections() if own.status == "LISTEN"]
    assert [own.laddr.ip for own in listening] == ["127.0.0.1"]
    assert get("/").status == 200
    assert get("/", Host="elsewhere.example").status == get("/", Origin="http://elsewhere.example").status == 403
    outside = write(tmp_path / "report.html", "private")
    write(app.root / "plain" / "report.html", "ours")
    write(app.root / "plain" / "notes.html", "private")
    (app.root / "report.html").symlink_to(outside)
    ours = get("/view?file=plain/report.html")
    assert ours.read() == b"ours" and ours.headers["Content-Security-Policy"].startswith("sandbox allow-scripts")
    for file in (outside, f"../{tmp_path.name}/report.html", "report.html", "plain/notes.html", "a%00/report.html"):
        assert get(f"/view?file={file}").status == 404


def test_a_port_in_use_is_explained(app, tmp_path):
    outcome = cli("app", tmp_path, "--port", urlsplit(app.address).port)
    assert outcome.exit_code == 2 and "give another port" in outcome.output
