"""The component types that a model may use: built in, installed, or from plug-in files."""

from __future__ import annotations

import importlib.util
import inspect
import sys
import traceback
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path
from types import ModuleType

from quartier.components.autarky import Autarky
from quartier.components.building.building import Building
from quartier.components.building.parts import EQUIPMENT
from quartier.components.building.policies import Ban, ConversionRate, RenewableHeating
from quartier.components.building.reach import Reach
from quartier.components.converter import Converter
from quartier.components.demand import Demand
from quartier.components.exchanger import Exchanger
from quartier.components.feed_in import FeedIn
from quartier.components.layered_storage import LayeredStorage
from quartier.components.link import Link
from quartier.components.market import Market
from quartier.components.outside import Outside
from quartier.components.source import Source
from quartier.components.storage import Storage
from quartier.errors import Place, QuartierError, refuse
from quartier.formulation.component import Component
from quartier.formulation.rules import RULES
from quartier.model.definition import Types
from quartier.readers.text import check_file

ENTRY_POINT = "quartier.components"
BUILT_IN: dict[str, type[Component]] = {
    k.type_name: k
    for k in (Demand, Market, Source, Converter, Exchanger, Storage, LayeredStorage, Link, FeedIn, Outside, Building)
}

Plugin = type[Component] | str | PathLike[str]


def section_types(components: Types) -> dict[str, Types]:
    """The types that each section of a model may use."""
    policies = {kind.type_name: kind for kind in (Ban, ConversionRate, RenewableHeating, Reach, Autarky)}
    return {"components": components, "equipment": EQUIPMENT, "constraints": {**RULES, **policies}}


def component_types(plugins: Iterable[Plugin] = ()) -> dict[str, type[Component]]:
    """All types by name. A plug-in that is passed takes the place of an installed one of the same name."""
    installed: dict[str, type[Component]] = {}
    for point in entry_points(group=ENTRY_POINT):
        place = Place(f"entry point {point.name} = {point.value}")
        with _blaming((), place):
            _register(installed, point.load(), place)
    passed: dict[str, type[Component]] = {}
    for plugin in plugins:
        if isinstance(plugin, type):
            _register(passed, plugin, Place(plugin.__name__))
        else:
            with _blaming([str(Path(plugin).absolute())], Place(str(plugin))):
                _register(passed, _import_file(Path(plugin)), Place(str(plugin)))
    return BUILT_IN | installed | passed


def _import_file(path: Path) -> ModuleType:
    check_file(path)
    spec = importlib.util.spec_from_file_location(f"quartier_plugin_{path.stem}", path.absolute())
    if spec is None or spec.loader is None:
        raise refuse(Place(str(path)), "a plug-in is a Python file. Give a path that ends in .py.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _register(types: dict[str, type[Component]], found: object, place: Place) -> None:
    """Add a class, or all the types that a module defines."""
    candidates = [found]
    if isinstance(found, ModuleType):
        candidates = [
            kind for _, kind in inspect.getmembers(found, inspect.isclass) if kind.__module__ == found.__name__
        ]
    kinds = [k for k in candidates if isinstance(k, type) and issubclass(k, Component) and "type_name" in vars(k)]
    if not kinds:
        raise refuse(place, "there is no component type here. Subclass quartier.Component and set `type_name`.")
    for kind in kinds:
        if not str(kind.type_name).isidentifier():
            raise refuse(place, f"the type name {kind.type_name!r} is no identifier. Use letters, digits and _.")
        if kind.build is Component.build:
            raise refuse(place, f"the type {kind.type_name!r} has no equations. Add a method `build(self, system)`.")
        if kind.type_name in BUILT_IN or types.setdefault(kind.type_name, kind) is not kind:
            raise refuse(place, f"the type name {kind.type_name!r} is taken. Choose another.")


@contextmanager
def _blaming(files: Collection[str], fallback: Place | None = None) -> Iterator[None]:
    """Turn an exception that passed through one of these files into a message with its line."""
    try:
        yield
    except QuartierError:
        raise
    except Exception as error:
        frames = [Place(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
        if (place := frames[-1] if frames else fallback) is None:
            raise
        raise refuse(place, f"the plug-in failed with {type(error).__name__}: {error}. Mend or remove it.") from error


def blaming_plugins(types: Iterable[type]) -> AbstractContextManager[None]:
    """Report an exception in a plug-in's code as bad input, at its line."""
    modules = [sys.modules.get(kind.__module__) for kind in types if kind not in BUILT_IN.values()]
    return _blaming({getattr(module, "__file__", None) or "" for module in modules})
