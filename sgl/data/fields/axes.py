"""From a variable as it is stored to (time, lat, lon)."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.geo.grid import DECIMALS, wrap

STANDARD_NAMES = {"lat": "latitude", "lon": "longitude", "time": "time"}
AXIS_LETTERS = {"lat": "y", "lon": "x", "time": "t"}
UNITS = {
    "lat": r"degrees?_?n(orth)?",  # degrees_north, degree_N, degreesN
    "lon": r"degrees?_?e(ast)?",
    "time": r"\w+ since .*",  # days since 1950-01-01
}
# The likeliest first. In a forecast's file, valid_time is the date meant and time the date of issue.
NAMES = {
    "lat": ("lat", "latitude", "lats", "nav_lat", "xlat", "y"),
    "lon": ("lon", "longitude", "lons", "long", "nav_lon", "xlong", "x"),
    "time": ("valid_time", "time", "time_counter", "date", "t"),
}
# How the standard name, the long name or the name of a forecast's date of issue begins.
_ISSUE_DATE = re.compile(r"forecast.?(reference|start)|ref(erence)?.?time|init(ial)?.?time")

# In degrees. A pole may be stored a hair beyond 90, and longitudes may run on into a second turn.
LARGEST_LATITUDE = 90.001
LARGEST_LONGITUDE = 720
# Keeps the message about a long dimension to one readable line.
MOST_LEVELS_LISTED = 40


class _Candidate(NamedTuple):
    """A variable that may hold an axis. The fields are in order of weight, and the least candidate is the best."""

    is_single: bool
    is_issue_date: bool
    is_scalar: bool
    lacks_cf_attributes: bool
    name_rank: int
    lacks_standard_name: bool
    name: str


def axis_name(dataset: xr.Dataset, field: xr.DataArray, axis: str) -> str | None:
    """The variable that holds an axis's values, if any does: by CF attributes, or else by its name."""
    candidates = []
    for name, variable in dataset.variables.items():
        if name == field.name or not set(variable.dims) <= set(field.dims):
            continue
        if candidate := _as_candidate(str(name), variable, axis):
            candidates.append(candidate)
    return min(candidates).name if candidates else None


def find_axis(dataset: xr.Dataset, field: xr.DataArray, axis: str, where: str) -> xr.DataArray:
    """The values of an axis that the field must have."""
    name = axis_name(dataset, field, axis)
    if name is None:
        raise InputError(
            f"{where} has no {STANDARD_NAMES[axis]} coordinate; its dimensions are {', '.join(map(str, field.dims))}. "
            f"Name one {axis!r}, or regrid to latitude and longitude (cdo remapcon)."
        )
    values = dataset[name]
    if axis == "time" and values.ndim > 1:
        # Of dates by issue and step, one of the two may be single.
        longest = max(values.dims, key=lambda dim: values.sizes[dim])
        return values.squeeze([dim for dim in values.dims if dim != longest and values.sizes[dim] == 1])
    return values


def is_issue_date(name: str, variable: xr.Variable) -> bool:
    """Whether it tells when a forecast was made, and not what date it is for."""
    if standard_name := variable.attrs.get("standard_name"):
        return standard_name == "forecast_reference_time"
    return any(_ISSUE_DATE.match(str(text).lower()) for text in (name, variable.attrs.get("long_name")))


def _as_candidate(name: str, variable: xr.Variable, axis: str) -> _Candidate | None:
    """How well a variable would do for an axis, or None if nothing speaks for it."""
    attrs = {key: str(value).lower() for key, value in variable.attrs.items()}
    standard_name = attrs.get("standard_name", "")
    units = attrs.get("units", "")

    # Rotated and projected axes are often called x and y, but they are not longitude and latitude.
    is_projected = standard_name.startswith(("grid_", "proj")) or units in ("m", "km")
    if axis != "time" and is_projected:
        return None

    usual_names = NAMES[axis]
    by_cf = standard_name == STANDARD_NAMES[axis] or bool(re.fullmatch(UNITS[axis], units))
    by_letter = attrs.get("axis") == AXIS_LETTERS[axis]
    by_name = name.lower() in usual_names
    if not (by_cf or by_letter or by_name):
        return None
    name_rank = usual_names.index(name.lower()) if by_name else len(usual_names)
    return _Candidate(
        is_single=variable.size == 1,
        is_issue_date=is_issue_date(name, variable),
        is_scalar=variable.ndim == 0,
        lacks_cf_attributes=not by_cf,
        name_rank=name_rank,
        lacks_standard_name=standard_name != STANDARD_NAMES[axis],
        name=name,
    )


def find_axes(dataset: xr.Dataset, field: xr.DataArray, where: str) -> dict[str, xr.DataArray]:
    """The values of "time", "lat" and "lon"."""
    found = {axis: find_axis(dataset, field, axis, where) for axis in ("time", "lat", "lon")}
    _refuse_other_geometries(found["time"], found["lat"], found["lon"], where)
    return found


