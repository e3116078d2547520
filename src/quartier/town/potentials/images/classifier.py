"""Whether a tile shows PV: small networks score each square metre, and the best places decide.

Labels say only that there are modules somewhere on a tile, so this is multiple-instance learning.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import expit, logsumexp

from quartier.errors import Place, refuse
from quartier.readers.text import read_text
from quartier.town.potentials.images.texture import CELL, FEATURES, SIDE

FORMAT = 1
BUILT_IN = Path(__file__).with_name("classifier.json")
MAX_BYTES = 2_000_000
NETWORKS, HIDDEN, STEPS, BATCH = 5, 16, 960, 24
RATE, DECAY, JITTER = 0.03, 0.003, 0.2
# The shares of wrong labels that training reckons with, among tiles without and with modules.
FALSE_ONES, FALSE_ZEROS = 0.1, 0.05
_AWAY = np.linspace(-1, 1, SIDE // CELL, dtype=np.float32) ** 2
# Towards the rim a place counts less, since it may be the neighbour's roof.
PRIOR = -2 * (_AWAY[:, None] + _AWAY).ravel() - 2 * np.log(SIDE // CELL, dtype=np.float32)
SHAPES = {"mean": (FEATURES,), "deviation": (FEATURES,), "inner": (NETWORKS, FEATURES, HIDDEN)}
SHAPES |= {"inner_bias": (NETWORKS, HIDDEN), "outer": (NETWORKS, HIDDEN), "outer_bias": (NETWORKS, 1)}


@dataclass(frozen=True, eq=False)
class Classifier:
    arrays: dict[str, np.ndarray]

    def score(self, cells: np.ndarray, counted: Any = True) -> float:
        """From 0 to 1, for the features of one tile, of whose cells only some may be `counted`."""
        mean, deviation, inner, inner_bias, outer, outer_bias = (self.arrays[name] for name in SHAPES)
        hidden = ((cells - mean) / deviation @ inner + inner_bias[:, None]).clip(0)
        places = np.where(counted, (hidden @ outer[..., None])[..., 0] + PRIOR, -1e3)
        return float(expit(np.mean(logsumexp(places, axis=1) + outer_bias[:, 0])))

    def to_text(self, about: dict[str, Any]) -> str:
        numbers = {name: own.astype(float).round(4).tolist() for name, own in self.arrays.items()}
        return json.dumps({"quartier_classifier": FORMAT, **about, **numbers}, separators=(",", ":")) + "\n"


def read_classifier(path: Path) -> Classifier:
    remedy = "Make one with `quartier train`"
    try:
        content = json.loads(read_text(path, MAX_BYTES).lstrip("\ufeff"))
        if (version := int(content["quartier_classifier"])) > FORMAT:
            raise refuse(Place(str(path)), f"this has format {version}, of a later Quartier. Update Quartier.")
        arrays = {name: np.array(content[name], float).reshape(shape) for name, shape in SHAPES.items()}
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise refuse(Place(str(path)), f"this is no classifier of Quartier. {remedy}.") from None
    if not all((np.abs(own) < 1e6).all() for own in arrays.values()) or not (arrays["deviation"] > 0).all():
        raise refuse(Place(str(path)), f"this classifier is damaged. {remedy}.")
    return Classifier(arrays)


def train(cells: np.ndarray, labels: np.ndarray, seed: int = 0) -> Classifier:
    """`cells` is over (tile, cell, feature). The same input gives the same classifier."""
    mean, deviation = cells.mean(axis=(0, 1), dtype=float), cells.std(axis=(0, 1), dtype=float) + 1e-3
    scaled, random = (cells - mean.astype(np.float32)) / deviation.astype(np.float32), np.random.RandomState(seed)
    networks = zip(*(_fit(scaled, labels, random) for _ in range(NETWORKS)), strict=True)
    return Classifier(dict(zip(SHAPES, (mean, deviation, *map(np.array, networks)), strict=True)))


def _fit(cells: np.ndarray, labels: np.ndarray, random: np.random.RandomState) -> list[np.ndarray]:
    """By Adam, on batches in which both labels are equally likely."""
    start = random.randn(FEATURES, HIDDEN) / 2 / FEATURES**0.5, np.zeros(HIDDEN), 0.3 * random.randn(HIDDEN), [0]
    inner, inner_bias, outer, outer_bias = weights = [np.array(own, np.float32) for own in start]
    speeds, squares = ([np.zeros_like(own) for own in weights] for _ in range(2))
    chance, steps = 0.5 / np.bincount(labels)[labels], min(STEPS, 5 * len(labels))
    for step in range(steps):
        rows = random.choice(len(labels), BATCH, p=chance)
        # Other light and another camera shift all of a tile's features alike.
        batch = cells[rows] + (JITTER * random.randn(BATCH, 1, FEATURES)).astype(np.float32)
        hidden = np.maximum(batch @ inner + inner_bias, 0)
        places = hidden @ outer + PRIOR
        total = logsumexp(places, axis=1, keepdims=True)
        truth, sure = expit(total[:, 0] + outer_bias), 1 - FALSE_ONES - FALSE_ZEROS
        said = FALSE_ONES + sure * truth
        error = ((said - labels[rows]) / (said * (1 - said)) * sure * truth * (1 - truth) / BATCH).astype(np.float32)
        by_place = np.exp(places - total) * error[:, None]
        by_unit = (by_place[..., None] * outer * (hidden > 0)).reshape(-1, HIDDEN)
        slopes = [batch.reshape(-1, FEATURES).T @ by_unit + DECAY * inner, by_unit.sum(axis=0)]
        slopes += [by_place.ravel() @ hidden.reshape(-1, HIDDEN) + DECAY * outer, error.sum(keepdims=True)]
        for own, speed, square, slope in zip(weights, speeds, squares, slopes, strict=True):
            speed += 0.1 * (slope - speed)
            square += 0.01 * (slope**2 - square)
            own -= RATE * (1 - step / steps) * speed / (np.sqrt(square) + 1e-6)
    return weights
