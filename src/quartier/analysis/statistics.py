"""Statistics of a plan. Each is an xarray; `.to_series()` or `.to_pandas()` gives pandas."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from quartier.analysis import buildings
from quartier.components.building.plan import ENERGY
from quartier.results.results import Results, check_name

ROLES = {"demand": "demand", "market": "trade", "feed_in": "trade", "source": "source", "converter": "converter"}
ROLES |= {"exchanger": "converter", "storage": "loss", "layered_storage": "loss", "link": "loss", "building": "demand"}
PORT = ["component", "region", "carrier"]


class Statistics:
    """Energies are in kWh a year and powers in kW."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.flow = results.groups["flows"]["flow"]
        self.weight = self.flow["weight"].values
        self.years = results.dataset.indexes["year"]

    @cached_property
    def ports(self) -> pd.DataFrame:
        """A row for each component, region, carrier and year: `supplied`, `used`, their peaks, and the `role`.

        The role is demand, trade, source, converter or loss. A plug-in's follows from what it does.
        """
        count, years = self.flow.sizes["port"], len(self.years)
        table = pd.DataFrame({name: np.repeat(self.flow[f"port_{name}"].values, years) for name in PORT})
        table["year"] = np.tile(self.years, count)
        for name, sign in (("supplied", 1.0), ("used", -1.0)):
            part = np.maximum(sign * self.flow.values, 0.0)
            table[name], table[f"peak_{name}"] = (part @ self.weight).ravel(), part.max(axis=2).ravel()
        by_component = table.groupby("component")
        gives, takes = (by_component[name].transform("sum") > 0 for name in ("supplied", "used"))
        mixed = np.where(by_component["carrier"].transform("nunique") > 1, "converter", "loss")
        guessed = pd.Series(np.where(gives & takes, mixed, np.where(gives, "source", "demand")))
        table["role"] = (
            table["component"].map(self.results.dataset["component_type"].to_series()).map(ROLES).fillna(guessed)
        )
        return table

    def _sum(self, values: pd.Series, by: list[str], units: str, where: pd.Series | None = None) -> xr.DataArray:
        """Sums over all labels of the plan, with 0 where nothing counts."""
        values = values if where is None else values.where(where, 0.0)
        return values.groupby([self.ports[name] for name in by], sort=False).sum().to_xarray().assign_attrs(units=units)

    def _net(self, *roles: str) -> xr.DataArray:
        ports = self.ports
        return self._sum(ports["supplied"] - ports["used"], ["carrier", "year"], "kWh/a", ports["role"].isin(roles))

    def _by_carrier(self, name: str) -> xr.DataArray:
        """The yearly energy of `surplus` or `unmet`, over (carrier, year)."""
        balances, result = self.results.groups["balances"], xr.zeros_like(self._net())
        if name in balances:
            at = result.indexes["carrier"].get_indexer(balances["node_carrier"].values)
            np.add.at(result.values, at, balances[name].values @ self.weight)
        return result

    def surplus(self) -> xr.DataArray:
        """What is let off, over (carrier, year)."""
        return self._by_carrier("surplus")

    def demand(self) -> xr.DataArray:
        """What the demands get, over (carrier, year)."""
        return self._of_buildings("made", "harvested") - self._net("demand") - self._by_carrier("unmet")

    def _of_buildings(self, *names: str) -> xr.DataArray:
        """What buildings give besides what they use, which their net flows hide; over (carrier, year)."""
        result = xr.zeros_like(self._net())
        if (group := self.results.groups.get(ENERGY)) is not None:
            at = result.indexes["carrier"].get_indexer(group["port_carrier"].values)
            np.add.at(result.values, at, sum(group[name].values for name in names))
        return result

    def heating_mix(self, use: str = "heat") -> xr.DataArray:
        """Buildings over (component, region, year, equipment); with `use`, their lamps, `roof` or the like."""
        return buildings.mix(self.results, "equipment", use)

    def envelope_mix(self) -> xr.DataArray:
        """Buildings over (component, region, year, envelope)."""
        return buildings.mix(self.results, "envelope", "heat")

    def conversions(self) -> pd.DataFrame:
        """The `buildings` to convert: a row for each year, type, region, use and change of equipment and envelope."""
        return buildings.conversions(self.results)

    def energy_balance(self) -> xr.DataArray:
        """Net energy into each balance, over (carrier, component, region, year); NaN where there is no flow."""
        return self._sum(
            self.ports["supplied"] - self.ports["used"], ["carrier", "component", "region", "year"], "kWh/a"
        )

    def peaks(self) -> xr.DataArray:
        """The highest power in either direction, over (carrier, component, region, year)."""
        peak = self.ports[["peak_supplied", "peak_used"]].max(axis=1)
        return self._sum(peak, ["carrier", "component", "region", "year"], "kW")

    def _on_table(self, group: xr.Dataset, values: np.ndarray, table: xr.DataArray) -> None:
        at = [table.indexes[dim].get_indexer(group[f"site_{dim}"].values) for dim in ("component", "region")]
        table.values[at[0], at[1]] = values

    def _operation(self) -> list[xr.Dataset]:
        return [group for path, group in self.results.groups.items() if path.startswith("operation/")]

    def throughput(self) -> xr.DataArray:
        """The energy that `variable_cost` refers to, over (component, region, year)."""
        table = xr.full_like(self.results.capacity, np.nan).drop_attrs().assign_attrs(units="kWh/a")
        for group in self._operation():
            if names := group.attrs.get("throughput", "").split():
                self._on_table(group, np.nansum([group[name] for name in names], axis=0) @ self.weight, table)
        return table.rename("throughput")

    def full_load_hours(self) -> xr.DataArray:
        """Throughput ÷ capacity, over (component, region, year): in h/a, and for a store in full cycles a year."""
        capacity = self.results.capacity
        hours = self.throughput() / capacity.where((capacity > 1e-6) & np.isfinite(capacity))
        return hours.rename("full_load_hours").assign_attrs(units="h/a")

    def curtailment(self) -> xr.DataArray:
        """What a source could have supplied but did not, over (component, region, year)."""
        table = xr.full_like(self.results.capacity, np.nan).drop_attrs().assign_attrs(units="kWh/a")
        for group in self._operation():
            if "available" in group and "output" in group:
                self._on_table(
                    group, np.maximum(group["available"].values - group["output"].values, 0) @ self.weight, table
                )
        return table.rename("curtailment")

    def emissions(self, indicator: str = "co2") -> xr.DataArray:
        """An indicator's amount a year, over (component, region, year)."""
        group, units = self.results.groups["indicators"], self.results.dataset["indicator_unit"]
        check_name(indicator, group.indexes["indicator"], "indicator")
        table = xr.full_like(self.results.capacity, np.nan).drop_attrs()
        self._on_table(group, group["amount"].sel(indicator=indicator).values, table)
        return table.rename(indicator).assign_attrs(units=f"{units.sel(indicator=indicator).item()}/a")

    def self_supply(self, auxiliary: Collection[str] = (), carrier: str | None = None) -> xr.DataArray:
        """The energy of sources that is used in the system ÷ the demand, by year (Mädlow et al., eq. 1).

        What is sold or let off counts as not used. What the components in `auxiliary` draw adds to the demand: all
        of it, or only one `carrier`, such as the power of a network's pumps without the heat that it passes on.
        """
        ports = self.ports
        for name in auxiliary:
            check_name(name, self.results.dataset.indexes["component"], "component")
        helps = ports["component"].isin(list(auxiliary))
        if carrier is not None:
            check_name(carrier, ports.loc[helps, "carrier"].unique(), "carrier of `auxiliary`")
            helps &= ports["carrier"] == carrier
        sold = self._sum(ports["used"], ["carrier", "year"], "kWh/a", ports["role"] == "trade")
        used = (
            (self._net("source") + self._of_buildings("harvested") - sold - self.surplus()).clip(min=0).sum("carrier")
        )
        extra = self._sum(ports["used"], ["year"], "kWh/a", helps)
        needed = self.demand().sum("carrier") + extra
        return (used / needed.where(needed > 0)).rename("self_supply").assign_attrs(units="1")

    def autarky(self) -> xr.DataArray:
        """Balance-sheet autarky over (carrier, year): made in the system ÷ used in it, over the year. It may pass 1."""
        ports = self.ports
        made = self._sum(ports["supplied"], ["carrier", "year"], "kWh/a", ports["role"].isin(["source", "converter"]))
        made = made + self._of_buildings("made", "harvested") - self.surplus()
        used = made + self._net("trade")
        return (made / used.where(used > 1e-6)).rename("autarky").assign_attrs(units="1")

    def power(self, carrier: str, year: int | None = None, region: str | None = None) -> pd.DataFrame:
        """Net flows in a year (default: the last), with a column for each component; summed over regions by default."""
        labels = {name: self.flow[f"port_{name}"].values for name in PORT}
        check_name(carrier, list(labels["carrier"]), "carrier")
        chosen = labels["carrier"] == carrier
        if region is not None:
            check_name(region, self.results.dataset.indexes["region"], "region")
            chosen &= labels["region"] == region
        values = self.flow.values[chosen, self.year_position(year)]
        return (
            pd.DataFrame(values)
            .groupby(labels["component"][chosen], sort=False)
            .sum()
            .T.set_axis(self.flow.indexes["time"])
        )

    def year_position(self, year: int | None) -> int:
        if year is not None:
            check_name(str(year), list(map(str, self.years)), "year")
        return len(self.years) - 1 if year is None else int(self.years.get_loc(int(year)))

    def load(self, carrier: str, year: int | None = None, region: str | None = None) -> pd.Series:
        """What demands and converters take of a carrier in each step."""
        power, ports = self.power(carrier, year, region), self.ports
        users = ports.loc[ports["role"].isin(["demand", "converter"]), "component"].unique()
        return -power[power.columns.intersection(users)].clip(upper=0).sum(axis=1)

    def duration_curve(
        self, carrier: str, component: str | None = None, year: int | None = None, region: str | None = None
    ) -> xr.DataArray:
        """The load, or the size of one component's flow, from high to low, over the `hours` for which it is reached."""
        if component is None:
            power = self.load(carrier, year, region).to_numpy()
        else:
            check_name(component, (table := self.power(carrier, year, region)).columns, "component")
            power = table[component].abs().to_numpy()
        order = np.argsort(-power, kind="stable")
        return xr.DataArray(power[order], {"hours": np.cumsum(self.weight[order])}, name="power", attrs={"units": "kW"})

    def unit_cost(self) -> xr.DataArray:
        """The cost of each carrier per kWh used, over (carrier, year).

        A carrier bears its markets, sources, stores and links, less its sales. A converter passes on its own cost and
        that of its inputs to its outputs, in proportion to their energy. What buildings spend on themselves belongs to
        no carrier, and so they count with only what they draw from their region.
        """
        housed = self.results.dataset["component_type"].to_series() == "building"
        fed = self._sum(self.ports["supplied"], ["carrier", "year"], "kWh/a", self.ports["component"].map(housed))
        demand = self.demand() - self._of_buildings("made", "harvested") + fed
        carriers, result = demand.indexes["carrier"], xr.full_like(demand, np.nan)
        costs = self.emissions("cost").sum("region") * ~housed.to_numpy()[:, None]
        for year in self.years:
            ports = self.ports[self.ports["year"] == year]
            tables = (
                ports.pivot_table(name, "component", "carrier", "sum", fill_value=0.0) for name in ("supplied", "used")
            )
            supplied, used = (table.reindex(columns=carriers) for table in tables)
            converts = (ports.groupby("component")["role"].first() == "converter").to_numpy()[:, None]
            listed = pd.crosstab(ports["component"], ports["carrier"]).reindex(columns=carriers).to_numpy()
            inputs, outputs = used.to_numpy() * converts, supplied.to_numpy() * converts
            wanted = demand.sel(year=year).values + inputs.sum(axis=0)
            # An output that is only sold or let off is a by-product: its revenue lowers the cost of the others.
            useful = wanted > 1e-6
            share = _normalised(outputs * useful, _normalised(listed * useful, _normalised(listed, 0.0)))
            share = share + share[:, ~useful] @ _normalised(outputs.T @ share, 0.0)[~useful]
            own = share.T @ costs.sel(year=year, component=supplied.index).values
            system = (np.diag(wanted) - share.T @ inputs)[np.ix_(useful, useful)]
            result.loc[carriers[useful], year] = np.linalg.lstsq(system, own[useful], rcond=None)[0]
        return result.rename("unit_cost").assign_attrs(units="EUR/kWh")

    def heat_cost(self, carrier: str = "heat") -> xr.DataArray:
        """`unit_cost` of the heat carrier, by year."""
        costs = self.unit_cost()
        check_name(carrier, costs.indexes["carrier"], "carrier")
        return costs.sel(carrier=carrier, drop=True)


def _normalised(rows: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    """Each row as shares of its sum; `otherwise` where that is zero."""
    total = rows.sum(axis=1, keepdims=True)
    return np.where(total > 1e-9, rows / np.where(total > 1e-9, total, 1.0), otherwise)
