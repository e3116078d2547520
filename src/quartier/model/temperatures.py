"""The temperatures of a heat carrier."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# A float, or an array over (region, year, time) in which any axis may have length 1.
Value = float | np.ndarray

# Values that stand for a temperature of the carrier being served, with their words for short.
FORMS = {f"{word}_temperature": word for word in ("supply", "return", "mean", "inlet")}
# Differences below this are rounding.
SLIGHT = 1e-6


@dataclass(frozen=True, eq=False)
class Temperatures:
    """In °C, over `regions`. `inlet` is that of the heat which a booster lifts."""

    regions: tuple[str, ...]
    supply: Value
    return_: Value
    inlet: Value | None = None

    def at(self, regions: Sequence[str]) -> Temperatures:
        def pick(value: Value) -> Value:
            varies = isinstance(value, np.ndarray) and len(value) > 1
            return np.asarray(value)[[self.regions.index(region) for region in regions]] if varies else value

        inlet = None if self.inlet is None else pick(self.inlet)
        return Temperatures(tuple(regions), pick(self.supply), pick(self.return_), inlet)

    def named(self, word: str) -> Value | None:
        known = {"supply": self.supply, "return": self.return_, "inlet": self.inlet}
        return (self.supply + self.return_) / 2 if word == "mean" else known[word]

    def reached_by(self, temperature: Value) -> Value:
        """1 where heat of this temperature is hot enough, else 0."""
        return 1.0 * (temperature >= self.supply - SLIGHT)

    def direct_share(self, temperature: Value) -> Value:
        """The share of the way from return to supply that heat of this temperature covers."""
        share = np.clip((temperature - self.return_) / (self.supply - self.return_), 0.0, 1.0)
        return np.maximum(share, self.reached_by(temperature))
