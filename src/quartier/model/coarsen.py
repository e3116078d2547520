"""Moves a model's timeline and series onto joined steps."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from quartier.model.aggregation import Grouping
from quartier.model.axes import Calendar, Timeline
from quartier.model.declared import Declared
from quartier.model.parameters import Number, Parameter, Rows, Table, frozen_array


class Coarsening:
    """`timeline` has the joined steps. Each stands for the hours of all the full steps that it joins."""

    def __init__(self, full: Timeline, grouping: Grouping) -> None:
        starts, sequence, cuts = grouping.starts, grouping.sequence, grouping.cuts
        lengths, counts = np.diff(starts, append=len(full)), np.array([len(own) for own in cuts])
        firsts = np.cumsum(counts) - counts
        within = [np.searchsorted(cuts[k], np.arange(n), "right") - 1 for k, n in zip(sequence, lengths, strict=True)]
        self.step_of = np.concatenate(within) + np.repeat(firsts[sequence], lengths)
        self.members = np.arange(len(full))
        self.by_medoid = grouping.medoids is not None
        if grouping.medoids is not None:
            self.members = np.flatnonzero(np.repeat(np.isin(np.arange(len(starts)), grouping.medoids), lengths))
        self.members = self.members[np.argsort(self.step_of[self.members], kind="stable")]
        self.borders = np.flatnonzero(np.diff(self.step_of[self.members], prepend=-1))
        period_of = np.repeat(np.arange(len(cuts)), counts)
        occurrences = np.bincount(sequence)[period_of]
        self.shared = occurrences > 1
        self.timeline = Timeline(
            hours=np.bincount(self.step_of, full.hours) / occurrences,
            weights=np.bincount(self.step_of, full.weights),
            period_of=period_of,
            periods=grouping.names,
            stamps=None if grouping.names or full.stamps is None else full.stamps[cuts[0]],
            calendar=Calendar(full, self.step_of, sequence, grouping.linked, starts),
        )

    def apply(self, kind: Declared) -> Declared:
        values = {key: self._value(parameter, kind.values[key]) for key, parameter in kind.parameters.items()}
        for key in kind.derived:
            values[key] = [{name: self._field(field) for name, field in slot.items()} for slot in kind.values[key]]
        return kind.with_values(values)

    def _field(self, value: Rows | xr.DataArray) -> Any:
        if isinstance(value, Rows):
            return replace(value, value=self._field(value.value))
        return self._series(value, "mean") if "time" in value.dims else value

    def _value(self, parameter: Parameter[Any], value: Any) -> Any:
        if isinstance(parameter, Table) and isinstance(value, Rows):
            return replace(value, value=self._value(parameter.number, value.value))
        if not isinstance(parameter, Number) or "time" not in value.dims:
            return value
        return self._series(value, parameter.aggregate)

    def _series(self, array: xr.DataArray, how: str) -> xr.DataArray:
        join = {"mean": np.add, "min": np.minimum, "max": np.maximum}[how]
        values = join.reduceat(array.values[..., self.members], self.borders, axis=-1)
        if how == "mean":
            values = values / np.diff(self.borders, append=len(self.members))
            values = self._keep_mean(values, array.values) if self.by_medoid else values
            # Rounding must not carry a share above 1.
            values = np.clip(values, array.values.min(axis=-1, keepdims=True), array.values.max(axis=-1, keepdims=True))
        return frozen_array(values, [*(array.indexes[dim] for dim in array.dims[:-1]), self.timeline.index])

    def _keep_mean(self, values: np.ndarray, full: np.ndarray) -> np.ndarray:
        """Stretch medoids above the series' least value until the year has its mean, as far as its range allows."""
        shares = self.timeline.weights / self.timeline.weights.sum()
        least, most = full.min(axis=-1, keepdims=True), full.max(axis=-1, keepdims=True)
        with np.errstate(invalid="ignore", divide="ignore"):
            for _ in range(20):
                room = (values - least) * self.shared
                stretch = (full.mean(axis=-1) - values @ shares) / (room @ shares)
                values = np.where(
                    np.isfinite(stretch)[..., None], np.clip(values + room * stretch[..., None], least, most), values
                )
        return values
