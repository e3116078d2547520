"""What the app does to files, without a browser."""

import json
import random
import re
import string

import psutil
import pytest
import shapely
import yaml
from helpers import ROOT, mentions, near, write
from running_app import wait_for
from town_files import prepared, town_folder

import quartier
from quartier.app.corrections import Corrections
from quartier.app.drawings import Drawings, polygon
from quartier.app.fields import Field, of_option, of_type
from quartier.app.projects import Project, free_path
from quartier.app.runs import differences, restore, runs_of, start_again, start_run
from quartier.app.splice import REMOVED, at, parsed, spliced
from quartier.app.switches import switches
from quartier.app.words import AppWords, catalogue
from quartier.components.registry import component_types, section_types
from quartier.files import CONFINED
from quartier.town.assumptions import TOWN
from quartier.town.options import Section, quantity_of

TEXT = """\
# About all
a:  # about a
  b: 1  # about b
  c:
    - x  # about x
    - "# no comment"

  d: {e: 1,  # about e
      f: 2}
g:
  # nothing yet
h: [one, two]
"""
# 10 kW all year: gas costs 4,380 EUR, and the well 5,000 EUR.
MODEL = """\
format: 1
time: {step: 12 h, steps: 2}
carriers: [heat]
components:
  homes: {type: demand, carrier: heat, power: 10 kW}
  gas: {type: market, carrier: heat, buy_price: 5 ct/kWh}
  well: {type: source, carrier: heat, investment_cost: 10000 EUR/kW, lifetime: 20 a}
"""
PRICE, RUN = ("components", "gas", "buy_price"), {"kind": "run", "gap": "0%", "language": "en"}


@pytest.mark.parametrize(
    ("keys", "value", "old", "new"),
    [
        ("a.b", "2 kW", "b: 1  #", "b: 2 kW  #"),
        ("a.d.f", "a, b", "f: 2}", 'f: "a, b"}'),
        ("a.c", ["y"], '  c:\n    - x  # about x\n    - "# no comment"', "  # about x\n  c: [y]"),
        ("a.b", REMOVED, "b: 1  # about b", "# about b"),
        ("a.i.j", "3", "f: 2}\n", "f: 2}\n  i:\n    j: 3\n"),
        ("a.d.e", REMOVED, "  d: {e: 1,  # about e\n      f: 2}", "  # about e\n  d: {f: 2}"),
        ("g.k", "4", "g:\n", "g:\n  k: 4\n"),
        ("h.two.supply", "70", "[one, two]", "{one: {}, two: {supply: 70}}"),
        ("z", "null", "two]\n", 'two]\nz: "null"\n'),
    ],
)
def test_a_change_touches_only_its_own_lines(keys, value, old, new):
    assert spliced(TEXT, "", tuple(keys.split(".")), value) == TEXT.replace(old, new)


@pytest.mark.skipif(not yaml.__with_libyaml__, reason="only libyaml reads this")
def test_what_a_model_may_hold_can_be_changed():
    text = "# Wärme € 🔥\na: {b: why?, c: 1}\t# ö\n"
    assert spliced(text, "", ("a", "c"), "2") == text.replace("1", "2")


def paths(tree, keys=()):
    return (
        [own for key, item in tree.items() for own in [(*keys, key), *paths(item, (*keys, key))]]
        if isinstance(tree, dict)
        else []
    )


@pytest.mark.parametrize("example", ["village/model.yaml", "coupled_districts/model.yaml"])
def test_random_changes_keep_all_comments_and_read_back(example):
    dice, text = random.Random(0), (ROOT / "examples" / example).read_text("utf-8")
    comments, saved = re.findall(r"# .*", text), 0
    for _ in range(25):
        keys = dice.choice(paths(parsed(text, ""))) + ("new",) * dice.randrange(2)
        value = dice.choice([REMOVED, "ä: #1", {"2030": "1 €"}, ["a", "*b"]])
        try:
            text, saved = spliced(text, "", keys, value), saved + 1
        except quartier.InputError as error:
            mentions(str(error), "shared through")
            continue
        assert at(yaml.load(text, yaml.BaseLoader), keys, REMOVED) == value
    assert saved > 15 and sorted(re.findall(r"# .*", text)) == sorted(comments)


def test_shared_values_change_only_where_they_are_used():
    text = "a: &all {x: 1, y: 2}\nb: *all\nc:\n  <<: *all\n"
    assert spliced(text, "", ("b", "x"), "3") == text.replace("b: *all", "b: {x: 3, y: 2}")
    assert spliced(text, "", ("c", "x"), "3") == text + "  x: 3\n"
    with pytest.raises(quartier.InputError, match="shared through"):
        spliced(text, "", ("a", "x"), "3")


