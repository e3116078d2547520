"""The map on which buildings are corrected, and zones and exclusion areas are drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
import streamlit as st
from pyproj import Transformer

from quartier.app.background import LAYERS, URL
from quartier.app.corrections import Corrections, building_fields
from quartier.app.drawings import EXCLUSIONS, Drawings, layer, polygon, rings
from quartier.app.fields import Field, of_section
from quartier.app.forms import new_entry, show_fields
from quartier.app.screens.town import prepared, undo_button
from quartier.app.show import Page, frame, say
from quartier.app.views import view_file
from quartier.errors import InputError, Place, refuse
from quartier.town.assumptions import DISTRICTS
from quartier.town.edits import text_of

TOOLS = ("building", "zone", "exclusion", "district")
PLANNED = ("year", "buildings", "size", "gross_floor_area", "standard")
ZONE, EXCLUDED, PICKED = "#5f6368", "#9a1f6b", "#000000"


def show(page: Page) -> None:
    if not (about := prepared(page)):
        return
    words, state, drawings = page.words, st.session_state, Drawings(page.project, about["crs"])
    tool = st.segmented_control(
        words("tool"),
        TOOLS,
        default=TOOLS[0],
        required=True,
        format_func=lambda own: words(f"tool.{own}"),
        label_visibility="collapsed",
    )
    left, right = st.columns([3, 2], gap="medium")
    picked = state.get(f"picked {page.name}")
    with right:
        say(words(f"how.{tool}"), "info")
        page.messages(state.pop("refused drawing", ()))
        if tool == "building" and picked is not None:
            _building(page, picked, list(drawings.zones()["name"].astype(str)))
        elif tool == "zone":
            st.text_input(words("zone_name"), words("new_zone"), key="zone name", autocomplete="off")
            undo_button(page)
        elif tool == "exclusion":
            _exclusions(page, drawings)
        elif tool == "district" and (spot := state.get(f"spot {page.name}")):
            _district(page, spot, about["crs"])
    outlines = [(drawings.zones().geometry, ZONE, False)]
    outlines += [(drawings.exclusions(kind).geometry, EXCLUDED, True) for kind in EXCLUSIONS]
    outlines += [([picked.geometry], PICKED, True)] if tool == "building" and picked is not None else []
    if tool == "district" and (spot := state.get(f"spot {page.name}")):
        outlines.append(([spot.buffer(20)], PICKED, True))
    with left:
        place = st.container()
        background = _background(page)
    told = {
        "draws": tool in ("zone", "exclusion"),
        "outlines": [
            {"rings": rings(own, about["origin"]), "colour": hue, "filled": full} for own, hue, full in outlines
        ],
        "background": background,
        "mercator": about["mercator"],
        "words": [words("finish"), words("undo_corner"), words("background_failed")],
    }
    more = {"background": page.project.notes.get(URL)} if background else {}
    with place:
        src = page.url(view_file(page.project.folder, "map", words.language), **more)
        event = frame(src, words("page.map"), "map", told)
    if event:
        try:
            _act(page, drawings, str(tool), event, np.array(about["origin"]))
        except InputError as error:
            state["refused drawing"] = [own.text for own in error.messages]
        st.rerun()


def _act(page: Page, drawings: Drawings, tool: str, event: dict[str, Any], origin: np.ndarray) -> None:
    state = st.session_state
    if "point" in event:
        point = shapely.Point(origin + event["point"])
        state[f"spot {page.name}"] = point
        near = layer(page.project, "buildings", bbox=point.buffer(event["reach"]).bounds)
        state[f"picked {page.name}"] = near.loc[near.distance(point).idxmin()] if len(near) else None
        return
    shape = polygon([(origin + corner).tolist() for corner in event["corners"]])
    if tool == "exclusion":
        drawings.exclude(state["exclusion kind"], state["exclusion name"].strip(), shape)
    elif name := " ".join(state["zone name"].split()):
        state[f"undo {page.name}"] = drawings.draw_zone(name, shape)
    else:
        raise refuse(Place("map"), page.words("zone_name_needed"))


def _building(page: Page, picked: pd.Series, zones: list[str]) -> None:
    words = page.words
    say(" · ".join(filter(None, [text_of(picked.get("address")), picked["id"]])), "name")
    fields = []
    for field in building_fields(picked["id"], zones):
        column, value = field.keys[1], picked.get(field.keys[1])
        text = str(bool(value)).lower() if column == "heated" else text_of(value)
        if text and (origin := text_of(picked.get(f"{column}_origin"))):
            text = f"{words.number(value) if field.unit else words.choice(text)} ({words.choice(origin)})"
        fields.append(replace(field, default=text))
    show_fields(page, Corrections(page.project), fields)


def _district(page: Page, spot: shapely.Point, crs: str) -> None:
    longitude, latitude = Transformer.from_crs(crs, 4326, always_xy=True).transform(spot.x, spot.y)
    fields = [own for own in of_section((), DISTRICTS) if own.keys[0] in PLANNED]
    fields = [replace(own, required=True) if own.keys[0] == "gross_floor_area" else own for own in fields]
    place = {"latitude": f"{latitude:.6f}", "longitude": f"{longitude:.6f}"}
    new_entry(page, page.project.options, ("districts",), fields, place)
    if names := page.project.options.names("districts"):
        say(page.words("districts_are", names=", ".join(names)), "note")


def _exclusions(page: Page, drawings: Drawings) -> None:
    words = page.words
    st.radio(words("bars"), EXCLUSIONS, format_func=lambda own: words(f"bars.{own}"), key="exclusion kind")
    st.text_input(words("exclusion_name"), key="exclusion name", autocomplete="off")
    for kind in EXCLUSIONS:
        for number, own in drawings.exclusions(kind).iterrows():
            with st.container(horizontal=True, vertical_alignment="center"):
                parts = text_of(own["name"]), f"{words.number(own.geometry.area / 1e4)} ha", words(f"bars.{kind}")
                say(", ".join(filter(None, parts)))
                st.button(words("remove"), key=f"lift {kind} {number}", on_click=drawings.lift, args=(kind, number))


def _background(page: Page) -> str | None:
    words, notes = page.words, page.project.notes
    with st.expander(words("background")):
        show_fields(page, notes, [Field(URL, shape="text"), Field(LAYERS, shape="list")])
        with page.explaining():
            request = notes.map_request()
            return request if st.toggle(words("show_background"), disabled=request is None) else None
    return None
