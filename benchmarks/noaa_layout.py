"""Simulated files in NOAA's layouts, for a stand-in mirror. They stay labelled as simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from sgl.data.sources.simulated import random_field, simulate_planet, unit_vectors
from sgl.geo.coastlines import land_share
from sgl.geo.grid import Grid

PSL_MISSING = np.float32(-9.96921e36)
RAIN = {"long_name": "Average Monthly Rate of Precipitation", "units": "mm/day"}
# As the sources' own files have them. The header of ERSST v6 has not been seen, so this is that of v5. Nor has the
# valid range of GHCN-CAMS.
HEADERS: dict[str, dict[str, object]] = {
    "ersst": {
        "long_name": "Monthly Means of Sea Surface Temperature",
        "units": "degC",
        "valid_range": np.array([-1.8, 45], np.float32),
    },
    "gpcp": {**RAIN, "valid_range": np.array([0, 100], np.float32)},
    "cmap": {**RAIN, "valid_range": np.array([0, 70], np.float32)},
    "ghcn-cams": {"long_name": "Monthly mean of surface temperature", "units": "degK"},
}
# As Reanalysis 1 declares them. The headers of its other variables have not been seen.
VALID_RANGES = {"air": (-2000, 2000), "slp": (870, 1150), "uwnd": (-102.2, 102.2), "vwnd": (-102.2, 102.2)}


def write_noaa_files(folder: Path, resolution: float = 2.5, n_months: int = 817, seed: int = 0) -> None:
    """The seven variables of Reanalysis 1."""
    planet = simulate_planet(12 * 1948 + np.arange(n_months), Grid.regular(resolution), seed)
    hours = (pd.date_range("1948", periods=n_months, freq="MS") - pd.Timestamp("1800")) / pd.Timedelta(hours=1)
    time = ("time", hours.to_numpy(), {"units": "hours since 1800-01-01 00:00:0.0"})
    planet = planet.assign_coords(time=time).isel(lat=slice(None, None, -1))
    folder.mkdir(parents=True, exist_ok=True)
    for variable, limits in VALID_RANGES.items():
        planet[variable].attrs["valid_range"] = np.array(limits, np.float32)
    for name in planet.data_vars:
        values = planet[name].to_numpy()
        if name not in ("uwnd", "vwnd"):  # a pole is one point, so a scalar repeats along its row
            values[:, [0, -1]] = values[:, [0, -1], :1]
        encoding = {name: {"missing_value": PSL_MISSING, "_FillValue": None, "zlib": True, "complevel": 2}}
        planet[[name]].to_netcdf(folder / f"{name}.mon.mean.nc", format="NETCDF4_CLASSIC", encoding=encoding)


def write_sea_and_rain(folder: Path, seed: int = 0, rain_step: float = 2.5) -> None:
    """ERSST and GPCP at their full sizes, up to last month. The sea's slow swings set the rain two months later."""
    rng = np.random.default_rng(seed)
    months = pd.period_range("1850-01", pd.Period.now("M") - 1, freq="M")
    n_rainy = int((months.year >= 1979).sum())
    sea_grid = Grid(np.arange(-88, 89, 2.0), np.arange(0, 360, 2.0))
    rain_grid = Grid(np.arange(rain_step / 2 - 90, 90, rain_step), np.arange(rain_step / 2, 360, rain_step))
    sea_cells, rain_cells = unit_vectors(sea_grid), unit_vectors(rain_grid)

    swings = random_field(rng, np.hstack([sea_cells, rain_cells]), len(months), reach_km=4000, memory=0.9)
    at_sea, at_rain = np.split(swings, [sea_cells.shape[1]], axis=1)
    sea = 18 + at_sea + 0.7 * random_field(rng, sea_cells, len(months), reach_km=800, memory=0.6)
    sea[:, land_share(sea_grid).ravel() > 0.8] = np.nan
    showers = random_field(rng, rain_cells, n_rainy, reach_km=600, memory=0.1)
    showers += 0.5 * rng.standard_normal(showers.shape, dtype=np.float32)
    wet_season = np.outer(np.cos(2 * np.pi * (np.arange(n_rainy) - 6) / 12), rain_cells[2])
    rain = np.minimum(2.5 * np.exp(0.15 * at_rain[-n_rainy - 2 : -2] + 0.4 * showers + 0.6 * wet_season), 99)

    files = {
        "ersst": ("sst", "sst.mnmean.nc", sea, sea_grid),
        "gpcp": ("precip", "precip.mon.mean.nc", rain, rain_grid),
    }
    for source, (name, file, values, grid) in files.items():
        maps = values.reshape(-1, *grid.shape)
        dataset = psl_dataset(name, maps, grid.lat, grid.lon, str(months[-len(maps)]), HEADERS[source])
        dataset[name].encoding |= {"zlib": True, "complevel": 2, "chunksizes": (1, *grid.shape)}
        write(dataset, folder / source / file)


def psl_dataset(
    name: str, values: np.ndarray, lat: np.ndarray, lon: np.ndarray, first_month: str, header: dict[str, object]
) -> xr.Dataset:
    """Days since 1800, falling latitudes, and a missing_value with no _FillValue."""
    days = (pd.date_range(first_month, periods=len(values), freq="MS") - pd.Timestamp("1800")).days.to_numpy(float)
    coords = {"time": ("time", days, {"units": "days since 1800-1-1 00:00:00"}), "lat": lat, "lon": lon}
    dataset = xr.Dataset({name: (("time", "lat", "lon"), values.astype("f4"), header)}, coords)
    dataset[name].encoding = {"missing_value": PSL_MISSING, "_FillValue": None}
    return dataset.sortby("lat", ascending=False).assign_attrs(simulated="true")


def write(dataset: xr.Dataset, path: str | Path) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    dataset.to_netcdf(path, format="NETCDF4_CLASSIC")
