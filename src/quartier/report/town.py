"""What the report says about a town, from town.gpkg alone."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quartier.report.content import MOST_ROWS, Section, Table
from quartier.report.map_themes import UNHEATED, Theme, graded, named, palette
from quartier.report.maps import Maps
from quartier.report.networks import network_sections
from quartier.report.potentials import STEPS, potential_sections
from quartier.report.town_file import TownFile, has, is_heated, texts
from quartier.report.town_words import TownWords

PER_HECTARE = (70, 175, 415, 1050)  # MWh/ha/a
PER_METRE = (700, 1500, 2000, 4000)  # kWh/m/a
ORIGINS = ("read", "derived", "drawn")
MOST_ORIGINS = 16


def town_sections(path: Path, language: str, several_plans: bool, first_year: float = np.inf) -> list[Section]:
    town = _Town(TownFile(path, TownWords(language)), first_year)
    if several_plans:
        town.file.say("one_town")
    parts = {"heat_today": town.demand, "supply": town.supply, "inputs": town.inputs}
    sections = [Section(town.words(key), [*part(), *town.file.take_remarks()]) for key, part in parts.items()]
    sections[2:2] = potential_sections(town.file, town.maps)
    sections[-1:-1] = network_sections(town.file, town.maps)  # the page pairs figures and maps by their order
    sections[-1].items.append(town.maps.script())
    return sections


def today_sections(file: TownFile, first_year: float) -> list[Section]:
    """For a page on a town that has no plan yet."""
    town = _Town(file, first_year)
    parts = {"heat_today": town.demand, "inputs": town.inputs}
    sections = [Section(file.words(key), [*part(), *file.take_remarks()]) for key, part in parts.items()]
    sections[-1].items.append(town.maps.script())
    return sections


def stock_map(file: TownFile) -> tuple[str, np.ndarray]:
    """One map of the buildings as they are, with its script, and the point from which its coordinates count."""
    town, buildings = _Town(file, np.inf), file.layers["buildings"]
    shown = ("heating", "use", "envelope", "zone", "heating_origin", "year_origin")
    themes = [town.of_buildings(buildings[own], is_heated(buildings)) for own in shown if has(buildings, own)]
    return town.maps.figure("buildings", themes, file.words("by_building")) + town.maps.script(), town.maps.bounds[:2]


class _Town:
    def __init__(self, file: TownFile, first_year: float) -> None:
        self.file, self.words, self.maps, self.first_year = file, file.words, Maps(file), first_year
        sources = (("buildings", "planned_heating"), ("zones", "planned_heating"), ("buildings", "heating"))
        columns = [file.layers[name][own] for name, own in sources if own in file.layers.get(name, ())]
        self.heatings = palette(*columns) if columns else {}

    def _standing(self, buildings: Any) -> Any:
        """Without those that are yet to be built."""
        if "year" not in buildings:
            return buildings
        return buildings[~(pd.to_numeric(buildings["year"], errors="coerce") > self.first_year)]

    def _whole(self, value: float) -> str:
        return self.words.number(value, 0)

    def _by_demand(self, theme: Theme, frame: Any) -> Theme:
        if "heat_demand" not in frame or not (total := frame["heat_demand"].sum()) > 0:
            return theme
        return theme.counted(frame["heat_demand"].to_numpy() / total, self.words.percent, self.words("of_demand"))

    def _table(self, caption: str, header: list[str], rows: list[list[str]], text: int = 1) -> Table:
        note = self.words("more", count=self._whole(len(rows) - MOST_ROWS)) if len(rows) > MOST_ROWS else ""
        return Table(caption, header, rows[:MOST_ROWS], text, note)

    def demand(self) -> Iterator[Any]:
        words, whole = self.words, self._whole
        if (buildings := self.file.get("buildings", "heat_demand")) is not None:
            buildings = self._standing(buildings)
            heated = buildings[is_heated(buildings)]
            demand, area = heated["heat_demand"].sum(), heated["floor_area"].sum() if "floor_area" in heated else 0
            text = words(
                "stock", heated=whole(len(heated)), count=whole(len(buildings)), demand=words.quantity(demand, "kWh")
            )
            yield f"{text} {words('specific', specific=whole(demand / area), area=whole(area))}" if area > 0 else text
        if self.maps.frames:
            yield words("usage")
        if (cells := self.file.get("heat_density", "density")) is not None:
            theme = graded(words("per_hectare"), cells["density"], PER_HECTARE, words)
            yield self.maps.figure("heat_density", [self._by_demand(theme, cells)])
        if (streets := self.file.get("streets", "density")) is not None:
            theme = graded(words("per_metre"), streets["density"], PER_METRE, words)
            theme = theme.with_class((streets["density"] == 0).to_numpy(), words("no_demand"), UNHEATED)
            lengths = streets.length.to_numpy() / 1000
            theme = theme.counted(lengths, lambda km: f"{words.number(km, 1)}\N{NO-BREAK SPACE}km", words("of_length"))
            yield self.maps.figure("streets", [theme])

    def supply(self) -> Iterator[Any]:
        words, term = self.words, self.words.term
        if (zones := self.file.get("zones", "planned_heating")) is not None:
            theme = named(words("by_zone"), zones["planned_heating"], self.heatings, words)
            theme = theme._replace(colours=[f"{colour}77" for colour in theme.colours])  # pale, to show the buildings
            yield self.maps.figure("zones", [theme.counted(np.ones(len(zones)), self._whole, words("of_zones"))])
        if (buildings := self.file.get("buildings")) is not None:
            self.file.get("buildings", "planned_heating")
            origins = [column for column in buildings if column.endswith("_origin")]
            if any((texts(buildings[column]) == "drawn").any() for column in origins):
                yield words("drawn_warning")
            shown = ("planned_heating", "planned_envelope", "planned_year", "heating", "use", *origins[:MOST_ORIGINS])
            heated = is_heated(buildings)
            themes = [self.of_buildings(buildings[own], heated) for own in shown if has(buildings[heated], own)]
            yield self.maps.figure("buildings", themes, words("by_building"))
            yield self._heatings(buildings[heated])
        if (zones := self.file.get("zones", "name", "heat_demand")) is not None:
            zones = zones.sort_values("heat_demand", ascending=False, kind="stable")
            columns = {term("zone"): texts(zones["name"])}
            if has(zones, "planned_heating"):
                columns[term("planned_heating")] = texts(zones["planned_heating"]).map(term)
            columns[f"{term('heat_demand')}, MWh/a"] = (zones["heat_demand"] / 1000).map(self._whole)
            yield self._table(words("zones"), list(columns), _rows(*columns.values()), len(columns) - 1)

    def of_buildings(self, values: pd.Series, heated: pd.Series) -> Theme:
        words, column = self.words, str(values.name)
        title = words.term(column.removesuffix("_origin"))
        colours = self.heatings if column in ("heating", "planned_heating") else palette(values[heated])
        theme = named(words("origin_of", value=title) if column.endswith("_origin") else title, values, colours, words)
        theme = theme.with_class(~heated.to_numpy(), words("unheated"), UNHEATED)
        return theme.counted(np.ones(len(values)), self._whole, words("of_count"))

    def _heatings(self, heated: Any) -> Table:
        words, columns = self.words, {"heating": "today", "planned_heating": "planned"}
        frames = {"today": self._standing(heated), "planned": heated}
        counts = {key: texts(frames[key][own]).value_counts() for own, key in columns.items() if has(heated, own)}
        table = pd.DataFrame(counts).fillna(0).sort_values(list(counts)[::-1], ascending=False)
        rows = [[words.term(name) or words("no_value"), *map(self._whole, row)] for name, row in table.iterrows()]
        return self._table(words("heatings"), ["", *map(words, counts)], rows)

    def inputs(self) -> Iterator[Any]:
        words, term = self.words, self.words.term
        if (origins := self.file.get("origins", "value", "origin", "buildings")) is not None:
            counts = origins["buildings"].groupby([texts(origins["value"]), texts(origins["origin"])], sort=False).sum()
            table = counts.unstack(fill_value=0).loc[counts.index.unique(0)]
            table = table.reindex(columns=[*ORIGINS, *table.columns.difference(ORIGINS)[:3]], fill_value=0)
            shares = table.sum() / table.sum().sum()
            yield words("assumed", **{origin: words.percent(shares[origin]) for origin in ORIGINS})
            rows = [[term(name), *map(words.percent, row / row.sum())] for name, row in table.iterrows()]
            yield self._table(words("origins"), [term("value"), *map(term, table.columns)], rows)
        if (checks := self.file.get("checks", "name", "value")) is not None:
            yield self._checks(checks.reindex(columns=["name", "value", "reference", "unit", "source"]))
        if (notes := self.file.get("notes", "text")) is not None:
            notes = notes.reindex(columns=["step", "count", "text"])
            notes = notes[~notes["step"].isin(["potentials", *STEPS])]  # those stand with their maps
            # A note's text goes on from its count.
            counts = notes["count"].map(lambda count: f"{self._whole(count)} " if count >= 0 else "").astype(object)
            rows = _rows(texts(notes["step"]), counts + texts(notes["text"]))
            yield self._table(words("town_notes"), [term("step"), term("text")], rows, 2)

    def _checks(self, checks: pd.DataFrame) -> Table:
        words, rows = self.words, []
        sources: dict[str, str] = {}
        for name, unit, source, *values in _rows(
            *(texts(checks[own]) for own in ("name", "unit", "source")), checks["value"], checks["reference"]
        ):
            mark = sources.setdefault(source, f" [{len(sources) + 1}]") if source else ""
            rows.append([name + mark, unit, *map(words.number, values)])
        table = self._table(words("checks"), ["", "", words.term("value"), words.term("reference")], rows, 2)
        table.note += "".join(f"{mark} {source}." for source, mark in list(sources.items())[:MOST_ROWS])
        return table


def _rows(*columns: pd.Series) -> list[list[Any]]:
    return [list(row) for row in zip(*columns, strict=True)]
