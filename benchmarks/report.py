"""Markdown output, flushed line by line so that a long run can be followed."""

from __future__ import annotations

import math
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

LIBRARIES = ("quartier", "pypsa", "linopy", "highspy", "highspy-extras", "xarray", "pandas", "numpy")


def cores() -> int:
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()


def machine() -> str:
    processor, versions = platform.machine(), [f"Python {platform.python_version()}"]
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(": ")[2] for line in lines if line.startswith("model name"))
    for name in LIBRARIES:
        with suppress(PackageNotFoundError):
            versions.append(f"{name} {version(name)}")
    memory = psutil.virtual_memory().total / 1e9
    return f"{processor}, {cores()} cores, {memory:.0f} GB, {platform.system()}. {', '.join(versions)}."


def paragraph(text: str) -> None:
    print(f"\n{text}", flush=True)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def number(value: float | None, form: str = ",.0f") -> str:
    return format(value, form) if value is not None and math.isfinite(value) else "–"
