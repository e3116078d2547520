"""What the pages on a town share: its preparation in the background, and its files."""

from __future__ import annotations

from typing import Any

import streamlit as st

from quartier.app.fields import of_section
from quartier.app.forms import show_fields
from quartier.app.jobs import Job
from quartier.app.show import Page, say
from quartier.app.views import about_views, are_current
from quartier.town.assumptions import AREA_KEYS, TOWN

FILES = (
    *("weather", "census", "corrections", "geodata"),
    *(f"potentials.{key}" for key in ("terrain", "land_cover", "protected", "exclusions", "register")),
)


def _prepare(page: Page) -> None:
    Job(page.project.folder).start({"kind": "prepare", "language": page.words.language})


@st.fragment(run_every=0.7)
def _wait(job: Job, text: str) -> None:
    if not job.is_active:
        st.rerun()
    say(text, "info")


def prepared(page: Page) -> dict[str, Any]:
    """What is known of the town's views. Empty until there are some; the page then says why."""
    words, folder = page.words, page.project.folder
    job, about = Job(folder), about_views(folder, words.language)
    if not about and job.state in ("none", "done"):
        _prepare(page)
    # One container in any case, so that what follows keeps its place, and a map its view.
    with st.container():
        if job.is_active:
            _wait(job, words("updating" if about else "preparing"))
        elif not about or not are_current(folder, about):
            if (errors := job.read("outcome").get("errors", ())) and not _edited_since(page, job):
                page.messages(errors)
            with st.container(horizontal=True, vertical_alignment="center"):
                say(words("outdated" if about else "not_prepared"), "warning")
                st.button(words("update" if about else "try_again"), on_click=_prepare, args=[page], type="primary")
            if errors and not about:
                basics(page)
    return about


def _edited_since(page: Page, job: Job) -> bool:
    files = [page.project.options.path, *page.project.folder.glob("app_*")]
    return max(own.stat().st_mtime for own in files) > job.file("outcome.json").stat().st_mtime


def undo_button(page: Page) -> None:
    """For the last change of the zones."""
    if (key := f"undo {page.name}") in st.session_state and st.button(page.words("undo_zones")):
        st.session_state.pop(key)()
        st.rerun()


def basics(page: Page) -> None:
    """What a town may lack at first."""
    upload(page)
    fields = [own for own in of_section((), TOWN) if own.keys[0] in ("geodata", "weather", "timezone", "crs")]
    show_fields(page, page.project.options, fields + of_section(("area",), AREA_KEYS)[:1])


def upload(page: Page) -> None:
    words, project = page.words, page.project
    with st.form("upload", clear_on_submit=True):
        left, right = st.columns(2)
        file = left.file_uploader(words("add_file"))
        uses = {path: words.key(tuple(path.split("."))) for path in FILES if project.is_town} | {
            "": words("other_file")
        }
        use = right.selectbox(words("file_use"), uses, format_func=uses.__getitem__)
        if st.form_submit_button(words("add_it")) and file:
            with page.explaining():
                name = project.add_file(file.name, file.getvalue())
                if use:
                    project.list_file(tuple(use.split(".")), name)
                say(words("file_added", name=name), "good")
