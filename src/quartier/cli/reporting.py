"""How commands report errors and warnings."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import typer

from quartier.errors import Message, NoPlanError, Place, QuartierError, refuse


@contextmanager
def reporting(file: Path, as_json: bool = False) -> Iterator[None]:
    """Turn an error into its messages and exit status, and keep standard output for the answer."""
    place = Place(str(file))
    try:
        with redirect_stdout(sys.stderr):
            yield
        return
    except QuartierError as caught:
        error = caught
    except MemoryError:
        error = refuse(place, "the model is too large for the free memory. Use fewer steps, years or regions.")
    except KeyboardInterrupt:
        error = NoPlanError(Message(place, "interrupted before there was a plan."))
    print(error, file=sys.stderr)
    if as_json:
        unknown = dict.fromkeys(("objective", "bound", "gap"))
        print(json.dumps({"status": error.status, **unknown, "totals": {}, "errors": list(map(str, error.messages))}))
    raise typer.Exit(error.exit_status)


def warn(warnings: list[str] | tuple[str, ...]) -> None:
    for warning in warnings:
        print(warning.replace(": ", ": warning: ", 1), file=sys.stderr)
