"""How much of the table is assumed, and how its totals compare with figures from elsewhere."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from quartier.physics.urban import urban_type
from quartier.town.demand import efficiency
from quartier.town.options import Options
from quartier.town.table import ORIGINS, VALUES

# Germany in the census of 2022: people, dwellings, and their mean living area in m². Its land is in m², rounded.
PEOPLE, DWELLINGS, LIVING_AREA, LAND = 82.7e6, 43.1e6, 94.4, 357_600e6
# Destatis (2023), for 2021 and adjusted for temperature, in kWh: space heat with hot water; cooking with appliances.
HEATING, APPLIANCES = (501 + 115) * 1e9, (43 + 62) * 1e9
GERMANY = "German mean: Destatis, energy consumption of households 2021, and census 2022"
# TABULA's floor area ÷ living area.
LIVING = 1.1
# RE³ASON, table 8: the weight of each indicator for households, services, industry and transport.
WEIGHTS = pd.DataFrame.from_dict(
    {
        "area": (0.07441153, 0, 0.78614262, 0.27864767),
        "population": (0.9250079, 0.95841743, 0.16752405, 0.20859865),
        "cars": (0.00017227, 0, 0, 0.26855883),
        "vehicles": (0.00034527, 0, 0, 0.23646854),
        "residential_buildings": (0, 0, 0, 0.00772631),
        "factories": (0, 0, 0.01516982, 0),
        "factory_workers": (0.00000768, 0, 0.0101575, 0),
        "factory_wages": (0.00005015, 0, 0.01162995, 0),
        "employees": (0.00000519, 0.04158257, 0.00732082, 0),
        "service_workers": (0, 0, 0.00205525, 0),
    },
    "index",
    columns=["households", "services", "industry", "transport"],
)


def origins(buildings: gpd.GeoDataFrame) -> pd.DataFrame:
    """Use and heated count all buildings, the other values those that are heated."""
    rows = []
    for value in VALUES[1:]:
        own = buildings if value in ("use", "heated") else buildings[buildings["heated"]]
        counts = own[f"{value}_origin"].value_counts()
        rows += [(value, name, counts[name], counts[name] / counts.sum()) for name in ORIGINS if name in counts]
    return pd.DataFrame(rows, columns=["value", "origin", "buildings", "share"])


def top_down(population: float, land: float, options: Options) -> pd.Series:
    """The final energy of each sector in kWh/a (RE³ASON, eq. 3.1 and 3.2)."""
    given = {name: share for name, share in options.under("statistics.shares").items() if share is not None}
    shares = pd.Series(given | {"area": land / LAND}).reindex(WEIGHTS.index, fill_value=population / PEOPLE)
    return (shares @ WEIGHTS) * pd.Series(options.under("statistics.germany"))


def checks(heated: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, land: float, options: Options) -> pd.DataFrame:
    # As in the national balance, the ambient heat of heat pumps counts as final energy.
    fuel = heated["heat_demand"] / efficiency(heated["heating"].to_numpy(), options).clip(max=1)
    is_home = heated["use"] == "residential"
    homes, living = float(heated["homes"][is_home].sum()), heated["floor_area"][is_home].sum() / LIVING
    rows = []
    if homes:
        heat, power = fuel[is_home].sum(), heated["electricity"][is_home].sum()
        rows += [
            ("Living area of a home", living / homes, LIVING_AREA, "m²", GERMANY),
            ("Final energy for the heat of a home", heat / homes, HEATING / DWELLINGS, "kWh/a", GERMANY),
            ("The same per living area", heat / living, HEATING / DWELLINGS / LIVING_AREA, "kWh/m²/a", GERMANY),
            ("Electricity of a home", power / homes, APPLIANCES / DWELLINGS, "kWh/a", f"{GERMANY}; without light"),
        ]
    population = options["statistics.population"]
    source = "Top-down estimate after RE³ASON 3.4" + (
        "" if population else ", with a population guessed from the homes"
    )
    estimate = top_down(population or homes * PEOPLE / DWELLINGS, land, options) / 1e6
    estimate *= 1 if population or homes else float("nan")
    is_works = heated["use"] == "production"
    final = (fuel + heated["electricity"]) / 1e6
    for sector, own in (("households", is_home), ("services", ~is_home & ~is_works), ("industry", is_works)):
        remark = "; the town's value has no processes" * (sector != "households")
        rows.append((f"Final energy of {sector}", final[own].sum(), estimate[sector], "GWh/a", source + remark))
    rows.append(("Final energy of transport", None, estimate["transport"], "GWh/a", f"{source}; not in the model"))
    for kind, own in zones.groupby("urban_type"):
        parts = zip(own["built_up_area"].clip(1), own["floor_area_ratio"], strict=True)
        heat = sum(urban_type(kind, need, area, ratio) for area, ratio in parts for need in ("heat", "hot_water"))
        name = f"Heat in the zones as dense as urban type {kind}"
        rows.append((name, own["heat_demand"].sum() / 1e6, heat / 1e6, "GWh/a", "UrbanReNet, tables 10 and 11"))
    frame = pd.DataFrame(rows, columns=["name", "value", "reference", "unit", "source"])
    return frame.astype({"value": float, "reference": float})