def standardise(field: xr.DataArray, found: dict[str, xr.DataArray], level: float | None, where: str) -> xr.DataArray:
    """The field on (time, lat, lon), with both axes as in `Grid`. `found` is from `find_axes`."""
    # An axis that is a scalar, as for a single month or point, has no dimension yet.
    axis_of_dim = {values.dims[0]: axis for axis, values in found.items() if values.ndim}
    field = merge_versions(field)
    field = _select_level(field, set(axis_of_dim), level, where)
    field = field.drop_vars(list(field.coords)).rename(axis_of_dim)
    field = field.expand_dims([axis for axis in found if axis not in field.dims])
    field = field.transpose("time", "lat", "lon")
    return with_rising_axes(field, found["lat"], found["lon"], where)


def _refuse_other_geometries(time: xr.DataArray, lat: xr.DataArray, lon: xr.DataArray, where: str) -> None:
    is_curvilinear = lat.ndim > 1 or lon.ndim > 1
    is_unstructured = lat.ndim == 1 and lat.dims == lon.dims
    if is_curvilinear or is_unstructured:
        raise InputError(
            f"{where} is on a curvilinear or unstructured grid. "
            "Regrid it to latitude and longitude (cdo remapcon,r360x180), and point path at the result."
        )
    if time.ndim > 1:
        raise InputError(f"{where} has forecast steps beside its dates. Select one step, and point path at that.")


def with_rising_axes(field: xr.DataArray, lat: xr.DataArray, lon: xr.DataArray, where: str) -> xr.DataArray:
    """The field sorted and labelled by latitude, and by longitude in [0, 360)."""
    lats = np.atleast_1d(lat.to_numpy()).astype(float)
    lons = np.atleast_1d(lon.to_numpy()).astype(float)
    are_degrees = (np.abs(lats) <= LARGEST_LATITUDE).all() and (np.abs(lons) <= LARGEST_LONGITUDE).all()
    if not are_degrees:
        raise InputError(f"{where}: {lat.name} and {lon.name} are not degrees. Regrid it (cdo remapcon).")
    # Keeping the first of equal values drops a repeated seam.
    lats, rows = np.unique(np.round(lats, DECIMALS), return_index=True)
    lons, columns = np.unique(wrap(lons), return_index=True)
    if len(rows) < field.sizes["lat"] - 1:
        raise InputError(f"{where} has the same {lat.name} on several rows. Fetch it again, or mend that axis.")
    field = _take(field, "lat", rows)
    field = _take(field, "lon", columns)
    return field.assign_coords(lat=lats, lon=lons)


def _take(field: xr.DataArray, dim: str, index: np.ndarray) -> xr.DataArray:
    """The field reordered along `dim`, which stays in one chunk, as regridding needs it."""
    if np.array_equal(index, np.arange(field.sizes[dim])):
        return field
    return field.isel({dim: index}).chunk({dim: -1})


def merge_versions(field: xr.DataArray) -> xr.DataArray:
    """ERA5's older layout puts final data under expver 1, and the latest months under expver 5."""
    if "expver" not in field.dims:
        return field
    final_first = np.argsort(field["expver"].to_numpy())
    merged, *later = (field.isel(expver=index, drop=True) for index in final_first)
    for version in later:
        merged = merged.fillna(version)
    return merged


def _select_level(field: xr.DataArray, axes: set[Hashable], level: float | None, where: str) -> xr.DataArray:
    """The field with no dimensions but `axes`."""
    field = field.squeeze([dim for dim in field.dims if dim not in axes and field.sizes[dim] == 1])
    extra = [dim for dim in field.dims if dim not in axes]
    if len(extra) > 1:
        raise InputError(f"{where} has the extra dimensions {extra}, and level: settles only one. Reduce the file.")
    if not extra:
        # A file of one level may still name it, in a scalar coordinate.
        scalars = [float(value) for value in field.coords.values() if not value.ndim and _is_numeric(value)]
        if level is not None and not np.isclose(scalars, level).any():
            raise InputError(f"{where} has no level {level:g}. Remove level: from the config.")
        return field

    level_dim = extra[0]
    levels = levels_along(field, level_dim)
    if level is None or not np.isclose(levels, level).any():
        listed = ", ".join(f"{value:g}" for value in levels[:MOST_LEVELS_LISTED])
        raise InputError(f"{where} has {len(levels)} values of {level_dim} ({listed}). Choose one of them with level:.")
    nearest = int(np.argmin(np.abs(levels - level)))
    return field.isel({level_dim: nearest})


def levels_along(field: xr.DataArray, dim: Hashable) -> np.ndarray:
    """What `level` may be. Labels are chosen by their position."""
    levels = field[dim].to_numpy()
    return levels if _is_numeric(levels) else np.arange(len(levels))


def _is_numeric(values: np.ndarray | xr.DataArray) -> bool:
    return values.dtype.kind in "iuf"  # signed, unsigned or floating
