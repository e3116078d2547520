"""Finished runs side by side."""

from __future__ import annotations

import tempfile
from pathlib import Path

import streamlit as st

import quartier
from quartier.app.runs import Run, differences, runs_of
from quartier.app.screens.runs import card
from quartier.app.show import Page, items, say, table
from quartier.report.buildings import building_comparison
from quartier.report.content import MOST_ROWS, Content, Section, Table, comparison
from quartier.report.page import MOST_PLANS

USUAL_COUNT = 5


@st.cache_resource(max_entries=4, show_spinner=False)
def _compared(files: list[tuple[Path, int]], language: str) -> tuple[list[Section], dict[str, list[str]]]:
    plans = [Content(quartier.open_results(file), file.parent.name, language) for file, _ in files]
    return [comparison(plans), building_comparison(plans)], differences([Run(file.parent) for file, _ in files])


def _report(runs: list[Run], language: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        plans = {run.name: quartier.open_results(run.folder / "results.nc") for run in runs}
        quartier.write_report(plans, path := Path(scratch, "report.html"), language=language)
        return path.read_bytes()


def show(page: Page) -> None:
    words = page.words
    runs = [run for run in runs_of(page.project) if run.task.get("kind") == "run"]
    done = {run.name: run for run in runs if run.job.state == "done" and (run.folder / "results.nc").is_file()}
    active = [run for run in runs if run.job.is_active]
    with st.container():
        for run in active[:1]:
            card(page, run)
        if active[1:]:
            say(words("waiting_too", names=", ".join(run.name for run in active[1:])), "note")
        if failed := [run.name for run in runs if run.name not in done and run not in active]:
            say(words("without_result", names=", ".join(failed)), "warning")
    if not done:
        return say(words("results_soon" if active else "no_runs"), "info")
    names = st.multiselect(
        words("compared"), done, list(done)[-USUAL_COUNT:], max_selections=MOST_PLANS, placeholder=" "
    )
    if not (chosen := [done[name] for name in names]):
        return
    files = [(file := run.folder / "results.nc", file.stat().st_mtime_ns) for run in chosen]
    with st.spinner(words("comparing")):
        sections, changed = _compared(files, words.language)
    first, *others = sections[0].items
    items([first], "totals")
    rows = [[words.path(path), *(own or "–" for own in values)] for path, values in changed.items()]
    note = words("more", count=len(rows) - MOST_ROWS) if len(rows) > MOST_ROWS else ""
    table(Table(words("differences"), ["", *names], rows[:MOST_ROWS], len(names) + 1, note))
    st.download_button(
        words("get_comparison"), lambda: _report(chosen, words.language), "comparison.html", on_click="ignore"
    )
    items([*sections[1].items, *others], "compared")
