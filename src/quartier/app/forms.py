"""Forms. A field is saved as soon as it is left; one that is refused says why, and keeps what was typed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from quartier.app.documents import Changes, Document
from quartier.app.fields import Field, of_section
from quartier.app.show import Page, literal, say
from quartier.app.splice import REMOVED, Keys
from quartier.errors import InputError, Message, Place, refuse
from quartier.town.options import Section

LONGEST = 20_000


def _state(name: str, document: Document) -> dict[Any, Any]:
    found: dict[Any, Any] = st.session_state.setdefault(f"{name} {document.path}", {})
    return found


def _about(field: Field, messages: Iterable[Message]) -> list[str]:
    """Without the field's path, which its label stands for."""
    path = ".".join(field.keys)
    return [
        own.text.removeprefix(path).lstrip(".: ") for own in messages if own.text.startswith((f"{path}:", f"{path}."))
    ]


def _text_in(key: str) -> str:
    given = st.session_state[key]
    return str(given).lower() if isinstance(given, bool) else given or ""


def _save(document: Document, field: Field, key: str, language: str) -> None:
    """Some values are right only together, so refused ones are tried again with the next of their entry."""
    refused, text, texts = _state("refused", document), _text_in(key), list[str]()
    others = [own[:2] for keys, own in refused.items() if keys != field.keys and keys[:-1] == field.keys[:-1]]
    for along in [others, []] if others else [[]]:
        tried = [*along, (field, text)]
        try:
            document.change(
                {own.keys: own.typed(typed, language, own.shown(document.get(own.keys))) for own, typed in tried}
            )
        except InputError as error:
            shared = [own.text for own in error.messages if not any(_about(other, [own]) for other, _ in tried)]
            for other, typed in along:
                refused[other.keys] = other, typed, _about(other, error.messages) or shared
            texts = texts or _about(field, error.messages) or shared
            refused[field.keys] = field, text, texts
        else:
            for own, _ in tried:
                refused.pop(own.keys, None)
            _state("saved", document)["last"] = field.keys
            return


def _widget(page: Page, field: Field, text: str, key: str, label: str = "", **more: Any) -> Any:
    words, default = page.words, field.shown(field.default)
    label = (label or words.key(field.keys)) + f" ({field.unit})" * bool(field.unit) + " \\*" * field.required
    more |= {"key": key, "help": field.description.replace("~", "\\~").replace("*", "\\*") or None}
    if field.shape == "flag":
        return st.toggle(label, (text or default).lower() == "true", **more)
    if field.choices:
        options = list(dict.fromkeys([*field.choices, *[text, ""] * bool(text)]))
        index = options.index(text) if text else None
        more["placeholder"] = words.choice(default) or " "
        return st.selectbox(label, options, index, lambda own: words.choice(own) or words("reset"), **more)
    if len(text) > 70:
        return st.text_area(label, text, height="content", **more)
    return st.text_input(label, text, placeholder=default, autocomplete="off", **more)


def show_field(page: Page, document: Document, field: Field, label: str = "") -> None:
    saved, refused = field.shown(document.get(field.keys)), _state("refused", document).get(field.keys)
    # With the saved value in its key, a widget follows the file when that changes.
    key = f"{document.path} {field.keys} {saved[:LONGEST]} {page.words.language}"
    with st.container(gap="xxsmall"):
        if len(saved) > LONGEST:
            say(f"{field.keys[-1]}: {page.words('too_long')}", "note")
            return
        text = refused[1] if refused else saved
        _widget(page, field, text, key, label, on_change=_save, args=(document, field, key, page.words.language))
        if refused:
            say(" ".join([page.words("not_saved"), *map(page.words.message, refused[2])]), "error")
        elif _state("saved", document).get("last") == field.keys:
            say(page.words("saved", file=document.path.name), "note")


def _in_columns(fields: list[Field], count: int, show: Callable[[Field], object]) -> None:
    for first in range(0, len(fields), count):
        for column, field in zip(st.columns(count), fields[first : first + count], strict=False):
            with column:
                show(field)


def show_fields(page: Page, document: Document, fields: list[Field], columns: int = 2) -> None:
    _in_columns(fields, columns, lambda field: show_field(page, document, field))


def remove_button(page: Page, document: Document, keys: Keys) -> None:
    if st.button(page.words("remove"), key=f"remove {keys}"):
        with page.explaining():
            document.change({keys: REMOVED})
            st.rerun()


def new_entry(page: Page, document: Document, section: Keys, fields: list[Field], start: dict[str, Any]) -> None:
    """A form that is saved as a whole. `start` fills it, and holds the keys that have no field."""
    words, key = page.words, f"new {document.path} {section} {start}"
    failed: list[Message] = _state("new", document).pop(key, [])

    def named() -> tuple[str, list[Field]]:
        name = st.session_state.get(f"{key} name", "").strip()
        return name, [replace(own, keys=(*section, name, own.keys[-1]), empty=REMOVED) for own in fields]

    def add() -> None:
        name, given = named()
        try:
            if not name or document.get((*section, name)) is not None:
                raise refuse(Place(document.path.name), words("name_needed"))
            values = dict(start)
            for own in given:
                text, before = _text_in(f"{key} {own.keys[-1]}"), own.shown(start.get(own.keys[-1]))
                is_usual = own.shape == "flag" and text == own.default
                values[own.keys[-1]] = REMOVED if is_usual else own.typed(text, words.language, before)
            changes: Changes = {(*section, name, own): value for own, value in values.items() if value is not REMOVED}
            document.change(changes or {(*section, name): {}})
            st.session_state[f"{key} name"] = ""
        except InputError as error:
            _state("new", document)[key] = list(error.messages)

    def show(field: Field) -> None:
        _widget(page, field, field.shown(start.get(field.keys[-1])), f"{key} {field.keys[-1]}")
        page.messages(_about(field, failed))

    with st.form(key, border=False, enter_to_submit=False):
        st.text_input(words("entry_name") + " \\*", key=f"{key} name", autocomplete="off")
        _in_columns(shown := named()[1], 2, show)
        page.messages(own.text for own in failed if not any(_about(field, [own]) for field in shown))
        st.form_submit_button(words("add"), on_click=add, type="primary")


def show_section(page: Page, keys: Keys, section: Section) -> None:
    """Of town.yaml. Those within it are made only once they are opened."""
    options = page.project.options
    if section.description and page.words.language == "en":
        say(section.description, "note")
    if section.named:
        for name in options.names(*keys):
            with st.expander(literal(name)):
                show_fields(page, options, [replace(own, empty=REMOVED) for own in of_section((*keys, name), section)])
                remove_button(page, options, (*keys, name))
        with st.expander(page.words("new_entry")):
            new_entry(page, options, keys, of_section((), section), {})
        return
    show_fields(page, options, of_section(keys, section))
    for key, item in section.keys.items():
        if keys and isinstance(item, Section):
            with (box := st.expander(page.words.key((*keys, key)), key=f"open {keys} {key}", on_change="rerun")):
                if box.open:
                    show_section(page, (*keys, key), item)
