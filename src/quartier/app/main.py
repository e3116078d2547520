"""One pass over the app: the sidebar, and the page that the address names. So a reload returns to it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import streamlit as st

from quartier.app.projects import projects_in
from quartier.app.screens import compare, goals, look, maps, runs, settings, start, studies, tables
from quartier.app.show import STYLE, Page, go_to, say
from quartier.app.words import AppWords

LEVELS = {
    "first_look": {"start": start.show, "look": look.show, "potentials": look.show_potentials},
    "planning": {
        "map": maps.show,
        "tables": tables.show,
        "technologies": settings.show_technologies,
        "prices": settings.show_prices,
        "settings": settings.show_all,
    },
    "optimisation": {"goals": goals.show, "runs": runs.show, "compare": compare.show, "studies": studies.show},
}
OF_TOWNS = ("potentials", "map", "tables")
LANGUAGES = {"en": "English", "de": "Deutsch"}


def _language() -> str:
    asked = st.query_params.get("lang") or (st.context.locale or "")[:2]
    return asked if asked in LANGUAGES else "en"


def show_app(root: Path, services: dict[str, Any]) -> None:
    icon = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")  # the default ones come from the web
    st.set_page_config("Quartier", icon, "wide", "expanded")
    st.html(STYLE)
    projects = projects_in(root)
    name = st.query_params.get("project", "." * ("." in projects))
    page = Page(root, name if name in projects else "", AppWords(_language()), services)
    words, shows = page.words, {key: own for level in LEVELS.values() for key, own in level.items()}
    offered = [key for key in shows if key == "start" or (page.name and (page.project.is_town or key not in OF_TOWNS))]
    current = asked if (asked := st.query_params.get("page", "look")) in offered else "start"
    with st.sidebar:
        say(page.project.folder.name if page.name else "Quartier", "name")
        for level, keys in LEVELS.items():
            st.caption(words(level))
            for key in (key for key in keys if key in offered or not page.name):
                look_of: dict[str, Any] = {"type": "primary" if key == current else "tertiary", "width": "stretch"}
                st.button(words(f"page.{key}"), on_click=go_to, args=[key], disabled=key not in offered, **look_of)
        st.space("small")
        st.radio(
            "Language",
            LANGUAGES,
            list(LANGUAGES).index(words.language),
            LANGUAGES.__getitem__,
            key="language",
            on_change=lambda: st.query_params.update(lang=st.session_state["language"]),
            horizontal=True,
            label_visibility="collapsed",
        )
    # Its key keeps the widgets of the last page from lingering while this one is made.
    with st.container(key=f"page_{current}"), page.explaining():
        st.header(words(f"page.{current}"), anchor=False)
        shows[current](page)
