"""Simulated files in the layouts of CHIRPS and of CPC's NMME. GDAL, which we do not read with, writes the GeoTIFFs."""

import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from rasterio.transform import Affine

FILL = -9999


def write_geotiff(path, values, west, north, step=0.05, driver="COG", crs="EPSG:4326", **options):
    """Rows run from the north. As in CHIRPS, the fill is not declared."""
    path.parent.mkdir(parents=True, exist_ok=True)
    options = {"transform": Affine(step, 0, west, 0, -step, north), "compress": "LZW"} | options
    height, width = values.shape
    with rasterio.open(path, "w", driver, width, height, 1, crs, dtype=values.dtype, **options) as file:
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="SIMULATED")
        file.write(np.nan_to_num(values, nan=FILL), 1)


def chirps_file(folder, month):
    month = pd.Period(month, "M")
    return folder / f"chirps-v3.0.{month.year}.{month.month:02d}.cog"


def nmme_file(root, issue, model, year, variable="prate"):
    issue = pd.Period(issue, "M")
    name = f"{model}.{variable}.{year}{issue.month:02d}.ENSMEAN.fcst.nc"
    return root / f"{issue.strftime('%b').lower()}{issue.year}ic" / model / name


def write_nmme(path, values, lat, lon):
    """`values` is on (target, lat, lon). The start is in the file's name."""
    stamp = path.name.split(".")[-4]
    start = 12 * (int(stamp[:4]) - 1960) + int(stamp[4:]) - 1
    months = {"units": "months since 1960-01-01 12:00:00"}
    coords = {
        "target": (
            "target",
            np.float32(start + np.arange(len(values))),
            months | {"long_name": "Forecast target month"},
        ),
        "lat": ("lat", np.float32(lat), {"units": "degrees_north"}),
        "lon": ("lon", np.float32(lon), {"units": "degrees_east"}),
        "initial_time": ("initial_time", np.float32([start]), months | {"long_name": "forecast initial time"}),
    }
    dataset = xr.Dataset({"fcst": (("target", "lat", "lon"), np.float32(values), {"units": "mm/s"})}, coords)
    path.parent.mkdir(parents=True, exist_ok=True)
    dataset.assign_attrs(simulated="true").to_netcdf(path, format="NETCDF3_CLASSIC")
