"""The series that a model reads from data files."""

from __future__ import annotations

from pathlib import Path

import xarray as xr

from quartier.errors import Place, refuse
from quartier.readers.netcdf import read_variable
from quartier.readers.table import Table, read_table

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")

# The file as the model names it, and the column or variable ("" for the only one).
SeriesKey = tuple[str, str]


def is_netcdf(file: str) -> bool:
    return file.lower().endswith(NETCDF_SUFFIXES)


class Sources:
    """Reads each series once and keeps it, so that a result file can carry the model's inputs."""

    def __init__(self, folder: Path, stored: dict[SeriesKey, xr.DataArray] | None = None) -> None:
        self.folder = folder
        self.used: dict[SeriesKey, xr.DataArray] = {}
        self._stored = stored or {}
        self._tables: dict[str, Table] = {}
        self._decimals: dict[str, str | None] = {}

    def series(self, file: str, name: str | None, decimal: str | None) -> xr.DataArray:
        key = (file, name or "")
        if self._decimals.setdefault(file, decimal) != decimal:
            raise refuse(Place(file), "it is read with two settings of `decimal`. Give the same wherever it is named.")
        if key not in self.used:
            self.used[key] = self._stored[key] if key in self._stored else self._read(file, name, decimal)
        return self.used[key]

    def _read(self, file: str, name: str | None, decimal: str | None) -> xr.DataArray:
        if "://" in file:
            raise refuse(Place(file), "a model reads local files only. Download it and give its path.")
        path = self.folder / file.replace("\\", "/")
        if is_netcdf(file):
            return read_variable(path, name)
        if file not in self._tables:
            self._tables[file] = read_table(path, decimal)
        return self._tables[file].series(name)
