"""The study file: all runs along one dimension."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from quartier.errors import InputError, Place, refuse
from quartier.files import check_writable, replacing
from quartier.model.sources import is_netcdf
from quartier.readers.netcdf import open_netcdf
from quartier.studies.jobs import Record

FORMAT_VERSION = 1
VERSION_KEY = "quartier_study_format"

_TEXTS = {
    "status": "optimal or time_limit with a plan; else why there is none",
    "cause": "what kept the run from a plan",
    "file": "the plan as a result file, from the folder of this one",
}
_NUMBERS = {
    "objective": "value of what the run minimised or maximised",
    "bound": "no plan is better than this",
    "gap": "how far the plan can be from the optimum, as a share",
    "seconds": "time that the run took",
}


def texts(values: Iterable[object]) -> np.ndarray:
    """NetCDF refuses a mix of Python's and NumPy's strings."""
    return np.array([str(value) for value in values], dtype=object)


def described(dims: str | tuple[str, ...], values: object, text: str) -> tuple:
    return dims, values, {"long_name": text}


def tabulate(records: Mapping[str, Record]) -> xr.Dataset:
    runs = list(records.values())
    units = {
        dim: {name: unit for run in runs for name, unit in run.units.get(dim, {}).items()}
        for dim in ("indicator", "technology")
    }
    years = pd.Index(sorted({year for run in runs for year in run.years}), dtype=int)
    total = np.array([[run.totals.get(name, np.nan) for name in units["indicator"]] for run in runs])
    capacity = np.full((len(runs), len(units["technology"]), len(years)), np.nan)
    place = {name: number for number, name in enumerate(units["technology"])}
    for row, run in zip(capacity, runs, strict=True):
        at = years.get_indexer(run.years)
        for name, values in run.capacity.items():
            row[place[name], at] = values
    variables = {name: described("run", texts(getattr(r, name) for r in runs), text) for name, text in _TEXTS.items()}
    variables |= {name: described("run", [getattr(r, name) for r in runs], text) for name, text in _NUMBERS.items()}
    variables |= {
        "warnings": described("run", texts("\n".join(run.warnings) for run in runs), "one a line"),
        "total": described(("run", "indicator"), total, "total over the horizon, in indicator_unit"),
        "capacity": described(("run", "technology", "year"), capacity, "what stands, in technology_unit"),
    }
    coords = {"run": texts(records), "year": years.to_numpy()}
    for dim, own in units.items():
        coords |= {dim: texts(own), f"{dim}_unit": (dim, texts(own.values()))}
    return xr.Dataset(variables, coords)


def is_study(path: Path) -> bool:
    if os.path.isfile(path) and is_netcdf(path.name):  # noqa: PTH113 (unlike Path.is_file, it never raises)
        with suppress(InputError), open_netcdf(path) as dataset:
            return VERSION_KEY in dataset.attrs
    return False


def check_target(path: Path) -> None:
    """Refuse to write over anything but an earlier study."""
    check_writable(path)
    if not is_netcdf(path.name):
        raise refuse(Place(str(path)), "a study is written as NetCDF. Let the name end in .nc.")
    if path.exists() and path.stat().st_size and not is_study(path):
        raise refuse(Place(str(path)), "this file exists and is no study of Quartier. Choose another name.")


def write(study: xr.Dataset, path: Path) -> None:
    check_target(path)
    with replacing(path) as scratch:
        try:
            study.to_netcdf(scratch, engine="netcdf4")
        except RuntimeError as error:  # how netCDF4 reports a full disk
            raise OSError(error) from None


def read(path: Path) -> xr.Dataset:
    place = Place(str(path))
    try:
        with open_netcdf(path) as opened:
            study = opened.load()
        if str(version := study.attrs[VERSION_KEY]) != str(FORMAT_VERSION):
            raise refuse(
                place, f"the file has format {version}, and this version reads {FORMAT_VERSION}. Upgrade Quartier."
            )
        _ = study[[*_TEXTS, *_NUMBERS, "total", "capacity"]], study.attrs["type"]
    except (OSError, RuntimeError, KeyError, ValueError) as error:
        raise refuse(place, f"the study file is damaged or incomplete ({error!r}). Run the study again.") from None
    return study
