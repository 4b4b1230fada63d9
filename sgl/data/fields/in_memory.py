"""A caller's xarray objects, read by the same rules as files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import cftime
import numpy as np
import xarray as xr

from sgl.config.data import Variable
from sgl.config.files import FileKeys
from sgl.data.fields.axes import find_axis, is_issue_date, merge_versions
from sgl.data.fields.parts import join_parts
from sgl.data.fields.reader import gridded_names, read_part
from sgl.data.fields.variable import GriddedVariable
from sgl.data.remedies import IN_MEMORY, MISSING_IS_SETTLED, STAMPS
from sgl.data.time.calendars import split_zone
from sgl.data.time.spans import FIRST_AND_LAST, WIDTH, months_wide
from sgl.data.time.timing import bounds_name, units_of_bounds
from sgl.errors import InputError

Fields = Mapping[str, xr.DataArray] | xr.Dataset | xr.DataArray

NO_KEYS = FileKeys(name="")

_PACKING_ATTRIBUTES = {"scale_factor", "add_offset", "_Unsigned"}
_FILL_ATTRIBUTES = {"_FillValue", "missing_value"}


def gridded_variables(fields: Fields) -> dict[str, GriddedVariable]:
    """A record for each field and each index, by its name."""
    if isinstance(fields, xr.DataArray):
        fields = {str(fields.name or "field"): fields}
    if not isinstance(fields, Mapping):
        raise InputError(f"The predictors are a {type(fields).__name__}. Give a Dataset, or DataArrays by name.")
    gridded_by_name = {}
    for key, values in fields.items():
        name = str(key)
        where = f"The predictor {name}"
        if not isinstance(fields, xr.Dataset):
            is_index = isinstance(values, xr.DataArray) and values.ndim == 1
            gridded_by_name[name] = (
                series_as_gridded(values, where) if is_index else _gridded_in(_alone(values, name), name, where)
            )
        elif name in gridded_names(fields):
            gridded_by_name[name] = _gridded_in(fields, name, where)
        elif values.ndim == 1 and values.dtype.kind == "f" and _holds_dates(values[values.dims[0]].variable):
            gridded_by_name[name] = series_as_gridded(values, where)
    if not gridded_by_name:
        raise InputError("The predictors hold no variable on time, latitude and longitude. Give at least one.")
    return gridded_by_name


def target_as_gridded(field: xr.DataArray, name: str, keys: FileKeys, where: str) -> GriddedVariable:
    """Of the `keys`, those count that say what the values are, and not those for a file's faults."""
    return _gridded_in(_alone(field, name), name, where, keys)


def monthly_series(series: xr.DataArray, where: str, keys: FileKeys = NO_KEYS) -> xr.DataArray:
    """The monthly means of a series with any dates, on (time,) from its first month to its last."""
    gridded = series_as_gridded(series, where, keys)
    months = gridded.months()
    return gridded.series(np.arange(months[0], months[-1] + 1))


def series_as_gridded(series: xr.DataArray, where: str, keys: FileKeys = NO_KEYS) -> GriddedVariable:
    series = merge_versions(series).squeeze()
    if series.ndim != 1:
        dims = ", ".join(map(str, series.dims)) or "no dimension"
        raise InputError(f"{where} must be one series along time, but is on {dims}. Select a place, or take a mean.")
    (dim,) = series.dims
    dates = [name for name, values in series.coords.items() if values.ndim and _holds_dates(values.variable)]
    dates = [name for name in dates if not is_issue_date(str(name), series[name].variable)] or dates
    if not dates and "since" not in str(series[dim].attrs.get("units")):
        raise InputError(f"{where} has no dates along {dim}. Give it a time coordinate.")
    time = series[dim if dim in dates or not dates else dates[0]]
    if time.isnull().any():
        raise InputError(f"{where} has values with no date. Drop them.")

    # As a grid of one cell, it is averaged and checked like any other record.
    times = xr.Variable("time", time.to_numpy(), time.attrs, time.encoding)
    cell = xr.DataArray(series.to_numpy(), {"time": times}, "time", attrs=series.attrs).expand_dims(lat=[0], lon=[0])
    cell = cell.assign_coords(edges_of(series))
    cell.encoding = series.encoding
    keys = keys.model_copy(update={"name": f"{keys.name} {series.name or ''}"})
    return replace(_gridded_in(cell.to_dataset(name="value"), "value", where, keys), is_index=True)


def edges_of(values: xr.DataArray) -> dict[str, xr.Variable]:
    """PyCPT's first and last days, if the values have them, along a dimension called time."""
    edges = {name: values[name] for name in FIRST_AND_LAST if name in values.coords and values[name].ndim == 1}
    return {name: xr.Variable("time", edge.to_numpy(), edge.attrs) for name, edge in edges.items()}


def settled(values: xr.DataArray) -> xr.DataArray:
    """Marked, so that `analyse` and `predict` do not doubt again what was settled in reading it."""
    values.encoding = {MISSING_IS_SETTLED: True}
    values["time"].encoding = {STAMPS: "start"}
    return values


