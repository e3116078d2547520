"""One building type in one region, worked out from its entry and checked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quartier.components.building.shapes import Shapes
from quartier.components.building.states import (
    HEAT,
    HEAT_DEMANDS,
    NONE,
    ROOF,
    Demand,
    Offer,
    State,
    bare_state,
    by_year,
    device_state,
    offer_of,
    roof_state,
    sized,
    within,
)
from quartier.errors import InputError, refuse, shorten, suggest
from quartier.formulation.component import BUILDING
from quartier.model.scope import Entry
from quartier.model.values import Value

# Shares such as thirds may be rounded by this much.
ROUNDING = 1e-3


class Start(NamedTuple):
    """A share of the buildings before the first model year. Its equipment serves the years before `ends`."""

    share: float
    equipment: str
    ends: float
    envelope: str
    row: str = ""


@dataclass(frozen=True, eq=False)
class Site:
    """`states` is by use, equipment and envelope. `better` lists the envelopes that each may become."""

    entry: Entry
    region: str
    count: np.ndarray
    states: dict[tuple[str, str, str], State]
    offers: dict[str, Offer]
    refurbishments: dict[str, Offer]
    better: dict[str, list[str]]
    stock: dict[str, list[Start]]
    new_envelope: str
    whole: frozenset[str]  # the uses on which its buildings decide alike

    @property
    def where(self) -> str:
        return self.entry.path + f" in region {self.region}" * (len(self.entry.scope.regions) > 1)


def sites_of(entry: Entry) -> list[Site]:
    equipment = _equipment(entry)
    return [_site(entry, region, [one for one in equipment if region in one.regions]) for region in entry.regions]


def _fault(entry: Entry, key: str | None, text: str) -> InputError:
    return refuse(entry.place_of(key), f"{entry.path}{'' if key is None else '.' + key}: {text}")


def _known(entry: Entry, key: str, name: str, known: dict, noun: str) -> str:
    if name not in known:
        raise _fault(entry, key, f"unknown {noun} {shorten(name)}. {suggest(name, known) if known else 'Declare it.'}")
    return name


def _equipment(entry: Entry) -> list[Entry]:
    """What the type may have, of all that serves one of its uses."""
    listed = entry.scope.equipment
    names = [_known(entry, "equipment", name, listed, "equipment") for name in entry["equipment"] or listed]
    if not all("use" in getattr(listed[name], "derived", ()) for name in names):
        raise InputError  # reported already
    chosen = [one for name in sorted(names) if (one := listed[name])]
    served = {one.derived["use"] for one in listed.values() if one and one.derived.get("use") not in (HEAT, ROOF)}
    for name in entry["demands"]:
        _known(entry, "demands", name, dict.fromkeys([*HEAT_DEMANDS, *served, *entry.scope.carriers]), "use or carrier")
        if name in (HEAT, ROOF):
            raise _fault(entry, "demands", f"{name!r} is taken. Write space_heat or hot_water, which heating serves.")
    demanded = dict.fromkeys([*entry["demands"], *["space_heat"] * bool(entry["envelopes"])])
    for name in entry["profiles"]:
        _known(entry, "profiles", name, demanded, "demand")
    uses = {HEAT if name in HEAT_DEMANDS else name for name in demanded} | ({ROOF} if entry.has("roof_area") else set())
    if entry["equipment"] and (idle := next((one for one in chosen if one.derived["use"] not in uses), None)):
        lack = "roof_area" if idle.derived["use"] == ROOF else f"demand for {idle.derived['use']}"
        raise _fault(entry, "equipment", f"{idle.name} has no effect without a {lack}. Add that or remove it.")
    chosen = [one for one in chosen if one.derived["use"] in uses]
    for one in chosen:
        one.derived["in_use"] = True
    return chosen


def _demand(entry: Entry, region: str, name: str, envelope: Entry | None = None) -> Demand:
    shapes = Shapes.of(entry.scope)
    profile: Value = entry["profiles"][name][1] if name in entry["profiles"] else 1.0
    shape, mean = shapes.add(
        within(envelope["profile"] if envelope and envelope.has("profile") else profile, entry, region)
    )
    energy = by_year(envelope["space_heat"] if envelope else entry["demands"][name][1], entry, region)
    if np.any((mean == 0) & (energy > 0)):
        raise _fault(entry, "profiles", f"that of {name} is zero throughout and cannot be scaled. Check the series.")
    owner, key = (envelope, "supply") if envelope else (entry, f"{name}_supply")
    return Demand(energy / shapes.timeline.weights.sum(), shape, owner[key] if owner.has(key) else None)


def _site(entry: Entry, region: str, equipment: list[Entry]) -> Site:
    envelopes = {one.name: one for one in sorted(entry["envelopes"], key=lambda one: one.name)}
    plain = {name: _demand(entry, region, name) for name in sorted(entry["demands"])}
    heat = [plain.pop(name) for name in HEAT_DEMANDS if name in plain]
    needs = {(name, NONE): [demand] for name, demand in plain.items()}
    needs |= {(HEAT, name): [_demand(entry, region, "space_heat", one), *heat] for name, one in envelopes.items()}
    needs |= {(HEAT, NONE): heat} if heat and not envelopes else {}
    better: dict[str, list[str]] = {NONE: []}
    better |= {
        name: [
            other
            for other, one in envelopes.items()
            if other != name
            and one.has(*BUILDING)
            and np.all(needs[HEAT, other][0].power <= needs[HEAT, name][0].power)
        ]
        for name in envelopes
    }
    states: list[State] = []
    for use in dict.fromkeys(use for use, _ in needs):
        devices = [one for one in equipment if one.derived["use"] == use]
        if not devices and (use == HEAT or use not in entry.scope.carriers):
            remedy = "Add some under the model's `equipment`, or to this type's list"
            raise _fault(entry, None, f"no equipment serves its {use} in region {region}. {remedy}.")
        states += [] if devices else [bare_state(entry, use, plain[use])]
        for device in devices:
            own = {e: device_state(entry, region, device, e, need) for (u, e), need in needs.items() if u == use}
            states += [sized(state, [own[e] for e in better[name]], device, region) for name, state in own.items()]
    if on_roof := [roof_state(entry, region, one) for one in equipment if one.derived["use"] == ROOF]:
        states += [bare_state(entry, ROOF), *on_roof]
    offers = {one.name: offer_of(one, region) for one in equipment}
    area = np.nan_to_num(within(entry["floor_area"], entry, region).item())
    refurbishments = {name: offer_of(one, region) for name, one in envelopes.items()}
    lumpy = {one.derived["use"] for one in equipment if offers[one.name].lump.any() or one.has("min_size", "unit_size")}
    count = by_year(entry["count"], entry, region)
    site = Site(
        entry,
        region,
        count,
        {(state.use, state.equipment, state.envelope): state for state in states},
        offers,
        {name: replace(offer, price=offer.price * area) for name, offer in refurbishments.items()},
        better,
        {},
        _new_envelope(entry, envelopes, count),
        frozenset({HEAT} | lumpy if (entry["decide"] or entry.scope.decide) == "alike" else ()),
    )
    return replace(site, stock=_stock(site, envelopes))


def _new_envelope(entry: Entry, envelopes: dict[str, Entry], count: np.ndarray) -> str:
    if entry.has("new_envelope"):
        return _known(entry, "new_envelope", entry["new_envelope"], envelopes, "envelope")
    if len(envelopes) > 1 and np.any(np.diff(count) > 0):
        raise _fault(entry, "count", "this rises, so there are new buildings. Name their envelope in `new_envelope`.")
    return next(iter(envelopes), NONE)


def _first_envelope(part: Entry, envelopes: dict[str, Entry]) -> str:
    if part.has("envelope"):
        return _known(part, "envelope", part["envelope"], envelopes, "envelope")
    given = [name for name, one in envelopes.items() if not one.has(*BUILDING) or len(envelopes) == 1]
    if envelopes and len(given) != 1:
        raise _fault(part, None, "it is open which envelope the buildings have. Name it as `envelope` in the `stock`.")
    return given[0] if given else NONE


def _stock(site: Site, envelopes: dict[str, Entry]) -> dict[str, list[Start]]:
    entry, region = site.entry, site.region
    stock: dict[str, list[Start]] = {use: [] for use, _, _ in site.states}
    listed = set()
    for row in entry["stock"]:
        name = row["equipment"] or NONE
        known = (
            entry.scope.equipment[_known(row, "equipment", name, entry.scope.equipment, "equipment")] if name else None
        )
        listed.add(use := known.derived.get("use", HEAT) if known else HEAT)
        if use != HEAT and row.has("envelope"):
            raise _fault(row, "envelope", f"this has no effect on {use}. Give it with the heating.")
        if not (share := within(row["share"], row, region).item()):
            continue
        envelope = _first_envelope(row, envelopes) if use == HEAT else NONE
        state = site.states.get((use, name, envelope))
        if use not in stock or (name and state is None):
            remedy = "Check its demands, its `equipment` and the regions of that"
            raise _fault(row, None, f"the type has no {name or HEAT} in region {region}. {remedy}.")
        if name and state and state.unfit:
            raise _fault(row, "equipment", f"{name} cannot be in these buildings, as {state.unfit}. Change either.")
        ends = row["built"] + round(site.offers[name].lifetime[0], 9) if name else 0
        stock[use].append(Start(share, name, ends, envelope, row.name))
    for use, starts in stock.items():
        total = sum(start.share for start in starts)
        if use not in listed or (use == ROOF and total < 1):
            starts.append(Start(1 - total, NONE, 0, _first_envelope(entry, envelopes) if use == HEAT else NONE))
        elif abs(total - 1) <= ROUNDING:
            stock[use] = [start._replace(share=start.share / total) for start in starts]
        elif site.count[0]:
            cause = f"the shares for {use} add up to {100 * total:.4g} % in region {region}"
            raise _fault(entry, "stock", f"{cause}. Make them {'at most ' * (use == ROOF)}100 %.")
    return stock
