"""The command that starts the browser app."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from quartier.cli.reporting import reporting
from quartier.errors import Place, refuse


def open_app(
    folder: Annotated[
        Path | None,
        typer.Argument(help="A town or a model, or a folder of such. Default: this one, or else quartier_projects."),
    ] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="On this machine only.")] = 8501,
    browser: Annotated[bool, typer.Option(help="Whether to open it in your browser.")] = True,
    nominatim: Annotated[str | None, typer.Option(metavar="URL", help="Another server to find places.")] = None,
    overpass: Annotated[str | None, typer.Option(metavar="URL", help="Another server for their maps.")] = None,
) -> None:
    """Plan in your browser. It uses the network only to download a place or show a background map, when you ask."""
    with reporting(folder or Path()):
        if find_spec("streamlit") is None:
            raise refuse(Place("app"), 'this needs the extra `app`. In a checkout, run: pip install ".[app]"')
        from quartier.app.server import move_in, serve

        root = move_in(folder, port)
    serve(root, port, browser, {"nominatim": nominatim, "overpass": overpass})
