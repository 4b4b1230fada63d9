"""A value for each column of a design, as labelled maps and as a table."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.geo.grid import Grid, lat_lon_attributes
from sgl.geo.labels import NO_PLACE, place_label
from sgl.preprocessing.columns import Columns


def labelled_columns(columns: Columns, values: np.ndarray, name: str, long_name: str) -> xr.Dataset:
    """`name` on (variable, lat, lon), with NaN where there was no predictor, and `index_<name>` for any indices."""
    attrs = {"long_name": long_name, "units": "1"}
    coords = {"variable": np.array(columns.variables, dtype=str), **_coordinates(columns.grid)}
    labelled = xr.Dataset({name: (("variable", "lat", "lon"), columns.unstack(values), attrs)}, coords)
    if columns.indices:
        labelled[f"index_{name}"] = xr.DataArray(values[columns.n_gridded :], {"index": columns.indices}, attrs=attrs)
    return labelled


def coefficient_maps(columns: Columns, coefficients: np.ndarray) -> xr.Dataset:
    return labelled_columns(
        columns, coefficients, "coefficient", "regression coefficient between standardised anomalies"
    )


def frequency_map(columns: Columns, frequency: np.ndarray) -> xr.Dataset:
    """On (lat, lon). The columns of a cell are chosen together, so they share one frequency."""
    maps = labelled_columns(columns, frequency, "frequency", "share of resamples in which the cell is chosen")
    by_variable = maps["frequency"]
    by_cell = np.fmax.reduce(by_variable.to_numpy(), axis=0, initial=np.nan)
    return maps.drop_dims("variable").assign(frequency=(("lat", "lon"), by_cell, by_variable.attrs))


def predictor_table(maps: xr.Dataset, lat: float | None, lon: float | None) -> pd.DataFrame:
    """The non-zero coefficients, the strongest first, with their distance from the target if it has a place."""
    grid = Grid.of(maps)
    values = np.nan_to_num(maps["coefficient"].to_numpy())
    variable, row, column = np.nonzero(values)
    table = pd.DataFrame(
        {
            "variable": maps["variable"].to_numpy()[variable],
            "place": list(map(place_label, grid.lat[row], grid.lon[column])),
            "lat": grid.lat[row],
            "lon": grid.lon[column],
            "coefficient": values[variable, row, column],
        }
    )
    if lat is not None:
        table["distance_km"] = grid.distances_km(lat, lon)[row, column].round()
    if "index_coefficient" in maps:
        indices = pd.DataFrame({"variable": maps["index"], "place": NO_PLACE, "coefficient": maps["index_coefficient"]})
        table = pd.concat([table, indices[indices["coefficient"] != 0]], ignore_index=True)
    return table.sort_values("coefficient", key=abs, ascending=False, kind="stable")


def _coordinates(grid: Grid) -> dict[str, Any]:
    return {name: (name, getattr(grid, name), attrs) for name, attrs in lat_lon_attributes().items()}
