"""A study's plots: fronts, rankings, ranges, outcomes and tornadoes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go

from quartier.report.content import Section
from quartier.report.study import Summary
from quartier.report.style import GREY, colour, figure, label
from quartier.report.words import scaled

COLOURS = ("#2f5d8a", "#d9822b", "#4a9d5b", "#7fa6c9", GREY, "#8e5ea2")
MOST_BARS = 30
LEGEND = {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom", "traceorder": "normal"}


def study_sections(summary: Summary) -> list[Section]:
    words, (verdict, *items) = summary.words, summary.main_items()
    return [
        Section(words("findings"), [verdict, *(_plots(summary) if items else ()), *items]),
        Section(words("built_by_run"), [*summary.capacities()]),
        Section(words("all_runs"), [*summary.runs()]),
    ]


def _plots(summary: Summary) -> Iterator[go.Figure]:
    study = summary.study
    if "compromise" in study:
        yield from (_front(summary, x, y) for y, x in combinations(summary.shown, 2))
    elif "range" in study:
        yield from (_ranges(summary, unit) for unit in dict.fromkeys(study["measure_unit"].values))
    elif "outcome" in study:
        yield _outcomes(summary)
    elif summary.type == "sensitivity":
        yield from (_tornado(summary, name) for name in summary.shown)
    else:
        yield from [_ranking(summary)] if "rank" in study else []
        yield from (_totals(summary, name) for name in summary.shown)


def _axis(summary: Summary, indicator: str, values: np.ndarray) -> tuple[float, dict[str, Any]]:
    """The divisor of an indicator's values, and its axis."""
    size = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    divisor, unit = (0.01, "%") if indicator == "self_supply" else scaled(size, summary.units.get(indicator, ""))
    name = summary.words.indicator(indicator) if indicator else summary.words("objective_value")
    return divisor, {"title": label(f"{name} ({unit})" if unit not in ("", "1") else name), "separatethousands": True}


def _bars(traces: list[Any], title: str, names: Any, summary: Summary, axis: dict, mode: str = "group") -> go.Figure:
    """Bars lie at numbered rows, since a name may look like a number or a date."""
    rows = {"tickvals": list(range(len(names))), "ticktext": [*map(label, names)], "range": [len(names) - 0.5, -0.5]}
    height = 150 + len(names) * (26 if mode != "group" else 12 + 14 * len(traces))
    layout = {"xaxis": axis, "yaxis": rows | {"showgrid": False, "zeroline": False}, "legend": LEGEND, "barmode": mode}
    return figure(traces, title, summary.words, height, showlegend=len(traces) > 1, **layout)


def _bar(values: np.ndarray, name: str, shade: Any, **more: Any) -> go.Bar:
    x = np.where(np.isfinite(values), values, np.nan)
    return go.Bar(x=x, y=np.arange(len(x)), orientation="h", name=label(name), marker={"color": shade}, **more)


def _front(summary: Summary, across: str, up: str) -> go.Figure:
    study, words = summary.planned, summary.words
    x, y = (study["total"].sel(indicator=name).values for name in (across, up))
    (per_x, x_axis), (per_y, y_axis) = _axis(summary, across, x), _axis(summary, up, y)
    x, y, chosen = x / per_x, y / per_y, study["compromise"].values
    mode = "lines+markers" if len(summary.shown) == 2 else "markers"
    line = {"color": COLOURS[0], "width": 1, "dash": "dot"}
    star = {"color": COLOURS[1], "size": 18, "symbol": "star"}
    traces = [
        go.Scatter(x=x, y=y, mode=mode, text=[*map(label, study["run"].values)], line=line, marker={"size": 9}),
        go.Scatter(x=x[chosen], y=y[chosen], mode="markers", name=words("compromise"), marker=star),
    ]
    traces[0].name = words("type.front")
    return figure(traces, words("type.front"), words, 420, xaxis=x_axis, yaxis=y_axis, legend=LEGEND)


def _ranking(summary: Summary) -> go.Figure:
    study = summary.planned.sortby("rank").isel(run=slice(MOST_BARS))
    parts = (study["rating"] * study["weight"]).values.T
    traces = [
        _bar(values, summary.words.indicator(name), COLOURS[number % len(COLOURS)])
        for number, (name, values) in enumerate(zip(summary.shown, parts, strict=True))
    ]
    return _bars(traces, summary.words("score"), study["run"].values, summary, {"range": [0, 1]}, "stack")


