"""Invented models for timing the build: `python generate.py regions|distinct|hub SIZE STEPS FOLDER`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

Components = dict[str, dict[str, Any]]
# The range of each series.
SERIES = {
    "power": (0.4, 1),
    "heat": (0.1, 1),
    "process": (0.6, 1),
    "spot": (0.04, 0.25),
    "sun": (0, 0.35),
    "wind": (0, 0.7),
    "collector": (0, 0.3),
    "cop": (2, 4.5),
}


def series(name: str, **options: Any) -> dict[str, Any]:
    return {"file": "inputs.nc", "variable": name, **options}


def catalogue(rng: np.random.Generator) -> Components:
    """Nineteen components of a district, in kW, kWh and EUR. Each call draws other costs and demands."""

    def near(value: float) -> float:
        return float(f"{value * rng.uniform(0.8, 1.2):.4g}")

    def demand(carrier: str, energy: float, profile: str) -> dict[str, Any]:
        return {"type": "demand", "carrier": carrier, "energy": near(energy), "profile": series(profile)}

    def market(carrier: str, price: Any, co2: float, **rest: Any) -> dict[str, Any]:
        return {"type": "market", "carrier": carrier, "buy_price": price, "factors": {"co2": f"{co2} g/kWh"}, **rest}

    def plant(kind: str, cost: float, **rest: Any) -> dict[str, Any]:
        return {"type": kind, "investment_cost": near(cost), "fixed_cost": "2 %/a", "lifetime": 20, **rest}

    def storage(carrier: str, cost: float, rate: float, **rest: Any) -> dict[str, Any]:
        return plant("storage", cost, carrier=carrier, charge_rate=rate, discharge_rate=rate, **rest)

    return {
        "homes_power": demand("electricity", 3e6, "power"),
        "homes_heat": demand("heat", 9e6, "heat"),
        "industry": demand("hydrogen", 1e6, "process"),
        "grid": market("electricity", series("spot", scale=near(2)), 300, sell_price=0.02, sell_max=near(1500)),
        "gas_supply": market("gas", near(0.09), 240),
        "wood_supply": market("wood", near(0.05), 20, annual_max=near(2e6)),
        "pv": plant("source", 900, carrier="electricity", availability=series("sun"), max_capacity=near(5000)),
        "wind": plant("source", 1400, carrier="electricity", availability=series("wind"), max_capacity=near(3000)),
        "collector": plant("source", 380, carrier="heat", availability=series("collector")),
        "gas_boiler": plant("converter", 110, inputs={"gas": 1}, outputs={"heat": 0.95}),
        "wood_boiler": plant("converter", 590, inputs={"wood": 1}, outputs={"heat": 0.9}),
        "chp": plant("converter", 700, inputs={"gas": 1}, outputs={"electricity": 0.4, "heat": 0.45}),
        "heat_pump": plant("converter", 600, inputs={"electricity": 1}, outputs={"heat": series("cop")}),
        "heating_rod": plant("converter", 80, inputs={"electricity": 1}, outputs={"heat": 0.99}),
        "electrolyser": plant("converter", 1200, inputs={"electricity": 1}, outputs={"hydrogen": 0.68}),
        "fuel_cell": plant("converter", 1500, inputs={"hydrogen": 1}, outputs={"electricity": 0.5}),
        "battery": storage("electricity", 280, 0.5, charge_efficiency=0.95, discharge_efficiency=0.95),
        "tank": storage("heat", 20, 0.25, standing_loss=0.002),
        "hydrogen_tank": storage("hydrogen", 15, 0.1, charge_efficiency=0.97),
    }


def line(rng: np.random.Generator, start: str, end: str) -> dict[str, Any]:
    ends = {"type": "link", "carrier": "electricity", "from": start, "to": end, "bidirectional": True}
    return ends | {"efficiency": 0.97, "investment_cost": int(rng.integers(50, 300)), "lifetime": 40}


def regions(rng: np.random.Generator, size: int) -> tuple[list[str], Components]:
    """A ring of regions, each with the catalogue and a line to the next: twenty components."""
    names = [f"r{number}" for number in range(size)]
    return names, catalogue(rng) | {f"line_{i}": line(rng, names[i - 1], names[i]) for i in range(size)}


def distinct(rng: np.random.Generator, size: int) -> tuple[list[str], Components]:
    """Components that each have their own entry and values, in four regions."""
    names = ["north", "east", "south", "west"]
    components: Components = {}
    while len(components) < size:
        number = len(components) // 20
        here, there = names[number % 4], names[(number + 1) % 4]
        components |= {f"{name}_{number}": item | {"regions": [here]} for name, item in catalogue(rng).items()}
        components[f"line_{number}"] = line(rng, here, there)
    return names, components


def hub(rng: np.random.Generator, size: int) -> tuple[list[str], Components]:
    """One region that supplies all others, each through its own line, so that one balance has very many terms."""
    spokes, items = [f"r{number}" for number in range(size)], catalogue(rng)
    components = {name: items[name] | {"regions": ["hub"]} for name in ("grid", "wind", "battery")}
    components["homes_power"] = items["homes_power"]
    return ["hub", *spokes], components | {f"line_{name}": line(rng, "hub", name) for name in spokes}


def write(shape: str, size: int, steps: int, folder: Path) -> Path:
    """Write `model.yaml` and `inputs.nc`, the same each time, and return the path of the model."""
    rng = np.random.default_rng(0)
    names, components = {"regions": regions, "distinct": distinct, "hub": hub}[shape](rng, size)
    data = {name: (("region", "time"), rng.uniform(*span, (len(names), steps))) for name, span in SERIES.items()}
    xr.Dataset(data, {"region": names}).to_netcdf(folder / "inputs.nc")
    model = {
        "format": 1,
        "time": {"step": "1 h", "steps": steps},
        "economics": {"interest_rate": "5 %"},
        "regions": names,
        "carriers": ["electricity", "heat", "gas", "wood", "hydrogen"],
        "components": components,
        "constraints": {"climate": {"type": "limit", "indicator": "co2", "max": f"{1000 * len(names)} t/a"}},
    }
    path = folder / "model.yaml"
    path.write_text(yaml.safe_dump(model, sort_keys=False, default_flow_style=None), encoding="utf-8")
    return path


if __name__ == "__main__":
    write(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
