"""Random electricity demand of households."""

from __future__ import annotations

from typing import Annotated

import numpy as np
import pandas as pd

from quartier.physics.days import Holidays, quarter_hours, with_mean_one
from quartier.physics.declaration import Choice, Quantity, profile
from quartier.physics.loads import bdew_power

# Assumed: the power in kW, the quarter hours that it runs, and its share of the energy above the base load.
APPLIANCES = {
    "lights and media": (0.15, 6, 0.35),
    "cooking": (1.8, 2, 0.2),
    "washing and drying": (1.2, 5, 0.25),
    "kettle and tools": (0.8, 1, 0.2),
}
# Of the standard profile's lowest power, this share is always on.
BASE_LOAD = 0.7


@profile("1")
def households(
    time: pd.DatetimeIndex,
    count: Annotated[float, Quantity("1", "The number of homes.", 1, 10_000_000, whole=True)] = 1,
    *,
    seed: Annotated[float, Quantity("1", "The same seed gives the same series.", 0, 2**31, whole=True)] = 0,
    energy: Annotated[float, Quantity("kWh/a", "Of one home; less makes it peakier.", 100, 100_000)] = 3000,
    customer: Annotated[str, Choice(("H25", "H0"), "The standard profile that many homes approach.")] = "H25",
    holidays: Holidays = "DE",
    stream: int = 0,
) -> pd.Series:
    """Electricity demand of some homes, with a mean of 1. Appliances start at random, as the standard profile says.

    Series of another `stream` are independent; a model gives each region its own.
    """
    expected = bdew_power(quarter_hours(time, "households"), customer, holidays=holidays).to_numpy() * energy / 8760
    base = BASE_LOAD * expected.min()
    # NumPy keeps the stream of RandomState the same in all versions, unlike that of default_rng.
    random = np.random.RandomState([int(seed), stream])
    load = np.full(len(expected), count * base)
    for power, quarters, share in APPLIANCES.values():
        # The rate of starts is that of the middle of each run.
        middle = (np.roll(expected, -(quarters // 2)) + np.roll(expected, -((quarters - 1) // 2))) / 2
        starts = random.poisson(count * share * (middle - base) / (power * quarters))
        load += power * sum(np.roll(starts, later) for later in range(quarters))
    return with_mean_one(load, time)
