"""Weather and profiles in models."""

import numpy as np
import pandas as pd
import pytest
import weather_files as files
from helpers import cli, demand, market, mentions, model, near, refusal, source, write

import quartier
from quartier import physics

POTSDAM, MUNICH = {"latitude": 52.4, "longitude": 13.06}, {"latitude": 48.14, "longitude": 11.58}
JUNE = {"start": "2025-06-02"}


def with_load(power, steps=48, time=JUNE, weather=POTSDAM, **keys):
    parts = {"load": demand(power), "supply": market(1)}
    return model(parts, steps=steps, time=time, **({"weather": weather} if weather else {}), **keys)


def kw(profile):
    return profile | {"scale": "1 kW"}


def load_of(document, **options):
    """The load over (region, year, time)."""
    return -quartier.load(document, **options).solve().flows("heat").sel(component="load").values


def reference(place=POTSDAM):
    return quartier.read_weather(**place).in_year(2025)


def two_days(series):
    return series.tz_convert("Etc/GMT-1")["2025-06-02":"2025-06-03"].to_numpy()


@pytest.mark.parametrize(
    ("value", "function"),
    [
        (kw({"pv": {"tilt": 35, "azimuth": "200 °"}}), lambda w: physics.pv(w, 35, 200)),
        (kw({"pv": None}), physics.pv),
        (kw({"wind": {"turbine": "V90/2000", "hub_height": "0.1 km"}}), lambda w: physics.wind(w, "V90/2000", 100)),
        (kw({"wind": {"power_curve": {3: 0, 12: "100 %"}}}), lambda w: physics.wind(w, power_curve={3: 0, 12: 1})),
        (kw({"bdew_heat": {"building": "MFH", "windy": True}}), lambda w: physics.bdew_heat(w, "MFH", windy=True)),
        (kw({"bdew_power": "G25"}), lambda w: physics.bdew_power(w.time, "G25")),
        (kw({"vdi4655": "water"}), lambda w: physics.vdi4655(w, "water").resample("h").mean()),
        (
            kw({"collector": {"temperature": {"sliding_temperature": None}, "linear_loss": "3 W/(m2 K)"}}),
            lambda w: physics.collector(w, physics.sliding_temperature(w["temperature"]), linear_loss=3),
        ),
        (
            kw({"cop_ruhnau": {"kind": "ground", "sink": {"heating_curve": "45 °C"}}}),
            lambda w: physics.cop_ruhnau(
                physics.ground_temperature(w), physics.heating_curve(w["temperature"], 45), "ground"
            ),
        ),
        (
            {"building": {"floor_area": "150 m2", "transmission": "0.3 kW/K", "heat_to": "25 degC"}},
            lambda w: physics.building(w, 150, 300, heat_to=25),
        ),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_profile_is_the_python_function_of_its_name(value, function):
    expected = two_days(function(reference()))
    assert expected.max() > 0
    assert load_of(with_load(value)).ravel() == near(expected)


def test_by_region_and_year_whatever_their_order():
    power = kw({"pv": {"tilt": {2025: 10, 2035: 50}, "azimuth": {"north": 120, "default": 180}}})
    weather = {"north": POTSDAM, "default": MUNICH}
    for regions in (["north", "south"], ["south", "north"]):
        loads = load_of(with_load(power, weather=weather, regions=regions, years=[2025, 2030]))
        assert loads[regions.index("north"), 0] == near(two_days(physics.pv(reference(), 10, 120)))
        assert loads[regions.index("south"), 1] == near(two_days(physics.pv(reference(MUNICH), 30, 180)))


def test_each_region_has_its_own_random_households():
    power = kw({"households": {"count": 3, "seed": 7}})
    first, second = (load_of(with_load(power, weather=None, regions=regions)) for regions in (["a", "b"], ["b", "a"]))
    assert first[::-1] == near(second)
    assert abs(first[0] - first[1]).max() > 0.5


@pytest.mark.parametrize("profile", [{"pv": {}}, {"bdew_heat": "GHD"}, {"bdew_power": "H25"}, {"households": 5}])
def test_same_hours_in_any_time_zone_and_step(profile):
    hourly = load_of(with_load(kw(profile))).ravel()
    for start, zone in (
        ("2025-06-01 23:00", "UTC"),
        ("2025-06-02 01:00", "Europe/Berlin"),
        ("2025-06-02 08:00", "Asia/Tokyo"),
    ):
        assert load_of(with_load(kw(profile), time={"start": start, "timezone": zone})).ravel() == near(hourly)
    assert load_of(with_load(kw(profile), 8, step="6 h")).ravel() == near(hourly.reshape(8, 6).mean(axis=1))
    assert load_of(with_load(kw(profile), 192, step="15 min")).reshape(48, 4).mean(axis=1) == near(hourly)


def test_year_from_july_and_year_without_a_start():
    daily = physics.pv(reference()).tz_convert("Etc/GMT-1").resample("D").mean().to_numpy()
    assert load_of(with_load(kw({"pv": {}}), 365, {}, step="1 d")).ravel() == near(daily)
    from_july = load_of(with_load(kw({"pv": {}}), 365, {"start": "2025-07-01"}, step="1 d")).ravel()
    assert from_july == pytest.approx(np.roll(daily, -181), abs=2e-3)


def test_holidays_of_the_model():
    def tuesday(**time):
        return load_of(with_load(kw({"bdew_power": "G25"}), time=JUNE | time)).ravel()[24:].sum()

    assert tuesday(holidays=["DE-BY", "2025-06-03"]) < 0.7 * tuesday(holidays=[])


def test_sum_and_prepared_series():
    smooth = {"smoothed": {"series": [0, 0, 9, 0], "window": "3 h"}}
    power = {"sum": [smooth, "2000 W", {"base_load": {"series": [4, 0, 0, 0], "share": "50 %"}}, -1], "scale": 2}
    assert load_of(with_load(power, 4, {}, None)).ravel() == near([7, 9, 9, 9])


def test_measured_load_is_corrected_to_the_model_s_weather(folder):
    """The load is 100 kW and 20 kW for each degree below 15 °C."""
    then = np.tile([0, 5, 10, 20], 10)
    value = {"weather_corrected": {"series": (100 + 20 * (15 - then).clip(0)).tolist(), "measured": then.tolist()}}
    air = reference()["temperature"].resample("D").mean().to_numpy()[:40]
    assert load_of(with_load(value, 40, {"start": "2025-01-01"}, step="1 d")).ravel() == near(100 + 20 * (15 - air))


@pytest.mark.parametrize("name", ["era5", "stations"])
def test_result_repeats_without_its_weather_files(name, folder):
    paths = files.WRITERS[name](str(folder / "weather"))
    parts = {"load": demand(1), "supply": market(1), "sun": source(existing=1, availability={"pv": {"tilt": 20}})}
    document = model(parts, steps=48, time=JUNE, weather={"file": paths, "latitude": 50, "longitude": 8})
    loaded = quartier.load(document)
    mentions(loaded.warnings[0], "2017 stands for 2025")
    first = loaded.solve()
    first.to_netcdf("results.nc")
    tilted = quartier.load(document, overrides={"components.sun.availability.pv.tilt": 60}).solve()
    for path in folder.glob("weather*"):
        path.unlink()
    stored = quartier.open_results("results.nc").profiles["components.sun.availability.pv"]
    assert stored.values == near(first.flows("heat").sel(component="sun").values.ravel())
    again = quartier.load("results.nc")
    assert again.solve().objective == first.objective != tilted.objective
    assert len(again.warnings) == len(loaded.warnings)
    changed = quartier.load("results.nc", overrides={"components.sun.availability.pv.tilt": 60})
    assert changed.solve().objective == near(tilted.objective)


def test_abroad_the_clock_and_the_holidays_are_named(folder):
    files.epw("town.epw", place=(45, 8))
    document = with_load(kw({"bdew_heat": "GHD"}), weather={"file": "town.epw"})
    mentions("\n".join(quartier.load(document).warnings), "taken as UTC+01:00", "time.holidays")
    assert quartier.load(document, overrides={"time.timezone": "Europe/Rome", "time.holidays": "IT"}).warnings == ()


def test_weather_of_an_included_file_and_of_one_profile(folder):
    (folder / "site").mkdir()
    files.epw("site/town.epw")
    write("site/place.yaml", "weather: {file: [town.epw]}")
    per_degree = {"scale": "1 kW/degC"}
    assert load_of(with_load({"air_temperature": {}} | per_degree, 2, weather=None, include="site/place.yaml")) == near(
        10
    )
    assert load_of(with_load({"air_temperature": {"weather": {"file": "site/town.epw"}}} | per_degree, 2)) == near(10)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (with_load(kw({"pv": {}}), weather=None), ["needs weather", "latitude"]),
        (with_load(kw({"pvv": {}})), ["Did you mean 'pv'?"]),
        (with_load(kw({"pv": {"tlit": 3}})), ["load.power.pv", "Did you mean 'tilt'?"]),
        (with_load(kw({"pv": {"tilt": "3 m", "azimuth": 400}})), ["tilt: '3 m' has the wrong", "0 to 360 deg"]),
        (with_load(kw({"pv": {"tilt": [1] * 48}})), ["cannot vary by time"]),
        (with_load({"pv": {}}), ["pv, in 1, has the wrong unit", "kW"]),
        (with_load(kw({"collector": {}})), ["'temperature' is missing"]),
        (with_load(kw({"collector": {"temperature": "330 K"}})), ["wrong unit", "degC"]),
        (with_load(kw({"collector": {"temperature": 60, "linear_loss": 3}})), ["3000", "bare number is in kW"]),
        (with_load(kw({"cop_jesper": {"source": "rivr", "sink": 60}})), ["Did you mean 'river'?"]),
        (with_load(kw({"cop_ruhnau": {"kind": "air", "sink": 130}})), ["load.power.cop_ruhnau: the lift"]),
        (with_load({"sum": [1, -2]}), ["-1 from sum is out of range"]),
        (with_load(kw({"pv": {}}), time={}), ["time.start"]),
        (with_load(kw({"pv": {}}), 24, {"periods": {"day": 365}}), ["named periods have no dates"]),
        (with_load(kw({"pv": {}}), weather={"a": POTSDAM}, regions=["a", "b"]), ["'b' has no weather"]),
        (with_load(kw({"pv": {}}), weather={"latitude": 48.9, "longitude": 2.4}), ["weather: 48.9° N", "outside"]),
        (with_load(kw({"pv": {}}), weather={"latitude": 48.9}), ["`latitude` and `longitude`"]),
        (with_load(kw({"pv": {}}), weather={"file": "none.epw"}), ["none.epw", "no such file"]),
        (with_load(kw({"pv": {}}), weather={"file": "https://example.org/a.epw"}), ["local files only"]),
        (with_load(kw({"pv": {}}), weather=POTSDAM | {"year": 2010}), ["no effect on a typical year"]),
        (with_load(1, time=JUNE | {"holidays": "DE-XY"}), ["time.holidays", "DE-BY"]),
        (with_load(1, time=JUNE | {"holidays": "2025-02-30"}), ["is no date"]),
    ],
)
def test_fault(document, words):
    mentions(refusal(document), *words)


