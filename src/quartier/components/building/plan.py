"""The buildings' part of the results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from quartier.components.building.equations import Equations
from quartier.components.building.paths import INSTALL
from quartier.components.building.pools import net
from quartier.errors import Place, refuse
from quartier.formulation.details import Port

STATES, STEPS, ENERGY, FLEXIBLE = "buildings", "building_steps", "building_energy", "building_pools"
COHORT = ["component", "region", "use", "cohort"]
STEP = [*COHORT, "at", "action", "equipment", "until", "vintage", "envelope", "before"]
ENERGIES = {"used": "drawn by the buildings", "made": "given by their converters", "harvested": "given by their roofs"}
BEYOND = 9999  # the end of what outlasts all model years


def _labels(dim: str, table: pd.DataFrame) -> dict[str, Any]:
    return {
        f"{dim}_{name}": (dim, own.to_numpy() if own.dtype.kind in "iu" else np.array([*map(str, own)], dtype=object))
        for name, own in table.items()
    }


def table_of(group: xr.Dataset, dim: str) -> pd.DataFrame:
    """The labels and the variables along one dimension of a group."""
    own = {str(name): array.values for name, array in group.variables.items() if array.dims == (dim,)}
    return pd.DataFrame({name.removeprefix(f"{dim}_"): values for name, values in own.items()})


def _described(dims: Any, values: Any, units: str, text: str) -> tuple[Any, Any, dict[str, str]]:
    return dims, values, {"units": units, "long_name": text}


class Plan:
    """The `Details` of the building types."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.pools, self.steps = equations, equations.pools, equations.steps
        self.names = pd.DataFrame({"component": equations.owner.sites.name, "region": equations.owner.sites.region})

    def _buildings(self, values: np.ndarray) -> np.ndarray:
        return values[self.steps["label"].to_numpy(int)] * self.steps["buildings"].to_numpy(float)

    def _sum(self, key: str, rows: int, amounts: Any) -> np.ndarray:
        """Amounts by step, over (state or site, year)."""
        table = np.zeros((rows + 1, len(self.equations.years)))  # the extra row takes the state -1
        np.add.at(table, (self.steps[key].to_numpy(int), self.steps["year"].to_numpy(int)), np.asarray(amounts, float))
        return table[:-1]

    def _moved(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.equations.moved < 0, 0.0, values[self.equations.moved])

    def _flows(self, values: np.ndarray) -> Iterator[tuple[int, str, dict[str, np.ndarray]]]:
        return self.pools.flows(
            self._sum("state", len(self.pools.states), self._buildings(values)), self._moved(values)
        )

    def ports(self, values: np.ndarray) -> Iterator[Port]:
        for site, carrier, port in self._flows(values):
            component, region = self.names.iloc[site]
            yield Port(component, region, carrier, net(port), bool(port.keys() - {"used"}), "used" in port)

    def named_steps(self) -> pd.DataFrame:
        years, steps = np.append(self.equations.years, BEYOND), self.steps
        named = {key: years[steps[key].to_numpy(int)] for key in ("until", "vintage")}
        return steps.join(self.names, on="site").assign(at=years[steps["year"].to_numpy(int)], **named)[STEP]

    def groups(self, values: np.ndarray) -> dict[str, xr.Dataset]:
        pools, years, buildings = self.pools, {"year": self.equations.years}, self._buildings(values)
        dims, count = ("state", "year"), self._sum("state", len(pools.states), buildings)
        installs = (self.steps["action"] == INSTALL) & (self.steps["equipment"] != "")
        sizes = np.reshape([state.size for _, state in pools.states], count.shape)
        states = pd.DataFrame(
            [(pools.sites[site].entry["sector"] or "", s.use, s.equipment, s.envelope) for site, s in pools.states],
            columns=["sector", "use", "equipment", "envelope"],
        )
        by_state = {
            "count": _described(dims, count, "1", "buildings in the state"),
            "installed": _described(
                dims, self._sum("state", len(count), buildings * installs), "1", "of these, newly equipped"
            ),
            "size": _described(dims, sizes, "kW", "size of the equipment in one building"),
        }
        taken, outlay = buildings > 0, self._outlay(values).to_numpy(float)
        by_step = {
            "count": _described("step", buildings[taken], "1", "buildings that take the step"),
            "share": _described(
                "step", values[self.steps["label"].to_numpy(int)][taken], "1", "their share of the cohort"
            ),
            "outlay": _described("step", outlay[taken], "EUR", "what they buy on it"),
            "subsidy": _described("step", (outlay * self.steps["subsidy"].to_numpy(float))[taken], "EUR", "its grant"),
            "lifetime": _described("step", self.steps["lifetime"].to_numpy(float)[taken], "a", "of what they buy"),
        }
        moved = _described(("pool", "year", "time"), self._moved(values), "kW", "power of a pool that may move")
        return {
            STATES: xr.Dataset(
                by_state,
                years
                | _labels("state", states.assign(site=pools.site_of).join(self.names, on="site").drop(columns="site")),
            ),
            STEPS: xr.Dataset(by_step, _labels("step", self.named_steps()[taken])),
            ENERGY: self._energy(values).assign_coords(years),
            FLEXIBLE: xr.Dataset({"power": moved}, years),
        }

    def _energy(self, values: np.ndarray) -> xr.Dataset:
        weights, zero = self.pools.timeline.weights, np.zeros(len(self.equations.years))
        ports, energies = [], []
        for site, carrier, port in self._flows(values):
            ports.append((*self.names.iloc[site], carrier))
            energies.append([port[name] @ weights if name in port else zero for name in ENERGIES])
        table = np.reshape(energies, (len(ports), len(ENERGIES), len(zero)))
        variables = {
            name: _described(("port", "year"), table[:, at], "kWh/a", text)
            for at, (name, text) in enumerate(ENERGIES.items())
        }
        return xr.Dataset(variables, _labels("port", pd.DataFrame(ports, columns=["component", "region", "carrier"])))

    def _outlay(self, values: np.ndarray) -> pd.Series:
        return self._buildings(values) * (self.steps["investment"] + self.steps["installation"])

    def outlays(self, values: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The lifetime is the one over which all that a year buys loses the same value a year as its parts do."""
        steps, buildings, sites = self.steps, self._buildings(values), len(self.names)
        outlay = self._outlay(values)
        once = {kind: self._sum("site", sites, buildings * steps[kind]) for kind in ("investment", "installation")}
        total, wear = self._sum("site", sites, outlay), self._sum("site", sites, outlay / steps["lifetime"])
        lifetime = np.divide(total, wear, out=np.full(total.shape, np.nan), where=wear > 0)
        return once | {"subsidy": -self._sum("site", sites, outlay * steps["subsidy"])}, lifetime

    def design(self, groups: Mapping[str, xr.Dataset]) -> tuple[np.ndarray, np.ndarray]:
        labels = self.steps["label"].to_numpy(int)
        if STEPS not in groups or not len(labels):
            return labels, np.full(len(labels), np.nan)
        stored, own = table_of(groups[STEPS], "step"), self.named_steps()
        shares = stored.set_index(STEP)["share"].reindex(pd.MultiIndex.from_frame(own), fill_value=0.0).to_numpy()
        # A cohort's path counts only if all of it is open in this model.
        found, taken = own.assign(share=shares).groupby(COHORT)["share"].sum(), stored.groupby(COHORT)["share"].sum()
        fits = pd.Series(np.isclose(found, taken.reindex(found.index), rtol=1e-6), found.index)
        return labels, np.where(fits.reindex(pd.MultiIndex.from_frame(own[COHORT])), shares, np.nan)

    def require_design(self, values: np.ndarray) -> None:
        if len(lacking := self.steps[np.isnan(values[self.steps["label"].to_numpy(int)])]):
            cause = (
                f"the design has no path for {self.pools.sites[lacking['site'].iloc[0]].where} that this model allows"
            )
            raise refuse(Place("design"), f"{cause}. Solve this model first.")
