"""The steps that buildings can take from year to year, as a flow network.

A share of a cohort flows along the steps. Each path is one that a real building could take, so shares mix only
whole buildings, and the relaxation of a yes/no choice is as tight as it can be.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from quartier.components.building.sites import Site, Start
from quartier.components.building.states import HEAT, NONE
from quartier.errors import refuse

KEEP, REMOVE, REFURBISH, INSTALL = "keep", "remove", "refurbish", "install"
NEW = "new in "
MAX_STEPS = 3_000_000

# Given a site, equipment, a year by position and whether it is installed then: what forbids that, if anything.
Veto = Callable[[Site, str, int, bool], str]


class Cohort(NamedTuple):
    """Buildings that are there from the year `first` on. Demolition takes the same share from each of their states."""

    name: str
    first: int
    buildings: np.ndarray
    starts: list[Start]


class Held(NamedTuple):
    """Equipment that serves the years before `until`, at the fixed cost of the year `vintage`; both by position."""

    equipment: str
    until: int
    vintage: int
    envelope: str


class Step(NamedTuple):
    """From the junction `tail` to `head`, each a year and a place in it. `before` is the envelope that it starts at."""

    year: int
    action: str
    held: Held
    before: str
    tail: tuple
    head: tuple


def cohorts_of(site: Site, use: str) -> Iterator[Cohort]:
    years, count = site.entry.scope.horizon.years, site.count
    survives = np.divide(count[1:], count[:-1], out=np.ones(len(count) - 1), where=count[:-1] > 0).clip(max=1)
    for first, added in enumerate(np.diff(count, prepend=0)):
        if added <= 0:
            continue
        left = np.concatenate([np.zeros(first), added * np.cumprod([1, *survives[first:]])])
        if first:
            yield Cohort(f"{NEW}{years[first]}", first, left, [Start(1, NONE, 0, site.new_envelope * (use == HEAT))])
        elif use in site.whole:
            for start in site.stock[use]:
                yield Cohort(f"stock {start.row}".strip(), 0, left * start.share, [start._replace(share=1)])
        else:
            yield Cohort("all", 0, left, site.stock[use])


def held_until(site: Site, equipment: str, ends: float, built: int, envelope: str) -> Held:
    """Vintages that cost the same and outlast the same years are one."""
    if not equipment:
        return Held(NONE, built + 1, 0, envelope)
    offer, years = site.offers[equipment], site.entry.scope.horizon.years
    alike = (offer.fixed == offer.fixed[built]) & (offer.other == offer.other[built])
    return Held(equipment, int(np.searchsorted(years, ends)), int(np.argmax(alike)), envelope)


def start_of(site: Site, cohort: Cohort, start: Start) -> tuple:
    if not start.equipment:
        return cohort.first, REMOVE, start.envelope
    return cohort.first, KEEP, held_until(site, start.equipment, start.ends, 0, start.envelope)


def steps_of(site: Site, use: str, cohort: Cohort, veto: Veto) -> list[Step]:
    years, steps = site.entry.scope.horizon.years, []
    names = list(dict.fromkeys(name for own, name, _ in site.states if own == use))
    junctions = dict.fromkeys(start_of(site, cohort, start) for start in cohort.starts)
    last = int(np.flatnonzero(cohort.buildings)[-1])

    def obstacle(name: str, envelope: str, year: int, new: bool) -> str:
        if new and name and not site.offers[name].buys:
            return "it has no cost to buy it at"
        return site.states[use, name, envelope].unfit or (name and veto(site, name, year, new))

    for year in range(cohort.first, last + 1):
        own: list[Step] = []
        for junction in junctions:
            if junction[1] == KEEP:
                held = junction[2]
                own.append(Step(year, REMOVE, held, held.envelope, junction, (year, REMOVE, held.envelope)))
                for envelope in (held.envelope, *site.better[held.envelope]) if year < held.until else ():
                    if not obstacle(held.equipment, envelope, year, False):
                        after = held._replace(envelope=envelope)
                        own.append(Step(year, KEEP, after, held.envelope, junction, (year + 1, KEEP, after)))
        for junction in dict.fromkeys(one for one in (*junctions, *(s.head for s in own)) if one[1] == REMOVE):
            for envelope in (junction[2], *site.better[junction[2]]):
                bare = Held(NONE, 0, 0, envelope)
                own.append(Step(year, REFURBISH, bare, junction[2], junction, (year, REFURBISH, envelope)))
        for junction in dict.fromkeys(step.head for step in own if step.action == REFURBISH):
            for name in (name for name in names if not obstacle(name, junction[2], year, True)):
                ends = years[year] + round(site.offers[name].lifetime[year], 9) if name else 0
                after = held_until(site, name, ends, year, junction[2])
                own.append(Step(year, INSTALL, after, junction[2], junction, (year + 1, KEEP, after)))
        steps += own
        junctions = dict.fromkeys(step.head for step in own if step.head[0] > year)
    alive = _leading_to(steps, set(junctions))
    for start in cohort.starts:
        if (origin := start_of(site, cohort, start)) not in alive:
            year, envelope = _dead_end(steps, origin), start.envelope
            causes = "; ".join(f"{name}: {why}" for name in names if (why := obstacle(name, envelope, year, True)))
            who = f"those with {start.equipment}" if start.equipment else "its buildings"
            text = f"{who} would have nothing for their {use} in {years[year]} ({causes})"
            raise refuse(site.entry.place_of(), f"{site.where}: {text}. Allow other equipment, or ease a ban.")
    return [step for step in steps if step.head in alive]


def _leading_to(steps: list[Step], ends: set[tuple]) -> set[tuple]:
    for step in reversed(steps):
        if step.head in ends:
            ends.add(step.tail)
    return ends


def _dead_end(steps: list[Step], origin: tuple) -> int:
    reached = {origin}
    for step in steps:
        if step.tail in reached:
            reached.add(step.head)
    return max(junction[0] for junction in reached)


def network(sites: list[Site], veto: Veto) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All steps; and all junctions, with their year and the share that starts at each.

    A step's `head` is -1 at the end of its cohort, and `buildings` is what a share of 1 stands for.
    """
    rows = []
    numbers: dict[tuple, int] = {}
    supplies: dict[int, float] = {}
    for position, site in enumerate(sites):
        for use in site.stock:
            for cohort in cohorts_of(site, use):
                steps, own = steps_of(site, use, cohort, veto), (position, use, cohort.name)
                for step in steps:
                    numbers.setdefault((own, step.tail), len(numbers))
                for start in cohort.starts:
                    junction = numbers[own, start_of(site, cohort, start)]
                    supplies[junction] = supplies.get(junction, 0.0) + start.share
                for year, action, held, before, tail, head in steps:
                    ends = numbers[own, tail], numbers.get((own, head), -1)
                    rows.append((*own, use in site.whole, year, action, *held, before, cohort.buildings[year], *ends))
                if len(rows) > MAX_STEPS:
                    cause = f"the limit is {MAX_STEPS:,} choices for all buildings"
                    raise refuse(site.entry.place_of(), f"{site.where}: {cause}. Use fewer types, years or equipment.")
    columns = ["site", "use", "cohort", "whole", "year", "action", *Held._fields, "before", "buildings", "tail", "head"]
    junctions = pd.DataFrame({"year": [junction[0] for _, junction in numbers]}, dtype=int)
    return pd.DataFrame(rows, columns=columns), junctions.assign(supply=pd.Series(supplies, dtype=float)).fillna(0.0)
