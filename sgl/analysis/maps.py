"""A value for each column of a design, as labelled maps and as a table."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.columns import Columns
from sgl.data.grid import Grid
from sgl.places import place_label


def coefficient_maps(columns: Columns, coefficients: np.ndarray) -> xr.DataArray:
    """On (variable, lat, lon), with NaN where there was no predictor."""
    return xr.DataArray(
        columns.unstack(coefficients),
        coords={"variable": columns.variables, **_coordinates(columns.grid)},
        dims=("variable", "lat", "lon"),
        name="coefficient",
        attrs={"long_name": "regression coefficient between standardised anomalies", "units": "1"},
    )


def frequency_map(columns: Columns, frequency: np.ndarray) -> xr.DataArray:
    """On (lat, lon). The columns of a cell are chosen together, so they share one frequency."""
    return xr.DataArray(
        np.fmax.reduce(columns.unstack(frequency), axis=0),
        coords=_coordinates(columns.grid),
        dims=("lat", "lon"),
        name="frequency",
        attrs={"long_name": "share of resamples in which the cell is chosen", "units": "1"},
    )


def predictor_table(coefficient: xr.DataArray, lat: float | None, lon: float | None) -> pd.DataFrame:
    """The non-zero coefficients, the strongest first, with their distance from the target if it has a place."""
    grid = Grid.of(coefficient)
    values = np.nan_to_num(coefficient.to_numpy())
    variable, row, column = np.nonzero(values)
    table = pd.DataFrame(
        {
            "variable": coefficient["variable"].to_numpy()[variable],
            "place": list(map(place_label, grid.lat[row], grid.lon[column])),
            "lat": grid.lat[row],
            "lon": grid.lon[column],
            "coefficient": values[variable, row, column],
        }
    )
    if lat is not None:
        table["distance_km"] = grid.distances_km(lat, lon)[row, column].round()
    return table.sort_values("coefficient", key=abs, ascending=False, kind="stable")


def _coordinates(grid: Grid) -> dict[str, Any]:
    return {
        "lat": ("lat", grid.lat, {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"}),
        "lon": ("lon", grid.lon, {"standard_name": "longitude", "units": "degrees_east", "axis": "X"}),
    }
