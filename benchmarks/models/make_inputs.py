"""Write the hourly series of the benchmark models from a DWD test reference year."""

import argparse
import re
from importlib.resources import files
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from demandlib import bdew

YEAR = 2025
TIME = pd.date_range(f"{YEAR}-01-01", periods=8760, freq="h", name="time")
AWARE_TIME = TIME.tz_localize("Etc/GMT-1")  # CET all year; the sign of these zone names is reversed.
HOLIDAYS = ["01-01", "04-18", "04-21", "05-01", "05-29", "06-09", "10-03", "12-25", "12-26"]  # Nationwide, 2025.

LONG_NAMES = {
    "heat_homes": "heat demand of single-family houses over its annual mean (BDEW EFH)",
    "heat_flats": "heat demand of blocks of flats over its annual mean (BDEW MFH)",
    "heat_business": "heat demand of trade and services over its annual mean (BDEW GHD)",
    "power_homes": "electricity demand of households over its annual mean (BDEW H0, dynamic)",
    "power_business": "electricity demand of businesses over its annual mean (BDEW G0)",
    "pv_south": "PV output per peak capacity, facing south at a tilt of 30 degrees",
    "pv_east_west": "PV output per peak capacity, half east and half west at a tilt of 15 degrees",
    "collector": "flat collector output per capacity (0.7 kW/m2) at a mean fluid temperature of 50 degC",
    "wind": "output per capacity of a generic wind turbine with its hub at 140 m",
    "cop_house": "COP of a domestic air-source heat pump on a heating curve of 35 to 55 degC",
    "cop_60": "COP of a large air-source heat pump that supplies 60 degC",
    "spot": "invented wholesale electricity price",
}


def read_weather(region: int) -> tuple[pd.DataFrame, pvlib.location.Location]:
    """The test reference year 2010 of a climate region, and the station that it stands for."""
    path = files("demandlib") / "vdi" / "resources_weather" / f"TRY2010_{region:02}_Jahr.dat"
    header, rows = path.read_text(encoding="utf-8").split("***\n")
    table = pd.read_csv(StringIO(rows), sep=r"\s+", names=header.splitlines()[-1].split())
    # The file numbers hours 1 to 24 by their end, so its first row is the step that starts at midnight.
    weather = table.set_index(TIME).rename(columns={"t": "air", "WG": "wind", "B": "direct", "D": "diffuse"})

    station = re.search(r"Station: (.+?) +WMO", header)[1]
    north, north_minutes, east, east_minutes, altitude = map(int, re.findall(r"\d+", re.search("Lage:.*", header)[0]))
    latitude, longitude = north + north_minutes / 60, east + east_minutes / 60
    return weather, pvlib.location.Location(latitude, longitude, altitude=altitude, name=station)


def radiation_lead(weather: pd.DataFrame, site: pvlib.location.Location) -> np.ndarray:
    """Hours by which the file's radiation runs ahead of CET, for each step.

    The header says CET, yet radiation centres up to 40 minutes before solar noon, by an amount that differs between
    stations and seasons. Left so, it would favour roofs that face east. Each month is therefore centred on noon.
    """
    noon = 13 - site.longitude / 15 - pvlib.solarposition.equation_of_time_spencer71(TIME.dayofyear.to_numpy()) / 60
    total = weather.direct + weather.diffuse
    early = total * (noon - (TIME.hour.to_numpy() + 0.5))
    return (early.groupby(TIME.month).transform("sum") / total.groupby(TIME.month).transform("sum")).to_numpy()


def irradiance(weather: pd.DataFrame, site: pvlib.location.Location, tilt: float, azimuth: float) -> np.ndarray:
    """Irradiance in W/m2 on a plane (angles in degrees, south is 180), by the Perez sky model."""
    lead = radiation_lead(weather, site)
    middle = AWARE_TIME + pd.to_timedelta(0.5 + lead, unit="h")
    sun = site.get_solarposition(middle)
    zenith = sun.apparent_zenith.to_numpy()
    direct, diffuse = weather.direct.to_numpy(), weather.diffuse.to_numpy()
    plane = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        zenith,
        sun.azimuth.to_numpy(),
        dni=direct / np.cos(np.radians(zenith.clip(max=85))),  # The cap keeps sunrise from blowing up.
        ghi=direct + diffuse,
        dhi=diffuse,
        dni_extra=pvlib.irradiance.get_extra_radiation(middle).to_numpy(),
        albedo=0.2,
        model="perez",
    )
    steps = np.arange(len(TIME))
    return np.interp(steps, steps + lead, np.nan_to_num(plane["poa_global"]))


def pv(weather: pd.DataFrame, site: pvlib.location.Location, tilt: float, azimuth: float) -> pd.Series:
    """PV output per peak capacity, less an assumed 12 % for reflection, soiling, wiring and inverter."""
    light = irradiance(weather, site, tilt, azimuth)
    cell = pvlib.temperature.faiman(light, weather.air, weather.wind)
    return (0.88 * pvlib.pvsystem.pvwatts_dc(light, cell, pdc0=1, gamma_pdc=-0.0037)).clip(0, 1)


