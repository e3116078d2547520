"""Carriers that balance over a day, and demand that may move."""

import pytest
from helpers import boiler, by_both_methods, demand, flow, market, mentions, model, near, refusal, values, yearly

DAILY = {"gas": None, "heat": {"balance_over": "1 d"}}


def test_daily_balance_sizes_plant_for_the_mean_of_the_worst_day():
    parts = {"load": demand([0, 12, 2, 6]), "gas": market(0, "gas"), "boiler": boiler(**yearly(1))}
    results = by_both_methods(parts, steps=4, step="12 h", carriers=DAILY)
    assert values(results.capacity, component="boiler") == near([6])


def test_nothing_moves_between_named_periods():
    parts = {"load": demand(1), "supply": market({"winter": [3, 2], "summer": [1, 5]})}
    results = by_both_methods(
        parts, steps=2, step="12 h", time={"periods": {"winter": 100, "summer": 265}}, carriers=DAILY
    )
    assert results.objective == near(24 * (100 * 2 + 265 * 1))


def test_days_follow_the_local_clock():
    """30 March has 23 hours in Berlin, so the cheap 24th step belongs to the next day."""
    parts = {"load": demand(1), "supply": market([1] * 23 + [0] * 24)}
    time = {"start": "2025-03-30", "timezone": "Europe/Berlin"}
    assert by_both_methods(parts, steps=47, time=time, carriers=DAILY).objective == near(23 * 8760 / 47)


def test_cars_charge_over_night_when_it_is_cheap():
    """The window from noon to noon holds 8 kW of steps, and the cars are away in the cheapest one."""
    cars = demand([0, 0, 0, 8], shift_within="24 h", shift_from="12 h", max_power=[5, 0, 9, 9], min_power=[0, 0, 1, 0])
    results = by_both_methods({"cars": cars, "supply": market([2, 1, 4, 3]), "other": demand(1)}, steps=4, step="6 h")
    assert flow(results, "cars") == near([-5, 0, -1, -2])


def test_windows_begin_at_their_hour():
    parts = {"cars": demand([0, 4, 0, 0], shift_within="24 h", shift_from="12 h"), "supply": market([1, 3, 2, 1])}
    assert flow(by_both_methods(parts, steps=4, step="12 h"), "cars") == near([0, 0, -4, 0])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"shift_within": "90 min"}, "no multiple of time.step"),
        ({"max_power": 9}, "no effect without shift_within"),
        ({"shift_within": "2 h", "max_power": [1, 2]}, "does not fit"),
    ],
)
def test_refused(keys, words):
    mentions(refusal(model({"cars": demand(2, **keys), "supply": market(1)}, steps=2)), words)