def test_a_wrong_change_is_not_kept_and_a_right_one_goes_where_its_entry_is(tmp_path):
    head, _, parts = MODEL.partition("components:")
    main = write(tmp_path / "model.yaml", f"{head}include: parts.yaml\n")
    (other := tmp_path / "parts.yaml").write_bytes(
        before := f"components:{parts}".replace("\n", "\r\n").encode("utf-16")
    )
    with pytest.raises(quartier.InputError, match="EUR/kWh"):
        Project(tmp_path).model.change({PRICE: "5 kW"})
    assert other.read_bytes() == before
    Project(tmp_path).model.change({PRICE: "4 ct/kWh"})
    assert quartier.load(main).solve().objective == near(87_600 * 0.04)


def test_faults_can_be_mended_one_by_one(tmp_path):
    (path := tmp_path / "town.yaml").write_bytes(b"prices:\r\n  gas: 1 kg\r\n  oil: 2 kg\r\n")
    Project(tmp_path).options.change({("prices", "gas"): "9 ct/kWh"})
    assert path.read_bytes() == b"prices:\r\n  gas: 9 ct/kWh\r\n  oil: 2 kg\r\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 12,5 ", "12,5 ct/kWh"),
        ("90 €/MWh", "90 €/MWh"),
        ("2025: 11; 2045: 0,17 EUR/kWh;", {"2025": "11 ct/kWh", "2045": "0,17 EUR/kWh"}),
        ("{file: a.csv, scale: 2}", {"file": "a.csv", "scale": "2"}),
    ],
)
def test_a_bare_number_is_in_the_unit_of_its_field(text, value):
    field = Field(("gas",), unit="ct/kWh", shape="mapping")
    assert field.typed(text) == value == field.typed(field.shown(value))


@pytest.mark.parametrize(
    ("text", "language", "remedy"),
    [
        ("2030: 25.000 t/a", "de", "25000 or 25,0"),
        ("1.134 t", "de", "1134 or 1,1340"),
        ("1,500 t", "en", "1500 or 1.5"),
        ("500", "en", "has no unit"),
    ],
)
def test_what_could_be_a_thousand_times_off_is_refused(text, language, remedy):
    field = next(own for own in of_type((), section_types({})["constraints"]["limit"]) if own.keys == ("max",))
    with pytest.raises(quartier.InputError, match=remedy):
        field.typed(text, language)
    assert field.typed("1.134 t", "en") == field.typed("1.134 t", "de", before="1.134 kg") == "1.134 t"


def declared(section=TOWN, keys=()):
    for key, item in section.keys.items():
        yield from declared(item, (*keys, key)) if isinstance(item, Section) else [of_option((*keys, key), item)]


def test_each_key_has_a_german_label_and_each_default_survives_its_field():
    kinds = [kind for section in section_types(component_types()).values() for kind in section.values()]
    fields = [*declared(), *(field for kind in kinds for field in of_type((), kind))]
    assert {key for field in fields for key in field.keys} - catalogue("labels")["keys"].keys() == {"format"}
    assert [own.keys for own in declared() if own.typed(own.shown(own.default)) != own.default] == []


def test_both_languages_have_each_sentence():
    for key, pair in catalogue("words").items():
        english, german = ({part[1] for part in string.Formatter().parse(text)} - {None} for text in pair)
        assert english == german, key
    with pytest.raises(ValueError, match="wrong unit") as caught:
        quantity_of("2 kW", "ct/kWh", 0, 1)
    assert AppWords("de").message(str(caught.value)) == "'2 kW' hat die falsche Einheit. Geben Sie ct/kWh an."


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../../x", "_.._x"), ("Runs", "_Runs"), ("NUL.txt", "_NUL.txt"), (" ", "unnamed"), ("A.b.c", "A (2).b.c")],
)
def test_names_stay_in_their_folder_and_take_nothing_over(tmp_path, name, safe):
    write(tmp_path / "a.b.c", "")
    assert free_path(tmp_path, name) == tmp_path / safe


