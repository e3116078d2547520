"""Levels: what a component carries from one step to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import linopy
import numpy as np
import xarray as xr

from quartier.formulation.terms import Expression, Factor, RowBuilder, Terms, cube

if TYPE_CHECKING:
    from quartier.formulation.system import System


@dataclass(frozen=True, eq=False)
class Level:
    """level = previous × (1 − `loss`)^duration + duration × `inflow`, between 0 and `capacity`.

    `inflow` is in kW, `capacity` in kWh and `loss` in 1/h. Each period starts at `initial` × capacity where that
    is not NaN, and where `cyclic` it ends as it started.
    """

    inflow: Expression
    capacity: Expression
    loss: Factor = 0.0
    cyclic: xr.DataArray | bool = True
    initial: Factor = np.nan


def constrain_level(system: System, variable: linopy.Variable, level: Level) -> None:
    timeline, name, labels = system.timeline, variable.name, cube(variable.labels)
    coords = [variable.indexes[dim] for dim in variable.dims]
    balance, limit, closing = (RowBuilder(system.linopy, coords) for _ in range(3))
    capacity, cyclic, initial = Terms.of(level.capacity), cube(level.cyclic), cube(level.initial)
    kept = (1 - cube(level.loss)) ** timeline.hours
    restarts = timeline.is_first & ~cyclic
    balance.add(Terms.variable(labels)).add(Terms.of(level.inflow).times(-timeline.hours))
    balance.add(Terms.variable(labels[:, :, timeline.previous]).times(-kept * ~restarts))
    balance.add(capacity.times(-kept * restarts * np.nan_to_num(initial)))
    balance.constrain(f"{name}_balance", "=")

    limit.add(Terms.variable(labels)).add(capacity.times(-1.0))
    limit.constrain(f"{name}_limit", "<=", 0.0, ~system.is_unlimited(capacity))

    pinned = np.roll(timeline.is_first, -1) & cyclic & ~np.isnan(initial)
    if pinned.any():
        closing.add(Terms.variable(labels)).add(capacity.times(-np.nan_to_num(initial)))
        closing.constrain(f"{name}_initial", "=", 0.0, pinned)
