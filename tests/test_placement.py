"""Modules, setbacks, turbines and shade, against answers in closed form."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from helpers import near
from shapely import affinity

from quartier.finance import levelised_cost
from quartier.physics.placement import place_modules, place_turbines, without
from quartier.physics.shading import SECTORS, row_skyline, shaded_share, skylines
from quartier.physics.sun import Sky
from quartier.physics.turbines import site_speed
from quartier.readers.weather.hourly import main_direction

# Its run is 4 m for 5 m of roof.
TILT = np.degrees(np.arccos(0.8))


def placed(shape, azimuth=180, tilt=TILT, racked=False, size=(1, 1.65), gap=0, margin=0):
    planes = (np.array([own]) for own in (shape, azimuth, tilt, racked))
    return place_modules(*planes, size, gap=gap, margin=margin, row_gap=2)


def moved(shape, bearing):
    return affinity.translate(affinity.rotate(shape, -bearing, (0, 0)), 530_000, 5_608_000)


@pytest.mark.parametrize("turn", [0, 33, 90, 201])
def test_modules_on_a_roof_of_10_by_5_metres(turn):
    roof, azimuth = moved(shapely.box(0, 0, 10, 4), turn), 180 + turn
    assert placed(roof, azimuth).modules.sum() == 10 * 3
    # 9.4 × 4.4 m are left: upright 8 × 2, sideways 5 × 4.
    assert placed(roof, azimuth, gap=0.1, margin=0.3).modules.tolist() == [5, 5, 5, 5]


def test_racks_stand_twice_their_height_apart():
    """Sideways a row is cos 30° deep and comes every cos 30° + 1 m: 11 rows of 10. Upright there are 5 of 20."""
    rows = placed(shapely.box(0, 0, 20, 20), tilt=30, racked=True, size=(1, 2))
    assert rows.modules.tolist() == [10] * 11
    assert np.diff(rows.corners[:, 0, 1]).tolist() == near([3**0.5 / 2 + 1] * 10)


def test_a_chimney_takes_the_modules_that_it_touches():
    roof = shapely.box(0, 0, 10, 4) - shapely.box(4.2, 1.7, 5.8, 2.3)
    assert placed(roof, size=(1, 1)).modules.sum() == 50 - 2
    assert placed(shapely.box(0, 0, 0.9, 0.7)).modules.sum() == 0


def test_modules_lie_inside_any_roof_and_not_on_each_other():
    random = np.random.RandomState(1)
    blobs = [shapely.multipoints(random.uniform(0, 20, (6, 2))).buffer(4, quad_segs=1) for _ in range(40)]
    roofs = shapely.difference(blobs, shapely.buffer(shapely.points(random.uniform(0, 20, (40, 2))), 1.5))
    angles, racked = (random.uniform(0, 360, 40), random.uniform(5, 60, 40)), random.rand(40) < 0.3
    rows = place_modules(roofs, *angles, racked, (1.1, 1.7), gap=0, margin=0.3, row_gap=2)
    runs = shapely.polygons(rows.corners)
    assert shapely.contains(roofs[rows.plane], runs).all()
    assert shapely.distance(shapely.boundary(roofs)[rows.plane], runs).min() > 0.3 * 0.5 - 1e-3
    for number, tilt in enumerate(angles[1]):
        own = rows.plane == number
        covered = rows.modules[own].sum() * 1.1 * 1.7 * np.cos(np.radians(tilt))
        assert shapely.union_all(runs[own]).area == near(covered, 1e-5)
        assert covered > 0.1 * roofs[number].area


def test_a_setback_excludes_its_circle_and_never_less():
    land = np.array([shapely.box(0, 0, 3000, 3000)])
    for shape, excluded in (
        (shapely.Point(1500, 1500), np.pi * 700**2),
        (shapely.box(1400, 1400, 1600, 1500), np.pi * 700**2 + 600 * 700 + 200 * 100),
        # 350 m outside, it cuts off a segment of 120°.
        (shapely.Point(-350, 1500), 700**2 / 2 * (2 * np.pi / 3 - 3**0.5 / 2)),
    ):
        left = without(land, np.array([shape]), 700)
        assert 9e6 - shapely.area(left).sum() == near(excluded, 0.003)
        assert shapely.distance(left, shape).min() > 700 - 1e-6


def test_many_setbacks_leave_what_their_union_leaves():
    homes = shapely.points(np.random.RandomState(2).uniform(0, 3000, (400, 2)))
    land = shapely.box(np.arange(0, 3000, 500), 0, np.arange(500, 3500, 500), 3000)
    expected = shapely.box(0, 0, 3000, 3000) - shapely.union_all(shapely.buffer(homes, 120, quad_segs=64))
    assert shapely.area(without(land, homes, 120)).sum() == near(expected.area, 0.003)


@pytest.mark.parametrize(("direction", "count"), [(270, 6), (90, 6), (180, 9)])
def test_turbines_stand_8_diameters_apart_along_the_wind_and_5_across(direction, count):
    """On 4,100 m there are 5 gaps of 800 m, or 8 of 500 m."""
    for turn in (0, 25):
        strip = np.array([moved(shapely.box(0, 0, 4100, 1), turn)])
        assert len(place_turbines(strip, lambda _: (100, None), direction + turn, (8, 5))) == count


def test_turbines_of_two_sizes_keep_the_larger_ellipse_and_leave_no_room():
    def choose(place):
        return (rotor := 60 if place[1] % 700 < 350 else 130), rotor

    def apart(one, other):
        east, north = one - other
        return np.hypot((east + north) / 8, (east - north) / 5) / 2**0.5

    old = (np.array([1500.0, -100.0]), 150)
    found = place_turbines(np.array([shapely.box(0, 0, 3000, 2500)]), choose, 225, (8, 5), [old])
    assert {rotor for _, rotor in found} == {60, 130}
    assert all(apart(a, b) >= max(x, y) - 1e-3 for (a, x), (b, y) in combinations([old, *found], 2))
    spots = np.random.RandomState(3).uniform(0, (3000, 2500), (200, 2))
    assert all(any(apart(spot, at) < 1.002 * max(rotor, 130) for at, rotor in [old, *found]) for spot in spots)


def test_the_skyline_of_a_long_block():
    """Its edge is 10 m south and 10 m up: 45° in the south, and atan(cos 30°) at 30° to the side."""
    block = shapely.force_3d(shapely.box(-50, -30, 50, -10), 13)
    low, high = skylines(np.array([[0.0, 0, 3], [0, 0, 14]]), np.array([block]), 60)
    assert low[[18, 15, 21, 0, 9]].tolist() == near([45, 40.893395, 40.893395, 0, 0])
    assert not high.any()
    assert row_skyline(np.array([180]), np.array([30]), 2)[0, 18] == near(np.degrees(np.arctan(0.5 / (2 + 0.75**0.5))))


def test_a_skyline_hides_the_light_behind_it():
    def light(direct, diffuse):
        return Sky(*np.array([[70, 70], [180, 90], direct, diffuse, [0, 0], [0, 0], [0, 0]], float), ())

    # A level plane gets sin² of an even sky's light from below a height.
    assert shaded_share(light([0, 0], [1, 1]), 0, 180, np.full((1, SECTORS), 30.0))[0] == near(0.25, 1e-3)
    south = np.outer([25, 15], np.arange(SECTORS) == 18)
    assert shaded_share(light([300, 100], [0, 0]), 0, 180, south).tolist() == near([0.75, 0])


def test_levelised_cost_by_hand():
    """At 10 %, 100 and then 90 kWh are worth 165.289 today, and 10 EUR twice 17.355."""
    assert levelised_cost(1000, 10, 100, 0.1, 2, 0.1) == near(1017.355 / 165.289, 1e-5)


def test_wind_at_a_site_follows_the_logarithmic_law():
    """ln(100 / 0.1) ÷ ln(2,000 / 0.1), and over forest on a hill ln(150 / 0.8) ÷ ln(2,500)."""
    assert [site_speed(100, 0.1), site_speed(100, 0.8, 50)] == near([0.697508, 0.668935], 1e-5)


def test_the_main_direction_is_weighted_by_speed():
    assert main_direction(np.array([90, 90, 350, 10, 0, 999]), np.array([3, 3, 3, 3, 3, 20])) == 0
    assert main_direction(np.array([90, 90, 250]), np.array([1, 1, 5])) == 250
    assert main_direction(np.array([999]), np.array([5])) is None
