"""A first look at a town or a model, and supply variants with one click."""

from __future__ import annotations

import plotly.io
import streamlit as st

from quartier.app.runs import CO2_PRICE, IMPORT_PRICE, start_run, variants
from quartier.app.screens.town import prepared
from quartier.app.show import Page, frame, go_to, items, say, table
from quartier.app.views import view_file
from quartier.report.content import MOST_ROWS, Table

GAP = "1%"


def show(page: Page) -> None:
    if not page.project.is_town:
        _variants(page)
        return _model(page)
    if not (about := prepared(page)):
        return
    words, figures = page.words, about["figures"]
    shown = {key: words.number(figures[key], 0) for key in ("heated_buildings", "zones")}
    shown["heat_demand"] = words.quantity(figures["heat_demand"], "kWh/a")
    for column, (key, text) in zip(st.columns(3), shown.items(), strict=True):
        column.metric(words(f"figure.{key}"), text, border=True)
    if found := page.project.notes.get(("download",)):
        say(str(found), "note")
    if figures["warnings"]:
        with st.expander(words("warnings", count=len(figures["warnings"]))):
            page.messages(figures["warnings"], "warning")
    _variants(page)
    frame(page.url(view_file(page.project.folder, "look", words.language)), words("page.look"), "look")


def show_potentials(page: Page) -> None:
    if not (about := prepared(page)):
        return
    words, curves = page.words, about["curves"]
    if not curves:
        return say(words("no_potentials"), "info")
    tabs = st.tabs([words(f"step.{step}") for step in curves], key=f"steps {words.language}", on_change="rerun")
    for step, tab in zip(curves, tabs, strict=True):
        if tab.open:
            with tab, st.container(width=900):
                frame(page.url(view_file(page.project.folder, step, words.language)), words(f"step.{step}"), step)
                items(map(plotly.io.from_json, curves[step]), step)


def _variants(page: Page) -> None:
    words = page.words
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        say(
            words("about_variants" if page.project.is_town else "about_model_variants", co2=CO2_PRICE, fee=IMPORT_PRICE)
        )
        asked = st.button(words("get_variants"), type="primary")
    if asked:
        for key, scenario, changes in variants(page.project):
            task = {"kind": "run", "gap": GAP, "scenario": scenario, "language": words.language}
            start_run(page.project, scenario or words(f"variant.{key}"), task, changes)
        go_to("compare")
        st.rerun()


def _model(page: Page) -> None:
    words, model = page.words, page.project.model
    say(words("about_model"))
    rows = [
        [name, words.choice(kind.type_name), ", ".join(model.names("components", name, "use"))]
        for name, kind, _ in model.entries("components")
    ]
    note = words("more", count=len(rows) - MOST_ROWS) if len(rows) > MOST_ROWS else ""
    table(Table("", [words("component"), words("kind"), words("from_library")], rows[:MOST_ROWS], 3, note))