def test_nothing_outside_the_folder_is_read_or_written(tmp_path, monkeypatch):
    write(tmp_path / "load.csv", "power\n1\n2\n")
    path = write(tmp_path / "app" / "model.yaml", MODEL.replace("10 kW", "{file: ../load.csv, unit: kW}"))
    results = quartier.load(path).solve()
    monkeypatch.setenv(CONFINED, str(path.parent))
    (path.parent / "link.csv").symlink_to(tmp_path / "load.csv")
    for step in (
        lambda: quartier.load(path),
        lambda: quartier.load(path, overrides=["components.homes.power.file=link.csv"]),
        lambda: results.to_netcdf(path.parent / ".." / "results.nc"),
        lambda: start_run(Project(path.parent), "copy", RUN),
    ):
        with pytest.raises(quartier.InputError, match="outside the app's folder"):
            step()


def test_runs_take_turns_and_can_be_cancelled_repeated_and_restored(tmp_path):
    write(tmp_path / "load.csv", "power\n10\n10\n")
    path = write(tmp_path / "own" / "model.yaml", text := MODEL.replace("10 kW", "{file: ../load.csv, unit: kW}"))
    project = Project(path.parent)
    first, second = start_run(project, "a", RUN), start_run(project, "a", RUN)
    project.model.change({PRICE: "9 ct/kWh"})
    third = start_run(project, "dear", RUN)
    assert [run.name for run in runs_of(project)] == ["a", "a (2)", "dear"] and third.job.state == "waiting"
    second.job.cancel()
    psutil.Process(first.job.read("process")["pid"]).kill()
    wait_for(lambda: not third.job.is_active)
    assert [run.job.state for run in runs_of(project)] == ["interrupted", "cancelled", "done"]
    start_again(project, first, first.task)
    wait_for(lambda: not first.job.is_active)
    assert [run.job.read("outcome")["objective"] for run in (first, third)] == [near(4380), near(5000)]
    assert differences([first, third]) == {".".join(PRICE): ["5 ct/kWh", "9 ct/kWh"]}
    kept = restore(project, first)
    assert path.read_text("utf-8") == text and quartier.load(kept / "model.yaml").solve().objective == near(5000)


def test_a_switch_bans_plant(tmp_path):
    path = write(tmp_path / "model.yaml", MODEL.replace("5 ct", "9 ct"))
    [well] = switches(Project(tmp_path))
    well.turn(False)
    assert not well.is_on and quartier.load(path).solve().objective == near(87_600 * 0.09)
    well.turn(True)
    assert quartier.load(path).solve().objective == near(5000)


def test_a_town_takes_what_the_app_saves(tmp_path):
    project = Project(town_folder(tmp_path, "pathway: {refurbishment: 3 %/a}\npotentials: {wind: {enabled: false}}"))
    crs = (before := prepared(tmp_path)).zones.crs
    corrections, drawings = Corrections(project), Drawings(project, crs)
    corrections.change({("way/1", "zone"): "Ost"})
    drawings.rename_zone("Ost", "West")()
    assert list(drawings.zones()["name"]) == ["Ost", "West"] and project.options.get(("zones", "kind")) == "auto"
    drawings.rename_zone("Ost", "=Ost")
    corrections.change({("way/1", "floor_area"): "123,5 m²", ("way/2", "year"): "2001"})
    corrections.change({("way/2", "year"): REMOVED})
    with pytest.raises(quartier.InputError, match=r"way/1\.year: .* out of range"):
        corrections.change({("way/1", "year"): "20"})
    assert corrections.path.read_text("utf-8-sig") == "id,zone,floor_area\nway/1, =Ost,123.5\n"
    drawings.exclude(
        "all", "all of it", polygon(shapely.get_coordinates(before.zones.union_all().buffer(999)).tolist())
    )
    project.model.change({("objective",): "co2"})
    off = [own for own in switches(project) if own.name in ("wood_boiler", "pathway.refurbishment")]
    for switch in off:
        switch.turn(False)

    town = quartier.plan_town(tmp_path)
    assert sorted(town.zones["name"]) == ["=Ost", "West"]
    assert town.buildings.set_index("id").loc["way/1", ["zone", "floor_area"]].tolist() == ["=Ost", 123.5]
    assert town.results.dataset.attrs["objective_indicators"] == "co2"
    heated = town.buildings[town.buildings["heated"]]
    assert (heated["planned_envelope"] == heated["envelope"]).all() and "wood_boiler" not in set(
        heated["planned_heating"]
    )
    assert json.loads((tmp_path / "app_exclusions.geojson").read_text())["features"][0]["properties"] == {
        "name": "all of it"
    }
    assert project.options.get(("potentials", "exclusions")) == ["app_exclusions.geojson"]
    drawings.lift("all", 0)
    off[1].turn(True)
    assert project.options.get(("potentials", "exclusions")) is None
    assert project.options.get(("pathway", "refurbishment")) == "3 %/a"
