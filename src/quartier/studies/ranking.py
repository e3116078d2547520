"""Ranking by weighted value functions (Mainzer 2019, section 6.2.3), and how much it owes to the weights."""

from __future__ import annotations

import numpy as np
import xarray as xr

from quartier.errors import refuse
from quartier.studies.jobs import sense
from quartier.studies.kind import Kind, quantity
from quartier.studies.table import described, texts

DRAWS = 10_000
SPREAD = 0.5  # each drawn weight is this near to the given one, as a share of it
TIE = 1e-9


def read_weights(kind: Kind) -> dict[str, float]:
    """They add up to 1, unless there are none."""
    if "weights" not in kind.items:
        return {}
    weights = {}
    for name, node in kind.by_indicator(kind.items["weights"], path := f"{kind.path}.weights").items():
        weights[name] = quantity(node, f"{path}.{name}", "1")
        if weights[name] <= 0:
            raise refuse(node.place, f"{path}.{name}: a weight must be above 0. Raise it or remove it.")
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def ranked(study: xr.Dataset, weights: dict[str, float]) -> xr.Dataset:
    """With each run's score and rank. Runs that lack one of the indicators get NaN."""
    if not weights:
        return study
    totals = study["total"].reindex(indicator=list(weights)).values * [*map(sense, weights)]
    if not (known := ~np.isnan(totals).any(axis=1)).any():
        return study
    worst, best = totals[known].max(axis=0), totals[known].min(axis=0)
    differs = worst - best > TIE * np.maximum(np.abs(worst), np.abs(best))
    values = np.where(differs, (worst - totals[known]) / np.where(differs, worst - best, 1.0), 1.0)
    weight = np.array(list(weights.values()))
    scores = values @ weight
    drawn = values @ (weight * np.random.default_rng(0).uniform(1 - SPREAD, 1 + SPREAD, (DRAWS, len(weight)))).T
    firsts = drawn >= drawn.max(axis=0) - TIE

    def by_run(own: np.ndarray) -> np.ndarray:
        full = np.full((len(known), *own.shape[1:]), np.nan)
        full[known] = own
        return full

    ranges = [_winning_range(values, weight, number) for number in range(len(weight))]
    return study.assign_coords(criterion=texts(weights), side=texts(["min", "max"])).assign(
        weight=described("criterion", weight, "weight of the indicator"),
        rating=described(("run", "criterion"), by_run(values), "from 0 for the worst run to 1 for the best"),
        score=described("run", by_run(scores), "weighted sum of the ratings"),
        rank=described("run", by_run(1 + (scores > scores[:, None] + TIE).sum(axis=1)), "1 for the highest score"),
        wins=described(
            "run", by_run((firsts / firsts.sum(axis=0)).mean(axis=1)), "share of drawn weights that rank it first"
        ),
        weight_range=described(("criterion", "side"), ranges, "weights within which the first stays first"),
    )


def _winning_range(values: np.ndarray, weights: np.ndarray, number: int) -> tuple[float, float]:
    """The other weights keep their proportions, so each lead is linear in this one."""
    if len(weights) == 1:
        return 1.0, 1.0
    others = np.where(np.arange(len(weights)) == number, 0.0, weights)
    leads = values[np.argmax(values @ weights)] - values
    at_zero = leads @ others / others.sum()
    slope = leads[:, number] - at_zero
    rising, falling = slope > TIE, slope < -TIE
    return (-at_zero[rising] / slope[rising]).max(initial=0.0), (-at_zero[falling] / slope[falling]).min(initial=1.0)