def _alone(field: Any, name: str) -> xr.Dataset:
    if not isinstance(field, xr.DataArray):
        raise InputError(f"The predictor {name} is a {type(field).__name__}. Give a DataArray on time, lat and lon.")
    if name in field.coords:
        raise InputError(f"The predictor {name} has the name of one of its coordinates. Call it something else.")
    return field.to_dataset(name=name)


def _gridded_in(dataset: xr.Dataset, name: str, where: str, keys: FileKeys = NO_KEYS) -> GriddedVariable:
    if dataset[name].dtype.kind not in "biuf":
        raise InputError(f"{where} holds {dataset[name].dtype}, not numbers. Convert it with astype(float).")
    if empty := [str(dim) for dim, size in dataset[name].sizes.items() if not size]:
        raise InputError(f"{where} has no values along {empty[0]}. Check the range, and the order, of your selection.")
    is_settled = dataset[name].encoding.get(MISSING_IS_SETTLED)
    dataset = with_times_as_numbers(_unpacked(dataset, name))
    stamps = find_axis(dataset, dataset[name], "time", where).attrs.get(STAMPS)
    if stamps not in (None, "start", "end"):
        raise InputError(f"{where} has {STAMPS} = {stamps!r} on its time. Set it to 'start' or 'end'.")
    given: dict[str, Any] = keys.reading_keys | {"missing": [] if is_settled else None, "stamps": stamps}
    variable = Variable(name=f"{name} {keys.name}", **given)
    return join_parts([read_part(dataset, name, variable, where)], variable, where, IN_MEMORY)


def _unpacked(dataset: xr.Dataset, name: str) -> xr.Dataset:
    """With the variable as xarray would have given it but for mask_and_scale=False."""
    stored = dataset[name].variable
    # On floating-point values, packing attributes are left over from a file.
    to_undo = _FILL_ATTRIBUTES | _PACKING_ATTRIBUTES if stored.dtype.kind in "iu" else _FILL_ATTRIBUTES
    attrs = {key: value for key, value in stored.attrs.items() if key in to_undo}
    if not attrs:
        return dataset
    bare = stored.copy(deep=False)
    bare.attrs = attrs
    bare.encoding = {key: value for key, value in stored.encoding.items() if key not in attrs}
    decoded = xr.decode_cf(xr.Dataset({"value": bare}), decode_times=False, decode_timedelta=False)["value"].variable
    decoded.attrs = {key: value for key, value in stored.attrs.items() if key not in attrs}
    return dataset.assign({name: decoded})


def with_times_as_numbers(dataset: xr.Dataset) -> xr.Dataset:
    """Undo xarray's decoding, so that one piece of code says which month a stamp belongs to."""
    dataset = dataset.copy()
    for name, spans in list(dataset.variables.items()):
        if spans.dtype.kind == "m":  # forecast steps, and bounds in plain days
            seconds = spans.to_numpy() / np.timedelta64(1, "s")
            dataset[name] = xr.Variable(spans.dims, seconds, spans.attrs | {"units": "seconds"})
    for name, dates in list(dataset.variables.items()):
        if not _holds_dates(dates):
            continue
        # With decode_coords="all", xarray moves the first two from the attributes to the encoding.
        links = {key: dates.encoding[key] for key in ("bounds", "climatology", STAMPS) if key in dates.encoding}
        encoding = {"units": "seconds since 1970-01-01", "dtype": np.dtype(float)}
        bare = xr.Variable(dates.dims, dates.to_numpy(), encoding=encoding)
        numbers = xr.coders.CFDatetimeCoder().encode(bare)
        attrs = links | dates.attrs | numbers.attrs
        units_in_file = str(dates.encoding.get("units", ""))
        if WIDTH in attrs:
            attrs[WIDTH] = f"{months_wide(attrs, units_in_file)} months"
        dataset[name] = _in_own_zone(xr.Variable(dates.dims, numbers.data, attrs), units_in_file)

        # Bounds that xarray left as numbers still count from the file's origin.
        bounds = dataset.variables.get(bounds_name(dataset, dataset[name]))
        if bounds is not None and units_in_file and not _holds_dates(bounds):
            bounds.attrs = bounds.attrs | {"units": units_of_bounds(bounds.attrs.get("units", ""), units_in_file)}
    return dataset


def _in_own_zone(seconds: xr.Variable, units_in_file: str) -> xr.Variable:
    """The same instants, counted from an origin in the file's time zone, which xarray's dates have lost."""
    _, minutes_ahead = split_zone(units_in_file)
    if not minutes_ahead:
        return seconds
    hours, minutes = divmod(abs(minutes_ahead), 60)
    units = f"seconds since 1970-01-01 00:00:00 {'+' if minutes_ahead > 0 else '-'}{hours:02d}:{minutes:02d}"
    return xr.Variable(seconds.dims, seconds.data + 60 * minutes_ahead, seconds.attrs | {"units": units})


def _holds_dates(values: xr.Variable) -> bool:
    if values.dtype.kind == "O" and values.size:
        return isinstance(values.to_numpy().flat[0], cftime.datetime)
    return values.dtype.kind == "M"
