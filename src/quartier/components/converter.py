"""Plant that turns carriers into others."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from quartier.components.commitment import Committed
from quartier.components.modes import mode
from quartier.errors import InputError, refuse
from quartier.formulation.audit import Audit
from quartier.formulation.system import System
from quartier.model import nodes
from quartier.model.parameters import Name, Number, Table
from quartier.model.scope import Entry
from quartier.model.slots import MAX_SLOTS, Later
from quartier.model.values import Value
from quartier.readers import yaml

MODE_KEYS = ("inputs", "outputs", "rated", "availability")
KELVIN = 273.15
_MODES = {"type": "object", "additionalProperties": {"type": "object", "propertyNames": {"enum": list(MODE_KEYS)}}}


class Converter(Committed):
    """Takes inputs and gives outputs in set ratios. Capacity and throughput refer to the rated carrier."""

    type_name = "converter"
    throughput = ("rated",)
    inputs = Table("carrier", "1", "What it takes, in proportion.", at_least=0, default=None)
    outputs = Table("carrier", "1", "What it gives, in proportion: an efficiency or a COP.", at_least=0, default=None)
    rated = Name("carrier", "The input or output that capacity refers to. Default: the first output.", default=None)
    availability = Number("1", "The share of capacity that is available.", default=1, at_least=0, at_most=1)
    modes = Later("name → keys", _MODES, f"Ways of running that share the capacity, with own {', '.join(MODE_KEYS)}.")
    max_temperature = Number("degC", "It rests while a carrier's supply is hotter.", default=np.inf, unlimited=True)

    @classmethod
    def read_values(cls, entry: Entry) -> None:
        if not entry.has("modes"):
            _require_ratios(entry)
        super().read_values(entry)

    @classmethod
    def derive(cls, entry: Entry) -> None:
        if not entry.has("modes") and not (entry["inputs"] and entry["outputs"]):
            return  # reported already
        super().derive(entry)
        parts = cls._parts(entry) if entry.has("modes") else [entry]
        modes = entry.derived["operating_modes"] = [_mode(part) for part in parts]
        if entry.has("max_temperature") and not any(
            key in entry.scope.temperatures for m in modes for key in m["outputs"]
        ):
            entry.scope.findings.warn(entry.place_of("max_temperature"), f"{entry.path}: no output has a temperature.")
        if key := next((key for key in ("part_load", "part_load_steps") if entry.has(key)), None):
            inputs = [{name: value / own["ratio"] for name, value in own["inputs"].items()} for own in modes]
            if any(part["rated"] and part["rated"] not in part["outputs"] for part in parts):
                entry.error(key, "part load changes the inputs, so none of them can be `rated`. Rate an output.")
            elif any(own.keys() != inputs[0].keys() or not _alike(own, inputs[0]) for own in inputs):
                entry.error(key, "this needs the same inputs per rated flow in all modes. Remove one of the two.")

    @classmethod
    def _parts(cls, entry: Entry) -> list[Entry]:
        """An entry for each mode."""
        path, findings = f"{entry.path}.modes", entry.scope.findings
        given, parts, before = nodes.as_mapping(entry["modes"], path), [], len(findings.errors)
        if not 0 < len(given.items) <= MAX_SLOTS:
            raise refuse(given.place, f"{path}: found {len(given.items)} modes. Give 1 to {MAX_SLOTS}.")
        for name, item in given.items.items():
            node = nodes.as_mapping(item, f"{path}.{name}")
            nodes.check_keys(node, f"{path}.{name}", MODE_KEYS, [], findings)
            whole = yaml.Mapping(entry.node.items | node.items, node.place, entry.node.key_places | node.key_places)
            part = replace(entry, path=f"{path}.{name}", node=whole, values=dict(entry.values))
            _require_ratios(part)
            cls._read(part, [key for key in MODE_KEYS if key in node.items])
            parts.append(part)
        for key in MODE_KEYS:
            if entry.has(key) and all(key in nodes.as_mapping(item, path).items for item in given.items.values()):
                entry.error(key, "this has no effect, as each mode gives its own. Remove it.")
        if len(findings.errors) > before:
            raise InputError
        return parts

    def _intakes(self, flows: list[Any], intake: Any) -> list[Any] | None:
        if intake is None:
            return None
        plain = [flow * ~self.pieces[0]["present"] for flow in flows]
        return [plain[0] + intake, *plain[1:]]

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        rated = system.add_operation(self, "rated")
        system.constrain("availability", rated <= self.most_available * capacity)
        flows = self.add_modes(system, rated, capacity)
        self.book(system, flows, self._intakes(flows, self.add_commitment(system, rated, capacity)))

    def verify(self, audit: Audit) -> None:
        rated = audit.series("rated")
        flows = self.audit_modes(audit, rated)
        self.book(audit, flows, self._intakes(flows, self.audit_commitment(audit, rated)))


def _alike(one: dict[str, Value], other: dict[str, Value]) -> bool:
    return all(np.allclose(value, other[key], rtol=1e-9, atol=0) for key, value in one.items())


def _require_ratios(entry: Entry) -> None:
    for key in ("inputs", "outputs"):
        node = entry.node.items.get(key)
        if node is None:
            entry.error(None, f"the key {key!r} is missing. Add it.")
        elif isinstance(node, yaml.Mapping) and not node.items:
            entry.error(key, "the mapping is empty. Give at least one `carrier: value`.")


def _mode(entry: Entry) -> dict[str, Any]:
    inputs, outputs = ({name: row[1] for name, row in entry[side].items()} for side in ("inputs", "outputs"))
    carrier = entry["rated"] or next(iter(outputs))
    side, ratios = ("outputs", outputs) if carrier in outputs else ("inputs", inputs)
    if carrier not in ratios:
        entry.error("rated", f"{carrier} is neither an input nor an output. Name one of those.")
    elif np.any(ratios[carrier] == 0):
        entry.error(side, f"the ratio of the rated carrier {carrier} is 0. Use `availability` to turn it off.")
    availability = entry["availability"]
    for name in outputs:
        if level := entry.scope.level(name, entry.regions):
            reached = level.reached_by(entry["max_temperature"])
            if not np.any(reached):
                entry.error("max_temperature", f"{name} is always hotter. Serve a colder carrier.")
            availability = availability * reached
    _check_thermodynamics(entry, inputs, outputs, availability > 0)
    return mode(inputs, outputs, ratios.get(carrier, 1.0), availability)


def _check_thermodynamics(entry: Entry, inputs: dict[str, Value], outputs: dict[str, Value], runs: Any) -> None:
    """Plant that takes heat of a known temperature must keep to both laws. Other inputs count as work."""
    levels = {name: level for name in inputs | outputs if (level := entry.scope.level(name, entry.regions))}
    taken, given = ([name for name in side if name in levels] for side in (inputs, outputs))
    if not taken or not given:
        return
    if np.any(runs & (sum(outputs[name] for name in given) > sum(inputs.values()) * (1 + 1e-9))):
        remedy = "Add all heat that it takes to the inputs, or use an exchanger with a booster"
        entry.error("outputs", f"it gives more heat than it takes in all. {remedy}.")
        return
    coldest = KELVIN + reduce(np.minimum, (levels[name].supply for name in taken))
    worth = {name: np.maximum(1 - coldest / (KELVIN + level.supply), 0) for name, level in levels.items()}
    work = sum(value * worth.get(name, 1.0) for name, value in inputs.items())
    if np.any(runs & (sum(outputs[name] * worth[name] for name in given) > work + 1e-9)):
        cause = f"{', '.join(taken)} cannot give the hotter {', '.join(given)} with so little other input"
        entry.error("outputs", f"{cause}. Use an exchanger with a booster.")
