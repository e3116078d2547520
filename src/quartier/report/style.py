"""What all plots share: colours by name, and labels that stay text."""

from __future__ import annotations

import colorsys
import html
import re
import zlib
from typing import Any

import plotly.graph_objects as go

from quartier.report.words import Words

GREY = "#9aa0a6"
# The first pattern that fits a name gives its hue, lightness and saturation; a hash of the name varies them.
_FAMILIES = (
    (r"demand|load|bedarf|last\b", (215, 0.35, 0.15)),
    (r"^(buildings|gebäude)\b", (235, 0.55, 0.25)),
    (r"^original$", (30, 0.62, 0.12)),
    (r"^usual$", (90, 0.58, 0.40)),
    (r"^advanced$", (140, 0.34, 0.45)),
    (r"pump", (170, 0.38, 0.60)),
    (r"\bpv|photovolt", (47, 0.52, 0.90)),
    (r"collector|kollektor|solar", (28, 0.58, 0.90)),
    (r"wind", (195, 0.62, 0.70)),
    (r"wood|holz|bio|pellet", (105, 0.38, 0.45)),
    (r"chp|bhkw|turbine", (320, 0.48, 0.45)),
    (r"gas|oil|öl|boiler|kessel|condensing", (25, 0.38, 0.35)),
    (r"batter", (265, 0.60, 0.55)),
    (r"pit\b|season|saison", (22, 0.76, 0.80)),
    (r"rod\b|heizstab", (72, 0.42, 0.65)),
    (r"tank|stor|speicher", (340, 0.62, 0.65)),
    (r"electr|strom|grid|power", (218, 0.52, 0.65)),
    (r"heat|wärme|waerme", (5, 0.52, 0.70)),
    (r"cool|kälte", (185, 0.55, 0.55)),
)
_PLAIN = ("electricity", "heat", "gas", "wood", "pv", "wind", "battery", "grid", "original", "usual", "advanced")
GROUP_COLOURS = {"capital": "#2f5d8a", "demand": "#d9822b", "operation": "#7fa6c9", "other": GREY, "revenue": "#4a9d5b"}


def colour(name: str, opacity: float = 1.0) -> str:
    """The colour of a carrier or component. It depends on the name alone, so it is the same in every plot."""
    code = zlib.crc32(name.encode())
    first, second = (0.0, 0.0) if name in _PLAIN else (code % 101 / 50 - 1, code // 101 % 101 / 50 - 1)
    words = name.lower().replace("_", " ")
    family = next((shade for pattern, shade in _FAMILIES if re.search(pattern, words)), (code % 360, 0.5, 0.5))
    hue, lightness, saturation = family[0] + 12 * first, family[1] + 0.14 * second, family[2]
    red, green, blue = (round(255 * part) for part in colorsys.hls_to_rgb(hue % 360 / 360, lightness, saturation))
    return f"rgba({red},{green},{blue},{opacity:g})"


def label(name: object) -> str:
    """plotly reads a subset of HTML in its texts, and `%{…}` in some."""
    return html.escape(str(name), quote=False).replace("%{", "%&#123;")


def figure(traces: list[Any], title: str, words: Words, height: int = 360, **layout: Any) -> go.Figure:
    axis = {"gridcolor": "#e6e8eb", "zerolinecolor": "#5f6368", "automargin": True, "exponentformat": "none"}
    base = {
        "template": "none",
        "title": {"text": label(title), "x": 0, "xref": "container", "font": {"size": 15}, "pad": {"l": 4}},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#202124"},
        "margin": {"l": 10, "r": 10, "t": 44, "b": 10},
        "height": height,
        "separators": words.separators,
    }
    axes = {name: axis | {"separatethousands": name == "yaxis"} | layout.pop(name, {}) for name in ("xaxis", "yaxis")}
    return go.Figure(traces, base | axes | layout)
