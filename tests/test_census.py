"""Census grids. The counts are invented; the layouts are the official ones."""

import math
import zipfile

import pytest
from helpers import SHARED, mentions

from quartier.errors import InputError
from quartier.readers import census
from quartier.readers.census import read_census

LONG = """\
Gitter_ID_100m,Gitter_ID_100m_neu,Merkmal,Auspraegung_Code,Auspraegung_Text,Anzahl,Anzahl_q
100mN26865E43357,CRS3035RES100mN2686500E4335700,INSGESAMT,0,Einheiten insgesamt,9,0
100mN26865E43357,CRS3035RES100mN2686500E4335700,BAUJAHR_MZ,1,Vor 1919,3,0
100mN26865E43357,CRS3035RES100mN2686500E4335700,BAUJAHR_MZ,10,2009 und später,6,0
100mN26865E43357,CRS3035RES100mN2686500E4335700,EIGENTUM,2,"Privatperson/-en, auch mehrere",9,0
100mN26870E43357,CRS3035RES100mN2687000E4335700,HEIZTYP,4,Zentralheizung,4,0
"""
AGES = """\
GITTER_ID_100m;x_mp_100m;y_mp_100m;Insgesamt_Gebaeude;Vor1919;a1919bis1948;a1979bis1990;a2020undspaeter
CRS3035RES100mN2686500E4335700;4335750;2686550;8;–;5,0;–;3
"""
FUELS = """\
GITTER_ID_100m;x_mp_100m;y_mp_100m;Insgesamt_Energietraeger;Gas;Heizoel;Fernwaerme;werterlaeuternde_Zeichen
CRS3035RES100mN2686500E4335700;4335750;2686550;1.203;1.200;–;3;KLAMMERN
"""


def save(folder, text, name="grid.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding)
    return folder / name


def counts(found):
    return {(row.feature, row.category): row.count for row in found.cells.itertuples()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_the_long_layout_is_cut_to_bounds_and_what_lies_outside_is_not_missing(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(census, "CHUNK_ROWS", 2)
    found = read_census(save(tmp_path, LONG, encoding=encoding), (4335790, 2686590, 4336000, 2686990))
    assert counts(found) == {("age", "before_1919"): 3, ("age", "from_2009"): 6, ("buildings", "total"): 9}
    first = found.cells.iloc[0]
    assert (first.x, first.y, first.last_year, found.size) == (4335750, 2686550, 1918, 100)
    assert math.isnan(first.first_year)
    assert found.missing["heating"] == ("district", "storey", "block", "stoves", "none")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_wide_layout_joins_topics_and_takes_an_archives_finest_grid(tmp_path, encoding):
    with zipfile.ZipFile(tmp_path / "ages.zip", "w") as archive:
        archive.writestr("Baujahr_100m-Gitter.csv", AGES.encode(encoding))
        archive.writestr("Baujahr_1km-Gitter.csv", AGES.replace("RES100m", "RES1000m"))
    found = read_census([tmp_path / "ages.zip", save(tmp_path, FUELS, encoding=encoding)])
    ages = {("age", "1919_to_1948"): 5, ("age", "from_2020"): 3, ("buildings", "total"): 8}
    assert counts(found) == ages | {("fuel", "gas"): 1200, ("fuel", "district"): 3}
    assert found.missing["age"] == ("1949_to_1978", "1991_to_2019")
    assert "oil" not in found.missing["fuel"]
    assert found.of_dwellings == ("fuel",)


def test_counts_of_buildings_win_over_those_of_dwellings(tmp_path):
    save(tmp_path, FUELS)
    save(tmp_path, FUELS.replace("1.200", "70"), "Gebaeude_nach_Energietraeger.csv")
    found = read_census(tmp_path)
    assert (counts(found)["fuel", "gas"], found.of_dwellings) == (70, ())


def test_bounds_elsewhere_give_no_cells(tmp_path):
    assert read_census(save(tmp_path, AGES), (0, 0, 1, 1)).cells.empty


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["a,b\n1,2\n"], "no column Gitter_ID"),
        ([AGES.replace("5,0", "62,5")], "0.csv:2: '62,5' is no count"),
        ([LONG.replace("100mN26870E", "N")], "0.csv:6: 'N43357' is no id"),
        ([LONG.replace("HEIZTYP,4", "HEIZTYP,7")], "0.csv:6: HEIZTYP has no class"),
        ([LONG.replace("Vor 1919,3", "Vor 1919,3,5")], "0.csv:3: this row has more cells"),
        (["GITTER_ID_100m;Einwohner\nCRS3035RES100mN2686500E4335700;4"], "no counts that Quartier reads"),
        ([LONG, AGES], "overlap"),
        ([AGES, AGES.replace("5,0", "6")], "1.csv:2: the cell at 4335750, 2686550 has a second count"),
        ([AGES, FUELS.replace("RES100m", "RES1000m")], "one size"),
    ],
    ids=range(9),
)
def test_a_bad_grid_is_refused_with_its_place(tmp_path, texts, words):
    with pytest.raises(InputError) as error:
        read_census([save(tmp_path, text, f"{number}.csv") for number, text in enumerate(texts)])
    mentions(str(error.value), words)


@pytest.mark.skipif(not SHARED.exists(), reason="needs real census grids")
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("north-bayreuth", (3005, 1096, 6921)),
        ("karlsruhe-kirchfeld", (1431, 354, 3491)),
        ("essen", (437, 92, 922)),
        ("selfkant", (5, 3, 15)),
    ],
)
def test_real_grids_have_their_counts(name, expected):
    found = read_census(SHARED / "data" / "census" / f"zensus2011_buildings_{name}.csv")
    cells = found.cells
    assert (len(cells), len(cells.groupby(["x", "y"])), cells.query("feature == 'age'")["count"].sum()) == expected
    assert "detached_house" in found.missing["size"]
    assert "central" in found.missing["heating"]
