"""Ways of running that share one capacity, such as a heat pump's for each temperature level."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from typing import Any

import linopy
import numpy as np
import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.system import System
from quartier.model.loops import Conversion
from quartier.model.parameters import Rows
from quartier.model.scope import Entry
from quartier.model.slots import Slots
from quartier.model.values import Value


def or_zero(variable: linopy.Variable) -> linopy.LinearExpression:
    """A variable that counts as 0 where it is absent."""
    return (1 * variable).fillna(0)


def added(parts: list[Any]) -> Any:
    return sum(parts[1:], parts[0])


def mode(inputs: dict[str, Value], outputs: dict[str, Value], ratio: Value, availability: Value) -> dict[str, Any]:
    """Each flow is the mode's own × its value ÷ `ratio`."""
    return {"inputs": inputs, "outputs": outputs, "ratio": ratio, "availability": availability}


def in_region(value: Value, number: int) -> Value:
    return value[[number]] if isinstance(value, np.ndarray) and len(value) > 1 else value


class Modal(Plant):
    """Plant whose `derive` gives each entry one or more `mode`s. Their flows add up to its throughput."""

    operating_modes = Slots()

    @classmethod
    def conversions(cls, entry: Entry) -> list[Conversion]:
        found = []
        for own in entry.derived["operating_modes"]:
            net = {
                key: own["outputs"].get(key, 0.0) - own["inputs"].get(key, 0.0)
                for key in own["inputs"] | own["outputs"]
            }
            for number, region in enumerate(entry.regions):
                runs = in_region(own["availability"], number) > 0
                found.append({(key, region): in_region(value, number) * runs for key, value in net.items()})
        return found

    @property
    def most_available(self) -> xr.DataArray:
        return reduce(np.maximum, (own["availability"] for own in self.operating_modes))

    def _shares(self) -> list[xr.DataArray]:
        """How much of the most that is available one kW of each mode takes."""
        most = self.most_available
        return [(most / own["availability"].where(own["availability"] > 0)).fillna(1) for own in self.operating_modes]

    def add_modes(self, system: System, total: linopy.Variable, capacity: linopy.Variable) -> list[Any]:
        """The flow of each mode. The caller keeps the total within `most_available`."""
        if len(modes := self.operating_modes) == 1:
            return [total]
        several = modes[1]["present"]
        flows = [
            or_zero(system.add_operation(self, f"mode_{number}", where=several & (own["availability"] > 0)))
            for number, own in enumerate(modes, 1)
        ]
        system.constrain("modes", added(flows) == total, where=several)
        shares = self._shares()
        taken = added([flow * share for flow, share in zip(flows, shares, strict=True)])
        system.constrain("mode_shares", taken <= self.most_available * capacity, where=added(shares) > len(shares))
        return [flows[0] + total * ~several, *flows[1:]]

    def audit_modes(self, audit: Audit, total: xr.DataArray) -> list[xr.DataArray]:
        audit.between("availability", total, self.most_available * audit.capacity)
        if len(modes := self.operating_modes) == 1:
            return [total]
        flows = [audit.series(f"mode_{number + 1}") for number in range(len(modes))]
        flows[0] = flows[0].where(modes[1]["present"], total)
        for flow, own in zip(flows, modes, strict=True):
            audit.between("the availability of a mode", flow, own["availability"] * audit.capacity)
        audit.equal("the sum of its modes", added(flows), total)
        taken = added([flow * share for flow, share in zip(flows, self._shares(), strict=True)])
        audit.at_most("the capacity that its modes share", taken, self.most_available * audit.capacity)
        return flows

    def book(self, ledger: System | Audit, flows: list[Any], intakes: list[Any] | None = None) -> None:
        """Draw and supply each mode's carriers. Inputs follow `intakes`, if those differ from the flows."""
        for own, flow, intake in zip(self.operating_modes, flows, intakes or flows, strict=True):
            if len(own["inputs"]):
                ledger.draw(_per(own["inputs"], own["ratio"]), intake)
            ledger.supply(_per(own["outputs"], own["ratio"]), flow)


def _per(rows: Rows, ratio: xr.DataArray) -> Rows:
    return replace(rows, value=rows.value / ratio.drop_vars("site").isel(site=xr.DataArray(rows.site, dims="row")))
