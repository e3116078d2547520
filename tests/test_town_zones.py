"""The study area, zones and grids of the hamlet in town_files.py, which is 440 m wide and 180 m deep."""

import numpy as np
import pytest
import shapely
from helpers import near, write
from town_files import hamlet, options_of, shaped, sizes

from quartier import InputError
from quartier.town import cells, geodata, grids
from quartier.town.area import study_area
from quartier.town.notes import Notes
from quartier.town.zones import clean_names, make_zones, zone_of

AREA = shaped([shapely.box(-20, -60, 420, 120)]).geometry[0]
HALVES = shaped([shapely.box(-20, -60, 80, 120), shapely.box(80, -60, 900, 120)], Name=["NO", "01234"])


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return geodata.read_geodata(options_of(tmp_path_factory.mktemp("hamlet")), Notes())


def zones_of(data, folder, settings):
    buildings = data.footprints[data.footprints.within(AREA)]
    options = options_of(folder, f"zones: {settings}")
    return make_zones(data, buildings, geodata.streets(data, AREA), AREA, options, Notes())


def test_the_area_is_a_boundary_or_all_buildings(data, folder):
    assert study_area(data, options_of(folder, "area: {boundary: Ost}")).area[0] == near(220 * 180, rel=1e-4)
    assert data.footprints.within(study_area(data, options_of(folder, "area:")).geometry[0]).all()
    with pytest.raises(InputError, match=r"town.yaml:2: area.boundary: no boundary named 'Weiher'.* 'Weiler'"):
        study_area(data, options_of(folder, "area: {boundary: Weiher}"))


@pytest.mark.parametrize(
    ("settings", "widths"),
    [
        ("{kind: auto}", {"Ost": 220, "West": 220}),
        ("{kind: boundaries, level: 8}", {"Weiler": 440}),
        ("{kind: postal_codes}", {"01234": 120, "01235": 320}),
        # The borders lie half way between the sites, or leave 300 of 400 people three quarters of the land.
        ("{kind: substations}", {"A": 120, "B": 320}),
        ("{kind: places, weighted: false}", {"Oberdorf": 220, "Unterdorf": 220}),
        ("{kind: places}", {"Oberdorf": 330, "Unterdorf": 110}),
        ("{kind: blocks}", {"block 1": 120, "block 2": 320}),
        ("{kind: boundaries, count: 1}", {"Ost": 440}),
    ],
)
def test_zones(data, folder, settings, widths):
    assert sizes(zones_of(data, folder, settings)) == near({key: 180 * own for key, own in widths.items()}, rel=0.01)


def test_clusters_fill_the_area_and_take_the_names_of_places(data, folder):
    zones = zones_of(data, folder, "{kind: clusters, count: 2}")
    assert sorted(zones["name"]) == ["Oberdorf", "Unterdorf"]
    assert (zones.area.sum(), zones.union_all().area) == near((AREA.area, AREA.area))


def test_k_means_finds_three_villages():
    middles = np.array([(0, 0), (1000, 0), (0, 3000)])
    points = (middles[:, None] + [(-10, 0), (10, 0), (0, 20), (0, -20)]).reshape(-1, 2)
    assert sorted(cells.k_means(points, 3).tolist()) == sorted(middles.tolist())
    assert len(cells.k_means(np.zeros((5, 2)), 3)) == 1


@pytest.mark.parametrize(("kind", "cell"), [("squares", 100**2), ("hexagons", 100**2 * 3**0.5 / 2)])
def test_cells_hold_every_building_and_do_not_overlap(data, folder, kind, cell):
    zones = zones_of(data, folder, f"{{kind: {kind}, size: 0.1 km}}")
    assert zones.area.max() == near(cell)
    assert zones.area.sum() == near(zones.union_all().area)
    large = data.footprints[data.footprints.within(AREA) & (data.footprints.area > 50)]
    assert not zone_of(geodata.centres(large), zones)[1].any()


@pytest.mark.parametrize(("crs", "file"), [(4326, "own.geojson"), (3857, "own.gpkg"), (25833, "own.shp")])
def test_own_polygons_measure_the_same_in_any_crs(data, folder, crs, file):
    HALVES.to_crs(crs).to_file(file)
    assert sizes(zones_of(data, folder, f"{{kind: file, file: {file}}}")) == near({"NO": 18e3, "01234": 61.2e3}, 1e-3)
    assert study_area(data, options_of(folder, f"area: {{file: {file}}}")).area[0] == near(920 * 180, rel=1e-3)


def test_a_bare_geojson_polygon_is_an_area(data, folder):
    write("own.json", shapely.to_geojson(HALVES.to_crs(4326).geometry[0]))
    assert study_area(data, options_of(folder, "area: {file: own.json}")).area[0] == near(18e3)


def test_own_polygons_need_their_crs(data, folder):
    HALVES.to_file("own.shp")
    (folder / "own.prj").unlink()
    with pytest.raises(InputError, match=r"own\.shp: the file has no known CRS\. Assign one"):
        zones_of(data, folder, "{kind: file, file: own.shp}")
    write("own.geojson", HALVES.to_json().replace('"crs"', '"other"'))
    with pytest.raises(InputError, match="its coordinates are not in"):
        zones_of(data, folder, "{kind: file, file: own.geojson}")


def test_own_polygons_do_not_overlap(data, folder):
    shaped([shapely.box(-20, -60, 80, 120), shapely.box(-20, -60, 420, 120)], name=["first", "rest"]).to_file("a.gpkg")
    assert sizes(zones_of(data, folder, "{kind: file, file: a.gpkg}")) == near({"first": 18e3, "rest": 61.2e3})


def test_names_become_those_of_regions():
    names = clean_names(["A", "A", None, "default", 12.0, " a\nb "], Notes())
    assert names == ["A", "A 2", "zone 3", "default 2", "12", "a b"]


def test_streets_run_from_junction_to_junction_and_tunnels_are_no_barriers(data):
    assert sorted(geodata.streets(data, AREA).length) == near([40, 100, 140, 300], rel=1e-4)
    barriers = geodata.barriers(data, AREA)
    lengths = barriers.length.groupby(barriers["kind"]).sum().to_dict()
    assert lengths == near({"motorway": 300, "railway": 400, "water": 60}, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "power", "with_gas"),
    [
        ("adjacent", {"-a", "-b", "-c", "ab", "bc"}, ["a", "b", "c"]),
        # The power line ends at x = 300 and the gas pipe at x = 50.
        ("lines", {"-a", "-b", "-c", "ab"}, ["a"]),
    ],
)
def test_grids(data, folder, kind, power, with_gas):
    zones = shaped([shapely.box(x, -60, end, 120) for x, end in ((-20, 100), (100, 320), (320, 420))], name=[*"abc"])
    found = grids.make_grids(data, zones, options_of(folder, f"grids: {{electricity: {kind}, gas: {kind}}}"), Notes())
    own = found[found["carrier"] == "electricity"]
    assert set(own["from_zone"].fillna("-") + own["to_zone"]) == power
    assert grids.supplied(found, [*"abc"], "gas") == with_gas


def test_a_boundary_that_does_not_close_is_named(folder):
    plan, options = hamlet(), options_of(folder, "area: {boundary: Kreis}")
    plan.relation([77], type="boundary", boundary="administrative", name="Kreis")
    write("map.osm", plan.xml())
    with pytest.raises(InputError, match="'Kreis' does not close in the extract"):
        study_area(geodata.read_geodata(options, Notes()), options)
