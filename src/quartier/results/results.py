"""A verified plan, as xarray objects."""

from __future__ import annotations

import json
import math
from itertools import count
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
    def name(self) -> str:
        """The model's name, with the scenario if there is one."""
        name, scenario = self.dataset.attrs["name"], self.dataset.attrs["scenario"]
        return f"{name} ({scenario})" if scenario else str(name)

    @property
    def status(self) -> str:
        """`optimal` once the gap is met, else `time_limit`, or `heuristic` without perfect foresight.

        It is `dispatched` for an operation without a bound.
        """
        return str(self.dataset.attrs["status"])

    @property
    def foresight(self) -> str:
        """`perfect`, `myopic` or `fix-and-relax`."""
        return str(self.dataset.attrs.get("foresight", "perfect"))

    @property
    def method(self) -> str:
        """`direct`, `decompose` or `rolling`: the method that found the plan."""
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
    def retired_capacity(self) -> xr.DataArray:
        """What goes before the end of its life, by `retire` or `retire_early`, over (component, region, year)."""
        return self.dataset.get("retired_capacity", (0 * self.new_capacity).rename("retired_capacity"))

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
        """A variable of one component, such as a store's `level`, over (region, year, time).

        Over linked typical periods a level is given through the whole year.
        """
        types = self.dataset["component_type"]
        check_name(component, types.indexes["component"], "component")
        type_name = types.sel(component=component).item()
        through_year = self.groups.get(f"calendar/{type_name}")
        group = through_year if through_year and variable in through_year else self.groups[f"operation/{type_name}"]
        check_name(variable, group.data_vars, "variable")
        return _by_region(_pick(group[variable], "site", "component", component), "site")

    def prices(self, carrier: str) -> xr.DataArray:
        """The marginal cost of a carrier, over (region, year, time), in EUR/kWh."""
        return _by_region(_pick(self.groups["balances"]["price"], "node", "carrier", carrier), "node")

    def unmet(self, carrier: str) -> xr.DataArray:
        """The demand that a given design cannot serve, over (region, year, time), in kW. Zero for a solved model."""
        balances = self.groups["balances"]
        power = balances["unmet"] if "unmet" in balances else xr.zeros_like(balances["surplus"])
        return _by_region(_pick(power, "node", "carrier", carrier), "node")

    @property
    def profiles(self) -> xr.Dataset:
        """The computed profiles on the model's full steps, before `scale`; each is named after where it is used."""
        found: dict[str, xr.DataArray] = {}
        for series in store.stored_model(self.groups)[1].values():
            for label in json.loads(series.attrs.get("used_as", "[]")):
                names = (label if number == 1 else f"{label} ({number})" for number in count(1))
                unit = {"units": series.attrs["units"]} if series.attrs["units"] else {}
                found[next(name for name in names if name not in found)] = series.drop_attrs().assign_attrs(unit)
        return xr.Dataset(found)

    @property
    def full_year(self) -> Results | None:
        """After `check_full_year`: this design run on all steps, with a `bound` on the optimum of the full model."""
        if "full_year" not in self.groups:
            return None
        own = {path: group for path, group in self.groups.items() if path.partition("/")[0] == "full_year"}
        inputs = {path: group for path, group in self.groups.items() if path.partition("/")[0] in ("model", "inputs")}
        return Results({path.partition("/")[2] or ROOT: group for path, group in own.items()} | inputs)

    def to_dict(self) -> dict[str, Any]:
        """What `quartier run --json` prints. A bound or gap that is not known is None."""
        numbers = {"objective": self.objective, "bound": self.bound, "gap": self.gap}
        known = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
        summary: dict[str, Any] = {"status": self.status, **known, "totals": self.totals, "method": self.method}
        if self.foresight != "perfect":
            summary |= {"foresight": self.foresight, "look_ahead": float(self.dataset.attrs["look_ahead"])}
        if "unmet" in self.groups["balances"]:
            summary["unmet"] = unmet_energy(self.groups)
        if (full_year := self.full_year) is not None:
            summary["full_year"] = full_year.to_dict()
        return summary | {"warnings": self.warnings}

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Write the result file. An earlier result at that path is replaced only once this one is complete."""
        store.write(self.groups, Path(path))

    def __repr__(self) -> str:
        return f"<Results {self.status}: objective {self.objective:.8g}, gap {self.gap:.3%}>"


def unmet_energy(groups: Groups) -> list[dict[str, Any]]:
    """Where demand stays unmet: the carrier, region and year, with the energy in kWh/a and the peak in kW."""
    unmet = groups["balances"]["unmet"]
    energy, peak = unmet.values @ unmet["weight"].values, unmet.values.max(axis=2)
    return [
        {"carrier": unmet["node_carrier"].values[node], "region": unmet["node_region"].values[node]}
        | {"year": int(unmet["year"][year]), "energy": float(energy[node, year]), "peak": float(peak[node, year])}
        for node, year in np.argwhere(peak > 1e-6)
    ]


def check_name(name: str, known: Any, noun: str) -> None:
    if name not in known:
        raise KeyError(f"unknown {noun} {name!r}. {suggest(name, dict.fromkeys(map(str, known)))}")


def _pick(array: xr.DataArray, dim: str, label: str, name: str) -> xr.DataArray:
    labels = array[f"{dim}_{label}"].values
    check_name(name, list(labels), label)
    return array.isel({dim: labels == name}).drop_vars(f"{dim}_{label}")


def _by_region(array: xr.DataArray, dim: str) -> xr.DataArray:
    return array.swap_dims({dim: f"{dim}_region"}).rename({f"{dim}_region": "region"})
