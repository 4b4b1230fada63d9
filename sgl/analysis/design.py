"""The matrix of anomalies that all targets share. It is held as Xᵀ, so that each column is contiguous."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import xarray as xr

from sgl.geo.grid import Grid
from sgl.preprocessing.columns import Columns

BAND_VALUES = 2**23  # stacked at a time: 64 MB


def design_columns(anomalies: Mapping[str, xr.DataArray], grid: Grid) -> Columns:
    """A column for every usable series. The anomalies of any other are NaN from the first month on."""
    columns = Columns.of(anomalies, grid, lambda field: field[0].notnull())
    return replace(columns, indices=[name for name in columns.indices if anomalies[name][0].notnull()])


def design_bands(anomalies: Mapping[str, xr.DataArray], columns: Columns) -> Iterator[np.ndarray]:
    """The rows of Xᵀ in order, each band on (column, month): a few latitudes at a time, and then the indices."""
    if columns.variables:
        n_lats, n_lons, n_variables = columns.present.shape
        rows = max(BAND_VALUES // (_n_months(anomalies) * n_lons * n_variables), 1)
        for top in range(0, n_lats, rows):
            yield _band(anomalies, columns, slice(top, top + rows))
    for name in columns.indices:
        yield anomalies[name].to_numpy()[None, :]


def design_in_memory(anomalies: Mapping[str, xr.DataArray], columns: Columns, n_threads: int = 1) -> np.ndarray:
    """All of Xᵀ, filled in place so that it is never held twice."""
    design = np.empty((len(columns), _n_months(anomalies)))
    bounds = np.append(0, np.cumsum(columns.present.sum(axis=(1, 2))))  # of each latitude's columns

    def fill_latitude(row: int) -> None:
        design[bounds[row] : bounds[row + 1]] = _band(anomalies, columns, slice(row, row + 1))

    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(fill_latitude, range(len(columns.present))))
    for place, name in enumerate(columns.indices, start=bounds[-1]):
        design[place] = anomalies[name].to_numpy()
    return design


def _band(anomalies: Mapping[str, xr.DataArray], columns: Columns, lats: slice) -> np.ndarray:
    """The rows of Xᵀ for the fields at these latitudes."""
    present = columns.present[lats]
    n_months = _n_months(anomalies)
    by_series = np.empty((*present.shape, n_months))  # (lat, lon, variable, month)
    for index, name in enumerate(columns.variables):
        by_series[:, :, index] = np.moveaxis(anomalies[name].variable[:, lats].to_numpy(), 0, -1)
    return by_series.reshape(-1, n_months) if present.all() else by_series[present]


def _n_months(anomalies: Mapping[str, xr.DataArray]) -> int:
    return next(iter(anomalies.values())).sizes["time"]
