"""The states that one building can be in: what it needs, and how large its equipment is, with each envelope."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quartier.components.building.shapes import FLAT, Shapes, highest
from quartier.errors import refuse
from quartier.formulation.component import BUILDING
from quartier.model import nodes
from quartier.model.scope import Entry
from quartier.model.temperatures import SLIGHT, Temperatures
from quartier.model.values import Reader, Spec, Value

HEAT, ROOF = "heat", "roof"
HEAT_DEMANDS = ("space_heat", "hot_water")
NONE = ""  # no equipment, or no envelope
# Only values such as `mean_temperature` see the return, which envelopes do not state. Assumed.
SPREAD = 10.0


class Flow(NamedTuple):
    """A carrier that is given (`sign` 1) or taken (-1) in proportion to a load: by the shape `ratio` × `scale`."""

    carrier: str
    sign: int
    ratio: int
    scale: np.ndarray


class Load(NamedTuple):
    """A mean `power` of one building by year, in a `shape`. It may move within a `window`, or be curtailed."""

    power: np.ndarray
    shape: int
    flows: tuple[Flow, ...]
    window: float = 0.0
    curtailable: bool = False


class Demand(NamedTuple):
    """`supply` is the temperature that it needs, over all of its building's regions."""

    power: np.ndarray
    shape: int
    supply: Value | None = None


@dataclass(frozen=True, eq=False)
class State:
    """By year: the `size` of the equipment and its rated `energy`. `unfit` says why no building can be in it."""

    use: str
    equipment: str
    envelope: str
    size: np.ndarray
    energy: np.ndarray
    loads: tuple[Load, ...] = ()
    unfit: str = ""


@dataclass(frozen=True, eq=False)
class Offer:
    """The costs of equipment or of an envelope in one region, each by year."""

    buys: bool
    price: np.ndarray
    lump: np.ndarray
    lifetime: np.ndarray
    interest_rate: np.ndarray
    subsidy: np.ndarray
    fixed: np.ndarray
    other: np.ndarray
    variable: np.ndarray
    factors: dict[str, np.ndarray]


def within(value: Value, entry: Entry, region: str) -> np.ndarray:
    """A value of an entry in one of its regions, over (year or 1, time or 1)."""
    if not isinstance(value, np.ndarray):
        return np.full((1, 1), value)
    return value[entry.regions.index(region) if len(value) > 1 else 0]


def by_year(value: Value, entry: Entry, region: str) -> np.ndarray:
    return np.broadcast_to(within(value, entry, region)[:, 0], len(entry.scope.horizon.years))


def offer_of(entry: Entry, region: str) -> Offer:
    def own(key: str, default: float = 0.0) -> np.ndarray:
        return np.nan_to_num(by_year(entry.values.get(key, default), entry, region), nan=default)

    return Offer(
        buys=entry.has(*BUILDING),
        price=own("investment_cost"),
        lump=own("installation_cost"),
        lifetime=own("lifetime"),
        interest_rate=own("interest_rate", entry.scope.horizon.interest_rate),
        subsidy=own("subsidy"),
        fixed=own("fixed_cost"),
        other=own("other_cost"),
        variable=own("variable_cost"),
        factors={name: by_year(row[1], entry, region) for name, row in entry.values.get("factors", {}).items()},
    )


class Running(NamedTuple):
    """A device per kW that it serves: its flows, its rated flow, and the size that this takes over (year, time)."""

    flows: tuple[Flow, ...]
    rated: tuple[int, np.ndarray]
    size: np.ndarray
    hottest: np.ndarray


def _running(device: Entry, region: str, supply: np.ndarray | None) -> Running:
    known = device.derived.setdefault("running", {})
    if (key := (region, None if supply is None else (supply.shape, supply.tobytes()))) in known:
        return known[key]
    scope, use = device.scope, device.derived["use"]
    # The region's supply stands for that of all, since values are read for all regions of the device.
    level = None if supply is None else Temperatures(device.regions, supply[None], supply[None] - SPREAD)
    read = device.derived.setdefault("ratios", {})
    if key[1] not in read:
        read[key[1]] = {
            (name, sign): Reader(
                Spec(at_least=0), scope, f"{device.path}.{side}.{name}", device.regions, level=level
            ).read(item)
            for side, sign in (("outputs", 1), ("inputs", -1))
            for name, item in nodes.as_mapping(device[side], side).items.items()
        }
    ratios = {port: within(value, device, region) for port, value in read[key[1]].items()}
    if np.any((served := ratios[use, 1]) == 0):
        raise refuse(device.place_of("outputs"), f"{device.path}.outputs.{use}: this is 0 at times. Keep it above 0.")
    rated = next(ratio for (name, _), ratio in ratios.items() if device["rated"] in (None, name)) / served
    shapes, hottest = Shapes.of(scope), within(device["max_temperature"], device, region)
    flows = tuple(
        Flow(name, sign, *shapes.add(ratio / served))
        for (name, sign), ratio in ratios.items()
        if (name, sign) != (use, 1)
    )
    # Heat from a network that nothing lifts is no hotter than the network.
    for (name, sign), ratio in ratios.items():
        if sign < 0 and (network := scope.level(name, (region,))) and np.all(ratio >= served):
            hottest = np.minimum(hottest, np.atleast_3d(network.supply)[0])
    known[key] = Running(flows, shapes.add(rated), rated / within(device["availability"], device, region), hottest)
    return known[key]


