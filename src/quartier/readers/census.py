"""The building grids of the German census: long tables of 2011, and wide ones of 2022."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from quartier.errors import Place, refuse, shorten
from quartier.readers import census_classes as classes
from quartier.readers.archives import Member, Paths, members
from quartier.readers.numbers import is_missing

CHUNK_ROWS = 200_000
MAX_ROWS = 20_000_000
MAX_LINE = 10_000
KEY = ["x", "y", "feature", "category"]
_CELL = re.compile(r"(?:CRS3035RES(\d{3,6})m|(100m|1km|10km))N(\d{3,7})E(\d{3,7})", re.IGNORECASE | re.ASCII)
_SIZES = {"100m": 100, "1km": 1000, "10km": 10_000}
_COUNT = re.compile(r"\(?(\d{1,3}(?:[., ]\d{3})+|\d{1,9})(?:[.,]0{1,2})?\)?", re.ASCII)
_LONG = ("merkmal", "auspraegungcode", "auspraegungtext", "anzahl")

Bounds = Sequence[float] | None


@dataclass(frozen=True)
class Census:
    """`cells` has a row for each count above 0: `x`, `y` (centre, EPSG:3035), `feature`, `category`, `count`, and for
    ages `first_year` and `last_year`, NaN at an open end. `size` is a cell's side in m.

    `missing` lists, for each feature, the categories that no file has anywhere: they are unknown, not 0.
    `of_dwellings` names the features that count dwellings and not buildings.
    """

    cells: pd.DataFrame
    size: int
    missing: dict[str, tuple[str, ...]]
    of_dwellings: tuple[str, ...] = ()


@dataclass
class _Table:
    name: str
    size: int = 0
    of_dwellings: bool = False
    present: set[tuple[str, str]] = field(default_factory=set)
    rows: list[pd.DataFrame] = field(default_factory=list)


def read_census(paths: Paths, bounds: Bounds = None) -> Census:
    """Read CSV files, archives or folders, keeping the cells that touch `bounds`: west, south, east, north.

    Of an archive or folder with several cell sizes the finest is read. Counts of buildings win over those of dwellings.
    """
    tables = [_read(file, bounds) for file in _finest(members(paths, (".csv",)))]
    if other := next((table for table in tables if table.size != tables[0].size), None):
        cause = f"its cells have {other.size} m, those of {tables[0].name} have {tables[0].size} m"
        raise refuse(Place(other.name), f"{cause}. Give grids of one size.")
    of_buildings = {feature for table in tables if not table.of_dwellings for feature, _ in table.present}
    present: set[tuple[str, str]] = set()
    frames = []
    for table in tables:
        passed_over = of_buildings | {"buildings"} if table.of_dwellings else set()
        present |= {(feature, category) for feature, category in table.present if feature not in passed_over}
        frames += [rows[~rows["feature"].isin(passed_over)].assign(file=table.name) for rows in table.rows]
    ages = _ages({category for feature, category in present if feature == "age"}, tables[-1].name)
    cells = _once(pd.concat(frames, ignore_index=True))
    for end, column in enumerate(("first_year", "last_year")):
        cells[column] = cells["category"].map({age: classes.years(age)[end] for age in ages}).astype(float)
    known = {"age": ages} | {feature: list(own.values()) for feature, own in classes.CLASSES.items()}
    missing = {feature: tuple(name for name in own if (feature, name) not in present) for feature, own in known.items()}
    of_dwellings = tuple(sorted({feature for feature, _ in present} - of_buildings))
    return Census(cells, tables[0].size, {feature: own for feature, own in missing.items() if own}, of_dwellings)


def _finest(files: list[Member]) -> list[Member]:
    named = [re.search("(100m|1km|10km)-gitter", Path(file.name).name.lower()) for file in files]
    sizes = [(file, _SIZES[match[1]] if match else 0) for file, match in zip(files, named, strict=True)]
    return [file for file, size in sizes if not any(0 < own < size and of.source == file.source for of, own in sizes)]


def _ages(found: set[str], file: str) -> list[str]:
    """All age classes of the scheme that the files use, with one for each gap in it."""
    if found <= set(classes.AGES_2011):
        return list(classes.AGES_2011)
    spans = sorted(
        (np.nan_to_num(a, nan=0), np.nan_to_num(b, nan=9999), n) for n in found for a, b in [classes.years(n)]
    )
    ages = [f"before_{spans[0][0]:.0f}"] * int(spans[0][0] > 0) + [spans[0][2]]
    for (_, last, before), (first, _, name) in pairwise(spans):
        if first <= last:
            raise refuse(Place(file), f"the age classes {before} and {name} overlap. Give one file of ages.")
        ages += [f"{last + 1:.0f}_to_{first - 1:.0f}"] * int(first > last + 1) + [name]
    return ages + [f"from_{spans[-1][1] + 1:.0f}"] * int(spans[-1][1] < 9999)


def _once(cells: pd.DataFrame) -> pd.DataFrame:
    """Cuts may overlap, and each topic repeats the total, which secrecy can change a little."""
    cells = cells.drop_duplicates([*KEY, "count"])
    clashes = cells[cells.duplicated(KEY) & (cells["feature"] != "buildings")]
    for row in clashes.head(1).to_dict("records"):
        cause = f"the cell at {row['x']}, {row['y']} has a second count for {row['feature']} {row['category']}"
        raise refuse(Place(row["file"], row["line"]), f"{cause}. Give each topic once, and from one census.")
    return cells.groupby(KEY, as_index=False)["count"].max()


def _read(file: Member, bounds: Bounds) -> _Table:
    table, kept = _Table(file.name), 0
    for chunk in _chunks(file):
        ids = chunk[next(name for name in chunk if name.startswith("gitterid"))]
        x, y = _centres(ids, table)
        inside = np.ones(len(chunk), bool)
        if bounds is not None:
            (west, south, east, north), half = bounds, table.size / 2
            inside = (x > west - half) & (x <= east + half) & (y > south - half) & (y <= north + half)
        chunk = chunk.assign(x=x, y=y, line=chunk.index)
        for rows in _long(chunk, inside, table) if "merkmal" in chunk else _wide(chunk[inside], table):
            rows = rows.assign(count=_counts(rows["count"], file.name))
            table.rows.append(rows.loc[rows["count"] > 0, [*KEY, "count", "line"]])
            kept += len(table.rows[-1])
        if kept > MAX_ROWS:
            raise refuse(Place(file.name), f"this has more than {MAX_ROWS:,} counts. Give `bounds`, or a smaller area.")
    if not table.present:
        topics = "buildings by Baujahr, Gebäudetyp (Größe), Heizungsart or Energieträger"
        raise refuse(Place(file.name), f"this holds no counts that Quartier reads. Give the grids of {topics}.")
    return table


def _chunks(file: Member) -> Iterator[pd.DataFrame]:
    """Rows of text under plain headings, labelled with their lines."""
    with file.open() as stream:
        start = stream.read(4)
        stream.seek(0)
        wide = "utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-16-le" if start[1:2] == b"\0" else None
        # Latin-1 never fails; `_text` then decodes the few distinct cells that matter.
        text = io.TextIOWrapper(stream, wide or "latin-1", errors="replace")
        line, separator, names = _header(text, file.name)
        try:
            for chunk in pd.read_csv(
                text,
                sep=separator,
                names=[*names, "+"],
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                chunksize=CHUNK_ROWS,
            ):
                if not isinstance(chunk.index, pd.RangeIndex):
                    raise refuse(Place(file.name, line + 1), "this row has more cells than the header. Mend it.")
                chunk.index += line + 1
                for number in chunk.index[chunk["+"] != ""][:1]:
                    raise refuse(Place(file.name, number), "this row has more cells than the header. Mend it.")
                chunk = chunk[(chunk.to_numpy() != "").any(axis=1)] if (chunk[names[0]] == "").any() else chunk
                if len(chunk):
                    yield chunk
        except (pd.errors.ParserError, UnicodeError) as error:
            cause = shorten(str(error).strip(), 120)
            raise refuse(Place(file.name), f"below the header, the table is broken ({cause}). Mend it.") from None


def _header(text: io.TextIOWrapper, file: str) -> tuple[int, str, list[str]]:
    for line in range(1, 21):
        header = _text(text.readline(MAX_LINE)).replace("\0", "").lstrip("\ufeff")
        separator = max(";,\t|", key=header.count)
        names = [classes.plain(name) for name in next(csv.reader([header], delimiter=separator), [])]
        if any(name.startswith("gitterid") for name in names) and len(names) > 1:
            names = [name or f"+{number}" for number, name in enumerate(names)]
            if len(set(names)) < len(names):
                raise refuse(Place(file, line), "a heading comes twice. Remove one of its columns.")
            if "merkmal" in names and not {"auspraegungcode", "anzahl"} <= set(names):
                raise refuse(Place(file, line), "Auspraegung_Code or Anzahl is missing. Keep the census's columns.")
            return line, separator, names
    raise refuse(Place(file), "there is no column Gitter_ID_100m or the like. Give a grid of the census, as CSV.")


def _text(cell: str) -> str:
    try:
        data = cell.encode("latin-1")
    except UnicodeError:
        return cell.strip()
    try:
        return data.decode().strip()
    except UnicodeError:
        return data.decode("cp1252", errors="replace").strip()


def _centres(ids: pd.Series, table: _Table) -> np.ndarray:
    """An id names its cell's size and south-west corner: in m, or in the older form in cells."""
    codes, names = pd.factorize(ids)
    centres = []
    for name in names:
        match = _CELL.fullmatch(name) or _CELL.fullmatch(_text(name))
        size = 0 if not match else int(match[1]) if match[1] else _SIZES[match[2].lower()]
        table.size = table.size or size
        if not match or not size or size != table.size:
            cause = f"{shorten(_text(name))} is no id of a cell" + f" of {table.size} m" * bool(table.size)
            place = Place(table.name, ids.index[ids == name][0])
            raise refuse(place, f"{cause}, such as CRS3035RES100mN2689100E4337000. Mend or remove the row.")
        unit = 1 if match[1] else size
        centres.append((int(match[4]) * unit + size // 2, int(match[3]) * unit + size // 2))
    return np.array(centres)[codes].T


def _long(chunk: pd.DataFrame, inside: np.ndarray, table: _Table) -> Iterator[pd.DataFrame]:
    keys = [name for name in _LONG[:3] if name in chunk]
    for key, rows in chunk.groupby(keys, sort=False).indices.items():
        topic, code, text = [*map(_text, key), ""][:3]
        table.of_dwellings |= topic.upper() in classes.OF_DWELLINGS_2011
        if feature := classes.FEATURES_2011.get(topic.upper()):
            if not (category := classes.class_of_code(feature, code, text)):
                cause = f"{topic} has no class {shorten(f'{code} {text}'.strip())}"
                raise refuse(Place(table.name, chunk.index[rows[0]]), f"{cause}. Keep the census's codes and texts.")
            table.present.add((feature, category))
            own = chunk.iloc[rows[inside[rows]]]
            yield own.assign(feature=feature, category=category, count=own["anzahl"])


def _wide(chunk: pd.DataFrame, table: _Table) -> Iterator[pd.DataFrame]:
    # Heating and fuel come for both under the same headings, and only the file's name tells which.
    unclear = "insgesamtheizungsart" in chunk or "insgesamtenergietraeger" in chunk
    table.of_dwellings = "insgesamtwohnungen" in chunk or (unclear and "geb" not in Path(table.name).name.lower())
    for heading in chunk:
        if found := classes.class_of_heading(heading):
            table.present.add(found)
            yield chunk.assign(feature=found[0], category=found[1], count=chunk[heading])


def _counts(cells: pd.Series, file: str) -> np.ndarray:
    """A dash stands for 0, or for a count that was set to 0 for secrecy."""
    codes, texts = pd.factorize(cells)
    values = []
    for cell in texts:
        text = _text(cell)
        if match := _COUNT.fullmatch(text):
            values.append(int(re.sub(r"\D", "", match[1])[:12]))
        elif is_missing(text) or text in (".", "-1", "\ufffd"):
            values.append(0)
        else:
            place = Place(file, cells.index[cells == cell][0])
            raise refuse(place, f"{shorten(text)} is no count. Give the grid of whole numbers, not that of shares.")
    return np.array(values, dtype=int)[codes]
