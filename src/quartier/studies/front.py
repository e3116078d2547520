"""Pareto fronts: one indicator is minimised under limits on the others, chosen to spread the points evenly."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.interpolate import PchipInterpolator

from quartier.studies.jobs import SELF_SUPPLY, Limit, Price, Record, Solve, sense
from quartier.studies.kind import Kind
from quartier.studies.runner import Runner
from quartier.studies.table import described, tabulate

MOST_POINTS = 200
# Points nearer than this, as a share of the front's extent, are one.
SAME = 1e-4
WAVE = 4
DISTINCT_CORNER = 0.2
# The prices of an indicator's whole extent, in multiples of the least cost, and the share that may be left out.
PRICES = (10.0, 100.0, 1000.0)
NEAR_END = 0.1


class Aim(NamedTuple):
    """Limits on all indicators but the first, scaled like the points; and the shares of the points to start from."""

    limits: np.ndarray
    between: dict[int, float]


def efficient(points: np.ndarray, tolerance: np.ndarray | float) -> list[int]:
    """The points that no other dominates. Of equal ones the first counts."""
    no_worse = np.all(points[:, None] <= points[None] + tolerance, axis=2)
    beaten = no_worse & (~no_worse.T | np.triu(np.ones_like(no_worse), 1))
    return np.flatnonzero(~beaten.any(axis=0)).tolist()


def along_curve(points: np.ndarray, tried: np.ndarray, missing: int) -> list[Aim]:
    """Share the missing points out among the stretches by length, and aim at the middle one of each."""
    order = np.argsort(points[:, 1], kind="stable")
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points[order], axis=0), axis=1)))
    curve, stretches = PchipInterpolator(along, points[order]), []
    for (low, high), ends in zip(pairwise(order.tolist()), pairwise(along), strict=True):
        # A limit between two points that gave nothing new shows a hole in the front up to there.
        start = tried[tried < points[high, 1] - SAME].max(initial=points[low, 1])
        path = curve(np.linspace(*ends, 101))
        if points[high, 1] - start > 2 * SAME and len(path := path[path[:, 1] >= start - SAME]) > 1:
            length = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
            stretches.append((low, high, path[:, 1], length))
    counts = np.zeros(len(stretches), int)
    for _ in range(missing if stretches else 0):
        counts[np.argmax([own[3][-1] for own in stretches] / np.sqrt((counts + 1) * (counts + 2)))] += 1
    aims = []
    for (low, high, second, length), count in zip(stretches, counts, strict=True):
        if count:
            limit = np.interp((count + 1) // 2 / (count + 1) * length[-1], length, second)
            way = (limit - points[low, 1]) / (points[high, 1] - points[low, 1])
            aims.append(Aim(np.array([limit]), {low: 1 - way, high: way}))
    return aims


def over_surface(points: np.ndarray, tried: np.ndarray, missing: int) -> list[Aim]:
    """Aim at the places between known points that are farthest from all that is known or was tried."""
    near = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1, kind="stable")[:, :7]
    groups = sorted(
        {
            tuple(sorted((own[0], *others)))
            for own in near.tolist()
            for n in (1, 2)
            for others in combinations(own[1:], n)
        }
    )
    mixes = [dict.fromkeys(group, 1 / len(group)) for group in groups]
    mixes += [{a: way, b: 1 - way} for a, b in (group for group in groups if len(group) == 2) for way in (1 / 3, 2 / 3)]
    places = np.array([sum(way * points[number] for number, way in mix.items()) for mix in mixes])

    def distance(others: np.ndarray) -> np.ndarray:
        # Seen along the diagonal, since a place between points lies off the front.
        steps = places[:, None] - others
        return np.linalg.norm(steps - steps.mean(axis=2, keepdims=True), axis=2).min(axis=1)

    room, aims = distance(points), list[Aim]()
    room = np.minimum(room, 2 * np.linalg.norm(places[:, None, 1:] - tried, axis=2).min(axis=1, initial=np.inf))
    while len(aims) < min(missing, WAVE) and room.max() > 10 * SAME:
        best = int(np.argmax(room))
        aims.append(Aim(places[best, 1:], mixes[best]))
        room = np.minimum(room, distance(places[[best]]))
    return aims


def _span(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best of each indicator, and its extent. That has a floor, so that rounding is never taken for a trade-off."""
    return values.min(axis=0), np.maximum(np.ptp(values, axis=0), 1e-3 * np.abs(values).max(axis=0) + 1e-3)


def _limit(indicator: str, value: float) -> Limit:
    """At least as good as a value that is signed so that less is better."""
    return Limit(indicator, "max" if sense(indicator) > 0 else "min", sense(indicator) * value)


