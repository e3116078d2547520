"""The series that a model reads from data files."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

import xarray as xr

from quartier.errors import Place, refuse
from quartier.readers.netcdf import read_variable
from quartier.readers.table import Table, read_table

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")

# The file as the model names it, and the column or variable ("" for the only one).
SeriesKey = tuple[str, str]
# Stands in place of a file for the series that were computed.
PROFILES_FILE = "<profiles>"


def is_netcdf(file: str) -> bool:
    return file.lower().endswith(NETCDF_SUFFIXES)


class Sources:
    """Reads each series once and keeps it, so that a result file can carry the model's inputs."""

    def __init__(self, folder: Path, stored: dict[SeriesKey, xr.DataArray] | None = None) -> None:
        self.folder = folder
        self.used: dict[SeriesKey, xr.DataArray] = {}
        self._stored = stored or {}
        self._labels: dict[SeriesKey, dict[str, None]] = {}
        self._tables: dict[str, Table] = {}
        self._ahead: dict[str, dict[str, xr.DataArray]] = {}
        self._decimals: dict[str, str | None] = {}

    def series(self, file: str, name: str | None, decimal: str | None) -> xr.DataArray:
        if self._decimals.setdefault(file, decimal) != decimal:
            raise refuse(Place(file), "it is read with two settings of `decimal`. Give the same wherever it is named.")
        return self.keep((file, name or ""), lambda: self._read(file, name, decimal))

    def keep(self, key: SeriesKey, make: Callable[[], xr.DataArray], label: str | None = None) -> xr.DataArray:
        """The series of that key: as used before, as a result file stored it, or else made. `label` names a use."""
        if key not in self.used:
            self.used[key] = self._stored[key] if key in self._stored else make()
        if label is not None:
            self._labels.setdefault(key, {})[label] = None
        return self.used[key]

    @property
    def inputs(self) -> dict[SeriesKey, xr.DataArray]:
        """All that was used, with its labels in the attribute `used_as`."""
        labelled = {key: self.used[key].assign_attrs(used_as=json.dumps([*own])) for key, own in self._labels.items()}
        return self.used | labelled

    def path_of(self, file: str) -> Path:
        if "://" in file:
            raise refuse(Place(file), "a model reads local files only. Download it and give its path.")
        return self.folder / file.replace("\\", "/")

    def _read(self, file: str, name: str | None, decimal: str | None) -> xr.DataArray:
        path = self.path_of(file)
        if is_netcdf(file):
            return read_variable(path, name, self._ahead.setdefault(file, {}))
        if file not in self._tables:
            self._tables[file] = read_table(path, decimal)
        return self._tables[file].series(name)
