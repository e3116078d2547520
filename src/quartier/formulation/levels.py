"""Levels: what a component carries from one step to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from quartier.formulation.terms import Expression, Factor, RowBuilder, Terms, cube

if TYPE_CHECKING:
    from quartier.formulation.system import System


@dataclass(frozen=True, eq=False)
class Level:
    """level = previous × (1 − `loss`)^duration + duration × `inflow`, between `least` × `capacity` and `capacity`.

    `inflow` is in kW, `capacity` in kWh and `loss` in 1/h. Each period starts at `initial` × capacity where that
    is not NaN, and where `cyclic` it ends as it started. Linked typical periods count as one, the whole year.
    """

    inflow: Expression
    capacity: Expression
    loss: Factor = 0.0
    cyclic: xr.DataArray | bool = True
    initial: Factor = np.nan
    least: Factor = 0.0


class LevelRows:
    """The constraints of one level variable.

    `opening` is the level before the first step. With linked periods, `calendar` is the level through the year.
    """

    def __init__(self, system: System, variable: linopy.Variable, level: Level) -> None:
        self.system, self.timeline = system, system.timeline
        self.name, self.labels = str(variable.name), cube(variable.labels)
        self.coords = [variable.indexes[dim] for dim in variable.dims]
        self.capacity, self.cyclic, self.initial = Terms.of(level.capacity), cube(level.cyclic), cube(level.initial)
        self.kept = (1 - cube(level.loss)) ** self.timeline.hours
        self.start = self.capacity.times(np.nan_to_num(self.initial))
        if (given := system.definition.start_levels) is not None:
            self.start, self.cyclic = Terms.constant(given.get(self.name, np.zeros((1, 1, 1)))), cube(False)
        self.calendar: Terms | None = None

        # The highest and the lowest level that each step stands for.
        self.highest = self.lowest = Terms.variable(self.labels)

        balance = self._rows()
        balance.add(Terms.variable(self.labels)).add(Terms.of(level.inflow).times(-self.timeline.hours))
        balance.add(
            Terms.variable(self.labels[:, :, self.timeline.previous]).times(-self.kept * ~self.timeline.is_first)
        )
        starts = self._link_periods() if self.timeline.is_linked else self._close_periods()
        first = self.timeline.is_first
        balance.add(starts.times(-self.kept[:, :, first]), balance.cells[:, :, first])
        balance.constrain(f"{self.name}_balance", "=", 0.0, self.labels >= 0)
        limit = self._rows().add(self.highest).add(self.capacity.times(-1.0))
        limit.constrain(f"{self.name}_limit", "<=", 0.0, (self.labels >= 0) & ~system.is_unlimited(self.capacity))
        if (floored := (cube(level.least) > 0) | self.timeline.is_linked).any():
            floor = self._rows().add(self.lowest).add(self.capacity.times(-cube(level.least)))
            floor.constrain(f"{self.name}_floor", ">=", 0.0, floored)

    def _rows(self, axis: pd.Index | None = None) -> RowBuilder:
        return RowBuilder(self.system.linopy, self.coords if axis is None else [*self.coords[:2], axis])

    def _close_periods(self) -> Terms:
        """The level before each period, where each stands alone."""
        first = self.timeline.is_first
        last, start = np.roll(first, -1), self.start.at_steps(first)
        if (pinned := last & self.cyclic & ~np.isnan(self.initial)).any():
            rows = self._rows().add(Terms.variable(self.labels))
            rows.add(start.times(-1.0), rows.cells[:, :, last]).constrain(f"{self.name}_initial", "=", 0.0, pinned)
        starts = Terms.variable(self.labels[:, :, last]).times(self.cyclic).plus(start.times(~self.cyclic))
        self.opening = starts.at_steps(np.array([0]))
        return starts

    def _link_periods(self) -> Terms:
        """The level before each typical period, where the year chains them (after Kotzur et al. 2018).

        The level variable is the mean over the periods of the year that a typical one stands for. Each of those
        starts at an `offset` from that mean, which decays with the loss. Keeping the highest and the lowest offset
        of each type within the limits keeps every step of the year within them, and is no tighter than that.
        """
        timeline, calendar = self.timeline, self.timeline.calendar
        assert calendar is not None
        sequence, period_of, last = (
            calendar.sequence,
            timeline.period_of,
            np.flatnonzero(np.roll(timeline.is_first, -1)),
        )
        types, periods = pd.Index(timeline.periods, name="period"), pd.RangeIndex(len(sequence), name="period_of_year")

        def variable(name: str, axis: pd.Index, lower: float) -> Terms:
            added = self.system.linopy.add_variables(lower, coords=[*self.coords[:2], axis], name=f"{self.name}_{name}")
            return Terms.variable(added.labels.values)

        mean, above, below = (variable(name, types, 0.0) for name in ("start", "above", "below"))
        offset = variable("offset", periods, -np.inf)
        decay = np.concatenate(
            [np.cumprod(part, axis=2) for part in np.split(self.kept, last[:-1] + 1, axis=2)], axis=2
        )
        self.highest = self.highest.plus(above.at_steps(period_of).times(decay))
        self.lowest = self.lowest.plus(below.at_steps(period_of).times(-decay))
        for name, bound, sign in (("highest", above, -1.0), ("lowest", below, 1.0)):
            self._rows(periods).add(bound.at_steps(sequence)).add(offset.times(sign)).constrain(
                f"{self.name}_{name}", ">="
            )
        centred = self._rows(types)
        centred.add(offset, centred.cells[:, :, sequence]).constrain(f"{self.name}_mean", "=")

        ends = Terms.variable(self.labels).at_steps(last[sequence]).plus(offset.times(decay[:, :, last[sequence]]))
        opens = np.arange(len(sequence)) == 0
        restarts, start = opens & ~self.cyclic, self.start.at_steps(np.array([calendar.step_of[0]]))
        begins = mean.at_steps(sequence).plus(offset)
        chain = self._rows(periods).add(begins).add(start.times(-1.0 * restarts))
        chain.add(ends.at_steps(np.arange(len(sequence)) - 1).times(-1.0 * ~restarts)).constrain(
            f"{self.name}_chain", "="
        )
        pinned = opens & self.cyclic & ~np.isnan(self.initial)
        self._rows(periods).add(begins).add(start.times(-1.0)).constrain(f"{self.name}_initial", "=", 0.0, pinned)
        steps, period = calendar.chain
        self.calendar = (
            Terms.variable(self.labels).at_steps(steps).plus(offset.at_steps(period).times(decay[:, :, steps]))
        )
        self.opening = begins.at_steps(np.array([0]))
        return mean
