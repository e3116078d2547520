"""Changed copies of a document's tree."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from quartier.errors import Place, refuse, shorten, suggest
from quartier.readers.yaml import Mapping, Node, Scalar, Sequence

NAMED_SECTIONS = ("components", "constraints", "equipment")


def rebase(node: Node, inside: Path) -> Node:
    """Data files are named from the file that mentions them; name them from the model's folder."""
    if inside == Path() or isinstance(node, Scalar):
        return node
    if isinstance(node, Sequence):
        return Sequence([rebase(item, inside) for item in node.items], node.place)
    # A scenario's key is a dotted path.
    items = {k: (within if k.rpartition(".")[2] == "file" else rebase)(v, inside) for k, v in node.items.items()}
    return Mapping(items, node.place, node.key_places)


def within(node: Node, inside: Path) -> Node:
    """A path, or each of a list, as named from above `inside`."""
    if isinstance(node, Sequence):
        return Sequence([within(item, inside) for item in node.items], node.place)
    if isinstance(node, Scalar) and not node.is_null:
        return Scalar((inside / node.text).as_posix(), node.place)
    return rebase(node, inside)


def override(
    node: Node,
    walked: list[str],
    path: str,
    value: Node,
    place: Place,
    inherited: Callable[[Mapping, str], Mapping] | None = None,
) -> Mapping:
    """`node` with `value` at the dotted path; null removes what is there.

    `inherited` gives all keys of a component that uses the library.
    """
    whole = ".".join([*walked, path])
    if not isinstance(node, Mapping):
        raise refuse(place, f"{whole}: {'.'.join(walked)} is one value, with no parts to set. Set it as a whole.")
    known = node.items
    uses_library = inherited is not None and len(walked) == 2 and "use" in known
    if uses_library:
        assert inherited is not None
        known = {key: item for key, item in known.items() if "." not in key} | inherited(node, ".".join(walked)).items
    # Names may hold dots, so the longest existing key wins.
    key = max((k for k in known if path == k or path.startswith(k + ".")), key=len, default=path.split(".")[0])
    rest = path[len(key) + 1 :]
    removes = isinstance(value, Scalar) and value.is_null and value.text
    if key not in known and (removes or (rest and len(walked) == 1 and walked[0] in NAMED_SECTIONS)):
        raise refuse(place, f"{whole}: there is no {shorten(key)}. {suggest(key, known)}")
    if uses_library:  # `known` holds what these set, and they would undo this change
        node = node.without(*(other for other in node.items if other.startswith(key + ".")))
    if rest:
        inner = override(known.get(key, Mapping({}, place)), [*walked, key], rest, value, place, inherited)
        return node.with_item(key, inner, node.key_places.get(key, place))
    return node.without(key) if removes and not uses_library else node.with_item(key, value, place)


def moved(node: Node, place: Place) -> Node:
    """The same values, with their faults reported at another place."""
    if isinstance(node, Scalar):
        return Scalar(node.text, place, node.quoted)
    if isinstance(node, Sequence):
        return Sequence([moved(item, place) for item in node.items], place)
    return Mapping({key: moved(item, place) for key, item in node.items.items()}, place)
