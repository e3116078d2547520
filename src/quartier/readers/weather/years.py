"""Text files of one year: EnergyPlus (EPW), the DWD's test reference years (TRY), and PVGIS."""

from __future__ import annotations

import re
from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from quartier.errors import Place, refuse
from quartier.readers.weather import rows
from quartier.readers.weather.hourly import HOUR, Weather, main_direction

# The position of each field, and the value from which on it means "missing".
EPW_FIELDS = {
    "temperature": (6, 99.9),
    "global_radiation": (13, 9999),
    "diffuse_radiation": (15, 9999),
    "direction": (20, 999),
    "wind_speed": (21, 999),
    "cloud_cover": (22, 99),
}
TRY_COLUMNS = {"month": "MM", "day": "DD", "hour": "HH", "temperature": "t", "wind_speed": "WG", "cloud_cover": "N"}
PVGIS_COLUMNS = {"temperature": "T2m", "global_radiation": "G(h)", "diffuse_radiation": "Gd(h)", "wind_speed": "WS10m"}
# The headers of TRY 2010 say CET. Yet the radiation of these regions centres on 12:00 all year, as in true solar
# time, and that of all others half an hour before the sun's noon.
TRY_2010_IN_SOLAR_TIME = (2, 3, 4, 9, 11, 12)


def _year(table: pd.DataFrame, offset: float, place: tuple[float, float], file: str) -> Weather:
    """Weather from rows that give the start of their hour, `offset` hours ahead of UTC."""
    has_leap_day = ((table["month"] == 2) & (table["day"] == 29)).any()
    real = "year" in table and table["year"].nunique() == 1 and (table["year"].iloc[0] % 4 == 0) == has_leap_day
    stamps = rows.dates(table if real else table.assign(year=2016 if has_leap_day else 2015), file)
    values = table.drop(columns=["year", "month", "day", "hour", "direction"], errors="ignore")
    frame = rows.hourly(values, stamps - offset * HOUR, file)
    if len(frame) != (length := 8760 + 24 * has_leap_day):
        found = f"the file has {len(table):,} hours, from {stamps.min():%d %B} to {stamps.max():%d %B}"
        raise refuse(Place(file), f"{found}, but a year has {length:,}. Give a whole year.")
    main = main_direction(*table[["direction", "wind_speed"]].to_numpy().T) if "direction" in table else None
    frame = frame.tz_convert(timezone(timedelta(hours=offset)))
    return Weather(frame, *place, file, typical=not real, main_wind=main)


def read_epw(lines: list[str], file: str) -> Weather:
    """Hours are numbered by their end, in local standard time."""
    cells = rows.split(lines)
    first = next((n + 1 for n, row in enumerate(cells[:50]) if row[0].upper() == "DATA PERIODS"), None)
    head = cells[[bool(line.strip()) for line in lines].index(True)]
    while not head[-1]:
        head.pop()
    if first is None or len(head) < 10:
        raise refuse(Place(file, 1), "the EPW header lacks its place or DATA PERIODS. Download the file again.")
    # Counted from the end, since names of places may hold commas.
    latitude, longitude, offset = (rows.number(cell, Place(file, 1), "the place") for cell in head[-4:-1])
    if not abs(offset) <= 14:
        raise refuse(Place(file, 1), f"there is no time zone {offset:g}. Give the hours ahead of UTC.")
    fields = {"year": 0, "month": 1, "day": 2, "hour": 3} | {name: field[0] for name, field in EPW_FIELDS.items()}
    table = rows.numbers(cells, first, fields, file)
    for name, (_, missing) in EPW_FIELDS.items():
        table[name] = table[name].where(table[name] < missing)
    table = table.assign(hour=table["hour"] - 1, cloud_cover=0.8 * table["cloud_cover"])
    return _year(table, offset, (latitude, longitude), file)


