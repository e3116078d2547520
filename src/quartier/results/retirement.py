"""The group `retirement` of a result: writing it, checking it, and reading it as a design."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.scrapping import Scrapping
from quartier.formulation.stock import cohorts, forced

GROUP = "retirement"
FIELDS = ("component", "region", "existing", "first", "last")
# The values of FIELDS.
Key = tuple[str, str, int, int, int]


def keys_of(scrapping: Scrapping) -> list[Key]:
    sites = scrapping.capacities.system.sites
    at = sites.index.get_indexer(scrapping.capacities.index)[scrapping.site]
    numbers = (part.astype(int).tolist() for part in (scrapping.is_existing, scrapping.first, scrapping.last))
    return list(zip(map(str, sites.name[at]), map(str, sites.region[at]), *numbers, strict=True))


def retirement_group(scrapping: Scrapping, values: np.ndarray) -> dict[str, xr.Dataset]:
    if not (keys := keys_of(scrapping)):
        return {}
    coords = {
        f"cohort_{field}": ("cohort", np.array(column, dtype=object if isinstance(column[0], str) else int))
        for field, column in zip(FIELDS, zip(*keys, strict=True), strict=True)
    }
    attrs = {"long_name": "capacity that the plan scraps in the year", "units": "kW or kWh"}
    scrapped = (("cohort", "year"), scrapping.retired(values), attrs)
    return {GROUP: xr.Dataset({"scrapped": scrapped}, coords | {"year": scrapping.coords[1]})}


def stored_scrapping(groups: Mapping[str, xr.Dataset]) -> dict[Key, np.ndarray]:
    """What a result scraps of each cohort, over its years."""
    if (group := groups.get(GROUP)) is None:
        return {}
    keys = zip(*(group[f"cohort_{field}"].values.tolist() for field in FIELDS), strict=True)
    return dict(zip(keys, group["scrapped"].values, strict=True))


def audit_scrapping(plant: Plant, audit: Audit, new: np.ndarray, unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Check what is scrapped.

    Returns what is gone over (site, year, 1 + vintage), with existing plant first; and where existing plant arrives.
    """
    years, stock = np.array(audit.definition.horizon.years), plant.lots()
    position = {pair: site for site, pair in enumerate(zip(plant.sites.name, plant.sites.region, strict=True))}
    gone = np.zeros((len(stock), len(years), 1 + len(years)))
    excess, broken = np.zeros((2, *new.shape))
    retired = np.array([forced(lots, years) for lots in stock])[..., None]
    for (name, region, is_existing, first, last), amounts in stored_scrapping(audit.groups).items():
        if (site := position.get((name, region))) is None:
            continue
        vintage, total = int(np.searchsorted(years, first)), np.cumsum(amounts)
        size = cohorts(stock[site], years).get((first, last), 0.0) if is_existing else new[site, vintage, 0]
        allowed = (years >= first + (not is_existing)) & (years <= last) & plant.retire_early.values[site]
        excess[site, :, 0] += np.maximum(total - size, 0.0) + np.where(allowed, np.maximum(-amounts, 0.0), abs(amounts))
        if not is_existing and (block := unit[site, vintage, 0]) > 0:
            broken[site, :, 0] += np.abs(total - np.round(total / block) * block)
        gone[site, :, 0 if is_existing else 1 + vintage] += total * (years <= last)
        retired[site, :, 0] += amounts
    audit.at_most("retire_early", retired + excess, retired)
    audit.at_most("unit_size in what it scraps", retired + broken, retired)
    if "retired_capacity" in audit.results:  # earlier versions did not write it
        audit.equal(
            "its retired capacity", audit.table("retired_capacity", plant.sites.name, plant.sites.region), retired
        )
    arrives = [np.isin(years, [first for first, _ in cohorts(lots, years)]) for lots in stock]
    return gone, np.array(arrives)[..., None]