class Front(Kind):
    keys = ("indicators", "points")
    required = ("indicators",)

    def read(self) -> None:
        self.axes = self.names("indicators", self.indicators, "indicator")
        if len(self.axes) not in (2, 3):
            raise self.refuse("indicators", f"a front is over two or three, not {len(self.axes)}. Name that many.")
        self.order = sorted(self.axes, key=lambda name: (name != "cost", name == SELF_SUPPLY))
        self.count = self.integer("points", len(self.axes), MOST_POINTS, 12)

    def _job(self, aim: str, limits: tuple[Limit, ...] = (), between: dict[Record, float] | None = None) -> Solve:
        ties, between = tuple(name for name in self.order if name != aim), between or {}
        job = Solve((), aim, limits, ties, after=tuple(between), shares=tuple(between.values()), passes_on=True)
        return replace(job, hasty="cost" in self.order and (aim != "cost" or bool(limits)))

    def _ends(self, runner: Runner) -> dict[str, Record]:
        """The best plan in each indicator.

        A decomposition takes long to find the cheapest of the very best plans, which is often absurdly dear too.
        So there the front ends at a high price on the indicator, which is raised while the best is far off.
        """
        ends = runner.run({f"best {name}": self._job(name) for name in self.order})
        if "cost" not in self.order or not all(record.has_plan for record in ends.values()):
            return ends
        cheapest = ends["best cost"]
        for name in (name for name in self.order[1:] if ends[f"best {name}"].method == "decompose"):
            best = sense(name) * ends[f"best {name}"].totals[name]
            extent, end = sense(name) * cheapest.totals[name] - best, cheapest
            for factor in PRICES if extent > SAME * abs(best) else ():
                runner.foresee(self.count - 1)
                units = extent * (cheapest.demand if name == SELF_SUPPLY else 1.0)
                price = Price(_limit(name, best), factor * max(abs(cheapest.totals["cost"]), 1.0) / units)
                end = runner.run_one(f"best {name}", Solve(objective="cost", price=price, passes_on=True, hasty=True))
                if not end.has_plan or sense(name) * end.totals[name] - best <= NEAR_END * extent:
                    break
            ends[f"best {name}"] = end
        return ends

    def _values(self, records: list[Record]) -> np.ndarray:
        """So that less is better in each."""
        return np.reshape([sense(n) * own.totals[n] for own in records for n in self.order], (-1, len(self.order)))

    def run(self, runner: Runner) -> xr.Dataset:
        runner.foresee(self.count)
        records = self._ends(runner)
        found = [record for record in records.values() if record.has_plan]
        if len(found) < len(records) or np.isnan(self._values(found)).any():
            return tabulate(records)
        if len(self.order) == 3 and found[0].method != "decompose":
            found += self._corners(runner, found)
        ideal, extent = _span(self._values(found))
        tried = np.empty((0, len(self.order) - 1))
        while True:
            scaled = (self._values(found) - ideal) / extent
            kept = efficient(scaled, SAME)
            front, points = [found[number] for number in kept], scaled[kept]
            missing = min(self.count - len(front), 2 * self.count - len(tried))
            if missing <= 0 or len(front) == 1:
                break
            aims = (
                along_curve(points, tried[:, 0], missing)
                if len(self.order) == 2
                else over_surface(points, tried, missing)
            )
            if not aims:
                break
            jobs = {}
            for number, aim in enumerate(aims, len(tried) + 1):
                values = zip(self.order[1:], (ideal[1:] + aim.limits * extent[1:]).tolist(), strict=True)
                limits = tuple(_limit(name, value) for name, value in values)
                jobs[f"trial {number}"] = self._job(
                    self.order[0], limits, {front[n]: float(way) for n, way in aim.between.items()}
                )
            runner.foresee(missing)
            records |= (new := runner.run(jobs))
            found += [record for record in new.values() if record.has_plan]
            tried = np.vstack([tried, *(aim.limits for aim in aims)])
        return self._table(front, points, {name: own for name, own in records.items() if not own.has_plan})

    def _corners(self, runner: Runner, ends: list[Record]) -> list[Record]:
        """Where many plans are best in one indicator, such as with no emissions at all, a corner lies among them."""
        jobs = {}
        for (held, other), end in zip(permutations(self.order[1:]), ends[1:], strict=True):
            jobs[f"best {held}, then {other}"] = self._job(other, (_limit(held, sense(held) * end.totals[held]),))
        corners: list[Record] = []
        for record in (record for record in runner.run(jobs).values() if record.has_plan):
            values = self._values([*ends, *corners, record])
            *known, own = values / _span(values)[1]
            corners += [record] if np.linalg.norm(known - own, axis=1).min() > DISTINCT_CORNER else []
        return corners[: self.count - len(ends)]

    def _table(self, front: list[Record], points: np.ndarray, failed: dict[str, Record]) -> xr.Dataset:
        order = np.lexsort(points.T[::-1])
        spread = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), SAME)
        nearest = np.argmin(np.linalg.norm(spread[order], axis=1).round(9))
        study = tabulate({f"point {number}": front[at] for number, at in enumerate(order, 1)} | failed)
        marked = np.arange(study.sizes["run"]) == nearest
        study["compromise"] = described("run", marked, "whether it is the point nearest to the best of each indicator")
        return study.assign_attrs(front_indicators="\n".join(self.axes), requested_points=self.count)
