"""The simulated planet as seven files in NOAA's layout, for a stand-in mirror. They stay labelled as simulated."""

from pathlib import Path

import numpy as np
import pandas as pd

from sgl.data.sources.simulated import simulate_planet
from sgl.geo.grid import Grid

# As Reanalysis 1 declares them. The headers of its other variables have not been seen.
VALID_RANGES = {"air": (-2000, 2000), "slp": (870, 1150), "uwnd": (-102.2, 102.2), "vwnd": (-102.2, 102.2)}


def write_noaa_files(folder: Path, resolution: float = 2.5, n_months: int = 817) -> None:
    planet = simulate_planet(12 * 1948 + np.arange(n_months), Grid.regular(resolution), seed=0)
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
        encoding = {name: {"missing_value": np.float32(-9.96921e36), "_FillValue": None, "zlib": True, "complevel": 2}}
        planet[[name]].to_netcdf(folder / f"{name}.mon.mean.nc", format="NETCDF4_CLASSIC", encoding=encoding)
