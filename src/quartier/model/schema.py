"""The JSON Schemas and the parameter reference, generated from the declarations."""

from __future__ import annotations

import inspect
from typing import Any

from quartier.finance import COST_GROUPS
from quartier.model.aggregation import AGGREGATE_KEYS, AGGREGATE_REQUIRED
from quartier.model.costing import METHODS
from quartier.model.declared import Declared
from quartier.model.definition import FORMAT, MODEL_KEYS, Types
from quartier.model.document import LIBRARY_NOTES, library
from quartier.model.header import ECONOMICS_KEYS, MAX_STEPS, TIME_KEYS
from quartier.model.nodes import as_text
from quartier.model.parameters import NAME_SCHEMA, REQUIRED
from quartier.model.values import FILE_KEYS

Schema = dict[str, Any]

_DRAFT = "http://json-schema.org/draft-07/schema#"
_TEXT: Schema = {"type": "string"}
_QUANTITY: Schema = {"type": ["number", "string"]}
_YEAR: Schema = {"type": "integer"}
_VALUE: Schema = {"$ref": "#/$defs/value"}


def _object(properties: dict[str, Schema], descriptions: dict[str, str] | None = None, **more: Any) -> Schema:
    if descriptions is not None:
        properties = {key: {"description": text} | properties[key] for key, text in descriptions.items()}
    return {"type": "object", "properties": properties, "additionalProperties": False} | more