def test_gap_is_refused_at_its_profile_until_it_is_bridged(folder):
    ends = pd.date_range("2025-06-01", periods=100, freq="h")
    files.station("air.zip", "TT_TU", [f"1;{end:%Y%m%d%H};{-999 if n == 30 else 10};eor" for n, end in enumerate(ends)])
    text = """\
        format: 1
        time: {start: 2025-06-02, step: 1 h, steps: 24}
        weather: {file: air.zip}
        carriers: [heat]
        components:
          load: {type: demand, carrier: heat, energy: 5, profile: {bdew_heat: EFH}}
          supply: {type: market, carrier: heat, buy_price: 1}
    """
    outcome = cli("check", write("model.yaml", text))
    assert outcome.exit_code == 2
    mentions(outcome.output, "model.yaml:6: components.load.profile.bdew_heat: air.zip", "2025-06-02 07:00+02:00")
    mentions(cli("check", "model.yaml", "--set", "weather.fill_gaps=2 h").output, "1 missing values", "no errors")


def test_unused_weather_and_ranges_of_validity_give_warnings():
    mentions(quartier.load(with_load(1)).warnings[0], "weather: no profile uses this")
    hot = with_load(kw({"cop_jesper": {"source": "air", "sink": 99}}))
    mentions(quartier.load(hot).warnings[0], "load.power.cop_jesper", "10 to 78 K")
