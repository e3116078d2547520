"""Messages with a place, and the errors that carry them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

MAX_MESSAGES = 100


class Place(NamedTuple):
    """A file and, where known, a line in it."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class Message(NamedTuple):
    """A cause and its remedy, with the place that it concerns."""

    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


class QuartierError(Exception):
    """Base of all errors that Quartier explains. `messages` holds one entry a problem."""

    exit_status = 1
    status = "error"

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))


class InputError(QuartierError):
    """A model, data file or option is wrong."""

    exit_status = 2
    status = "bad_input"


class InfeasibleError(QuartierError):
    """No plan meets all demands and limits."""

    exit_status = 3
    status = "infeasible"


class UnboundedError(QuartierError):
    """The objective can fall without end."""

    exit_status = 3
    status = "unbounded"


class NoPlanError(QuartierError):
    """The solve ended before it had a feasible plan."""

    exit_status = 4
    status = "no_plan"


class VerificationError(QuartierError):
    """The solver's plan breaks a balance, limit or cost of the model."""

    status = "not_verified"


def refuse(place: Place, text: str) -> InputError:
    """An input error with one message, ready to raise."""
    return InputError(Message(place, text))


def shorten(text: str, length: int = 60) -> str:
    """Users' text, quoted and cut to fit in a message."""
    return repr(text if len(text) <= length else text[: length - 1] + "…")


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that names the nearest valid name, or else lists the valid ones."""
    names = list(valid)
    by_lower = {option.lower(): option for option in names}
    if close := difflib.get_close_matches(name[:100].lower(), by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]!r}?"
    if not names:
        return "None is declared."
    return f"Choose from {', '.join(names[:24])}{', …' if len(names) > 24 else '.'}"


class Findings:
    """Collects errors and warnings, so that a user gets all of them at once."""

    def __init__(self) -> None:
        self.errors: dict[Message, None] = {}
        self.warnings: dict[Message, None] = {}

    def error(self, place: Place, text: str) -> None:
        self.errors[Message(place, text)] = None
        if len(self.errors) >= MAX_MESSAGES:
            raise _TooManyError(*self.errors, Message(place, f"stopped after {MAX_MESSAGES} errors."))

    def warn(self, place: Place, text: str) -> None:
        self.warnings[Message(place, text)] = None

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Record an input error of the block and go on after it."""
        try:
            yield
        except _TooManyError:
            raise
        except InputError as error:
            for message in error.messages:
                self.error(*message)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*sorted(self.errors, key=lambda m: (m.place.file, m.place.line or 0)))


class _TooManyError(InputError):
    pass
