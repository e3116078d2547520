"""An earlier result as values for the variables of another model."""

from __future__ import annotations

import numpy as np
import pandas as pd

from quartier.errors import Place, refuse
from quartier.formulation.component import Plant
from quartier.formulation.scrapping import Scrapping
from quartier.formulation.system import System
from quartier.formulation.terms import cube, label_count
from quartier.model.declared import Declared
from quartier.model.definition import Definition
from quartier.results.collect import ROOT, Groups
from quartier.results.retirement import keys_of, stored_scrapping


def _table(groups: Groups, name: str, components: np.ndarray, regions: np.ndarray, years: pd.Index) -> np.ndarray:
    """A result over (site, year, 1); NaN where it has no such component, region or year."""
    array = groups[ROOT][name]
    component, region, year = (
        array.indexes[d].get_indexer(labels) for d, labels in zip(array.dims, (components, regions, years), strict=True)
    )
    known = ((component >= 0) & (region >= 0))[:, None] & (year >= 0)
    return np.where(known, array.values[component, region][:, year], np.nan)[..., None]


def design_values(system: System, groups: Groups) -> np.ndarray:
    """By label: what was built and scrapped, and the decisions behind it; NaN for all else."""
    values = np.full(label_count(system.linopy) + 1, np.nan)  # the extra place takes the label -1
    if (plant := system.capacities) is not None:
        sites = system.sites.index.get_indexer(plant.index)
        where = (system.sites.name[sites], system.sites.region[sites], system.horizon.index)
        values[plant.new], values[plant.built] = _table(groups, "new_capacity", *where), _table(groups, "built", *where)
        values[plant.remains] = _table(groups, "stands", *where)
        scrapping, known = plant.scrapping, ~np.isnan(_table(groups, "capacity", *where))
        values[scrapping.scrapped] = gone = np.where(known[scrapping.site], _gone(scrapping, groups), np.nan)
        values[scrapping.units] = np.round(gone / np.where(scrapping.unit_size > 0, scrapping.unit_size, 1.0))
    for details in system.details.values():
        labels, stored = details.design(groups)
        values[labels] = stored
    return values[:-1]


def _gone(scrapping: Scrapping, groups: Groups) -> np.ndarray:
    """What a result has scrapped of each cohort by each year."""
    stored, years = stored_scrapping(groups), groups[ROOT].indexes["year"].to_numpy()
    amounts = np.reshape([stored.get(key, 0.0 * years) for key in keys_of(scrapping)], (-1, len(years)))
    return (amounts @ (years[:, None] <= scrapping.coords[1].to_numpy()))[..., None]


def check_scrapping(system: System, groups: Groups, place: Place) -> None:
    """Refuse a design that scraps what the model cannot."""
    own = set() if system.capacities is None else set(keys_of(system.capacities.scrapping))
    for key, amounts in stored_scrapping(groups).items():
        if key not in own and amounts.sum() > 1e-6:
            cause = f"the design scraps {key[0]} in region {key[1]}, which this model cannot"
            raise refuse(place, f"{cause}. Give it `retire_early` and the same lifetimes.")


def check_design(definition: Definition, groups: Groups, place: Place) -> None:
    """Refuse a design that does not say what the model builds, or that builds what the model cannot."""
    root, years = groups[ROOT], definition.horizon.index
    if not root.indexes["year"].equals(years):
        raise refuse(
            place, f"the design is for {list(root.indexes['year'])}, not {list(years)}. Give the model its years."
        )
    unused = root["new_capacity"].sum("year").to_series()
    for plant in (kind for kind in definition.components if isinstance(kind, Plant)):
        builds = (plant.given("investment_cost") | plant.given("installation_cost")).values
        names, regions = plant.sites.name[builds], plant.sites.region[builds]
        if (missing := np.isnan(_table(groups, "new_capacity", names, regions, years)).any(axis=(1, 2))).any():
            raise refuse(
                place, f"the design lacks {names[missing][0]} in region {regions[missing][0]}. Solve this model first."
            )
        unused = unused.drop(list(zip(names, regions, strict=True)))
    if len(built := unused[unused > 1e-6]):
        raise refuse(
            place, "the design builds {} in region {}, which this model cannot. Add it.".format(*built.index[0])
        )


def _stored(groups: Groups, owner: Declared, path: str, name: str, years: pd.Index) -> np.ndarray | None:
    """A stored series over the owner's (site, year, time); NaN where a site or year is new."""
    group = groups.get(f"{path}/{owner.type_name}")
    if group is None or name not in group:
        return None
    stored = pd.MultiIndex.from_arrays([group["site_component"].values, group["site_region"].values])
    site = stored.get_indexer(pd.MultiIndex.from_arrays([owner.sites.name, owner.sites.region]))
    year = group.indexes["year"].get_indexer(years)
    return np.where(((site >= 0)[:, None] & (year >= 0))[..., None], group[name].values[site][:, year], np.nan)


def start_values(system: System, groups: Groups) -> np.ndarray:
    """By label: the design, and the operation too if the steps are as many."""
    values = np.append(design_values(system, groups), np.nan)
    for full, operation in system.operation.items():
        stored = _stored(groups, operation.owner, "operation", operation.name, system.horizon.index)
        if stored is not None and stored.shape[2] == len(system.timeline):
            values[cube(system.linopy.variables[full].labels)] = stored
    return values[:-1]


def start_levels(definition: Definition, groups: Groups) -> dict[str, np.ndarray]:
    """The level at which the design starts its year, by the name of the variable, over (site, year, 1)."""
    levels = {}
    for owner in definition.components:
        for name in groups.get(f"starts/{owner.type_name}", ()):
            stored = _stored(groups, owner, "starts", str(name), definition.horizon.index)
            assert stored is not None
            levels[f"{owner.type_name}_{name}"] = np.nan_to_num(stored[:, :, :1])
    return levels