def _named(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _one_or_more(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _value_definitions() -> Schema:
    file = dict.fromkeys(FILE_KEYS, NAME_SCHEMA) | {"scale": _VALUE, "year": _YEAR, "decimal": {"enum": [".", ","]}}
    by_label = {"description": "By region, period or year.", "not": {"required": ["file"]}}
    stock = _object({"capacity": _VALUE, "built": _YEAR, "lifetime": _VALUE}, required=["capacity", "built"])
    forms = [_QUANTITY, {"type": "array", "items": _QUANTITY}, _object(file, FILE_KEYS, required=["file"])]
    existing = [_VALUE, {"type": "array", "items": stock}, _named({"$ref": "#/$defs/existing"}) | by_label]
    return {"value": {"anyOf": [*forms, _named(_VALUE) | by_label]}, "existing": {"anyOf": existing}}


def _summary(kind: type[Declared]) -> str:
    return " ".join((inspect.getdoc(kind) or "").split("\n\n")[0].split())


def _type_schema(kind: type[Declared], extra: dict[str, Schema]) -> Schema:
    # null removes a key that a library entry sets.
    properties = {
        key: {"description": f"{p.description} ({p.form(kind)})", "anyOf": [p.schema(), {"type": "null"}]}
        for key, p in kind.parameters.items()
    }
    return _object({"type": {"const": kind.type_name}} | extra | properties, description=_summary(kind))


def _entry_schema(types: Types, uses: dict[str, str], complete: bool = True) -> Schema:
    """An entry of any of the types. `uses` gives the type of each library entry."""
    cases = []
    for name, kind in types.items():
        own = {"$ref": f"#/$defs/{name}"}
        required = [key for key, parameter in kind.parameters.items() if parameter.default is REQUIRED]
        whole = {"allOf": [own], "required": required} if complete else own
        cases.append({"if": {"properties": {"type": {"const": name}}, "required": ["type"]}, "then": whole})
        if entries := [entry for entry, type_name in uses.items() if type_name == name]:
            cases.append({"if": {"properties": {"use": {"enum": entries}}, "required": ["use"]}, "then": own})
    keys: Schema = {"type": {"enum": list(types)}} | ({"use": {"enum": list(uses)}} if uses else {})
    return {"type": "object", "properties": keys, "anyOf": [{"required": [key]} for key in keys], "allOf": cases}


def _aggregate_schema(kind: str) -> Schema:
    keys: dict[str, Schema] = {key: {"description": text} for key, text in AGGREGATE_KEYS[kind].items()}
    return _object({"type": {"const": kind}, **keys}, required=["type", *AGGREGATE_REQUIRED[kind]])


def model_schema(components: Types, constraints: Types) -> Schema:
    """For a model file. No top-level key is required, since it may come from an included file."""
    uses = {name: as_text(entry.items["type"], name) for name, entry in library().items()}
    steps = {"type": "integer", "minimum": 1, "maximum": MAX_STEPS}
    time = {"start": _TEXT, "step": _QUANTITY, "steps": steps, "timezone": _TEXT, "periods": _named(_QUANTITY)}
    time["aggregate"] = {"anyOf": [_aggregate_schema(kind) for kind in AGGREGATE_KEYS]}
    economics = {"interest_rate": _QUANTITY, "last_year": _YEAR, "method": {"enum": list(METHODS)}, "period": _QUANTITY}
    economics |= {
        "price_change": {"anyOf": [_QUANTITY, _object(dict.fromkeys(COST_GROUPS, _QUANTITY))]},
        "prices": _named(_VALUE),
    }
    options = _object({"surplus": {"type": "boolean", "description": "Whether it may be let off."}})
    keys: dict[str, Schema] = {
        "format": {"const": FORMAT},
        "name": NAME_SCHEMA,
        "description": _TEXT,
        "include": _one_or_more(_TEXT),
        "time": _object(time, TIME_KEYS),
        "years": _one_or_more(_YEAR),
        "economics": _object(economics, ECONOMICS_KEYS),
        "regions": _one_or_more(NAME_SCHEMA),
        "carriers": {"anyOf": [_one_or_more(NAME_SCHEMA), _named({"anyOf": [options, {"type": "null"}]})]},
        "components": _named(_entry_schema(components, uses)),
        "constraints": _named(_entry_schema(constraints, {})),
        "objective": {"anyOf": [_TEXT, _named(_QUANTITY)]},
        "scenarios": _named({"type": "object"}),
    }
    types = {name: _type_schema(kind, {"use": _TEXT}) for name, kind in components.items()}
    types |= {name: _type_schema(kind, {}) for name, kind in constraints.items()}
    return {
        "$schema": _DRAFT,
        "title": "Quartier model",
        **_object(keys, MODEL_KEYS),
        "$defs": _value_definitions() | types,
    }


def library_schema(components: Types) -> Schema:
    """For a file of the component library."""
    notes = dict(zip(LIBRARY_NOTES, (_TEXT, _TEXT, _one_or_more(_TEXT)), strict=True))
    types = {name: _type_schema(kind, notes) for name, kind in components.items()}
    entries = _named(_entry_schema(components, {}, complete=False))
    return {"$schema": _DRAFT, "title": "Quartier library", **entries, "$defs": _value_definitions() | types}


def _table(kind: type[Declared], keys: list[str]) -> list[str]:
    rows = [(key, kind.parameters[key]) for key in keys]
    lines = [f"| `{key}` | {p.form(kind)} | {p.default_text()} | {p.description} |" for key, p in rows]
    return ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *lines, ""]


def reference(components: Types, constraints: Types, plant: type[Declared]) -> str:
    """The parameter reference as Markdown. What `plant` declares is listed once for all its subclasses."""
    lines = ["# Parameter reference", "", "Generated from the declarations by `quartier schema`.", ""]
    for title, keys in (
        ("Model", MODEL_KEYS),
        ("time", TIME_KEYS),
        *((f"time.aggregate with type {kind}", keys) for kind, keys in AGGREGATE_KEYS.items()),
        ("economics", ECONOMICS_KEYS),
        ("File references", FILE_KEYS),
    ):
        lines += [
            f"## {title}",
            "",
            "| Key | Meaning |",
            "|---|---|",
            *(f"| `{k}` | {v} |" for k, v in keys.items()),
            "",
        ]
    shared = [key for key in plant.parameters if key != "regions"]
    for title, types in (("Components", components), ("Constraints", constraints)):
        lines += [f"## {title}", ""]
        for name, kind in types.items():
            is_plant = issubclass(kind, plant)
            more = f" It also takes the [plant parameters](#plant-parameters), with capacity in {kind.capacity_unit}."
            lines += [f"### {name}", "", _summary(kind) + more * is_plant, ""]
            lines += _table(kind, [key for key in kind.parameters if not (is_plant and key in shared)])
    lines += ["## Plant parameters", "", "For a storage, read kWh where capacity is in kW.", "", *_table(plant, shared)]
    lines += ["## Library entries", "", "Use one with `use: NAME`; `components/` has the values and their sources.", ""]
    lines += ["| Name | Type | Description |", "|---|---|---|"]
    for name, entry in library().items():
        lines.append(f"| `{name}` | {' | '.join(as_text(entry.items[k], name) for k in ('type', 'description'))} |")
    return "\n".join(lines) + "\n"
