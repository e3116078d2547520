"""A hot-water store whose layers share one volume (Heat2Q, eq. XXI)."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from quartier.components.boosting import booster_key, check_booster_used, joined, lift
from quartier.components.modes import added, or_zero
from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.levels import Level
from quartier.formulation.system import System
from quartier.formulation.terms import RowBuilder, Terms, cube
from quartier.model import nodes
from quartier.model.parameters import YEARLY, Flag, Name, Number, Rows
from quartier.model.scope import Entry
from quartier.model.slots import MAX_SLOTS, Later, Slot, Slots
from quartier.model.temperatures import Temperatures
from quartier.model.values import Reader, Spec, Value
from quartier.units import parse_unit

SIDES = ("charge", "discharge")
_LAYERS = {"type": ["array", "string", "number"]}


def _highest(value: Value) -> Value:
    return value.max(axis=2, keepdims=True) if isinstance(value, np.ndarray) else value


def _stirred(layer: Slot, side: str) -> Any:
    """The layer's heat that 1 kW of charge or discharge moves."""
    return layer["emptying"] if side == "discharge" else 1.0


class LayeredStorage(Plant):
    """Holds hot water in layers. Capacity is its volume, and throughput the heat delivered."""

    type_name = "layered_storage"
    capacity_unit = "m3"
    carrier = Name("carrier", "The heat that it holds; it needs temperatures.")
    layers = Later("list of degC", _LAYERS, "Their temperatures. Default: one, at the highest supply temperature.")
    booster = booster_key()
    booster_cost = Number(
        "EUR/kW/a",
        "For the booster, on its highest heat output.",
        default=0,
        over=YEARLY,
        at_least=0,
        needs=["booster"],
    )
    rate = Number("1/h", "The most water moved in or out, per volume. Default: all in a step.", default=None, above=0)
    standing_loss = Number("1/h", "The share of each layer's heat lost in an hour.", default=0, at_least=0, at_most=1)
    cyclic = Flag("Whether the year, or each named period, ends as it began. Otherwise it starts cold.", default=True)
    heat_capacity = Number("kWh/m3/K", "Of its filling. The default is water at 70 °C.", default=1.14, over=(), above=0)
    strata = Slots()

    @property
    def throughput(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(f"discharge_{number + 1}" for number in range(len(self.strata)))

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        cls.refuse_unlimited(entry, "existing", True)
        if entry["carrier"] not in entry.scope.temperatures:
            entry.error("carrier", f"{entry['carrier']} has no temperatures. Give it `supply` and `return`.")
        if entry.has("booster") and not entry.has("booster_cost"):
            entry.error("booster", "a booster without a cost is a heater for free. Add `booster_cost`.")

    @classmethod
    def derive(cls, entry: Entry) -> None:
        """A layer's heat counts from the highest return temperature of the year."""
        level, carrier, path = entry.scope.level(entry["carrier"], entry.regions), entry["carrier"], entry.path
        assert level is not None
        cold, layers = _highest(level.return_), [_highest(level.supply)]
        if entry.has("layers"):
            reader = Reader(Spec(parse_unit("degC").dimension, (), at_most=600), entry.scope, f"{path}.layers", ())
            layers = sorted({float(reader.read(item)) for item in nodes.as_items(entry["layers"], f"{path}.layers")})
            if np.any(layers[0] <= cold) or len(layers) > MAX_SLOTS:
                entry.error("layers", f"give up to {MAX_SLOTS} layers, all above the return of {np.max(cold):.4g} °C.")
                return
        strata, lifts = [], []
        for layer in layers:
            into, out = lift(entry, level.supply, Temperatures(entry.regions, layer, cold)), lift(entry, layer, level)
            if not (np.any(into.works) and np.any(out.works)):
                action = "filled" if np.any(out.works) else "emptied"
                entry.error("layers", f"the layer at {np.max(layer):.4g} °C can never be {action}. Add a `booster`.")
            lifts += [into, out]
            strata.append(
                {
                    "density": entry["heat_capacity"] * (layer - cold),
                    "charge_works": into.works,
                    "discharge_works": out.works,
                    "charge_takes": joined({carrier: into.heat}, into.drive),
                    "discharge_takes": out.drive,
                    "emptying": out.heat,
                    "charge_boost": 1 - Temperatures(entry.regions, layer, cold).direct_share(level.supply),
                    "discharge_boost": 1 - level.direct_share(layer),
                }
            )
        check_booster_used(entry, lifts)
        entry.derived["strata"] = strata

    def _book(self, ledger: System | Audit, layer: Slot, charge: Any, discharge: Any, volume: Any) -> Level:
        ledger.draw(layer["charge_takes"], charge)
        if len(layer["discharge_takes"]):
            ledger.draw(layer["discharge_takes"], discharge)
        sites = np.flatnonzero(layer["present"])
        ledger.supply(Rows(sites, self.carrier.values[sites], xr.DataArray(1.0)), discharge)
        return Level(charge - discharge * layer["emptying"], volume * layer["density"], self.standing_loss, self.cyclic)

    def _most(self, duration: xr.DataArray) -> xr.DataArray:
        return self.rate.fillna(1 / duration)

    def _per_volume(self) -> list[xr.DataArray]:
        return [(1 / layer["density"].where(layer["present"])).fillna(0) for layer in self.strata]

    def _sums(self, flows: dict[str, list[Any]]) -> tuple[dict[str, Any], Any]:
        """The water moved on each side, and the booster's heat."""
        layers = list(enumerate(zip(self.strata, self._per_volume(), strict=True)))
        moved = {s: added([flows[s][n] * (_stirred(own, s) * per) for n, (own, per) in layers]) for s in SIDES}
        boosts = [
            flow * own[f"{side}_boost"] for side in SIDES for flow, own in zip(flows[side], self.strata, strict=True)
        ]
        return moved, added(boosts)

    def build(self, system: System) -> None:
        volume, most = system.add_capacity(self), self._most(system.duration)
        flows: dict[str, list[Any]] = {side: [] for side in SIDES}
        rows = RowBuilder(system.linopy, [self.sites.index, system.horizon.index, system.timeline.index])
        filled = []
        for number, (layer, per_volume) in enumerate(zip(self.strata, self._per_volume(), strict=True), 1):
            for side in SIDES:
                works = layer[f"{side}_works"] > 0
                flow = system.add_operation(self, f"{side}_{number}", where=works)
                moved = flow * _stirred(layer, side)
                system.constrain(f"{side}_{number}", moved <= most * layer["density"] * volume, where=works)
                flows[side].append(or_zero(flow))
            level = self._book(system, layer, flows["charge"][-1], flows["discharge"][-1], volume)
            variable = system.add_level(self, f"level_{number}", level, where=layer["present"])
            rows.add(system.levels[str(variable.name)].highest.times(cube(per_volume)))
            filled.append(or_zero(variable) * per_volume)
        system.report(self, "filled", added(filled), "m3")
        water, boost = self._sums(flows)
        if len(self.strata) > 1:
            several = self.strata[1]["present"]
            rows.add(Terms.of(volume).times(-1.0)).constrain(system.name_constraint("volume"), "<=", 0.0, cube(several))
            for side in SIDES:
                system.constrain(f"{side}_rate", water[side] <= most * volume, where=several & self.given("rate"))
        if self.booster_cost.any():
            peak = system.add_yearly(self, "booster")
            system.constrain("booster_cost", boost <= peak, where=self.booster_cost > 0)
            system.add_cost("booster", peak, self.booster_cost)

    def verify(self, audit: Audit) -> None:
        volume, most, filled = audit.capacity, self._most(audit.duration), []
        flows = {side: [audit.series(f"{side}_{n + 1}") for n in range(len(self.strata))] for side in SIDES}
        for number, (layer, per_volume) in enumerate(zip(self.strata, self._per_volume(), strict=True)):
            for side in SIDES:
                flow = flows[side][number]
                audit.between(f"what a layer can {side}", flow, xr.where(layer[f"{side}_works"] > 0, np.inf, 0.0))
                audit.at_most("rate", flow * _stirred(layer, side), most * layer["density"] * volume)
            level = self._book(audit, layer, flows["charge"][number], flows["discharge"][number], volume)
            filled.append(audit.level(f"level_{number + 1}", level) * cube(per_volume))
        audit.at_most("its volume", added(filled), volume)
        moved, boost = self._sums(flows)
        for side in SIDES:
            audit.at_most("rate", moved[side].where(self.given("rate"), 0), most * volume)
        audit.at_most("booster_cost", boost.max("time") * self.booster_cost, audit.paid("booster"))
        audit.add_cost("booster", audit.paid("booster"))
