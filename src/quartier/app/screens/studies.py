"""Set up studies, run them, and move the weights of their rankings."""

from __future__ import annotations

from typing import Any

import streamlit as st
import xarray as xr

import quartier
from quartier.app.documents import YamlFile
from quartier.app.fields import Field
from quartier.app.forms import new_entry, remove_button, show_fields
from quartier.app.runs import Run, runs_of, start_run
from quartier.app.screens.runs import card
from quartier.app.screens.town import prepared
from quartier.app.show import Page, items, literal, say
from quartier.report.study import Summary
from quartier.report.study_plots import study_sections
from quartier.studies import table
from quartier.studies.ranking import ranked
from quartier.studies.study import KINDS

LISTS = ("indicators", "scenarios", "technologies")
RANKED = ("rating", "score", "rank", "wins", "weight", "weight_range", "criterion")


def _fields(keys: tuple[str, ...], name: str) -> list[Field]:
    kind = KINDS[name]
    # Probabilities make a mapping of a stochastic study's scenarios.
    lists = [key for key in LISTS if name != "stochastic"]
    return [
        Field((*keys, key), shape="list" if key in lists else "mapping", required=key in kind.required)
        for key in (*kind.keys, "gap")
        if key != "alternatives"
    ]


def _template(page: Page, name: str) -> dict[str, Any]:
    """A study that works as it stands, where the model allows."""
    model = page.project.model
    second, scenarios = model.indicators()[1], model.names("scenarios")
    priced = [f"components.{own}.buy_price" for own, _, keys in model.entries("components") if "buy_price" in keys][:3]
    alternatives = {"cheap": {"objective": "cost"}} | {
        f"plus_{more}": {"objective": second, "max": {"cost": f"{100 + more} % of cheap"}} for more in (5, 10)
    }
    weights, cases = {"cost": "0.5", second: "0.5"}, ["base", *scenarios]
    known: dict[str, dict[str, Any]] = {
        "front": {"indicators": ["cost", second], "points": "6"},
        "alternatives": {"alternatives": alternatives, "weights": weights},
        "near_optimal": {"slack": "5 %"},
        "scenarios": {"weights": weights},
        "sweep": {"parameters": {path: {"by": "20 %", "steps": "3"} for path in priced[:1]}},
        "sensitivity": {"parameters": {path: {"by": "20 %"} for path in priced}},
        "stochastic": {"scenarios": cases},
        "robust": {"scenarios": scenarios, "budget": "1"},
        "regret": {"scenarios": cases},
    }
    return {"type": name, **known[name], "gap": "1 %"}


def show(page: Page) -> None:
    if page.project.is_town and not prepared(page):
        return
    words, model = page.words, page.project.model
    say(words("about_studies"))
    for name in model.names("studies"):
        _study(page, name)
    with st.expander(words("new_study"), expanded=not model.names("studies")):
        kinds = sorted(KINDS, key=lambda own: (own != "alternatives", own != "front"))
        kind = st.selectbox(words("kind"), kinds, format_func=words.choice)
        say(words(f"study.{kind}"), "note")
        new_entry(page, model, ("studies",), _fields((), kind), _template(page, kind))
    if runs := {run.name: run for run in reversed(runs_of(page.project)) if run.task.get("kind") == "study"}:
        st.subheader(words("study_results"), anchor=False)
        run = runs[st.selectbox(words("run"), runs)]
        card(page, run)
        if run.job.state == "done":
            _results(page, run)


def _study(page: Page, name: str) -> None:
    words, model, keys = page.words, page.project.model, ("studies", name)
    kind = str(model.get((*keys, "type")))
    left, right = st.columns([5, 1])
    with left, st.expander(f"{literal(name)} ({words.choice(kind) if kind in KINDS else '?'})"):
        show_fields(page, model, _fields(keys, kind) if kind in KINDS else [Field((*keys, "type"), choices=(*KINDS,))])
        if kind == "alternatives":
            _alternatives(page, (*keys, kind))
        remove_button(page, model, keys)
    if right.button(words("start_study"), key=f"start {name}", type="primary", width="stretch"):
        start_run(page.project, name, {"kind": "study", "study": name, "language": words.language})


def _alternatives(page: Page, keys: tuple[str, ...]) -> None:
    model = page.project.model
    aims = (*model.indicators(), "self_supply")

    def fields(*entry: str) -> list[Field]:
        limits = [Field((*entry, side), page.words("about_bounds"), shape="mapping") for side in ("max", "min")]
        return [Field((*entry, "objective"), choices=aims), *limits]

    for name in model.names(*keys):
        with st.container(border=True):
            say(name, "name")
            show_fields(page, model, fields(*keys, name), 3)
            remove_button(page, model, (*keys, name))
    with st.expander(page.words("new_alternative")):
        new_entry(page, model, keys, fields(), {})


def _results(page: Page, run: Run) -> None:
    words, study = page.words, table.read(run.folder / "study.nc")
    if study.attrs["type"] in ("alternatives", "scenarios"):
        study = _weighed(page, run, study)
    findings, built, _ = study_sections(Summary(study, words.language))
    items([*findings.items, *built.items], "study")


def _weighed(page: Page, run: Run, study: xr.Dataset) -> xr.Dataset:
    """The weights go into the run's model, from which `quartier study` ranks alike without solving again."""
    words, keys = page.words, ("studies", str(study.attrs["study"]), "weights")
    known = [name for name, own in study["total"].to_pandas().items() if own.fillna(0).any()]
    given = dict(zip(study["criterion"].values, study["weight"].values, strict=True)) if "weight" in study else {}
    file = YamlFile(run.model.file_of(keys))
    saved = file.get(keys) or {}
    if saved and all(str(own).isdigit() and int(own) <= 100 for own in saved.values()):
        given = {name: int(own) / 100 for name, own in saved.items()}  # where the sliders were left
    say(words("move_weights"), "name")
    points = {}
    for column, name in zip(st.columns(max(len(known), 1)), known, strict=False):
        label, key = literal(words.indicator(name)), f"weight {run.folder} {name}"
        points[name] = column.slider(label, 0, 100, round(100 * given.get(name, 0)), key=key)
    if not (total := sum(points.values())):
        say(words("no_weights"), "info")
    elif any(own != round(100 * given.get(name, 0)) for name, own in points.items()):
        weights = {name: own for name, own in points.items() if own}
        file.change({keys: {name: str(own) for name, own in weights.items()}})
        shares = {name: own / total for name, own in weights.items()}
        study = ranked(study.drop_vars(RANKED, errors="ignore"), shares)
        table.write(study, run.folder / "study.nc")
        quartier.write_report(study, run.folder / "report.html", language=words.language)
    return study
