"""A network's quantities and costs, and the price of heat that covers them (Heat2Q, tables 14 and 19, eq. XXIII)."""

from __future__ import annotations

import pandas as pd

from quartier.analysis.cash_flows import cost_estimate
from quartier.town.network.assumptions import CLASSES
from quartier.town.network.design import Design


def quantities(pipes: pd.DataFrame) -> pd.DataFrame:
    """Metres of new route and pipe by diameter."""
    new = pipes[(pipes["status"] == "new") & (pipes["length"] > 0)]
    is_main = new["role"] != "connection"
    metres = pd.DataFrame({"mains": new["length"] * is_main, "connections": new["length"] * ~is_main})
    table = metres.groupby(new["dn"]).sum()
    return table.assign(route=table.sum(axis=1), pipe=2 * table.sum(axis=1))


def costs(design: Design) -> pd.DataFrame:
    """Each item with its `quantity`, `unit`, mean `price` and `cost`, then the sums."""
    options, pipes, sources = design.sized.own.catalogue.options, design.pipes, design.sources
    new = pipes[pipes["status"] == "new"].assign(laying=pipes["cost"] - pipes["lump"])
    mains, links = new[(new["role"] != "connection") & (new["length"] > 0)], new[new["role"] == "connection"]
    items = {f"mains DN {dn}": (own["length"].sum(), "m", own["laying"].sum()) for dn, own in mains.groupby("dn")}
    for name in CLASSES:
        count = (design.consumers["connection"] == name).sum()
        items[f"{name} connections"] = count, "", count * options[f"connections.{name}"]
    items["longer connections"] = (
        (links["length"] - options["connections.included"]).clip(0).sum(),
        "m",
        links["laying"].sum(),
    )
    items["crossings"] = (new["crossing"] > 0).sum(), "", new["crossing"].sum()
    items["sources"] = sources["used"].sum(), "", sources["cost"][sources["used"]].sum()
    table = pd.DataFrame.from_dict(items, "index", columns=["quantity", "unit", "cost"]).query("cost > 0")
    table.insert(2, "price", table["cost"] / table["quantity"])
    priced = {name: (row["quantity"], row["price"]) for name, row in table.iterrows()}
    sums = cost_estimate(priced, options.under("surcharges"), options["vat"])
    return table.reindex(sums.index).assign(cost=sums).rename_axis("item")


def heat_price(design: Design, net: float) -> pd.DataFrame:
    """The yearly costs in EUR/a and per kWh sold, without VAT. The last row is their sum."""
    catalogue, sources = design.sized.own.catalogue, design.sources
    options = catalogue.options
    yearly = pd.Series(
        {
            "capital": net * catalogue.annuity,
            "subsidy": -net * options["subsidy"] * catalogue.annuity,
            "connection charges": -design.consumers["charge"].sum() * catalogue.annuity,
            "upkeep": net * options["pipes.upkeep"],
            "heat": sources["sold"] @ sources["heat_cost"],
            "losses": sources["lost"] @ sources["heat_cost"],
            "pumping": sources["pumping"].sum() * options["prices.electricity"],
        }
    )
    yearly["total"] = yearly.sum()
    return pd.DataFrame({"cost": yearly + 0.0, "price": yearly / (sources["sold"].sum() or float("nan"))}).rename_axis(
        "item"
    )
