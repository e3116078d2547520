"""From the network file that `peer.py` writes to a linopy model. Nothing here imports Quartier."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import linopy
import pandas as pd
import pypsa
import xarray as xr

KILO = 1000.0

pypsa.options.general.allow_network_requests = False  # or reading a file may look for a newer release
pypsa.options.api.legacy_string_dtype = True  # the default, without its warning


def build(path: str | Path) -> linopy.Model:
    """Read the network and create its model, with the extra rows. The objective is in kEUR."""
    n = pypsa.Network(path)
    # linopy's sparse mode, which Quartier uses, helps PyPSA too, but there it fails on assets that retire.
    sparse = not n.has_periods
    with linopy.options as options:
        options(semantics="v1" if sparse else "legacy")
        model = n.optimize.create_model(
            multi_investment_periods=n.has_periods,
            consistency_check=False,
            include_objective_constant=False,
            sparse=sparse,
        )
        if lump_sums := n.meta["lump_sums"]:
            cost = pd.Series(lump_sums).rename_axis("name")
            built = model.add_variables(coords=[cost.index], name="built", binary=True)
            model.objective += (built * cost).sum()
        for name, table in n.meta["tables"].items():
            add_rows(model, name, table, len(n.timesteps))
    return model


def add_rows(model: linopy.Model, name: str, table: dict[str, Any], steps: int) -> None:
    """Add all rows of a table as one constraint."""
    rows = pd.RangeIndex(len(table["rhs"]), name="row")
    parts = []
    for variable, terms in pd.DataFrame(table["terms"], columns=["row", "var", "name", "factor"]).groupby("var"):
        chosen = model[variable].sel(name=terms["name"].to_numpy())
        if (year := table["year"]) is not None:
            chosen = chosen.isel(snapshot=slice(year * steps, (year + 1) * steps)).sum("snapshot")
        # An asset may be in several rows, so its name cannot label a term.
        labelled = (1 * chosen).assign_coords(name=terms.index.rename("name"))
        terms = terms.rename_axis("name")
        parts.append((labelled * terms["factor"]).groupby(terms["row"]).sum().reindex(row=rows).fillna(0))
    model.add_constraints(linopy.merge(parts), table["sign"], xr.DataArray(table["rhs"], [rows]), name=name)
