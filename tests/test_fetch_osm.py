"""`quartier fetch osm`, against stand-ins on this machine that answer as the services' docs say."""

import gzip
import json
import os
import re
import time
from email.utils import formatdate
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from helpers import cli, mentions, near
from servers import serving

from quartier.api import osm, web
from quartier.readers.osm.elements import read_elements

# An invented place
TOWN = {
    "osm_type": "relation",
    "osm_id": 77,
    "category": "boundary",
    "type": "administrative",
    "addresstype": "village",
    "display_name": "Klein Au, Bayern, Deutschland",
    "boundingbox": ["59.99", "60.01", "11.00", "11.04"],
}
STATION = TOWN | {"osm_type": "node", "osm_id": 5, "category": "railway", "type": "station"}
CORNERS = {1: (60, 11), 2: (60, 11.001), 3: (60.001, 11)}
ELEMENTS = [
    *({"type": "node", "id": n, "lat": lat, "lon": lon} for n, (lat, lon) in CORNERS.items()),
    {"type": "way", "id": 9, "nodes": [1, 2, 3, 1], "tags": {"building": "yes"}},
]
XML = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6" generator="Overpass API">'
    + "".join(f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in CORNERS.items())
    + '<way id="9"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="building" v="yes"/></way></osm>'
)
TIMED_OUT = 'runtime error: Query timed out in "query" at line 1 after 301 seconds.'


@pytest.fixture
def services(folder, monkeypatch):
    """`fetch` runs the command. `replies` holds Overpass's next answers, and `asked` what came, by a clock of ours."""
    own = SimpleNamespace(places=[TOWN, STATION], replies=[], asked=[], now=time.time())

    def answer(request, address):
        parts = urlsplit(request.path)
        query = {key: value[0] for key, value in parse_qs(parts.query).items()}
        own.asked.append(SimpleNamespace(path=parts.path, query=query, at=own.now))
        if not request.headers["User-Agent"].startswith("Quartier/"):
            return 403, "Access blocked"
        if parts.path == "/search":
            return 200, own.places
        if parts.path == "/lookup":
            return 200, [place for place in own.places if f"R{place['osm_id']}" == query["osm_ids"]]
        if own.replies:
            return own.replies.pop(0)
        data = json.dumps({"elements": ELEMENTS}) if "[out:json]" in query["data"] else XML
        return 200, gzip.compress(data.encode()), ("Content-Encoding", "gzip")

    def sleep(seconds):
        own.now += seconds

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    monkeypatch.setattr(web, "time", SimpleNamespace(time=lambda: own.now, monotonic=time.monotonic, sleep=sleep))
    with serving(answer) as address:
        servers = "--nominatim", address, "--overpass", f"{address}/api/interpreter"
        own.fetch = lambda *arguments: cli("fetch", "osm", *servers, *arguments)
        own.files = lambda: sorted(path.name for path in folder.iterdir() if path.name != "cache")
        yield own


@pytest.mark.parametrize("name", [None, "au.osm", "au.json", "au.json.gz"])
def test_a_town_is_saved_with_its_margin(services, folder, name):
    outcome = services.fetch("Klein Au", "--margin", "1112", *["-o", name] * bool(name))
    mentions(outcome.output, "Klein Au, Bayern", "(village, 5 km²)", "1 buildings", "OpenStreetMap contributors")
    assert services.files() == [name or "klein-au.osm.gz"]
    assert read_elements(folder / services.files()[0]).ways[9][1][1] == (11.001, 60)
    # At 60° north, 1,112 m are 0.01° of latitude and 0.02° of longitude.
    query = services.asked[1].query["data"]
    mentions(query, 'nw["building"](59.980000,10.980000,60.020000,11.060000);', "rel(77);", "(._;>;);out body;")
    mentions(query, "highway", "railway", "waterway", "landuse", "power", "postal_code", "protected_area")


def test_names_stay_text(services):
    name = 'Au"];out;/* &limit=1#'
    services.places = [TOWN | {"display_name": f"../{name}\x1b[2J"}]
    outcome = services.fetch(name)
    assert services.asked[0].query == {"q": name, "format": "jsonv2", "limit": "20"}
    assert "Au" not in services.asked[1].query["data"]
    assert "\x1b" not in outcome.output
    assert re.fullmatch(r"au[\w-]+\.osm\.gz", *services.files())


