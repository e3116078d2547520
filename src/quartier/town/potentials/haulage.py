"""Shortest ways over the roads that a tractor may take (RE³ASON, table 17)."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from quartier.town.geodata import MOTORWAYS, STREETS, Geodata

ROADS = {*MOTORWAYS, *STREETS, "track"} - {"living_street", "pedestrian"}
# In m: how far apart the points are at which a load joins a road.
SPACING = 50


class Roads:
    """Only the largest connected part counts, since a load cannot leave a stray track."""

    def __init__(self, geodata: Geodata, detour: float) -> None:
        lines = geodata.select("lines", lambda tags: tags.get("highway") in ROADS).geometry.to_numpy()
        points, line = shapely.get_coordinates(shapely.segmentize(lines, SPACING), return_index=True)
        unique, node = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        ends = np.unique(np.sort(np.column_stack([node[:-1], node[1:]])[line[1:] == line[:-1]], axis=1), axis=0).T
        self.nodes, self.detour = np.column_stack([unique.real, unique.imag]), detour
        if len(unique):
            graph = csr_array((np.abs(unique[ends[0]] - unique[ends[1]]), ends), (len(unique), len(unique)))
            part = connected_components(graph, directed=False)[1]
            kept = part == np.bincount(part).argmax()
            self.nodes, self.graph = self.nodes[kept], graph[kept][:, kept]
            self.tree = KDTree(self.nodes)

    def haul(self, origins: np.ndarray, plant: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each origin's distance and the node at which it joins the roads, and each node's next towards the plant."""
        if not len(self.nodes):
            return self.detour * np.hypot(*(origins - plant).T), np.empty(0, int), np.empty(0, int)
        (first, start), (last, gate) = self.tree.query(origins), self.tree.query(plant)
        distance, onward = dijkstra(self.graph, directed=False, indices=gate, return_predecessors=True)
        return distance[start] + self.detour * (first + last), start, onward

    def driven(self, starts: np.ndarray, onward: np.ndarray) -> np.ndarray:
        """The roads that the loads take, as lines."""
        used, front = np.zeros(len(onward), bool), np.unique(starts)
        while len(front := front[(onward[front] >= 0) & ~used[front]]):
            used[front], front = True, np.unique(onward[front])
        steps = shapely.linestrings(np.stack([self.nodes[used], self.nodes[onward[used]]], axis=1))
        return shapely.simplify(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(steps))), 1)
