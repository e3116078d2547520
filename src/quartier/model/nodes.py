"""Plain things out of YAML nodes: text, whole numbers, flags and lists of names."""

from __future__ import annotations

import re
from collections.abc import Collection

from quartier.errors import Findings, InputError, refuse, shorten, suggest
from quartier.readers.yaml import Mapping, Node, Scalar, Sequence

FIRST_YEAR, LAST_YEAR = 1800, 2250


def expected(node: Node, path: str, what: str) -> InputError:
    if isinstance(node, Scalar):
        if node.is_null:
            return refuse(node.place, f"{path}: the value is missing. Give {what}, and check the indentation.")
        found = shorten(node.text)
    else:
        found = "a list" if isinstance(node, Sequence) else "a mapping"
    return refuse(node.place, f"{path}: found {found}. Give {what}.")


def as_mapping(node: Node, path: str) -> Mapping:
    if not isinstance(node, Mapping):
        raise expected(node, path, "a mapping (`key: value`)")
    return node


def as_text(node: Node, path: str) -> str:
    if not isinstance(node, Scalar) or not node.text.strip():
        raise expected(node, path, "a name")
    return node.text.strip()


def as_choice(node: Node, path: str, options: Collection[str], noun: str) -> str:
    name = as_text(node, path)
    if name not in options:
        raise refuse(node.place, f"{path}: unknown {noun} {shorten(name)}. {suggest(name, options)}")
    return name


def as_integer(node: Node, path: str, low: int, high: int) -> int:
    if isinstance(node, Scalar) and re.fullmatch(r"\+?[0-9]{1,15}(\.0*)?([eE]\+?[0-9])?", node.text.strip()):
        number = int(float(node.text))
        if low <= number <= high:
            return number
    raise expected(node, path, f"a whole number from {low} to {high}")


def as_year(node: Node, path: str) -> int:
    return as_integer(node, path, FIRST_YEAR, LAST_YEAR)


def as_flag(node: Node, path: str) -> bool:
    if not isinstance(node, Scalar) or node.text.lower() not in ("true", "false"):
        raise expected(node, path, "true or false")
    return node.text.lower() == "true"


def as_items(node: Node, path: str) -> list[Node]:
    """The distinct items of a list; one item may stand without brackets."""
    items: list[Node] = node.items if isinstance(node, Sequence) else [node]
    if not items:
        raise refuse(node.place, f"{path}: the list is empty. Name at least one.")
    seen = set()
    for item in items:
        if (name := as_text(item, path)) in seen:
            raise refuse(item.place, f"{path}: {shorten(name)} is listed twice. Remove one.")
        seen.add(name)
    return items


def check_keys(node: Mapping, path: str, known: Collection[str], required: Collection[str], findings: Findings) -> bool:
    """Report unknown and missing keys, and return whether there were none."""
    prefix = f"{path}: " if path else ""
    unknown = [key for key in node.items if key not in known]
    hints = [suggest(key, known) for key in unknown]
    for key, hint in zip(unknown, hints, strict=True):
        if key[:1].isdigit():
            hint = "Inside braces a comma starts a new key: write decimals with a point."
        findings.error(node.place_of(key), f"{prefix}unknown key {shorten(key)}. {hint}")
    missing = [key for key in required if key not in node.items]
    for key in missing:
        if f"Did you mean {key!r}?" not in hints:
            findings.error(node.place, f"{prefix}the key {key!r} is missing. Add it.")
    return not unknown and not missing
