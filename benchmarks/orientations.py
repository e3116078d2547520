"""The PV yield of 144 orientations over an hourly year, beside pvlib's own chain."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import product

import pandas as pd
import pvlib
from report import header, machine, number, row

import quartier
from quartier import physics

ORIENTATIONS = list(product(range(10, 91, 10), (22.5 * point for point in range(16))))


def ours(weather: quartier.Weather) -> list[float]:
    return [physics.pv(weather, tilt, azimuth).sum() for tilt, azimuth in ORIENTATIONS]


def chain(weather: quartier.Weather) -> list[float]:
    """One system of many arrays, so that pvlib too finds the sun only once."""
    frame = weather.frame.set_index(weather.time + pd.to_timedelta(0.5 + weather["radiation_lag"].values, unit="h"))
    site = pvlib.location.Location(weather.latitude, weather.longitude)
    light = pd.DataFrame({"ghi": frame["global_radiation"], "dhi": frame["diffuse_radiation"]})
    light["dni"] = pvlib.irradiance.dni(light["ghi"], light["dhi"], site.get_solarposition(frame.index)["zenith"])
    parameters = {
        "module_parameters": {"pdc0": 1, "gamma_pdc": -0.003},
        "temperature_model_parameters": {"u0": 50, "u1": 0},
    }
    arrays = [pvlib.pvsystem.Array(pvlib.pvsystem.FixedMount(*facing), **parameters) for facing in ORIENTATIONS]
    system = pvlib.pvsystem.PVSystem(arrays, inverter_parameters={"pdc0": len(arrays)})
    models = {"aoi_model": "physical", "temperature_model": "faiman", "transposition_model": "perez"}
    run = pvlib.modelchain.ModelChain(system, site, spectral_model="no_loss", **models)
    return [power.sum() for power in run.run_model(light.fillna(0).assign(temp_air=frame["temperature"])).results.dc]


def main() -> None:
    weather = quartier.read_weather(latitude=52.4, longitude=13.06)
    contestants: dict[str, Callable[[quartier.Weather], list[float]]] = {"Quartier": ours, "pvlib, DC only": chain}
    print(machine())
    header("Contestant", "Time (s)", "Best yield (kWh/kW)")
    for name, run in contestants.items():
        started = time.perf_counter()
        best = max(run(weather))
        row(name, number(time.perf_counter() - started, ".2f"), number(best))


if __name__ == "__main__":
    main()
