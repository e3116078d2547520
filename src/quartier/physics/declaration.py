"""A physics function declares its arguments once, for Python, model files, the schema and the reference."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

import numpy as np

from quartier.errors import InputError, Place, refuse, shorten, suggest

P = ParamSpec("P")
R = TypeVar("R")

# A number, or an array or series of them; the result is of the same kind.
Values = Any


class PhysicsWarning(UserWarning):
    """A formula was used beyond its range, or something that the weather lacks was estimated."""


def caution(text: str) -> None:
    warnings.warn(text, PhysicsWarning, stacklevel=4)


def fault(function: str, text: str) -> InputError:
    return refuse(Place(function), text)


@dataclass(frozen=True)
class Quantity:
    """A number in `unit`, where None is the unit of the value that the profile stands for.

    With `series` it may vary over time. In a model file, `otherwise` stands in if it is not given: the name of a
    temperature, such as air, or of the argument that names one.
    """

    unit: str | None
    description: str
    at_least: float = -math.inf
    at_most: float = math.inf
    series: bool = False
    whole: bool = False
    otherwise: str | None = None

    def check(self, value: Values) -> str | None:
        numbers = np.asarray(value)
        if numbers.dtype.kind not in "fiu" or (numbers.ndim and not self.series):
            return f"give {'numbers' if self.series else 'one number'} in {self.unit or 'any unit'}"
        wrong = ~((numbers >= self.at_least) & (numbers <= self.at_most))
        if wrong.any():
            return f"{numbers[wrong].flat[0]:g} is out of range. It must be {self.range_text()}"
        return "give a whole number" if self.whole and (numbers % 1).any() else None

    def range_text(self) -> str:
        unit = "" if self.unit in (None, "1") else f" {self.unit}"
        if self.at_most == math.inf:
            return "a number" if self.at_least == -math.inf else f"at least {self.at_least:g}{unit}"
        return f"{self.at_least:.10g} to {self.at_most:.10g}{unit}"


@dataclass(frozen=True)
class Choice:
    """One of some words, or a flag if those are True and False."""

    options: Collection[Any] | Callable[[], Collection[str]]
    description: str

    @property
    def words(self) -> list[Any]:
        return list(self.options() if callable(self.options) else self.options)

    def check(self, value: Any) -> str | None:
        if value in self.words:
            return None
        return f"{shorten(str(value))} is unknown. {suggest(str(value), map(str, self.words))}".removesuffix(".")


@dataclass(frozen=True)
class Curve:
    """A mapping from numbers in `unit` to shares."""

    unit: str
    description: str

    def check(self, value: Mapping[float, float]) -> str | None:
        points = dict(value)
        valid = len(points) > 1 and all(key >= 0 and 0 <= share <= 1 for key, share in points.items())
        return None if valid else f"give at least two points, each from {self.unit} to a share from 0 to 1"


Argument = Quantity | Choice | Curve


@dataclass(frozen=True)
class Profile:
    """A function that model files can name. `unit` is that of its result; None means that of its series."""

    function: Callable[..., Any]
    unit: str | None

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters

    @cached_property
    def arguments(self) -> dict[str, Argument]:
        """What a model file gives. The other parameters (weather, time, holidays) come from the model."""
        hints = get_type_hints(self.function, include_extras=True)
        return {name: hints[name].__metadata__[0] for name in self.parameters if hasattr(hints[name], "__metadata__")}

    @property
    def varies(self) -> bool:
        """Whether its result can change over time."""
        series = any(getattr(argument, "series", False) for argument in self.arguments.values())
        return series or not self.parameters.keys().isdisjoint(["weather", "time"])

    @property
    def required(self) -> list[str]:
        unset = (name for name in self.arguments if self.parameters[name].default is inspect.Parameter.empty)
        return [name for name in unset if not getattr(self.arguments[name], "otherwise", None)]


PROFILES: dict[str, Profile] = {}


def profile(unit: str | None) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Offer a function to model files, and check its arguments on each call."""

    def register(function: Callable[P, R]) -> Callable[P, R]:
        declared = PROFILES[function.__name__] = Profile(function, unit)

        @wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            check_arguments(declared, inspect.signature(function).bind(*args, **kwargs).arguments)
            return function(*args, **kwargs)

        return checked

    return register


def check_arguments(declared: Profile, given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        optional = value is None and declared.parameters[name].default is None
        if name in declared.arguments and not optional and (text := declared.arguments[name].check(value)):
            raise fault(declared.function.__name__, f"{name}: {text}{'' if text.endswith('?') else '.'}")
