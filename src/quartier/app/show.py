"""The state of a page, and ways to put things on it. Streamlit reads labels as Markdown, so users' text goes here."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import plotly.graph_objects as go
import streamlit as st

from quartier.app.projects import Project
from quartier.app.words import AppWords
from quartier.errors import QuartierError
from quartier.report.content import Table

MOST_MESSAGES = 12
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.5rem 3rem 4rem; max-width: 1300px; }
[data-testid="stSidebar"] [data-testid="stVerticalBlock"] { gap: .35rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin: 0; }
[data-testid="stSidebar"] button > div { justify-content: flex-start; }
[data-testid="stSidebar"] button[kind="tertiary"] { padding-left: .75rem; }
[data-testid="stSidebar"] .stButton button { min-height: 1.9rem; }
label code, summary code, button code { font: inherit !important; background: none; padding: 0; }
.said { white-space: pre-line; overflow-wrap: anywhere; margin: 0; }
.said.error, .said.warning, .said.good, .said.info { padding: .5rem .8rem; border-radius: 6px; font-size: .92rem; }
.said.error { background: #fdecea; color: #7d1a12; } .said.warning { background: #fff6dd; color: #5f4700; }
.said.good { background: #e6f4ea; color: #14532d; } .said.info { background: #eef3f8; }
.said.note { color: #5f6368; font-size: .85rem; } .said.name { font-weight: 600; font-size: 1.1rem; }
.figures { border-collapse: collapse; font-size: .9rem; min-width: 50%; }
.figures caption { caption-side: top; text-align: left; color: inherit; font-weight: 600; }
.figures th, .figures td { padding: .25rem .6rem; border-bottom: 1px solid #e6e8eb; text-align: left; }
.figures .number { text-align: right; font-variant-numeric: tabular-nums; }
</style>"""


@dataclass
class Page:
    """`name` is that of the open project, and empty without one."""

    root: Path
    name: str
    words: AppWords
    services: dict[str, Any]

    @cached_property
    def project(self) -> Project:
        return Project(self.root / self.name)

    def url(self, file: Path, **more: object) -> str:
        query = {"file": file.relative_to(self.root).as_posix(), "v": file.stat().st_mtime_ns, **more}
        return f"/view?{urlencode(query)}"

    def messages(self, texts: Iterable[object], kind: str = "error") -> None:
        lines = [self.words.message(str(own).replace(f"{self.project.folder}/", "")) for own in texts]
        more = [self.words("more", count=len(lines) - MOST_MESSAGES)] * (len(lines) > MOST_MESSAGES)
        if lines:
            say("\n".join(lines[:MOST_MESSAGES] + more), kind)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except QuartierError as error:
            self.messages(error.messages)


def go_to(page: str, **more: str) -> None:
    st.query_params.update(page=page, **more)


def say(text: str, kind: str = "") -> None:
    role = ' role="alert"' * (kind == "error")
    st.html(f'<p class="said {kind}"{role}>{html.escape(text)}</p>')


def literal(text: str) -> str:
    """For a label. In a code span Markdown finds no links, pictures or emoji."""
    return "`" + (" ".join(text.split()).replace("`", "'") or " ") + "`"


def table(own: Table) -> None:
    def row(cells: list[str], tag: str) -> str:
        parts = (
            f'<{tag} class="{"number" * (n >= own.text)}">{html.escape(cell)}</{tag}>' for n, cell in enumerate(cells)
        )
        return f"<tr>{''.join(parts)}</tr>"

    if own.rows:
        caption = f"<caption>{html.escape(own.caption)}</caption>" * bool(own.caption)
        rows = row(own.header, "th") * any(own.header) + "".join(row(cells, "td") for cells in own.rows)
        st.html(f'<div style="overflow-x: auto"><table class="figures">{caption}{rows}</table></div>')
        if own.note:
            say(own.note, "note")


def plot(figure: go.Figure, key: str) -> None:
    if figure.data:
        st.plotly_chart(figure, theme=None, key=key, config={"displaylogo": False, "showSendToCloud": False})


def items(own: Iterable[Table | go.Figure | str], key: str) -> None:
    """Those of a report's section."""
    for number, item in enumerate(own):
        if isinstance(item, Table):
            table(item)
        elif isinstance(item, str):
            say(item)
        else:
            plot(item, f"{key} {number}")


@st.cache_resource(show_spinner=False)
def _frame() -> Callable[..., Any]:
    return st.components.v2.component("view", js=Path(__file__).with_name("frame.js").read_text(encoding="utf-8"))


def frame(src: str, title: str, key: str, state: dict[str, Any] | None = None) -> Any:
    """Show a view, and give what was picked or drawn on it just now."""
    data = {"src": src, "title": title, "state": state or {}}
    return _frame()(data=data, key=key, on_event_change=lambda: None).event


def download(label: str, file: Path, name: str, key: str) -> None:
    """The file is read only on a click."""
    if file.is_file() and not file.is_symlink():
        st.download_button(label, file.read_bytes, f"{name}{file.suffix}", key=key, on_click="ignore")
