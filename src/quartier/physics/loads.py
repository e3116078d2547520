"""Standard load profiles, each with a mean of 1.

The tables are demandlib's. Its own functions know no clock changes, heat in summer, and fail below −20 °C.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np
import pandas as pd

from quartier.physics.days import SATURDAY, SUNDAY, Holidays, local_days, quarter_hours, with_mean_one
from quartier.physics.declaration import Choice, Quantity, caution, fault, profile
from quartier.readers import standards
from quartier.readers.weather.germany import climate_region
from quartier.readers.weather.hourly import Weather

POWER = ("H25", "G25", "L25", "P25", "S25", "H0", "G0", "G1", "G2", "G3", "G4", "G5", "G6", "L0", "L1", "L2")
DYNAMIC = ("H25", "P25", "S25", "H0")
DYNAMISATION = (-3.92e-10, 3.2e-7, -7.02e-5, 2.1e-3, 1.24)
HOUSES = ("EFH", "MFH")
BUILDINGS = (*HOUSES, "GHD", "GKO", "GMK", "GHA", "GBD", "GGA", "GBH", "GWA", "GGB", "GBA", "GPD", "GMF")
VDI_USES = {"space": "Heiz", "water": "TWW", "power": "el"}
GERMAN_AVERAGE = 11
# Assumed: a day with more than this share of diffuse light has five eighths of cloud or more.
CLOUDY = 0.6

HeatingLimit = Annotated[float, Quantity("degC", "Days with a higher mean need no space heat.", 5, 40)]


@profile("1")
def bdew_power(
    time: pd.DatetimeIndex,
    customer: Annotated[
        str, Choice(POWER, "H homes, G businesses, L farms, P with PV, S with PV and battery.")
    ] = "H25",
    *,
    holidays: Holidays = "DE",
) -> pd.Series:
    """Electricity demand after BDEW, by its profiles of 2025 or of 1999, with a mean of 1."""
    days = local_days(quarter_hours(time, "bdew_power"), holidays)
    date = (days.dates.month * 100 + days.dates.day).to_numpy()
    kind = np.select([days.weekday == SUNDAY, (days.weekday == SATURDAY) | np.isin(date, (1224, 1231))], [2, 1], 0)
    if customer.endswith("25"):
        shapes = standards.power_by_month(customer)[days.dates.month - 1, kind]
    else:
        season = np.array([0, 1, 2, 1, 0])[np.searchsorted([321, 515, 915, 1101], date, "right")]
        shapes = standards.power_by_season(customer)[season, kind]
    if customer in DYNAMIC:
        shapes = shapes * np.polyval(DYNAMISATION, days.dates.dayofyear.to_numpy(float))[:, None]
    return with_mean_one(shapes[days.day, days.quarter], time)


@profile("1")
def bdew_heat(
    weather: Weather,
    building: Annotated[str, Choice(BUILDINGS, "EFH houses, MFH flats, GHD all businesses, or one branch.")] = "EFH",
    use: Annotated[str, Choice(("total", "space", "water"), "Space heat, hot water, or both.")] = "total",
    *,
    heating_limit: HeatingLimit = 15,
    age_class: Annotated[
        float | None,
        Quantity("1", "Of EFH and MFH: 1 mostly old to 10 mostly new. Default: 11, all.", 1, 11, whole=True),
    ] = None,
    windy: Annotated[bool, Choice((True, False), "Whether the place is exposed to wind.")] = False,
    holidays: Holidays = "DE",
) -> pd.Series:
    """Heat demand after BDEW's profiles for gas, with a mean of 1.

    Hot water is the part that does not depend on temperature, in the shape of the warmest days (Ruhnau et al. 2019).
    """
    if age_class is not None and building not in HOUSES:
        raise fault("bdew_heat", f"`age_class` has no effect on {building}. Remove it.")
    own_class = int(age_class or GERMAN_AVERAGE) if building in HOUSES else 0
    (a, b, c, d), by_weekday, shares = standards.heat_factors(building, own_class, windy)
    days = local_days(weather.time, holidays)
    daily = days.means(weather["temperature"])
    # Buildings remember four days.
    felt = np.convolve(np.pad(daily, (3, 0), "wrap" if len(daily) >= 365 else "edge"), [8, 4, 2, 1], "valid") / 15
    heated = a / (1 + (b / (felt.clip(max=39) - 40)) ** c)
    band = np.searchsorted(np.arange(-15, 30, 5), felt)
    weekday, hour = days.weekday[days.day], days.quarter // 4
    water = by_weekday[weekday] * d * shares[weekday, hour, -1]
    both = by_weekday[weekday] * (heated[days.day] + d) * shares[weekday, hour, band[days.day]]
    total = np.where(daily[days.day] <= heating_limit, both, water)
    return with_mean_one({"total": total, "space": (total - water).clip(0), "water": water}[use], weather.time)


@profile("1")
def vdi4655(
    weather: Weather,
    use: Annotated[str, Choice(VDI_USES, "Space heat, hot water or electricity.")],
    house: Annotated[str, Choice(HOUSES, "A single-family house, or a block of flats.")] = "EFH",
    *,
    size: Annotated[float, Quantity("1", "People in the house (to 12), or flats in the block.", 1, 40)] = 3,
    heating_limit: HeatingLimit = 15,
    climate: Annotated[
        float | None, Quantity("1", "The German climate region. Default: that of the place.", 1, 15, whole=True)
    ] = None,
    holidays: Holidays = "DE",
) -> pd.Series:
    """Demand of one building after VDI 4655, by quarter hour, with a mean of 1. It is too peaky for many buildings."""
    region = climate or climate_region(weather.latitude, weather.longitude)
    if region is None:
        raise fault("vdi4655", "the place lies outside Germany. Name a similar region with `climate`.")
    if house == "EFH" and size > 12:
        raise fault("vdi4655", "the guideline holds for up to 12 people in a house. Take MFH.")
    factors, shares = standards.vdi_days(house, VDI_USES[use], int(region))
    hours = local_days(weather.time, holidays)
    daily = hours.means(weather["temperature"])
    season = np.select([daily > heating_limit, daily < 5], ["S", "W"], "U")
    sky = np.where(season == "S", "X", np.where(_cloudy(weather), "B", "H"))
    kinds = ["".join(parts) for parts in zip(season, np.where(hours.weekday == SUNDAY, "S", "W"), sky, strict=True)]
    energy = factors[kinds].to_numpy()
    if use == "space":
        energy = energy * (season != "S")
    else:  # the guideline drops the factor where a day would turn negative
        energy = np.where(1 / 365 + size * energy < 0, 1 / 365, 1 / 365 + size * energy)
    time = quarter_hours(weather.time, "vdi4655")
    days = local_days(time)
    day = hours.dates.get_indexer(days.dates, "nearest")[days.day]
    return with_mean_one(energy[day] * shares.loc[kinds].to_numpy()[day, days.quarter], time)


def _cloudy(weather: Weather) -> np.ndarray:
    days = local_days(weather.time)
    if weather.has("cloud_cover"):
        return days.means(weather["cloud_cover"]) >= 5
    caution("the weather lacks cloud cover; cloudy days are told by their share of diffuse light.")
    return days.means(weather["diffuse_radiation"]) >= CLOUDY * days.means(weather["global_radiation"])
