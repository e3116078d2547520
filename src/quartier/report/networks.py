"""What the report says about a town's heat networks: each zone's kind of supply, the pipes, and the variants."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from quartier.report.content import MOST_ROWS, Section, Table
from quartier.report.map_themes import NO_VALUE, Theme, named
from quartier.report.maps import Maps
from quartier.report.town_file import TownFile, has, texts

# Pale, to show the buildings.
SUPPLY = {"network_supply": "#d62f3a77", "individual_supply": "#1a9bc755", "to_examine": "#eeb42277"}
# The smallest diameter of each class but the first, and the colours of all.
DIAMETERS, COLOURS = (32, 50, 80, 125), ("#f2a541", "#e8632b", "#c21f3a", "#7a1670", "#24125e")
MARKER = 4  # m
FIGURES = {"buildings": 1, "heat_demand": 1000, "length": 1, "investment": 1000}


def network_sections(file: TownFile, maps: Maps) -> list[Section]:
    """A file from before the plan has none."""
    zones = file.layers.get("zones", ())
    if not len(zones) or not has(zones, "supply"):
        return []
    return [Section(file.words("networks"), list(_items(file, maps, zones)))]


def _items(file: TownFile, maps: Maps, zones: Any) -> Iterator[Any]:
    words = file.words
    yield words("supply_classes")
    theme = named(words("by_supply"), zones["supply"], SUPPLY, words)
    yield maps.figure("zones", [theme.counted(np.ones(len(zones)), lambda own: f"{own:.0f}", words("of_zones"))])
    if "network" in maps.frames and has(pipes := maps.frames["network"], "dn"):
        limits = [f"DN {own}" for own in DIAMETERS]
        labels = [words("below", limit=limits[0]), *(words("from_dn", limit=limit) for limit in limits)]
        theme = Theme(words("by_diameter"), labels, list(COLOURS), np.digitize(pipes["dn"], DIAMETERS))
        theme = theme.with_class(pipes["dn"].isna().to_numpy(), words("no_value"), NO_VALUE)
        kilometres = pipes.length.to_numpy() / 1000
        theme = theme.counted(kilometres, lambda km: f"{words.number(km, 1)}\N{NO-BREAK SPACE}km", words("of_route"))
        variants = file.layers.get("network_variants", ())
        if len(variants) and has(variants, "planned_year"):
            plants = variants.dropna(subset="planned_year")
            maps.add("plants", plants.set_geometry(plants.buffer(MARKER, 2)), {}, np.ones(len(plants), bool))
        yield maps.figure("network", [theme])
    else:
        yield words("no_network")
    zones = zones.reindex(columns=["name", "supply", "network", "network_year", "network_share"])
    names = [texts(zones["name"]), *(texts(zones[own]).map(words.term) for own in zones.columns[1:4])]
    shares = [words.percent(own) if own >= 0 else "" for own in zones["network_share"]]
    rows = [list(row) for row in zip(*names, shares, strict=True)]
    yield Table(words("by_supply"), [*map(words.term, ["zone", *zones.columns[1:]])], rows[:MOST_ROWS], 3)
    if len(variants := file.layers.get("network_variants", ())):
        yield _variants(file, variants)


def _variants(file: TownFile, variants: pd.DataFrame) -> Table:
    words = file.words
    variants = variants.reindex(columns=["zone", "to_zone", "variant", *FIGURES, "planned_year"])[:MOST_ROWS]
    zone = (texts(variants["zone"]) + " – " + texts(variants["to_zone"])).str.removesuffix(" – ")
    figures = [
        [words.number(own / unit, 0) if own > 0 else "" for own in variants[key]] for key, unit in FIGURES.items()
    ]
    columns = zone, texts(variants["variant"]).map(words.term), *figures, texts(variants["planned_year"])
    header = [
        words.term("zone"),
        words.term("network"),
        *words("variant_figures").split(";"),
        words.term("network_year"),
    ]
    return Table(
        words("variants"), header, [list(row) for row in zip(*columns, strict=True)], 2, words("variants_note")
    )
