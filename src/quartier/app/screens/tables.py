"""Buildings and zones as tables."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from quartier.app.corrections import Corrections, building_fields
from quartier.app.drawings import Drawings, layer
from quartier.app.fields import Field
from quartier.app.forms import show_section
from quartier.app.projects import Project
from quartier.app.screens.town import prepared, undo_button
from quartier.app.show import Page, say
from quartier.app.views import are_current
from quartier.errors import InputError
from quartier.report.town_file import texts
from quartier.town.assumptions import ZONES
from quartier.town.table import EDITABLE, NUMBERS

MOST_ROWS = 30_000


@st.cache_resource(max_entries=2, show_spinner=False)
def _buildings(folder: Path, saved: int, language: str) -> pd.DataFrame:
    """All as text, since a column of numbers would read a German's 25.000 as 25. So the largest demand comes first."""
    columns = list(dict.fromkeys(["id", "address", "heat_demand", *EDITABLE]))
    frame = layer(Project(folder), "buildings", columns=columns, read_geometry=False).reindex(columns=columns)
    frame = frame.sort_values("heat_demand", ascending=False, kind="stable").set_index("id")
    frame["heated"] = frame["heated"].map({True: "true", False: "false"})
    for column in NUMBERS:
        numbers = frame[column].astype(float).round(int(column in ("storeys", "height")))
        frame[column] = texts(numbers).str.replace(".", "," if language == "de" else ".")
    return frame.astype(object)


def show(page: Page) -> None:
    if not (about := prepared(page)):
        return
    words, drawings = page.words, Drawings(page.project, about["crs"])
    frame = _buildings(page.project.folder, (page.project.folder / "town.gpkg").stat().st_mtime_ns, words.language)
    zones = list(drawings.zones()["name"].astype(str))
    of_buildings, of_zones = st.tabs([words("figure.buildings"), words("figure.zones")], key="table", on_change="rerun")
    if of_zones.open:
        with of_zones:
            return _zones(page, drawings, zones, are_current(page.project.folder, about))
    with of_buildings:
        _building_table(page, frame, zones)


def _building_table(page: Page, frame: pd.DataFrame, zones: list[str]) -> None:
    words, corrections = page.words, Corrections(page.project)
    frame = frame.copy()
    for name in frame.index.intersection(list(corrections.by_id)):
        for column in (own for own in EDITABLE if corrections.get((name, own))):
            frame.loc[name, column] = corrections.get((name, column))
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    if sought := left.text_input(words("search"), autocomplete="off").strip():
        frame = frame[(frame.index + " " + frame["address"].fillna("")).str.contains(sought, case=False, regex=False)]
    if zone := middle.selectbox(words.term("zone"), zones, None, placeholder=words("all_zones")):
        frame = frame[frame["zone"] == zone]
    if right.toggle(words("only_corrected", count=len(corrections.by_id))):
        frame = frame[frame.index.isin(list(corrections.by_id))]
    columns: dict[str, Any] = {
        "id": words.term("id"),
        "address": st.column_config.TextColumn(words("address"), width=180),
    }
    for field in building_fields("", zones):
        column, label = field.keys[1], words.key(field.keys) + f" ({field.unit})" * bool(field.unit)
        if field.choices:
            shown: Any = str if column == "zone" else words.choice
            columns[column] = st.column_config.SelectboxColumn(label, options=field.choices, format_func=shown)
        else:
            columns[column] = st.column_config.TextColumn(label, alignment="right")
    state = st.session_state
    # An editor remembers its edits by their position. It starts afresh with other rows, and to forget a refused edit.
    key = f"buildings {page.name} {hash(tuple(frame.index))} {state.get('refusals')}"

    def save() -> None:
        for row, cells in state[key]["edited_rows"].items():
            for column, text in cells.items():
                field = Field((frame.index[row], column), shape="one" if column in NUMBERS else "text")
                try:
                    corrections.change({field.keys: field.typed(text or "", words.language)})
                except InputError as error:
                    state.setdefault("refused cells", []).extend(own.text for own in error.messages)
                    state["refusals"] = state.get("refusals", 0) + 1

    if refused := state.pop("refused cells", None):
        page.messages([words("not_saved"), *refused])
    else:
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
    if len(frame) > MOST_ROWS:
        say(words("first_rows", count=words.number(MOST_ROWS, 0)), "note")


def _zones(page: Page, drawings: Drawings, zones: list[str], are_known: bool) -> None:
    words, figures = page.words, {}
    if are_known:
        known = layer(page.project, "zones", read_geometry=False).set_index("name")
        figures[words("figure.heated_buildings")] = known["buildings"]
        figures[f"{words.term('heat_demand')} (MWh/a)"] = known["heat_demand"] // 1000
    table = pd.DataFrame(figures).reindex(zones).rename_axis(words.term("name")).reset_index()
    key = f"zones {zones}"

    def rename() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            if name := " ".join((cells.get(words.term("name")) or "").split()):
                st.session_state[f"undo {page.name}"] = drawings.rename_zone(zones[row], name)

    say(words("how.zones"), "note")
    st.data_editor(table, hide_index=True, disabled=list(figures), key=key, on_change=rename, placeholder="")
    undo_button(page)
    st.subheader(words("zoning"), anchor=False)
    show_section(page, ("zones",), ZONES)
