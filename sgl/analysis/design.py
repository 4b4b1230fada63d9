"""The matrix of anomalies that all targets share. It is held as Xᵀ, so that each column is contiguous."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from sgl.analysis.columns import Columns
from sgl.data.grid import Grid
from sgl.errors import InputError

BAND_VALUES = 2**23  # stacked at a time: 64 MB


def design_columns(anomalies: Mapping[str, xr.DataArray], grid: Grid) -> Columns:
    """A column for every usable series. The anomalies of any other are NaN from the first month on."""
    for name, values in anomalies.items():
        if values[0].isnull().all():
            where = " in every cell" if values.ndim > 1 else ""
            raise InputError(f"{name} is constant or too gappy{where}. Remove it, or set data.start and data.end.")
    return Columns.of(anomalies, grid, lambda field: field[0].notnull())


def design_bands(anomalies: Mapping[str, xr.DataArray], columns: Columns) -> Iterator[np.ndarray]:
    """The rows of Xᵀ in order, each band on (column, month): a few latitudes at a time, and then the indices."""
    if fields := [anomalies[name] for name in columns.variables]:
        n_lats, n_lons, n_variables = columns.present.shape
        n_months = fields[0].sizes["time"]
        rows = max(BAND_VALUES // (n_months * n_lons * n_variables), 1)
        for top in range(0, n_lats, rows):
            lats = slice(top, top + rows)
            present = columns.present[lats]
            by_series = np.empty((*present.shape, n_months))  # (lat, lon, variable, month)
            for index, field in enumerate(fields):
                by_series[:, :, index] = np.moveaxis(field.isel(lat=lats).to_numpy(), 0, -1)
            yield by_series.reshape(-1, n_months) if present.all() else by_series[present]
    for name in columns.indices:
        yield anomalies[name].to_numpy()[None, :]


def design_in_memory(anomalies: Mapping[str, xr.DataArray], columns: Columns) -> np.ndarray:
    """All of Xᵀ, filled in place so that it is never held twice."""
    n_months = next(iter(anomalies.values())).sizes["time"]
    design = np.empty((len(columns), n_months))
    filled = 0
    for band in design_bands(anomalies, columns):
        design[filled : filled + len(band)] = band
        filled += len(band)
    return design
