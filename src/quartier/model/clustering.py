"""Finds similar periods and steps in a model's series, with tsam."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from quartier.model.declared import Declared
from quartier.model.parameters import Rows
from quartier.model.slots import fields_of

METHODS = ("k-means", "k-medoids", "hierarchical")


def _varying(components: tuple[Declared, ...]) -> Iterator[tuple[str, np.ndarray]]:
    """Each value that changes over time, as `component.key` with an array over (rows, time)."""
    for kind in components:
        for key, value in kind.values.items():
            array = value.value if isinstance(value, Rows) else value
            if isinstance(array, xr.DataArray) and "time" in array.dims:
                names = kind.sites.name + f".{key}"
                names = names[value.site] + "." + value.key if isinstance(value, Rows) else names
                for name, values in zip(names, array.values, strict=True):
                    if len(rows := _changing(values)):
                        yield name, rows


def _changing(values: np.ndarray) -> np.ndarray:
    rows = values.reshape(-1, values.shape[-1])
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[np.ptp(rows, axis=1) > 0]


def named_series(components: tuple[Declared, ...]) -> dict[str, np.ndarray]:
    """The series by `component.key`, summed over regions and years."""
    series: dict[str, np.ndarray] = {}
    for name, rows in _varying(components):
        series[name] = series.get(name, 0.0) + rows.sum(axis=0)
    return series


def features(components: tuple[Declared, ...], steps: int) -> np.ndarray:
    """Each distinct shape once, from 0 to 1, over (time, shape); in an order that no label or unit changes."""
    shapes = {}
    fields = (field.value if isinstance(field, Rows) else field for kind in components for field in fields_of(kind))
    derived = [_changing(field.values) for field in fields if "time" in field.dims]
    for rows in [*(rows for _, rows in _varying(components)), *derived]:
        for row in np.round((rows - rows.min(axis=1, keepdims=True)) / np.ptp(rows, axis=1, keepdims=True), 6):
            shapes[row.tobytes()] = row
    return np.array([shapes[key] for key in sorted(shapes)]).T if shapes else np.zeros((steps, 1))


def _tsam(data: np.ndarray, count: int, length: int, **options: Any) -> Any:
    import tsam

    frame = pd.DataFrame(data, pd.date_range("2001", periods=len(data), freq="h")).rename(columns=str)
    return tsam.aggregate(frame, count, period_duration=length, preserve_column_means=False, **options).clustering


def cluster(periods: np.ndarray, count: int, method: str) -> tuple[np.ndarray, np.ndarray]:
    """The type of each of the periods (period, step, shape), and the most central period of each type."""
    flat = periods.reshape(len(periods), periods.shape[1] * periods.shape[2])
    _, first, types = np.unique(flat, axis=0, return_index=True, return_inverse=True)
    if count >= len(periods):
        return np.arange(len(periods)), np.arange(len(periods))
    if count < len(first):
        from tsam import ClusterConfig, KMeans, KMedoids

        algorithm: Any = {"k-means": KMeans(n_init=20, random_state=0), "k-medoids": KMedoids()}.get(method, method)
        config = ClusterConfig(method=algorithm, representation="medoid")
        found = _tsam(periods.reshape(-1, periods.shape[2]), count, periods.shape[1], cluster=config)
        types, first = np.array(found.cluster_assignments), np.array(found.cluster_centers)
    numbers, used = pd.factorize(types)
    return numbers, first[used]


def segment(shape: np.ndarray, count: int) -> np.ndarray:
    """The first steps of `count` runs of similar steps, in an array over (step, shape)."""
    if count >= len(shape):
        return np.arange(len(shape))
    from tsam import SegmentConfig

    lengths = np.array(_tsam(shape, 1, len(shape), segments=SegmentConfig(count)).segment_durations[0])
    return np.cumsum(lengths) - lengths
