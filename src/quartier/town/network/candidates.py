"""Every pipe that could be built, and its yearly cost as the routing sees it."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from quartier.town.network.assumptions import CLASSES
from quartier.town.network.catalogue import HOURS, Catalogue
from quartier.town.network.problem import Problem, Tree, arcs_of, nearest
from quartier.town.network.survey import Survey
from quartier.town.options import Options

# The routing counts in this fraction of a kW, so that sums are exact.
GRAIN = 1024
# The least load that it tells from none, in kW.
TOKEN = 0.5


def class_of(peak: np.ndarray, options: Options) -> np.ndarray:
    rank = np.maximum(peak >= options["connections.medium_from"], 2 * (peak >= options["connections.large_from"]))
    return np.array(list(CLASSES), object)[rank]


@dataclass(frozen=True, eq=False)
class Candidates:
    """The rows of `pipes` are those of the sources, of the streets, and of the `consumers` that can be reached.

    A pipe's `weight` is the metres that it pays at the catalogue's price, and `lump` what it costs besides. Those of
    the sources start at the root, and each consumer's ends at one of the last nodes.
    """

    pipes: gpd.GeoDataFrame
    ends: np.ndarray
    nodes: int
    consumers: gpd.GeoDataFrame
    sources: gpd.GeoDataFrame
    catalogue: Catalogue

    def __getitem__(self, column: str) -> np.ndarray:
        return self.pipes[column].to_numpy()

    @property
    def mains(self) -> int:
        return len(self.pipes) - len(self.consumers)

    def at_homes(self, values: np.ndarray) -> np.ndarray:
        return np.r_[np.zeros(self.nodes - len(self.consumers)), values]

    def loads(self, tree: Tree, served: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each pipe: the sum of the peaks behind it, their number, and their joint peak."""
        peak, found = self.consumers["peak_load"].to_numpy() * served, np.zeros((3, len(self.pipes)))
        fed = tree.order[1:]
        for row, (values, join) in zip(found, ((peak, np.add), (served, np.add), (peak, np.maximum)), strict=True):
            row[tree.edge[fed]] = tree.below(self.at_homes(values), join)[fed]
        return found[0], found[1], self.catalogue.joint_peak(*found)

    def sizes(self, load: np.ndarray) -> np.ndarray:
        return np.where(self["size"] >= 0, self["size"], self.catalogue.size_for(load))

    def yearly(self, cost: np.ndarray, loss: np.ndarray, lump: bool = True) -> np.ndarray:
        """The cost of each pipe and its losses, from those of a metre."""
        lost = self["length"] * loss * HOURS * self.sources["heat_cost"].min()
        return (self["weight"] * cost + self["lump"] * lump) * self.catalogue.yearly + lost


def candidates(survey: Survey, catalogue: Catalogue) -> Candidates:
    options, graph, sources = catalogue.options, survey.graph, survey.sources
    consumers = survey.consumers[survey.consumers["node"] >= 0]
    links = [
        pd.DataFrame({"role": role, "geometry": own["link"].to_numpy(object), "crossing": own["crossing"].to_numpy()})
        for role, own in (("supply", sources), ("connection", consumers))
    ]
    frame = pd.concat([links[0], pd.DataFrame(graph.edges).assign(role="main"), links[1]], ignore_index=True)
    frame = frame.fillna({"status": "possible", "cost_factor": 1.0})
    length, is_new = shapely.length(frame["geometry"].to_numpy()), frame["status"] != "existing"
    beyond = (length - options["connections.included"]).clip(0) * options["connections.beyond"]
    station = [options[f"connections.{name}"] for name in class_of(consumers["peak_load"].to_numpy(), options)]
    size = pd.Index(catalogue["dn"]).get_indexer(frame["dn"])
    if len(unknown := frame["dn"][~is_new & (size < 0)]):
        text = f"an existing pipe has DN {unknown.iloc[0]:g}, which the catalogue lacks. Correct it, or add that size."
        raise options.error("routes", text)
    frame = frame.assign(
        length=length,
        size=size,
        weight=np.where(frame["role"] == "connection", beyond, length * frame["cost_factor"]) * is_new,
        crossing=frame["crossing"] * is_new,
        lump=frame["crossing"] * is_new + np.r_[np.zeros(len(frame) - len(station)), station],
    )
    first = len(graph.places)
    feeds = np.column_stack([np.zeros(len(sources), int), sources["node"]])
    ends = np.r_[feeds, graph.ends, np.column_stack([consumers["node"], first + np.arange(len(consumers))])]
    pipes = gpd.GeoDataFrame(frame, geometry=frame["geometry"].to_numpy(), crs=graph.edges.crs)
    return Candidates(pipes, ends.astype(int), first + len(consumers), consumers, sources, catalogue)


