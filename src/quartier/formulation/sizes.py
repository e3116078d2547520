"""Investment costs that depend on the size of what a year builds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from quartier.formulation.switches import Condition
from quartier.formulation.terms import Terms

if TYPE_CHECKING:
    from quartier.formulation.capacity import Capacities


def priced_capacity(points: np.ndarray | None, new: np.ndarray) -> np.ndarray:
    """The capacity that would cost as much at the plain investment_cost. It is linear between the points."""
    if points is None:
        return new
    sizes, factors = points
    return np.where(new > sizes[-1], new * factors[-1], np.interp(new, [0, *sizes], [0, *(sizes * factors)]))


def _pieces(points: np.ndarray | None, count: int) -> np.ndarray:
    """For each of `count` pieces: from, to, intercept and slope; all 0 where there is none."""
    pieces = np.zeros((count, 4))
    if points is not None:
        low = np.append(0.0, points[0])
        cost = np.append(0.0, points[0] * points[1])
        slope = np.append(np.diff(cost) / np.diff(low), points[1, -1])
        pieces[: len(low)] = np.transpose([low, np.append(points[0], np.inf), cost - slope * low, slope])
    return pieces


def add_priced(capacities: Capacities) -> np.ndarray:
    """The labels of the priced capacity. What is built lies on one piece of its curve."""
    curves = [points for plant in capacities.plants for points in plant.cost_by_size]
    where = capacities.builds & np.array([points is not None for points in curves])[:, None, None]
    if not where.any():
        return capacities.new
    count = 1 + max(points.shape[1] for points in curves if points is not None)
    table = np.array([_pieces(points, count) for points in curves]).transpose(1, 2, 0)[..., None, None]
    priced = capacities.variable("priced_capacity", 0.0, np.inf, where)
    total = capacities.rows().add(Terms.variable(capacities.new).times(-1.0))
    cost, chosen = capacities.rows().add(Terms.variable(priced).times(-1.0)), capacities.rows()
    for number, (low, high, intercept, slope) in enumerate(table, 1):
        own = where & (high > 0)
        size = Terms.variable(capacities.variable(f"size_{number}", 0.0, high, own))
        switch = capacities.variable(f"has_size_{number}", 0.0, 1.0, own, binary=True)
        on = Terms.variable(switch)
        total.add(size)
        cost.add(size.times(slope)).add(on.times(intercept))
        chosen.add(on)
        capacities.rows().add(size).add(on.times(-low)).constrain(f"size_from_{number}", ">=", 0.0, own & (low > 0))
        capacities.system.conditions.append(Condition(f"size_to_{number}", capacities.coords, size, switch, False))
    total.constrain("size", "=", 0.0, where)
    cost.constrain("size_priced", "=", 0.0, where)
    chosen.constrain("size_choice", "<=", 1.0, where)
    return np.where(where, priced, capacities.new)
