"""The cells around a point on a grid. A forecast for the point learns from them too, since one cell is noisy."""

import numpy as np
import xarray as xr

from sgl.geo.grid import SLACK, Grid, degrees_east

# In degrees. On real towns a box of 15° by 20° did better than a smaller and a larger one.
LAT_REACH = 7.5
LON_REACH = 10.0
SPACING = 2.5  # a finer grid is thinned to this. Means over blocks would be less noisy than the point that they teach


def neighbourhood(grid: Grid, lat: float, lon: float) -> tuple[np.ndarray, np.ndarray]:
    """The rows and the columns to take around a cell's centre."""
    return _spaced(grid.lat - lat, LAT_REACH), _spaced(degrees_east(grid.lon, of=lon), LON_REACH)


def neighbours_in(field: xr.DataArray, lat: float, lon: float) -> np.ndarray:
    """The values around a cell's centre on (month, cell), the nearest first, from a field on (time, lat, lon)."""
    rows, columns = neighbourhood(Grid.of(field), lat, lon)
    around = field.isel(lat=rows, lon=columns)
    nearest_first = np.argsort(Grid.of(around).distances_km(lat, lon).ravel().round(), kind="stable")
    return around.to_numpy().reshape(len(field), -1)[:, nearest_first[1:]].astype(float)


def _spaced(offsets: np.ndarray, reach: float) -> np.ndarray:
    """Of the positions that are within reach, the nearest to each multiple of the spacing."""
    within = np.flatnonzero(np.abs(offsets) <= reach + SLACK)
    wanted = np.arange(-reach, reach + SLACK, SPACING)
    return np.unique(within[np.abs(np.subtract.outer(wanted, offsets[within])).argmin(axis=1)])
