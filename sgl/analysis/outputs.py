"""Results as labelled datasets and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.columns import Columns
from sgl.data.grid import Grid
from sgl.places import place_label

PATH_LONG_NAMES = {
    "lambda": "penalty on the training half",
    "mse": "validation mean squared error of the standardised anomaly",
    "gap": "duality gap over all columns, relative to the squared norm of y",
    "converged": "whether the gap reached the tolerance",
    "n_nonzero": "number of non-zero coefficients",
}


def validation_dataset(taus: Sequence[float], paths: Sequence[Mapping[str, np.ndarray]]) -> xr.Dataset:
    tables = {
        name: (("tau", "lambda_index"), np.stack([path[name] for path in paths]), {"long_name": long_name})
        for name, long_name in PATH_LONG_NAMES.items()
    }
    return xr.Dataset(tables, {"tau": list(taus), "lambda_index": np.arange(len(paths[0]["mse"]))})


def coefficient_dataset(columns: Columns, coefficients: np.ndarray) -> xr.Dataset:
    attrs = {"long_name": "regression coefficient between standardised anomalies", "units": "1"}
    maps = (("variable", "lat", "lon"), columns.unstack(coefficients), attrs)
    return xr.Dataset({"coefficient": maps}, {"variable": columns.variables, **_coordinates(columns.grid)})


def stability_dataset(columns: Columns, frequency: np.ndarray) -> xr.Dataset:
    attrs = {"long_name": "share of resamples in which the cell is chosen", "units": "1"}
    cells = np.fmax.reduce(columns.unstack(frequency), axis=0)
    return xr.Dataset({"frequency": (("lat", "lon"), cells, attrs)}, _coordinates(columns.grid))


def predictor_table(coefficient: xr.DataArray, lat: float | None, lon: float | None) -> pd.DataFrame:
    """The non-zero coefficients, the strongest first."""
    grid, values = Grid.of(coefficient), np.nan_to_num(coefficient.to_numpy())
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