def read_try(lines: list[str], file: str) -> Weather:
    """TRY 2010 and 2015. Hours are numbered by their end, in CET."""
    cells = [line.split() for line in lines]
    first = next(n + 1 for n, line in enumerate(lines) if line.strip().startswith("***"))
    header = next((row for row in reversed(cells[: first - 1]) if row), [])
    names = TRY_COLUMNS | {"direct": "B", "diffuse_radiation": "D"} | ({"region": "RG"} if "RG" in header else {})
    names |= {"direction": "WR"} if "WR" in header else {}
    place_names = {"east": "RW", "north": "HW"} if "RG" not in header else {}
    table = rows.numbers(cells, first, rows.positions(header, names | place_names, Place(file, first - 1)), file)
    table = table.assign(
        hour=table["hour"] - 1,
        cloud_cover=table["cloud_cover"].clip(upper=8),  # 9 is a sky hidden by fog
        global_radiation=table["direct"] + table["diffuse_radiation"],
    ).drop(columns="direct")
    if place_names:
        from pyproj import Transformer

        place = Transformer.from_crs(3034, 4326).transform(table.pop("north").iloc[0], table.pop("east").iloc[0])
        return _year(table, 1, place, file)
    found = re.search(r"Lage:\s*(\d+)\D+(\d+)\D+(\d+)\D+(\d+)", "\n".join(lines[:first]))
    if found is None:
        raise refuse(Place(file), "the header lacks the line `Lage:` with the station's place. Restore it.")
    latitude, longitude = int(found[1]) + int(found[2]) / 60, int(found[3]) + int(found[4]) / 60
    table["radiation_lag"] = 0.5
    if table.pop("region").iloc[0] in TRY_2010_IN_SOLAR_TIME:
        from pvlib.solarposition import equation_of_time_spencer71

        day = (np.round(30.42 * (table["month"] - 1)) + table["day"]).to_numpy()
        table["radiation_lag"] = 1 - longitude / 15 - equation_of_time_spencer71(day) / 60
    return _year(table, 1, (latitude, longitude), file)


def read_pvgis(lines: list[str], file: str) -> Weather:
    """A typical year as CSV. Its stamps are UTC, and radiation is taken at the stamp plus a stated offset."""
    cells = rows.split(lines)
    first = next((n + 1 for n, row in enumerate(cells[:60]) if row[0] == "time(UTC)"), None)
    if first is None:
        raise refuse(Place(file), "this PVGIS file has no column time(UTC). Download a typical year (TMY) as CSV.")

    def stated(label: str, default: float | None = None) -> float:
        for line, text in enumerate(lines[:first], 1):
            if found := re.match(rf"\W*{label}[^:]*:\s*([-+]?\d+(?:[.,]\d+)?)", text):
                return rows.number(found[1], Place(file, line), label)
        if default is None:
            raise refuse(Place(file), f"the header lacks the line with the {label}. Restore it.")
        return default

    # The legend follows the rows.
    last = max((n + 1 for n, row in enumerate(cells) if row[0][:8].isdigit() and n >= first), default=first)
    header = cells[first - 1]
    names = PVGIS_COLUMNS | ({"direction": "WD10m"} if "WD10m" in header else {})
    columns = rows.positions(header, names, Place(file, first))
    split = [[*_parts(row[0]), *row] for row in cells[:last]]
    fields = {"year": 0, "month": 1, "day": 2, "hour": 3, "minute": 4} | {k: n + 5 for k, n in columns.items()}
    table = rows.numbers(split, first, fields, file)
    table["radiation_lag"] = table.pop("minute") / 60 + stated("Irradiance Time Offset", 0.0) - 0.5
    return _year(table, 0, (stated("Latitude"), stated("Longitude")), file)


def _parts(stamp: str) -> list[str]:
    """The fields of a stamp like 20180101:0010."""
    return [stamp[:4], stamp[4:6], stamp[6:8], stamp[9:11], stamp[11:]]
