"""The pages of forms: technologies, prices and costs, and all else."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from quartier.app.fields import Field, of_type
from quartier.app.forms import show_fields, show_section
from quartier.app.screens.town import prepared, upload
from quartier.app.show import Page, literal, say
from quartier.app.switches import Banned, Zeroed, switches
from quartier.errors import InputError
from quartier.town.assumptions import TOWN
from quartier.town.options import Section

MONEY = ("prices", "equipment", "envelopes", "emissions")


def show_technologies(page: Page) -> None:
    if page.project.is_town and not prepared(page):
        return
    words, state = page.words, st.session_state
    say(words("about_switches" if (found := switches(page.project)) else "no_switches"))

    def turn(switch: Banned | Zeroed, key: str) -> None:
        try:
            switch.turn(state[key])
        except InputError as error:
            state[key], state[f"refused {switch.name}"] = not state[key], [own.text for own in error.messages]

    for switch in found:
        key = f"switch {page.name} {switch.name} {switch.is_on}"
        label = words(f"switch.{switch.name}") if page.project.is_town else literal(switch.name)
        st.toggle(label, switch.is_on, key=key, on_change=turn, args=(switch, key))
        page.messages(state.pop(f"refused {switch.name}", ()))


def _sections(page: Page, keys: list[str], key: str) -> None:
    labels = [page.words.key((own,)) if own else page.words("general") for own in keys]
    for own, tab in zip(keys, st.tabs(labels, key=f"{key} {page.words.language}", on_change="rerun"), strict=True):
        if tab.open and isinstance(section := TOWN.keys[own] if own else TOWN, Section):
            with tab:
                show_section(page, (own,) if own else (), section)
                if not own:
                    upload(page)


def show_prices(page: Page) -> None:
    say(page.words("how.fields"), "info")
    if page.project.is_town:
        return _sections(page, list(MONEY), "money")
    entries = {name: own for name, own in _entries(page).items() if any("EUR" in field.unit for field in own)}
    for name, fields in entries.items():
        if given := [own for own in fields if "EUR" in own.unit and _has_value(page, own)]:
            with st.container(border=True):
                say(name, "name")
                show_fields(page, page.project.model, given, 3)


def show_all(page: Page) -> None:
    say(page.words("how.fields"), "info")
    if page.project.is_town:
        others = [key for key, item in TOWN.keys.items() if isinstance(item, Section) and key not in MONEY]
        return _sections(page, ["", *others], "settings")
    show_fields(page, page.project.model, [Field(("name",), shape="text"), Field(("economics", "interest_rate"))])
    entries = _entries(page)
    if name := st.selectbox(page.words("component"), entries):
        fields = entries[name]
        if not st.toggle(page.words("all_keys")):
            fields = [own for own in fields if _has_value(page, own)]
        show_fields(page, page.project.model, fields)
    upload(page)


def _has_value(page: Page, field: Field) -> bool:
    return field.is_inherited or page.project.model.get(field.keys) is not None


def _entries(page: Page) -> dict[str, list[Field]]:
    """The fields of each component and piece of equipment. What the library gives stands as their default."""
    found = {}
    for section in ("components", "equipment"):
        for name, kind, keys in page.project.model.entries(section):
            fields = of_type((section, name), kind)
            found[name if name not in found else f"{name} ({section})"] = [
                replace(own, default=keys[own.keys[-1]], is_inherited=True) if own.keys[-1] in keys else own
                for own in fields
            ]
    return found