def device_state(building: Entry, region: str, device: Entry, envelope: str, demands: list[Demand]) -> State:
    """The size is that which the demands need, before `sized` rounds it up."""
    shapes, window = Shapes.of(building.scope), device["shift_within"]
    hours, loads, unfit = shapes.timeline.weights.sum(), [], ""
    energy, needed = np.zeros(shapes.years), np.zeros((shapes.years, 1))
    for power, shape, supply in demands:
        hot = None if supply is None else within(supply, building, region)
        running, series = _running(device, region, hot), shapes.rows[shape]
        if hot is not None and np.any((hot > running.hottest + SLIGHT) & (series * power[:, None] > 0)):
            unfit = f"it does not reach the supply of {hot.max():g} °C"
        loads.append(Load(power, shape, running.flows, window if shape != FLAT else 0.0))
        energy = energy + hours * power * running.rated[1] * shapes.product(shape, running.rated[0])[1]
        if window:  # each demand moves within its own part of the size
            needed = needed + (power * highest(series, shapes.timeline, window) * running.size.max(axis=1))[:, None]
        else:
            needed = needed + power[:, None] * series * running.size
        unfit = unfit or _overdrawn(building, region, loads[-1], shapes)
    return State(device.derived["use"], device.name, envelope, needed.max(axis=1), energy, tuple(loads), unfit)


def _overdrawn(building: Entry, region: str, load: Load, shapes: Shapes) -> str:
    """A mean over the type would let some of its buildings have what no connection carries."""
    for flow in load.flows:
        product, mean = shapes.product(load.shape, flow.ratio)
        if flow.sign < 0 and flow.carrier in building["max_draw"]:
            peak = load.power * flow.scale * mean * highest(shapes.rows[product], shapes.timeline, load.window)
            if np.any(peak > by_year(building["max_draw"][flow.carrier][1], building, region) * (1 + 1e-9)):
                return f"it takes {peak.max():.3g} kW of {flow.carrier}, more than max_draw"
    return ""


def sized(state: State, later: list[State], device: Entry, region: str) -> State:
    """Large enough for the years to come and the envelopes that may follow, and in a size that is made."""
    least, most, unit = _sizes(device, region)
    size = np.maximum.accumulate(np.max([one.size for one in (state, *later)], axis=0)[::-1])[::-1].clip(min=least)
    size = size if np.isnan(unit) else np.ceil(size / unit - 1e-9) * unit
    too_large = f"it would need {size.max():.3g} kW, more than its max_size" * bool(size.max() > most * (1 + 1e-9))
    return replace(state, size=size, unfit=state.unfit or too_large)


def _sizes(equipment: Entry, region: str) -> tuple[float, ...]:
    return tuple(within(equipment[key], equipment, region).item() for key in ("min_size", "max_size", "unit_size"))


def roof_state(building: Entry, region: str, plant: Entry) -> State:
    shapes, (least, most, unit) = Shapes.of(building.scope), _sizes(plant, region)
    size = min(
        within(building["roof_area"], building, region).item() / within(plant["area"], plant, region).item(), most
    )
    size = size if np.isnan(unit) else np.floor(size / unit + 1e-9) * unit
    shape, mean = shapes.add(within(plant["availability"], plant, region))
    load = _as_flow(Load(size * mean, shape, (), curtailable=plant["curtailable"]), plant["carrier"], 1, shapes)
    unfit = "the roof_area is too small for it" * bool(size < least or size == 0)
    return State(ROOF, plant.name, NONE, np.full(shapes.years, size), np.zeros(shapes.years), (load,), unfit)


def bare_state(building: Entry, use: str, demand: Demand | None = None) -> State:
    """An empty roof, or a demand that is drawn from the region as it is."""
    shapes = Shapes.of(building.scope)
    loads = () if demand is None else (_as_flow(Load(demand.power, demand.shape, ()), use, -1, shapes),)
    return State(use, NONE, NONE, np.zeros(shapes.years), np.zeros(shapes.years), loads)


def _as_flow(load: Load, carrier: str, sign: int, shapes: Shapes) -> Load:
    """The load as a flow of one carrier."""
    shapes.product(load.shape, FLAT)
    return load._replace(flows=(Flow(carrier, sign, FLAT, np.ones(shapes.years)),))
