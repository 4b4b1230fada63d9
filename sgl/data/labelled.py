"""A caller's xarray objects, read by the same rules as files."""

from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
import xarray as xr

from sgl.config.data import Variable
from sgl.data.axes import merge_versions
from sgl.data.gridded import gridded_names, join_parts, read_part
from sgl.data.record import Record
from sgl.errors import InputError

Fields = Mapping[str, xr.DataArray] | xr.Dataset | xr.DataArray

# Where `open_field` notes that the user has settled which values are missing.
MISSING_IS_SETTLED = "sgl_missing_is_settled"


def records_of(fields: Fields) -> dict[str, Record]:
    """A record for each gridded variable, by its name."""
    if isinstance(fields, xr.DataArray):
        fields = {str(fields.name or "field"): fields}
    if isinstance(fields, xr.Dataset):
        gridded = gridded_names([fields])
        holders = {str(name): fields for name in fields.data_vars if name in gridded}
    elif isinstance(fields, Mapping):
        holders = {str(name): _alone(field, str(name)) for name, field in fields.items()}
    else:
        raise InputError(f"The predictors are a {type(fields).__name__}. Give a Dataset, or DataArrays by name.")
    if not holders:
        raise InputError("The predictors hold no variable on time, latitude and longitude. Give at least one.")
    return {name: _record_in(dataset, name, f"The predictor {name}") for name, dataset in holders.items()}


def monthly_series(series: xr.DataArray, where: str) -> xr.DataArray:
    """The monthly means of a series with any dates, on (time,) from its first month to its last."""
    series = merge_versions(series).squeeze()
    if series.ndim != 1:
        dims = ", ".join(map(str, series.dims)) or "no dimension"
        raise InputError(f"{where} must be one series along time, but is on {dims}. Select a place, or take a mean.")
    (dim,) = series.dims
    dates = [name for name, values in series.coords.items() if values.ndim and _holds_dates(values.variable)]
    if not dates and "since" not in str(series[dim].attrs.get("units")):
        raise InputError(f"{where} has no dates along {dim}. Give it a time coordinate.")
    time = series[dim if dim in dates or not dates else dates[0]]
    if time.isnull().any():
        raise InputError(f"{where} has values with no date. Drop them.")

    # As a grid of one cell, it is averaged and checked like any other record.
    times = xr.Variable("time", time.to_numpy(), time.attrs, time.encoding)
    cell = xr.DataArray(series.to_numpy(), {"time": times}, "time", attrs=series.attrs).expand_dims(lat=[0], lon=[0])
    record = _record_in(cell.to_dataset(name="value"), "value", where)
    months = record.months()
    return record.monthly(np.arange(months[0], months[-1] + 1), record.grid).isel(lat=0, lon=0, drop=True)


def _alone(field: Any, name: str) -> xr.Dataset:
    if not isinstance(field, xr.DataArray):
        raise InputError(f"The predictor {name} is a {type(field).__name__}. Give a DataArray on time, lat and lon.")
    if name in field.coords:
        raise InputError(f"The predictor {name} has the name of one of its coordinates. Call it something else.")
    return field.to_dataset(name=name)


def _record_in(dataset: xr.Dataset, name: str, where: str) -> Record:
    if dataset[name].dtype.kind not in "biuf":
        raise InputError(f"{where} holds {dataset[name].dtype}, not numbers. Convert it with astype(float).")
    if empty := [str(dim) for dim, size in dataset[name].sizes.items() if not size]:
        raise InputError(f"{where} has no values along {empty[0]}. Check the range, and the order, of your selection.")
    is_settled = dataset[name].encoding.get(MISSING_IS_SETTLED)
    variable = Variable(name="value", missing=[] if is_settled else None).model_copy(update={"name": name})
    part = read_part(_with_times_as_numbers(dataset), variable, where)
    return join_parts([part], variable, where, "Keep each date once.")


def _with_times_as_numbers(dataset: xr.Dataset) -> xr.Dataset:
    """Undo xarray's decoding, so that one piece of code says which month a stamp belongs to."""
    dataset = dataset.copy()
    for name, dates in list(dataset.variables.items()):
        if not _holds_dates(dates):
            continue
        # With decode_coords="all", xarray moves these from the attributes to the encoding.
        links = {key: dates.encoding[key] for key in ("bounds", "climatology") if key in dates.encoding}
        encoding = {"units": "seconds since 1970-01-01", "dtype": np.dtype(float)}
        bare = xr.Variable(dates.dims, dates.to_numpy(), encoding=encoding)
        numbers = xr.coders.CFDatetimeCoder().encode(bare)
        dataset[name] = xr.Variable(dates.dims, numbers.data, dates.attrs | links | numbers.attrs)
    return dataset


def _holds_dates(values: xr.Variable) -> bool:
    if values.dtype.kind == "O" and values.size:
        return isinstance(values.to_numpy().flat[0], cftime.datetime)
    return values.dtype.kind == "M"
