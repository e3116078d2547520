"""Loads of one shape in one region, pooled so that the size of a step's equations does not grow with the types.

Pooling is exact: all members of a pool have the same shape, ratios and room to move per kW of their load.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quartier.components.building.shapes import Shapes, highest
from quartier.components.building.sites import Site
from quartier.components.building.states import ROOF, Flow, Load, State
from quartier.formulation.windows import window_means
from quartier.model.axes import Timeline


class Pool(NamedTuple):
    """`site` is its first member; if it is not `shared`, its only one."""

    site: int
    shared: bool
    on_roof: bool
    load: Load

    @property
    def is_flexible(self) -> bool:
        return bool(self.load.window or self.load.curtailable)


class Pools:
    """`weights[year]` gives each pool's mean kW from the number of buildings in each of the `states`."""

    def __init__(self, sites: list[Site], alone: Collection[int], rows: np.ndarray, timeline: Timeline) -> None:
        """`rows` are the shapes on the steps of `timeline`. The sites in `alone` share no pool."""
        self.sites, self.timeline, self.shapes = sites, timeline, Shapes.of(sites[0].entry.scope)
        self.rows = np.broadcast_to(rows, (len(rows), self.shapes.years, len(timeline)))
        self.states: list[tuple[int, State]] = [(n, s) for n, site in enumerate(sites) for s in site.states.values()]
        self.site_of = np.array([site for site, _ in self.states], dtype=int)
        self.numbers = {(n, s.use, s.equipment, s.envelope): number for number, (n, s) in enumerate(self.states)}
        self.pools: list[Pool] = []
        known: dict[tuple, int] = {}
        cells, powers = [], []
        for number, (site, state) in enumerate(self.states):
            for power, load in (part for whole in state.loads if not state.unfit for part in self._parts(whole)):
                flows = tuple((*flow[:3], flow.scale.round(9).tobytes()) for flow in load.flows)
                key: tuple = (sites[site].region, site if site in alone else -1, state.use == ROOF, flows)
                key += (load.shape, load.window, load.curtailable)
                if known.setdefault(key, len(known)) == len(self.pools):
                    self.pools.append(Pool(site, site not in alone, state.use == ROOF, load))
                cells.append((known[key], number))
                powers.append(power)
        at, size = tuple(np.array(cells, dtype=int).reshape(-1, 2).T), (len(self.pools), len(self.states))
        self.weights = [sparse.csc_array((own, at), size) for own in np.reshape(powers, (-1, self.shapes.years)).T]
        self.flexible = [number for number, pool in enumerate(self.pools) if pool.is_flexible]

    def _parts(self, load: Load) -> Iterator[tuple[np.ndarray, Load]]:
        """A load as multiples of loads that others may have too. The flows of a rigid one are pooled singly."""
        if load.window or load.curtailable:
            total = np.sum([flow.scale for flow in load.flows], axis=0)
            flows = sorted(flow._replace(scale=flow.scale / np.where(total > 0, total, 1)) for flow in load.flows)
            parts = [(load.power * total, load._replace(flows=tuple(flows)))]
        else:
            products = [(flow, *self.shapes.products[load.shape, flow.ratio]) for flow in load.flows]
            parts = [
                (load.power * flow.scale * mean, Load(load.power, shape, (Flow(*flow[:2], -1, np.ones(1)),)))
                for flow, shape, mean in products
            ]
        return (part for part in parts if part[0].any())

    def shape(self, number: int) -> np.ndarray:
        """Over (year, time): the power of a pool per kW of its mean, unless it moves."""
        return self.rows[self.pools[number].load.shape]

    def ceiling(self, number: int) -> np.ndarray:
        """The most that a flexible pool runs at, per kW of its mean."""
        load, shape = self.pools[number].load, self.shape(number)
        if not load.window:
            return shape
        means = window_means(shape, self.timeline.windows(load.window), self.timeline.hours)
        # Joined steps can make a window's mean higher than any was.
        peak = np.maximum(highest(self.shapes.rows[load.shape], self.shapes.timeline, load.window), means.max(axis=1))
        return np.where(means > 0, peak[:, None], 0.0)

    def ratios(self, number: int) -> Iterator[tuple[str, int, np.ndarray]]:
        """Each carrier of a pool with its sign, and the size of its flow per kW of the pool's power."""
        load, shape = self.pools[number].load, self.shape(number)
        for carrier, sign, ratio, scale in load.flows:
            if not self.pools[number].is_flexible:
                yield carrier, sign, np.ones((1, 1))
                continue
            product, mean = self.shapes.products[load.shape, ratio]
            weighted = np.divide(
                self.rows[product] * mean[:, None], shape, out=self.rows[ratio].copy(), where=shape > 0
            )
            yield carrier, sign, weighted * scale[:, None]

    def means(self, counts: np.ndarray) -> np.ndarray:
        """The mean kW over (pool, year) of buildings over (state, year)."""
        return np.transpose([weights @ own for weights, own in zip(self.weights, counts.T, strict=True)])

    def flows(self, counts: np.ndarray, moved: np.ndarray) -> Iterator[tuple[int, str, dict[str, np.ndarray]]]:
        """For each site and carrier, what is `used`, `made` and `harvested` on roofs, in kW over (year, time).

        `moved` is the power of the flexible pools, which their members share in proportion to their load.
        """
        means, per_kw = self.means(counts), {}
        for number, power in zip(self.flexible, moved, strict=True):
            per_kw[number] = power / np.where(means[number] > 0, means[number], np.inf)[:, None]
        flows = [
            [
                (carrier, sign, ratio * per_kw.get(number, self.shape(number)))
                for carrier, sign, ratio in self.ratios(number)
            ]
            for number in range(len(self.pools))
        ]
        members = sum(abs(weights) for weights in self.weights)
        for site in range(len(self.sites)):
            own = self.site_of == site
            share = self.means(counts * own[:, None])
            ports: dict[str, dict[str, np.ndarray]] = {}
            for number in np.flatnonzero(members @ own).tolist():
                for carrier, sign, flow in flows[number]:
                    name = "used" if sign < 0 else "harvested" if self.pools[number].on_roof else "made"
                    port = ports.setdefault(carrier, {})
                    port[name] = port.get(name, 0.0) + share[number, :, None] * flow
            yield from ((site, carrier, port) for carrier, port in ports.items())


def net(port: dict[str, np.ndarray]) -> np.ndarray:
    return np.sum([-flow if name == "used" else flow for name, flow in port.items()], axis=0)
