"""Buildings and zones as tables."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from quartier.app.corrections import Corrections, building_fields
from quartier.app.drawings import Drawings, layer
from quartier.app.forms import show_section
from quartier.app.projects import Project
from quartier.app.screens.town import prepared
from quartier.app.show import Page, say
from quartier.app.splice import REMOVED
from quartier.errors import InputError
from quartier.town.assumptions import ZONES
from quartier.town.edits import text_of
from quartier.town.table import EDITABLE, NUMBERS, value_of

MOST_ROWS = 30_000


@st.cache_resource(max_entries=2, show_spinner=False)
def _buildings(folder: Path, saved: int) -> pd.DataFrame:
    columns = ["id", "address", *EDITABLE]
    frame = layer(Project(folder), "buildings", columns=columns, read_geometry=False).reindex(columns=columns)
    frame["heated"] = frame["heated"].map({True: "true", False: "false"})
    return frame.astype({own: float if own in NUMBERS else object for own in columns}).set_index("id")


def show(page: Page) -> None:
    if not (about := prepared(page)):
        return
    words, drawings = page.words, Drawings(page.project, about["crs"])
    frame = _buildings(page.project.folder, (page.project.folder / "town.gpkg").stat().st_mtime_ns)
    zones = list(drawings.zones()["name"].astype(str))
    of_buildings, of_zones = st.tabs([words("figure.buildings"), words("figure.zones")], key="table", on_change="rerun")
    if of_zones.open:
        with of_zones:
            return _zones(page, drawings, frame, zones)
    with of_buildings:
        _building_table(page, frame, zones)


def _building_table(page: Page, frame: pd.DataFrame, zones: list[str]) -> None:
    words, corrections = page.words, Corrections(page.project)
    frame = frame.copy()
    for name in frame.index.intersection(list(corrections.by_id)):
        for column in (own for own in EDITABLE if corrections.get((name, own))):
            text = corrections.get((name, column))
            frame.loc[name, column] = value_of(column, text) if column in NUMBERS else text
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    if sought := left.text_input(words("search"), autocomplete="off").strip():
        frame = frame[(frame.index + " " + frame["address"].fillna("")).str.contains(sought, case=False, regex=False)]
    if zone := middle.selectbox(words.term("zone"), zones, None, placeholder=words("all_zones")):
        frame = frame[frame["zone"] == zone]
    if right.toggle(words("only_corrected", count=len(corrections.by_id))):
        frame = frame[frame.index.isin(list(corrections.by_id))]
    columns: dict[str, Any] = {"id": words.term("id"), "address": st.column_config.TextColumn(words("address"))}
    for field in building_fields("", zones):
        column, label = field.keys[1], words.key(field.keys) + f" ({field.unit})" * bool(field.unit)
        if field.choices:
            shown: Any = str if column == "zone" else words.choice
            columns[column] = st.column_config.SelectboxColumn(label, options=field.choices, format_func=shown)
        else:
            columns[column] = st.column_config.NumberColumn(
                label, format="%.1f" if column in ("storeys", "height") else "%d"
            )
    key = f"buildings {sought} {zone} {len(frame)}"

    def save() -> None:
        rows = st.session_state[key]["edited_rows"].items()
        changes = {
            (frame.index[row], own): text_of(value) or REMOVED for row, cells in rows for own, value in cells.items()
        }
        for keys, value in changes.items():  # one by one, so that a wrong cell does not hold up the others
            try:
                corrections.change({keys: value})
            except InputError as error:
                st.session_state.setdefault("refused cells", []).extend(own.text for own in error.messages)

    say(words("how.table"), "note")
    st.data_editor(
        frame.head(MOST_ROWS),
        height=520,
        column_config=columns,
        disabled=["id", "address"],
        key=key,
        on_change=save,
        placeholder="",
    )
    if refused := st.session_state.pop("refused cells", None):
        page.messages([words("not_saved"), *refused])
    if len(frame) > MOST_ROWS:
        say(words("first_rows", count=words.number(MOST_ROWS, 0)), "note")


def _zones(page: Page, drawings: Drawings, frame: pd.DataFrame, zones: list[str]) -> None:
    words, heated = page.words, frame[frame["heated"] == "true"].groupby("zone")["heat_demand"]
    figures = {
        words("figure.heated_buildings"): heated.size(),
        f"{words.term('heat_demand')} (MWh/a)": heated.sum() // 1000,
    }
    table = pd.DataFrame(figures).reindex(zones).rename_axis(words.term("name")).reset_index()
    key = f"zones {zones}"

    def rename() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            if name := " ".join((cells.get(words.term("name")) or "").split()):
                drawings.rename_zone(zones[row], name)

    say(words("how.zones"), "note")
    st.data_editor(table, hide_index=True, disabled=list(figures), key=key, on_change=rename, placeholder="")
    st.subheader(words("zoning"), anchor=False)
    show_section(page, ("zones",), ZONES)
