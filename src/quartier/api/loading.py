"""Reading models and results."""

from __future__ import annotations

import json
from collections import abc
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from quartier.api.model import Model
from quartier.components.registry import Plugin, blaming_plugins, component_types, section_types
from quartier.errors import Findings, Place
from quartier.model.definition import read_definition
from quartier.model.document import compose
from quartier.model.sources import Sources, is_netcdf
from quartier.readers.yaml import Node, from_python, parse_yaml, read_yaml
from quartier.results import store
from quartier.results.collect import ROOT
from quartier.results.results import Results


def load(
    source: str | PathLike[str] | abc.Mapping[str, Any],
    *,
    scenario: str | None = None,
    overrides: abc.Mapping[str, Any] | Iterable[str] = (),
    plugins: Iterable[Plugin] = (),
) -> Model:
    """Read and check a model: a YAML file, a result file, or a dict with the keys of a model file.

    `overrides` maps dotted paths to values, or lists `path=value` texts as `--set` takes them.
    `plugins` are component classes or Python files that define some. Raises InputError with all that is wrong.
    """
    findings = Findings()
    types = component_types(plugins)
    with findings.collect(), blaming_plugins(types.values()):
        root, sources = _open(source, findings)
        document, scenarios = compose(root, sources.folder, scenario, read_overrides(overrides, findings), findings)
        definition = read_definition(document, sources, section_types(types), findings)
    findings.raise_errors()
    return Model(definition, scenario, tuple(scenarios))


def open_results(path: str | PathLike[str]) -> Results:
    """Read a result file into memory."""
    return Results(store.read(Path(path)))


def _open(source: str | PathLike[str] | abc.Mapping[str, Any], findings: Findings) -> tuple[Node, Sources]:
    if isinstance(source, abc.Mapping):
        return from_python(source, Place("model")), Sources(Path())
    path = Path(source)
    if not is_netcdf(path.name):
        return read_yaml(path, findings), Sources(path.parent)
    groups = store.read(path)
    if added := json.loads(groups[ROOT].attrs.get("added_constraints", "[]")):
        findings.warn(Place(str(path)), f"the constraints added in Python ({', '.join(added)}) are not in the file.")
    text, inputs = store.stored_model(groups)
    return parse_yaml(text, str(path), findings), Sources(path.parent, inputs)


def read_overrides(given: abc.Mapping[str, Any] | Iterable[str], findings: Findings) -> list[tuple[str, Node, Place]]:
    if isinstance(given, abc.Mapping):
        place = Place("overrides")
        return [(path, from_python(value, place), place) for path, value in given.items()]
    changes = []
    for text in [given] if isinstance(given, str) else given:
        path, equals, value = text.partition("=")
        if equals and path.strip():
            changes.append((path.strip(), parse_yaml(value, "--set", findings), Place("--set", 1)))
        else:
            findings.error(Place("--set", 1), f"cannot read {text!r}. Write path=value.")
    return changes
