"""A region as `sgl.predict` is given it: by keys, or as an array."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.region import Region
from sgl.analysis.region_targets import cut_field, field_grid, place_region, prepare_region
from sgl.analysis.targets import named_target
from sgl.config.files import FILE_KEYS, SERIES_KEYS
from sgl.config.targets import Box
from sgl.data.domain import Domain
from sgl.data.fields.in_memory import gridded_variables
from sgl.data.fields.variable import GriddedVariable
from sgl.errors import InputError
from sgl.geo.grid import Grid, wrap
from sgl.geo.regrid import regrid
from sgl.months import first_days

EVERYWHERE = Box(south=-90, north=90, west=-180, east=180)
PLACE_NAMES = {"lat": ("lat", "latitude"), "lon": ("lon", "longitude")}


def as_region_keys(target: object) -> dict[str, Any] | None:
    """The keys of a region, with any array under `field` or `stations`. None for any other target."""
    if isinstance(target, pd.DataFrame):
        return {"stations": target}
    if isinstance(target, xr.DataArray):
        long_dims = [dim for dim, size in target.sizes.items() if size > 1 and dim != "expver"]
        if len(long_dims) < 2:
            return None
        is_gridded = all(any(name in target.dims for name in names) for names in PLACE_NAMES.values())
        return {"field" if is_gridded or len(long_dims) > 2 else "stations": target}
    if isinstance(target, Mapping) and not isinstance(target, xr.Dataset) and target.keys() & {"field", "stations"}:
        return dict(target)
    return None


def gather_region(keys: dict[str, Any], domain: Domain, gridded_by_name: Mapping[str, GriddedVariable]) -> Region:
    if isinstance(keys.get("field"), xr.DataArray):
        return _field_in_memory(keys, domain)
    if isinstance(keys.get("stations"), xr.DataArray | pd.DataFrame):
        return _stations_in_memory(keys, domain)

    target = named_target(keys, keys.get("name") or keys.get("variable") or Path(str(keys.get("stations"))).stem)
    if target.file:
        return prepare_region(target, domain, holder=None)
    fields = [name for name, gridded in gridded_by_name.items() if not gridded.is_index]
    if target.variable not in fields:
        raise InputError(
            f"target variable: {target.variable!r} is not among the predictors ({', '.join(fields)}). "
            "Choose one of those, or give the target a path."
        )
    grid = field_grid(target, domain.grid)
    return place_region(target, domain, regrid(domain.read(gridded_by_name[str(target.variable)]), grid))


def dates_of(index: pd.Index) -> np.ndarray:
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if dates.inferred_type == "date":
        dates = pd.to_datetime(dates)
    if isinstance(dates, pd.DatetimeIndex):
        dates = dates.tz_localize(None)  # months are those of the local calendar
    return dates.to_numpy()


def _field_in_memory(keys: dict[str, Any], domain: Domain) -> Region:
    array = keys["field"]
    variable = str(array.name or "target")
    target = named_target(keys | {"field": EVERYWHERE, "variable": variable}, keys.get("name") or variable)
    (gridded,) = gridded_variables({variable: array}).values()
    field = cut_field(target, gridded, domain.months)
    grid = Grid.of(field)
    west, east = wrap(grid.eastward[[0, -1]])
    extent = Box(south=grid.lat[0], north=grid.lat[-1], west=west, east=east)
    return place_region(target.model_copy(update={"field": extent}), domain, field)


def _stations_in_memory(keys: dict[str, Any], domain: Domain) -> Region:
    for key in (*SERIES_KEYS, *FILE_KEYS, "positions", "station_column"):
        if key in keys:
            raise InputError(f"target: {key} has no effect on stations that are in memory. Remove it.")
    array = _as_data_array(keys["stations"])
    target = named_target(keys | {"stations": "in memory"}, keys.get("name") or array.name or "stations")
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

    # As one row of a grid, the stations are averaged and checked like any other record.
    row = xr.DataArray(array.transpose(*times, along).to_numpy()[:, None, :], dims=("time", "lat", "lon"))
    row = row.assign_coords(time=("time", array[times[0]].to_numpy()), lat=[0], lon=np.linspace(0, 180, len(names)))
    row.attrs = {key: value for key, value in array.attrs.items() if key != "left_out"}
    row.encoding = array.encoding
    row["time"].attrs = array[times[0]].attrs
    row["time"].encoding = array[times[0]].encoding
    (gridded,) = gridded_variables({target.name: row}).values()
    monthly = gridded.monthly(domain.months, gridded.grid)

    coords: dict[str, Any] = {"time": first_days(domain.months), "station": names}
    for axis, spellings in PLACE_NAMES.items():
        given = [array[name].to_numpy() for name in spellings if name in array.coords and array[name].dims == (along,)]
        coords[axis] = "station", given[0].astype(float) if given else np.full(len(names), np.nan)
    coords["lon"] = "station", wrap(coords["lon"][1])
    if "station_name" in array.coords:
        coords["station_name"] = "station", array["station_name"].to_numpy()
    left_out = array.attrs.get("left_out", ())
    attrs = monthly.attrs | {"left_out": left_out.splitlines() if isinstance(left_out, str) else left_out}
    return place_region(
        target, domain, xr.DataArray(monthly.to_numpy()[:, 0], coords, ("time", "station"), attrs=attrs)
    )


def _as_data_array(stations: xr.DataArray | pd.DataFrame) -> xr.DataArray:
    if isinstance(stations, xr.DataArray):
        return stations
    if words := [str(name) for name, values in stations.items() if not pd.api.types.is_numeric_dtype(values)]:
        raise InputError(
            f"The target's column {words[0]} is not numbers. Give a column for each station, and no other."
        )
    coords = {"time": dates_of(stations.index), "station": list(map(str, stations.columns))}
    return xr.DataArray(stations.to_numpy(float, na_value=np.nan), coords, ("time", "station"))
