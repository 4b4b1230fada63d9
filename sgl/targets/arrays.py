"""A target that a caller gives as an array or a table. It is read by the same rules as a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.files import FileKeys
from sgl.config.loading import parse
from sgl.config.targets import Target
from sgl.data.fields.in_memory import edges_of, target_as_gridded
from sgl.data.time.spans import with_years_as_dates
from sgl.errors import InputError
from sgl.geo.grid import wrap
from sgl.months import first_days

PLACE_NAMES = {"lat": ("lat", "latitude"), "lon": ("lon", "longitude")}


def key_for(array: xr.DataArray | pd.Series | pd.DataFrame) -> str:
    """The key that it would stand under: series, field or stations."""
    if not isinstance(array, xr.DataArray):
        return "stations" if isinstance(array, pd.DataFrame) else "series"
    long_dims = [dim for dim, size in array.sizes.items() if size > 1 and dim != "expver"]
    if len(long_dims) < 2:
        return "series"
    is_gridded = all(any(name in array.dims for name in names) for names in PLACE_NAMES.values())
    return "field" if is_gridded or len(long_dims) > 2 else "stations"


def as_data_array(values: xr.DataArray | pd.Series | pd.DataFrame) -> xr.DataArray:
    if isinstance(values, xr.DataArray):
        return values
    if isinstance(values, pd.Series):
        return xr.DataArray(values.to_numpy(), {"time": _dates_of(values.index)}, "time", values.name)
    if words := [str(name) for name, column in values.items() if not pd.api.types.is_numeric_dtype(column)]:
        raise InputError(
            f"The target's column {words[0]} is not numbers. Give a column for each station, and no other."
        )
    coords = {"time": _dates_of(values.index), "station": list(map(str, values.columns))}
    return xr.DataArray(values.to_numpy(float, na_value=np.nan), coords, ("time", "station"))


def with_dates(array: xr.DataArray, keys: Mapping[str, Any]) -> xr.DataArray:
    """With `covers` among the keys, an axis of plain years gets the dates of that season."""
    dating = parse(FileKeys, {"name": "", "covers": keys.get("covers"), "water_year": keys.get("water_year")}, "target")
    return array.assign_coords(with_years_as_dates(array.coords.to_dataset(), dating, "The target", xr.Variable).coords)


def point_of(array: xr.DataArray) -> dict[str, float]:
    """The place of a series that was selected from a field."""
    for lat, lon in zip(*PLACE_NAMES.values(), strict=True):
        if lat in array.coords and lon in array.coords and array[lat].size == array[lon].size == 1:
            return {"lat": array[lat].item(), "lon": array[lon].item()}
    return {}


def sample_stations(array: xr.DataArray, target: Target, months: np.ndarray) -> xr.DataArray:
    """Monthly means on (time, station), with each station's position where it has one."""
    where = f"The target {target.name}"
    times = [
        dim for dim in array.dims if array[dim].dtype.kind == "M" or isinstance(array.get_index(dim), xr.CFTimeIndex)
    ]
    if array.ndim != 2 or len(times) != 1:
        raise InputError(
            f"{where} is on {', '.join(map(str, array.dims))}. Give it one axis of dates, and one of stations."
        )
    (along,) = set(array.dims) - set(times)
    names = array[along].to_numpy().astype(str)
    if len(set(names)) < len(names):
        raise InputError(f"{where} has two stations of one name. Rename one.")

    # As one row of a grid, the stations are averaged and checked like any other variable.
    row = xr.DataArray(array.transpose(*times, along).to_numpy()[:, None, :], dims=("time", "lat", "lon"))
    row = row.assign_coords(time=("time", array[times[0]].to_numpy()), lat=[0], lon=np.linspace(0, 180, len(names)))
    row.attrs = {key: value for key, value in array.attrs.items() if key != "left_out"}
    row.encoding = array.encoding
    row["time"].attrs = array[times[0]].attrs
    row["time"].encoding = array[times[0]].encoding
    gridded = target_as_gridded(row.assign_coords(edges_of(array)), f"{array.name} values", target, where)
    monthly = gridded.monthly(months, gridded.grid)

    coords: dict[str, Any] = {"time": first_days(months), "station": names}
    for axis, spellings in PLACE_NAMES.items():
        given = [array[name].to_numpy() for name in spellings if name in array.coords and array[name].dims == (along,)]
        coords[axis] = "station", given[0].astype(float) if given else np.full(len(names), np.nan)
    coords["lon"] = "station", wrap(coords["lon"][1])
    if "station_name" in array.coords:
        coords["station_name"] = "station", array["station_name"].to_numpy()
    left_out = array.attrs.get("left_out", ())
    attrs = monthly.attrs | {"left_out": left_out.splitlines() if isinstance(left_out, str) else left_out}
    return xr.DataArray(monthly.to_numpy()[:, 0], coords, ("time", "station"), attrs=attrs)


def _dates_of(index: pd.Index) -> np.ndarray:
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if dates.inferred_type == "date":
        dates = pd.to_datetime(dates)
    if isinstance(dates, pd.DatetimeIndex):
        dates = dates.tz_localize(None)  # months are those of the local calendar
    return dates.to_numpy()