def _line(load: np.ndarray, values: np.ndarray, length: np.ndarray) -> tuple[float, float]:
    """The intercept and slope that fit best for each metre, neither below zero."""
    mean_load, mean = np.average(load, weights=length), np.average(values, weights=length)
    spread = length @ (load - mean_load) ** 2
    slope = length @ ((load - mean_load) * (values - mean)) / spread if spread > 1e-9 else 0.0
    slope = float(np.clip(slope, 0, mean / max(mean_load, 1e-9)))
    return mean - slope * mean_load, slope


def problem_of(own: Candidates) -> Problem:
    """A pipe whose load is known beforehand costs what its standard size does.

    For the others, cost and loss are straight lines over the sum of the peaks. These are fitted to the standard sizes
    of the network of shortest ways, so they hold the diversity too.
    """
    catalogue, options, consumers, sources = own.catalogue, own.catalogue.options, own.consumers, own.sources
    peak, heat, mains = consumers["peak_load"].to_numpy(), consumers["heat_demand"].to_numpy(), own.mains
    summed, _, joint = own.loads(nearest(own.nodes, own.ends, own["length"], [0]), np.ones(len(peak)))
    size, cheapest = own.sizes(joint), sources["heat_cost"].min()
    exact = own.yearly(catalogue["cost"][size], catalogue["loss"][size])

    charge = options["charges.fixed"] + options["charges.by_load"] * peak
    prize = heat * (options["prices.heat"] - cheapest) + charge * catalogue.annuity
    must = consumers["required"].to_numpy(bool) | (options["connect"] == "all")
    is_required = own["status"][:mains] == "required"
    tokens = np.unique(own.ends[:mains][is_required])
    least = catalogue.joint_peak(1.0, len(peak), 0)
    capacity = catalogue["capacity"][own["size"][:mains]]
    capacity[: len(sources)] = np.minimum(capacity[: len(sources)], sources["capacity"])
    fixed, slope = np.zeros(mains), np.zeros(mains)
    problem = Problem(
        nodes=own.nodes - len(peak),
        ends=own.ends[:mains],
        fixed=fixed,
        slope=slope,
        capacity=capacity / least + TOKEN * len(tokens),
        node=np.r_[consumers["node"], tokens].astype(int),
        load=np.r_[np.floor(peak.clip(TOKEN) * GRAIN) / GRAIN, np.full(len(tokens), TOKEN)],
        prize=np.r_[np.where(must, np.inf, (prize - exact[mains:]).clip(0)), np.full(len(tokens), np.inf)],
    )
    arcs, known = arcs_of(problem), own["size"] >= 0
    known[arcs.edge[(arcs.least == arcs.most) & (np.bincount(arcs.edge)[arcs.edge] == 1)]] = True
    known[mains:] = True
    sample = np.flatnonzero(~known & (summed > 0) & (own["length"] > 0))
    sample = sample if len(sample) else np.flatnonzero(summed > 0)
    fitted = catalogue.size_for(joint[sample])
    cost, loss = (
        _line(summed[sample], catalogue[key][fitted], own["length"][sample] + 1e-6) for key in ("cost", "loss")
    )
    fixed[:] = np.where(known, exact, own.yearly(np.array(cost[0]), np.array(loss[0])))[:mains]
    slope[:] = np.where(known, 0, own.yearly(np.array(cost[1]), np.array(loss[1]), lump=False))[:mains]
    fixed[: len(sources)] += sources["cost"].to_numpy() * catalogue.yearly
    slope[: len(sources)] += (sources["heat_cost"].to_numpy() - cheapest) * heat.sum() / peak.sum()
    constant = fixed[is_required].sum() + np.where(must, exact[mains:], np.minimum(prize, exact[mains:]).clip(0)).sum()
    fixed[is_required] = 0
    return Problem(**{**vars(problem), "constant": float(constant)})