def _totals(summary: Summary, indicator: str) -> go.Figure:
    study, title = summary.planned, summary.words.indicator(indicator)
    values = study["total"].sel(indicator=indicator).values
    divisor, axis = _axis(summary, indicator, values)
    if "setting" not in study:
        trace = _bar(values[:MOST_BARS] / divisor, title, COLOURS[0])
        return _bars([trace], title, study["run"].values[:MOST_BARS], summary, axis)
    settings = study["setting"].values
    others = np.array([", ".join(row[1:]) for row in settings])
    traces = [
        go.Scatter(x=[*map(label, settings[others == name, 0])], y=values[others == name] / divisor, name=label(name))
        for name in list(dict.fromkeys(others))[:MOST_BARS]
    ]
    order = [*map(label, dict.fromkeys(summary.study["setting"].values[:, 0]))]
    across = {"title": label(study["parameter"].values[0]), "type": "category", "categoryarray": order}
    return figure(traces, title, summary.words, xaxis=across, yaxis=axis, showlegend=len(traces) > 1)


def _ranges(summary: Summary, unit: str) -> go.Figure:
    words = summary.words
    study = summary.study.isel(measure=np.flatnonzero(summary.study["measure_unit"].values == unit)[:MOST_BARS])
    ends, best, names = study["range"].values, study["optimum"].values, study["measure"].values
    divisor, shown = scaled(float(ends[np.isfinite(ends)].max(initial=0)), words.unit(unit))
    low, high = ends.T / divisor
    span = _bar(high - low, f"{words('least')} – {words('most')}", [colour(name, 0.7) for name in names], base=low)
    marker = {"color": "#202124", "symbol": "diamond", "size": 9}
    point = go.Scatter(x=best / divisor, y=np.arange(len(names)), mode="markers", name=words("cheapest"), marker=marker)
    axis = {"title": label(shown), "rangemode": "tozero"}
    return _bars([span, point], summary.range_title, names, summary, axis, "overlay")


def _outcomes(summary: Summary) -> go.Figure:
    outcomes = summary.study["outcome"].isel(scenario=slice(MOST_BARS))
    divisor, axis = _axis(summary, summary.objective, outcomes.values)
    traces = [
        _bar(values / divisor, summary.words(f"design.{name}"), shade)
        for name, values, shade in zip(outcomes["design"].values, outcomes.values, COLOURS, strict=False)
    ]
    return _bars(traces, summary.words(f"type.{summary.type}"), outcomes["scenario"].values, summary, axis)


def _tornado(summary: Summary, indicator: str) -> go.Figure:
    study, words = summary.by_influence(indicator).isel(parameter=slice(MOST_BARS)), summary.words
    divisor, axis = _axis(summary, indicator, study[summary.measures[0]].values)
    if "swing" in study:
        low, high = study["swing"].values.T / divisor
        # Each bar names the value that causes it.
        totals, settings = study["total"].values[:, None], study["setting"].values
        tried = (settings != "") & ~np.isnan(totals)
        causes = [np.where(tried, sign * totals, np.inf).argmin(axis=0) for sign in (1, -1)]
        texts = [[label(settings[run, at]) for at, run in enumerate(runs)] for runs in causes]
        inside = {"textposition": "inside", "textangle": 0}
        traces = [
            _bar(np.minimum(low, 0), words("least"), COLOURS[0], text=texts[0], **inside),
            _bar(np.maximum(high, 0), words("most"), COLOURS[1], text=texts[1], **inside),
        ]
    else:
        divisor, axis = (1.0, {}) if "total_order" in study else (divisor, axis)
        traces = []
        for name, shade in zip(summary.measures, COLOURS, strict=False):
            error = (
                {"array": study[f"{name}_error"].values / divisor, "thickness": 1} if f"{name}_error" in study else None
            )
            traces.append(_bar(study[name].values / divisor, words(name), shade, error_x=error))
    mode = "overlay" if "swing" in study else "group"
    return _bars(traces, summary.sensitivity_title(indicator), study["parameter"].values, summary, axis, mode)
