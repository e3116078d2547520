"""Flows, pressures and temperatures in a network whose pipes have their sizes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from quartier.physics import pipes
from quartier.town.network.candidates import Candidates
from quartier.town.network.catalogue import HOURS
from quartier.town.network.problem import Tree, nearest

BAR = 1e5


@dataclass(frozen=True, eq=False)
class Sized:
    """The pipes of a `tree` with their `size` in the catalogue. Arrays of nodes hold the value of the feeding pipe."""

    own: Candidates
    tree: Tree
    served: np.ndarray
    size: np.ndarray
    count: np.ndarray
    load: np.ndarray
    summed: np.ndarray

    @classmethod
    def of(cls, own: Candidates, used: np.ndarray, served: np.ndarray) -> Sized:
        tree = nearest(own.nodes, own.ends, np.where(np.r_[used, served], 1.0, np.inf), [0])
        summed, count, load = own.loads(tree, served)
        return cls(own, tree, served, own.sizes(load), count, load, summed)

    def column(self, name: str) -> np.ndarray:
        return self.own.catalogue[name][self.size]

    @property
    def source(self) -> np.ndarray:
        """For each node, the row of the source that feeds it, or -1."""
        edge = self.tree.edge
        return self.tree.above(np.where(self.tree.parent == 0, edge + 1, 0)).astype(int) - 1

    @property
    def homes(self) -> np.ndarray:
        """The nodes of the consumers that are served."""
        return np.flatnonzero(self.own.at_homes(self.served))

    @property
    def peaks(self) -> np.ndarray:
        """For each node, what it takes in kW while its source has its peak."""
        share = np.divide(self.load, self.summed, out=np.zeros(len(self.load)), where=self.summed > 0)
        return self.own.at_homes(self.own.consumers["peak_load"].to_numpy() * self.served) * share[self.source]

    def gradients(self, flow: np.ndarray) -> list[np.ndarray]:
        """In Pa/m, in the supply and in the return."""
        options, diameter = self.own.catalogue.options, self.column("inner_diameter")
        fluids = (pipes.water(options[side]) for side in ("supply", "return"))
        return [pipes.gradient_colebrook(flow, diameter, options["pipes.roughness"], fluid) for fluid in fluids]

    def friction(self, flow: np.ndarray) -> np.ndarray:
        """For each source, the pressure in Pa that is lost on the way to its furthest consumer and back."""
        length = self.own["length"] * (1 + self.own.catalogue.options["pipes.fittings"])
        lost, worst = self.tree.above(self.tree.of_edges(sum(self.gradients(flow)) * length)), self._by_source()
        np.maximum.at(worst, self.source[self.homes], lost[self.homes])
        return worst

    def _by_source(self, values: np.ndarray | None = None) -> np.ndarray:
        source, count = self.source, len(self.own.sources)
        return np.zeros(count) if values is None else np.bincount(source[source >= 0], values[source >= 0], count)

    def state(self) -> pd.DataFrame:
        """Each source at its peak, when each consumer cools its water by the network's spread.

        `flow` is in kg/s, `heat` in kW, `friction` in bar, and `coolest` is the supply that reaches a consumer.
        """
        own, tree, options, count = self.own, self.tree, self.own.catalogue.options, len(self.own.sources)
        spread, ground = options["supply"] - options["return"], options["pipes.ground"]
        capacity = own.catalogue.heat_per_flow / spread
        taken = self.peaks / own.catalogue.heat_per_flow
        flow = tree.below(taken)
        cooling = tree.of_edges(self.column("conductance") * own["length"]) / (capacity * flow.clip(1e-12))
        cooling = np.where(flow > 0, cooling, 0)
        kept = np.exp(-tree.above(cooling))
        supply = ground + (options["supply"] - ground) * kept
        # Mixing is linear, so the water of each consumer cools on its way back as it did on its way out.
        given = taken * capacity * (options["supply"] - ground - (supply - spread - ground) * kept)
        in_pipes, coolest = np.zeros(len(self.size)), np.full(count, np.nan)
        in_pipes[tree.edge[tree.order[1:]]] = flow[tree.order[1:]]
        np.fmin.at(coolest, self.source[self.homes], supply[self.homes])
        found = {"flow": in_pipes[:count], "heat": self._by_source(given), "friction": self.friction(in_pipes) / BAR}
        return pd.DataFrame(found | {"coolest": coolest})

    def year(self) -> pd.DataFrame:
        """For each source in kWh/a: `sold`, `lost` and `pumping`; and its pump's `head` in bar and `pump_power` in kW.

        The pump is sized for each pipe's own peak. Friction falls with the square of the flow.
        """
        own, options = self.own, self.own.catalogue.options
        sold = self._by_source(own.at_homes(own.consumers["heat_demand"].to_numpy() * self.served))
        lost = self._by_source(self.tree.of_edges(self.column("loss") * own["length"])) * HOURS
        flow, peak = self.load / own.catalogue.heat_per_flow, self.load[: len(sold)]
        friction, station = self.friction(flow), options["pumps.station_head"] * BAR * (peak > 0)
        per_pascal = flow[: len(sold)] / pipes.water(options["return"]).density / options["pumps.efficiency"] / 1000
        mean = np.minimum(sold / HOURS / peak.clip(1e-9), 1)
        return pd.DataFrame(
            {
                "sold": sold,
                "lost": lost,
                "head": (friction + station) / BAR,
                "pump_power": per_pascal * (friction + station),
                "pumping": per_pascal * (friction * pipes.mean_cube(mean) + station * mean) * HOURS,
            }
        )
