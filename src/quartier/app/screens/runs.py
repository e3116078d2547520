"""Start runs, watch them, and take their files."""

from __future__ import annotations

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from quartier.api.options import make_control
from quartier.app.runs import Run, put_away, restore, runs_of, start_again, start_run
from quartier.app.show import Page, download, plot, say
from quartier.report import style

FILES = {"get_report": "report.html", "get_workbook": "results.xlsx", "get_layers": "town.gpkg"}


def show(page: Page) -> None:
    words, project = page.words, page.project
    say(words("about_runs"))
    runs = runs_of(project)
    with st.form(f"run {len(runs)}"):
        columns = st.columns(4)
        name = columns[0].text_input(words("run_name"), f"{words('run')} {len(runs) + 1}", autocomplete="off")
        gap = columns[1].number_input(words("gap_asked"), 0.0, 50.0, 1.0, 0.5, help=words("about_gap"))
        minutes = columns[2].number_input(words("time_limit"), 0.1, 1e4, None, 1.0, placeholder=words("none"))
        scenarios = [] if project.is_town else project.model.names("scenarios")
        scenario = (
            columns[3].selectbox(words("scenario"), scenarios, None, placeholder=words("none")) if scenarios else None
        )
        if st.form_submit_button(words("start_run"), type="primary"):
            with page.explaining():
                task: dict[str, Any] = {"gap": f"{gap:g}%", "time_limit": minutes and 60 * minutes}
                make_control(**task)
                start_run(project, name, task | {"kind": "run", "scenario": scenario, "language": words.language})
                st.rerun()
    if news := st.session_state.pop("news", None):
        say(news, "good")
    for run in reversed(runs):
        card(page, run)


def card(page: Page, run: Run) -> None:
    with st.container(border=True):
        if run.job.is_active:
            return _watch(page, run)
        words, state, outcome = page.words, run.job.state, run.job.read("outcome")
        say(f"{run.name} · {words(f'state.{state}')}", "name")
        if "totals" in outcome:
            say(_totals(page, outcome))
        page.messages(outcome.get("errors", ()))
        with st.container(horizontal=True):
            if state == "done":
                if (report := run.folder / "report.html").is_file():
                    st.link_button(words("open_report"), page.url(report))
                for key, file in FILES.items():
                    download(words(key), run.folder / file, run.name, f"{key} {run.name}")
            elif st.button(words("start_again"), key=f"again {run.name}"):
                start_again(page.project, run, run.task)
                st.rerun()
            with st.popover(words("more_actions")), page.explaining():
                _actions(page, run)
        if warnings := outcome.get("warnings"):
            with st.expander(words("warnings", count=len(warnings))):
                page.messages(warnings, "warning")


def _totals(page: Page, outcome: dict[str, Any]) -> str:
    words, totals = page.words, outcome["totals"]
    parts = [f"{words('total_cost_plain')}: {words.quantity(totals['cost'], 'EUR')}"]
    if "co2" in totals:
        parts.append(f"{words('amount_total', name=words('co2'))}: {words.quantity(totals['co2'], 'kg')}")
    gap = words("unknown") if outcome["gap"] is None else words("at_most", gap=words.gap(outcome["gap"]))
    return " · ".join([*parts, f"{words('gap')}: {gap}"])


def _actions(page: Page, run: Run) -> None:
    words, folder = page.words, page.project.folder
    say(words("repeat", folder=run.folder.relative_to(page.root)), "note")
    st.code(run.command(), None)
    if st.button(words("restore"), key=f"restore {run.name}"):
        st.session_state["news"] = words("restored", folder=restore(page.project, run).relative_to(folder))
        st.rerun()
    if st.button(words("put_away"), key=f"away {run.name}"):
        st.session_state["news"] = words("was_put_away", folder=put_away(page.project, run).relative_to(folder))
        st.rerun()


@st.fragment(run_every=1)
def _watch(page: Page, run: Run) -> None:
    words, job = page.words, run.job
    if (state := job.state) not in ("waiting", "running"):
        st.rerun()
    steps = [own for own in job.progress() if own]
    last = steps[-1] if steps else {}
    say(f"{run.name} · {words(f'state.{state}')}", "name")
    if "done" in last:
        st.progress(min(last["done"] / max(last["of"], 1), 1.0), words("runs_done", **last))
    elif last.get("gap") is not None:
        say(words("gap_now", gap=words.gap(last["gap"]), seconds=words.number(last["seconds"], 0)))
        known = [own for own in steps if own["gap"] is not None]
        points = {"x": [own["seconds"] for own in known], "y": [100 * own["gap"] for own in known]}
        axes = {"xaxis": {"title": "s"}, "yaxis": {"title": "%", "rangemode": "tozero"}}
        trace = go.Scatter(**points, mode="lines+markers", line={"shape": "hv", "color": "#2f5d8a"})
        plot(style.figure([trace], words("gap"), words, 230, **axes), f"gap {run.name}")
    elif state == "running":
        say(words("searching", seconds=words.number(last["seconds"], 0)) if last else words("building_model"))
    with st.container(horizontal=True):
        if last.get("best") is not None:
            st.button(words("stop"), key=f"stop {run.name}", on_click=job.stop)
        st.button(words("cancel"), key=f"cancel {run.name}", on_click=job.cancel)
