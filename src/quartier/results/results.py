"""A verified plan, as xarray objects."""

from __future__ import annotations

import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from quartier.errors import suggest
from quartier.results import store
from quartier.results.collect import ROOT, Groups


class Results:
    """A plan with its proof. `dataset` is the root of the result file, and `groups` holds all its groups."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.dataset = groups[ROOT]

    @property
    def status(self) -> str:
        """`optimal` once the gap is met, else `time_limit`."""
        return str(self.dataset.attrs["status"])

    @property
    def method(self) -> str:
        """`direct` or `decompose`: the method that found the plan."""
        return str(self.dataset.attrs["method"])

    @property
    def objective(self) -> float:
        return float(self.dataset.attrs["objective"])

    @property
    def bound(self) -> float:
        """No plan has an objective below this."""
        return float(self.dataset.attrs["bound"])

    @property
    def gap(self) -> float:
        """(objective − bound) ÷ |objective|."""
        return float(self.dataset.attrs["gap"])

    @property
    def warnings(self) -> list[str]:
        return list(json.loads(self.dataset.attrs["warnings"]))

    @property
    def capacity(self) -> xr.DataArray:
        """What stands, over (component, region, year), in kW or kWh."""
        return self.dataset["capacity"]

    @property
    def new_capacity(self) -> xr.DataArray:
        """What is built, over (component, region, year), in kW or kWh."""
        return self.dataset["new_capacity"]

    @property
    def cost(self) -> xr.DataArray:
        """The parts of the total cost, discounted, over (component, kind, region, year), in EUR."""
        return self.dataset["cost"]

    @property
    def total(self) -> xr.DataArray:
        """Each indicator's total over the horizon."""
        return self.dataset["total"]

    @property
    def totals(self) -> dict[str, float]:
        """`total` as a dict."""
        return dict(zip(map(str, self.total.indexes["indicator"]), self.total.values.tolist(), strict=True))

    def flows(self, carrier: str) -> xr.DataArray:
        """Net flows into a carrier's balance, over (component, region, year, time), in kW; NaN where absent."""
        flow = _pick(self.groups["flows"]["flow"], "port", "carrier", carrier)
        labels = [flow[f"port_{name}"].values for name in ("component", "region")]
        axes = [pd.Index(pd.unique(names), dtype=object) for names in labels]
        values = np.full((*map(len, axes), *flow.shape[1:]), np.nan)
        values[axes[0].get_indexer(labels[0]), axes[1].get_indexer(labels[1])] = flow.values
        coords = {name: coord for name, coord in flow.coords.items() if "port" not in coord.dims}
        coords |= {"component": axes[0], "region": axes[1]}
        return xr.DataArray(values, coords, ("component", "region", "year", "time"), "flow", flow.attrs)

    def operation(self, component: str, variable: str) -> xr.DataArray:
        """A variable of one component, such as a store's `level`, over (region, year, time)."""
        types = self.dataset["component_type"]
        _check(component, types.indexes["component"], "component")
        group = self.groups[f"operation/{types.sel(component=component).item()}"]
        _check(variable, group.data_vars, "variable")
        return _by_region(_pick(group[variable], "site", "component", component), "site")

    def prices(self, carrier: str) -> xr.DataArray:
        """The marginal cost of a carrier, over (region, year, time), in EUR/kWh."""
        return _by_region(_pick(self.groups["balances"]["price"], "node", "carrier", carrier), "node")

    def to_dict(self) -> dict[str, Any]:
        """What `quartier run --json` prints. A bound or gap that is not known is None."""
        numbers = {"objective": self.objective, "bound": self.bound, "gap": self.gap}
        known = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
        return {"status": self.status, **known, "totals": self.totals, "method": self.method, "warnings": self.warnings}

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Write the result file. An earlier result at that path is replaced only once this one is complete."""
        store.write(self.groups, Path(path))

    def __repr__(self) -> str:
        return f"<Results {self.status}: objective {self.objective:.8g}, gap {self.gap:.3%}>"


def _check(name: str, known: Any, noun: str) -> None:
    if name not in known:
        raise KeyError(f"unknown {noun} {name!r}. {suggest(name, dict.fromkeys(map(str, known)))}")


def _pick(array: xr.DataArray, dim: str, label: str, name: str) -> xr.DataArray:
    labels = array[f"{dim}_{label}"].values
    _check(name, list(labels), label)
    return array.isel({dim: labels == name}).drop_vars(f"{dim}_{label}")


def _by_region(array: xr.DataArray, dim: str) -> xr.DataArray:
    return array.swap_dims({dim: f"{dim}_region"}).rename({f"{dim}_region": "region"})