def collector(weather: pd.DataFrame, site: pvlib.location.Location) -> pd.Series:
    """Output of a flat collector per 700 W/m2 of capacity, on an assumed quadratic efficiency curve."""
    excess = 50 - weather.air
    output = 0.76 * irradiance(weather, site, tilt=35, azimuth=180) - 3.5 * excess - 0.015 * excess**2
    return (output / 700).clip(0, 1)


def wind(weather: pd.DataFrame) -> pd.Series:
    """Output per capacity of a turbine that runs from 3 to 25 m/s and is rated at 11 m/s, less an assumed 10 %."""
    roughness = 0.3  # m, for fields with hedges and villages.
    speed = weather.wind * np.log(140 / roughness) / np.log(10 / roughness)
    return 0.9 * ((speed**3 - 3**3) / (11**3 - 3**3)).clip(0, 1).where(speed < 25, 0)


def cop_house(air: pd.Series) -> pd.Series:
    """COP of a domestic air-source heat pump at an air temperature in degC (Ruhnau et al. 2019)."""
    supply = (45 - air).clip(35, 55)
    lift = (supply - air).clip(lower=15)  # The regression overshoots at smaller lifts.
    return 6.08 - 0.09 * lift + 0.0005 * lift**2


def cop_60(air: pd.Series) -> pd.Series:
    """COP of a large heat pump from air in degC to 60 degC: an assumed 45 % of Carnot, with 5 K for each exchanger."""
    return 0.45 * (273.15 + 65) / (65 - (air - 5))


def demands(air: pd.Series) -> pd.DataFrame:
    """The BDEW standard load profiles, each with a mean of 1. Heat includes hot water."""
    holidays = {pd.Timestamp(f"{YEAR}-{day}").date(): "holiday" for day in HOLIDAYS}

    def heat(kind: str, building_class: int) -> pd.Series:
        return bdew.HeatBuilding(
            TIME, holidays=holidays, temperature=air, shlp_type=kind, building_class=building_class, wind_class=0
        ).get_normalized_bdew_profile()

    power = bdew.ElecSlp(YEAR, holidays=holidays).get_profiles("h0_dyn", "g0").resample("h").mean()
    profiles = pd.DataFrame(
        {
            "heat_homes": heat("EFH", 11),  # Class 11 is the German average.
            "heat_flats": heat("MFH", 11),
            "heat_business": heat("GHD", 0),
            "power_homes": power.h0_dyn,
            "power_business": power.g0,
        }
    )
    # People follow the clock, so in summer they do everything an hour earlier in standard time.
    profiles = profiles.loc[AWARE_TIME.tz_convert("Europe/Berlin").tz_localize(None)].set_index(TIME)
    return profiles / profiles.mean()


def spot(series: pd.DataFrame) -> pd.Series:
    """An invented price in EUR/MWh that rises with demand, falls with sun and wind, and drifts at random."""
    # NumPy keeps the stream of RandomState the same in all versions, unlike that of default_rng.
    drift = (
        pd.Series(np.random.RandomState(YEAR).standard_normal(len(TIME)), TIME).ewm(halflife=12, adjust=False).mean()
    )
    demand = (series.power_homes + series.power_business) / 2
    price = 40 * demand + 8 * series.heat_homes - 110 * series.pv_south - 45 * series.wind + 12 * drift / drift.std()
    return price - price.mean() + 92


def make_inputs(region: int) -> xr.Dataset:
    """All series of one climate region, with their units and credits."""
    weather, site = read_weather(region)
    series = demands(weather.air).assign(
        pv_south=pv(weather, site, tilt=30, azimuth=180),
        pv_east_west=(pv(weather, site, tilt=15, azimuth=90) + pv(weather, site, tilt=15, azimuth=270)) / 2,
        collector=collector(weather, site),
        wind=wind(weather),
        cop_house=cop_house(weather.air),
        cop_60=cop_60(weather.air),
        spot=spot,
    )
    inputs = series.to_xarray()
    inputs.time.attrs["long_name"] = "start of the hour in standard time (CET, UTC+1)"
    for name, long_name in LONG_NAMES.items():
        units, precision = ("EUR/MWh", 0.01) if name == "spot" else ("1", 0.0001)
        inputs[name].attrs = {"long_name": long_name, "units": units}
        inputs[name].encoding = {"dtype": "int32", "scale_factor": precision, "_FillValue": -(2**31), "zlib": True}
    return inputs.assign_attrs(
        title=f"Hourly series of a typical year, on the calendar of {YEAR}",
        source=f"DWD test reference year 2010, region {region} ({site.name}), and BDEW standard load profiles",
        credit="Weather: Deutscher Wetterdienst. Load profiles: BDEW. Derived with demandlib and pvlib.",
        comment="The spot price is invented, and the parameters of the plant are assumed. See make_inputs.py.",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(__file__).with_name("inputs.nc"), help="file to write"
    )
    parser.add_argument("--region", type=int, choices=range(1, 16), default=13, metavar="N", help="1 to 15, default 13")
    arguments = parser.parse_args()
    make_inputs(arguments.region).to_netcdf(arguments.output, engine="netcdf4")


if __name__ == "__main__":
    main()
