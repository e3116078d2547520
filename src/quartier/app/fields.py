"""The fields of forms, from the declarations of options and parameters, and values as people type them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from quartier.app.splice import REMOVED, Keys, parsed
from quartier.errors import InputError, Place, refuse
from quartier.model import nodes
from quartier.model.declared import Declared
from quartier.model.parameters import REQUIRED, Flag, Name, Names, Number, Parameter, Table
from quartier.town.options import Described, Option, Section, flow

_BARE = re.compile(r"[-+−]?[0-9.,]*[0-9](e[-+]?[0-9]+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?<![\w.,])([1-9][0-9]{0,2})([.,])([0-9]{3})(?![0-9])")
_UNITS = {"degC": "°C", "deg": "°", "m2": "m²", "m3": "m³"}


@dataclass(frozen=True)
class Field:
    """`default` holds while the file says nothing. With the shape `mapping`, one value will do as well.

    An emptied field gets the value `empty`.
    """

    keys: Keys
    description: str = ""
    unit: str = ""
    choices: tuple[str, ...] = ()
    shape: Literal["one", "list", "mapping", "text", "flag"] = "one"
    default: Any = None
    required: bool = False
    empty: Any = REMOVED
    is_inherited: bool = False
    needs_unit: bool = False

    def shown(self, value: Any) -> str:
        """Flat lists and mappings go without brackets, and with semicolons, so that a comma can mark decimals."""
        if value is None or isinstance(value, str):
            return value or ""
        parts = [*value, *value.values()] if isinstance(value, dict) else value
        if all(isinstance(part, str) and not re.search(r"[;{\[]|: ", part) for part in parts):
            if isinstance(value, dict) and self.shape == "mapping":
                return "; ".join(f"{key}: {item}" for key, item in value.items())
            if isinstance(value, list) and self.shape == "list":
                return "; ".join(value)
        return flow(value)

    def _check_marks(self, text: str, language: str, before: str) -> None:
        """A model reads 1.500 as one and a half, and a German as 1500. What stood there already is no question."""
        for found in _THOUSANDS.finditer(text):
            whole, mark, rest = found.groups()
            if (mark == "," or language == "de") and found[0] not in before:
                decimal = f"{whole}{',' if language == 'de' else '.'}{rest.rstrip('0') or '0'}"
                decimal += "0" * (language == "de" and rest[-1] != "0")
                raise self._error(f"{found[0]} is ambiguous. Write {whole}{rest} or {decimal}.")

    def _error(self, text: str) -> InputError:
        return refuse(Place("form"), f"{'.'.join(self.keys)}: {text}")

    def typed(self, text: str, language: str = "en", before: str = "") -> Any:
        """The reverse. A bare number is in the unit that the form shows."""
        if not (text := text.strip()):
            return self.empty
        if self.shape == "text":
            return text
        if not self.choices:
            self._check_marks(text, language, before)
        if text[0] in "{[":
            return self._with_unit(parsed(text, ".".join(self.keys)))
        parts = [part.strip() for part in text.split(";") if part.strip()]
        if self.shape == "list":
            return self._with_unit(parts)
        pairs = [part.partition(":") for part in parts]
        items = {key.strip(): item.strip() for key, colon, item in pairs if colon}
        return self._with_unit(items if self.shape == "mapping" and items and len(items) == len(parts) else text)

    def _with_unit(self, value: Any) -> Any:
        if isinstance(value, dict) and all(key.isdigit() or self.unit == "%" for key in value):
            return {key: self._with_unit(item) for key, item in value.items()}
        is_bare = isinstance(value, str) and _BARE.fullmatch(value)
        if is_bare and self.needs_unit and value != "0":
            raise self._error(f"{value} has no unit. Add one, such as t/a, MWh/a or EUR/a.")
        return f"{value} {self.unit}" if is_bare and self.unit else value


def pretty_unit(unit: str) -> str:
    """Empty where a bare number needs none, or where it depends on other values."""
    return "" if unit.startswith(("1", "?")) else re.sub(r"\w+", lambda part: _UNITS.get(part[0], part[0]), unit)


def of_option(keys: Keys, option: Option) -> Field:
    default = None if option.default is None else parsed(option.default, "")
    # town.yaml lists every key, so an emptied one keeps its line.
    field = Field(keys, option.description, default=default, required=option.default is None, empty=default)
    if isinstance(read := option.read, Described):
        return replace(field, unit=pretty_unit(read.unit), choices=read.choices, shape=read.shape)
    return replace(field, shape="flag" if read is nodes.as_flag else "text" if read is nodes.as_text else "one")


def of_section(keys: Keys, section: Section) -> list[Field]:
    """Without those of the sections within it."""
    options = {key: item for key, item in section.keys.items() if isinstance(item, Option) and key != "format"}
    return [of_option((*keys, key), item) for key, item in options.items()]


def of_parameter(keys: Keys, parameter: Parameter[Any], owner: type[Declared]) -> Field:
    required = parameter.default is REQUIRED
    default = None if required else parameter.default_text() or None
    field = Field(keys, parameter.description, shape="mapping", default=default, required=required)
    if isinstance(number := parameter.number if isinstance(parameter, Table) else parameter, Number):
        unit = number.unit.format(capacity=owner.capacity_unit)
        # Bare, a limit on CO2 would be in kg.
        return replace(field, unit=pretty_unit(unit), needs_unit=unit == "?/a")
    if isinstance(parameter, Name):
        return replace(field, shape="text", choices=() if isinstance(parameter.of, str) else tuple(parameter.of))
    if isinstance(parameter, Flag):
        return replace(field, shape="flag")
    return replace(field, shape="list") if isinstance(parameter, Names) or "list of" in parameter.form(owner) else field


def of_type(keys: Keys, kind: type[Declared]) -> list[Field]:
    return [of_parameter((*keys, key), parameter, kind) for key, parameter in kind.parameters.items()]
