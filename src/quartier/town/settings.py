"""town.yaml: written once, and after that changed only in the lines of files that a command names."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

from quartier.errors import Findings, InputError, Place, refuse
from quartier.model.alignment import parse_timezone
from quartier.readers.text import read_text
from quartier.readers.yaml import MAX_BYTES, Mapping, Scalar, parse_yaml
from quartier.town.assumptions import FORMAT, TOWN
from quartier.town.options import Options, flow, read_options, render

HEADING = "# The options of `quartier plan`. Edit them, and run it again. Figures without a source are assumed."
# Keys that count only for some kinds of zones.
ZONE_KEYS = {
    "level": ("boundaries",),
    "weighted": ("places",),
    "size": ("squares", "hexagons"),
    "file": ("file",),
    "layer": ("file",),
}


def default_text(given: dict[str, object]) -> str:
    return "\n".join([HEADING, *render(TOWN, given)]) + "\n"


def read_settings(folder: Path, files: dict[str, list[Path]], findings: Findings) -> tuple[Options, str | None]:
    """The options with these files in them, and the text to save if town.yaml does not have them yet."""
    path = folder / "town.yaml"
    named = {key: [_relative(file, folder) for file in own] for key, own in files.items() if own}
    if not path.exists():
        text = default_text(dict(named))
        return _parse(text, path), text
    text = read_text(path, MAX_BYTES)
    options = _parse(text, path)
    # A command names one file of geodata, which does not displace the others that are listed beside it.
    wanted = {
        key: own
        for key, own in named.items()
        if not {file.resolve() for file in files[key]} <= {file.resolve() for file in options.files(key)}
    }
    if not wanted:
        return options, None
    for key, own in wanted.items():
        text = _with_line(text, key, own, options[key])
        if options[key]:
            findings.warn(options.places[key], f"{key}: the command's files take the place of these, now a comment.")
    with suppress(InputError):
        if (changed := _parse(text, path)).values == options.values | wanted:
            return changed, text
    key = next(iter(wanted))
    raise options.error(key, f"the command names other files than this. Write {key}: {flow(wanted[key])} here.")


def _relative(file: Path, folder: Path) -> str:
    """Files near the folder move with it."""
    try:
        relative = Path(os.path.relpath(file.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        return file.resolve().as_posix()
    return (relative if relative.parts.count("..") <= 2 else file.resolve()).as_posix()


def _with_line(text: str, key: str, files: list[str], before: list[str] | None) -> str:
    """What was there stays as a comment."""
    line = f"{key}: {flow(files)}"
    found = re.search(rf"^{key} *:.*(\n[ -].*)*", text, re.MULTILINE)
    if found is None:
        return f"{text.rstrip()}\n{line}\n"
    if before is None:
        _, mark, comment = found[0].partition("#")
        line = f"{line:38}  {mark}{comment}".rstrip()
    else:
        line = "\n".join([*(f"# {old}" for old in found[0].split("\n")), line])
    return text[: found.start()] + line + text[found.end() :]


def _parse(text: str, path: Path) -> Options:
    findings = Findings()
    root = parse_yaml(text, str(path), findings)
    version = root.items.get("format") if isinstance(root, Mapping) else None
    if isinstance(version, Scalar) and re.fullmatch("[0-9]{1,9}", version.text) and int(version.text) > FORMAT:
        raise refuse(version.place, f"this has format {version.text}, of a later Quartier. Update Quartier.")
    options = read_options(root, TOWN, path.parent, findings)
    findings.raise_errors()
    for key, fault in _faults(options):
        findings.error(*options.error(key, fault).messages[0])
    findings.raise_errors()
    return options


def _faults(options: Options) -> list[tuple[str, str]]:
    faults, kind = [], options["zones.kind"]
    defaults = read_options(Scalar("", Place("")), TOWN, options.folder, Findings())
    for key, kinds in ZONE_KEYS.items():
        if kind not in kinds and options[f"zones.{key}"] != defaults[f"zones.{key}"]:
            faults.append((f"zones.{key}", f"this has no effect on {kind}. Set `kind` to {' or '.join(kinds)}."))
    if kind == "file" and options["zones.file"] is None:
        faults.append(("zones.kind", "there is no `file` of zones. Name one."))
    if options["area.boundary"] and options["area.file"]:
        faults.append(("area.file", "there is a `boundary` too. Remove one of them."))
    if options["area.layer"] and not options["area.file"]:
        faults.append(("area.layer", "this has no effect without `file`. Add that or remove it."))
    years = options["pathway.years"]
    if years != sorted(set(years)) or not 2000 <= years[0] <= 2100:
        faults.append(("pathway.years", "the years must rise, and start from 2000 to 2100. Correct them."))
    if options["timezone"]:
        try:
            parse_timezone(options["timezone"])
        except ValueError as error:
            faults.append(("timezone", str(error)))
    for name, entry in options["districts"].items():
        planned = [key for key in ("gross_floor_area", "standard") if entry[key]]
        typed = [key for key in ("urban_type", "area", "floor_area_ratio") if entry[key]]
        if (planned and typed) or not (entry["gross_floor_area"] or (entry["urban_type"] and entry["area"])):
            faults.append((f"districts.{name}", "give either `gross_floor_area`, or `urban_type` with its `area`."))
    return faults
