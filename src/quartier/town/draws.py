"""Random numbers that depend only on the seed, a building's id and what is drawn."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np


def _keys(texts: Iterable[str]) -> np.ndarray:
    return np.frombuffer(b"".join(blake2b(text.encode(), digest_size=8).digest() for text in texts), "<u8")


class Draws:
    def __init__(self, ids: Iterable[str], seed: int) -> None:
        self.keys, self.seed = _keys(ids), seed

    def uniform(self, what: str) -> np.ndarray:
        """One number from 0 to 1 for each id, by the mixing step of SplitMix64."""
        bits = self.keys ^ _keys([f"{self.seed} {what}"])
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
        return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53

    def pick(self, what: str, weights: np.ndarray) -> np.ndarray:
        """A column of `weights` for each id; they are one row for all, or a row each."""
        edges = np.cumsum(np.atleast_2d(weights), axis=1)
        return (self.uniform(what)[:, None] * edges[:, -1:] >= edges[:, :-1]).sum(axis=1)


def largest_remainders(weights: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers in proportion to the weights, which add up to the total (Hare and Niemeyer)."""
    quotas = weights / weights.sum() * total
    seats = np.floor(quotas + 1e-9).astype(int)
    seats[np.argsort((seats - quotas).round(9), kind="stable")[: total - seats.sum()]] += 1
    return seats