def test_an_ambiguous_place_is_listed_and_then_chosen_by_id(services):
    services.places.append(TOWN | {"osm_id": 78, "display_name": "Klein Au, Hessen"})
    outcome = services.fetch("Klein Au")
    assert (outcome.exit_code, len(services.asked)) == (2, 1)
    mentions(outcome.stderr, "fits 2 places", "R77", "R78", "Hessen")
    assert services.fetch("R78").exit_code == 0
    assert "rel(78);" in services.asked[-1].query["data"]
    assert services.asked[1].at - services.asked[0].at == near(1)


def test_the_cache_serves_for_a_week_unless_refreshed(services, folder):
    def requests(name, *options):
        services.asked.clear()
        assert services.fetch("Klein Au", "-o", name, *options).exit_code == 0
        return len(services.asked)

    assert [requests("a.osm"), requests("b.osm"), requests("c.osm", "--refresh")] == [2, 0, 2]
    assert (folder / "b.osm").read_text() == XML
    mine = folder / "cache" / "quartier" / "mine.answer"
    mine.touch()
    for file in mine.parent.iterdir():
        os.utime(file, (0, services.now - 8 * 86_400))
    assert (requests("d.osm"), mine.exists()) == (2, True)


def test_a_busy_service_is_given_its_time(services):
    services.now = int(services.now)
    date = formatdate(services.now + 57, usegmt=True)
    services.replies = [(429, "", ("Retry-After", "7")), (504, "", ("Retry-After", date))]
    mentions(services.fetch("Klein Au").output, "waiting 7 s", "Written")
    assert [own.at - services.asked[1].at for own in services.asked[1:]] == near([0, 7, 57])


def test_a_long_pause_holds_for_the_next_run_too(services):
    services.replies = [(429, "", ("Retry-After", "3600"))]
    for _ in range(2):
        mentions(services.fetch("Klein Au").stderr, "Try again in 60 minutes")
    assert len(services.asked) == 2


@pytest.mark.parametrize(
    ("replies", "words"),
    [
        ([(429, "")] * 3, "busy 3 times"),
        ([(400, "<p>ODbL</p><p><strong>Error</strong>: line 1: parse error</p>")], "400 ('Error : line 1: parse"),
        ([(200, {"elements": ELEMENTS, "remark": TIMED_OUT})], f"broke off: '{TIMED_OUT}'"),
        ([(200, XML.replace("</osm>", f"<remark> {TIMED_OUT} </remark></osm>"))], f"broke off: '{TIMED_OUT}'"),
        ([(200, {"elements": []})], "no buildings"),
        ([(200, "")], "unusable"),
        ([(200, XML[:-9])], "unusable"),
        ([(200, "<html>Please log in</html>")], "unusable"),
        ([(200, gzip.compress(XML.encode())[:-9], ("Content-Encoding", "gzip"))], "no whole answer"),
        ([(200, gzip.compress(b" " * 3_000_000), ("Content-Encoding", "gzip"))], "more than 2 MB"),
    ],
)
def test_a_bad_answer_is_explained_and_neither_saved_nor_cached(services, monkeypatch, replies, words):
    monkeypatch.setattr(osm, "MAX_BYTES", 2_000_000)
    services.replies = list(replies)
    outcome = services.fetch("Klein Au")
    mentions(outcome.stderr, "overpass: ", words)
    assert (outcome.exit_code, services.files(), len(services.asked)) == (2, [], 1 + len(replies))
    assert services.fetch("Klein Au").exit_code == 0


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ([], "there is no place 'Klein Au'"),
        ([STATION], "no town or district"),
        ({"error": {"code": 400}}, "no list of places"),
        ([TOWN | {"osm_id": "1);out;"}], "no list of places"),
        ([TOWN | {"boundingbox": ["47", "55", "6", "15"]}], "the limit is 1,000 km²"),
    ],
)
def test_without_a_fitting_place_no_data_is_asked_for(services, places, words):
    services.places = places
    mentions(services.fetch("Klein Au").stderr, words)
    assert len(services.asked) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Au", "-o", "mine.osm"], "exists"),
        (["Au", "-o", "au.pbf"], "End the name in"),
        (["Au", "--margin", "nan"], "out of range"),
        (["Au", "--overpass", "mine.osm"], "no web address"),
        (["Au", "--cache", "mine.osm"], "cannot keep a cache"),
        ([" "], "1 to 200 characters"),
    ],
)
def test_bad_options_are_refused_before_any_request(services, folder, arguments, words):
    (folder / "mine.osm").write_text("mine")
    mentions(services.fetch(*arguments).stderr, words)
    assert (services.asked, (folder / "mine.osm").read_text()) == ([], "mine")
