"""From a variable as it is stored to (time, lat, lon)."""

import re
from collections.abc import Hashable

import numpy as np
import xarray as xr

from sgl.data.grid import DECIMALS, wrap
from sgl.errors import InputError

STANDARD_NAMES = {"lat": "latitude", "lon": "longitude", "time": "time"}
UNITS = {"lat": r"degrees?_?n(orth)?", "lon": r"degrees?_?e(ast)?", "time": r"\w+ since .*"}
NAMES = {
    "lat": ("lat", "latitude", "lats", "nav_lat", "xlat", "y"),
    "lon": ("lon", "longitude", "lons", "long", "nav_lon", "xlong", "x"),
    "time": ("valid_time", "time", "time_counter", "date", "t"),
}


def find_axis(dataset: xr.Dataset, field: xr.DataArray, axis: str, where: str) -> str:
    """The variable that holds an axis's values: by CF attributes, or else by its name."""
    ranked = []
    for name, candidate in dataset.variables.items():
        attrs = {key: str(value).lower() for key, value in candidate.attrs.items()}
        units, names = attrs.get("units", ""), NAMES[axis]
        if name == field.name or not set(candidate.dims) <= set(field.dims):
            continue
        if axis != "time" and (attrs.get("standard_name", "").startswith(("grid_", "proj")) or units in ("m", "km")):
            continue
        by_cf = attrs.get("standard_name") == STANDARD_NAMES[axis] or bool(re.fullmatch(UNITS[axis], units))
        by_name = names.index(str(name).lower()) if str(name).lower() in names else len(names)
        by_axis = attrs.get("axis") == {"lat": "y", "lon": "x", "time": "t"}[axis]
        if by_cf or by_axis or by_name < len(names):
            ranked.append((candidate.ndim == 0, not by_cf, by_name, str(name)))
    if not ranked:
        raise InputError(
            f"{where} has no {STANDARD_NAMES[axis]} coordinate; its dimensions are {', '.join(map(str, field.dims))}. "
            f"Name one {axis!r}, or regrid to latitude and longitude (cdo remapcon)."
        )
    return min(ranked)[-1]


def standardise(dataset: xr.Dataset, name: str, level: float | None, where: str) -> tuple[xr.DataArray, str]:
    """The field on (time, lat, lon), with both axes as in `Grid`, and the name of the file's time variable."""
    field = dataset[name]
    found = {axis: dataset[find_axis(dataset, field, axis, where)] for axis in ("time", "lat", "lon")}
    lat, lon = found["lat"], found["lon"]
    if max(lat.ndim, lon.ndim) > 1 or (lat.ndim and lat.dims == lon.dims):
        raise InputError(
            f"{where} is on a curvilinear or unstructured grid. "
            "Regrid it to latitude and longitude (cdo remapcon,r360x180), and point path at the result."
        )
    if found["time"].ndim > 1:
        raise InputError(f"{where} has forecast steps beside its dates. Select one step, and point path at that.")
    dims = {values.dims[0]: axis for axis, values in found.items() if values.ndim}
    field = _select_level(_merge_versions(field), set(dims), level, where)
    field = field.drop_vars(list(field.coords)).rename(dims)
    field = field.expand_dims([axis for axis in found if axis not in field.dims]).transpose(*found)

    lats, lons = (np.atleast_1d(values.to_numpy()).astype(float) for values in (lat, lon))
    if not (np.abs(lats) <= 90.001).all() or not (np.abs(lons) <= 720).all():
        raise InputError(f"{where}: {lat.name} and {lon.name} are not degrees. Regrid it (cdo remapcon).")
    # Keeping the first of equal values drops a repeated seam.
    lats, rows = np.unique(np.round(lats, DECIMALS), return_index=True)
    lons, columns = np.unique(wrap(lons), return_index=True)
    return _take(_take(field, "lat", rows), "lon", columns).assign_coords(lat=lats, lon=lons), str(found["time"].name)


def _take(field: xr.DataArray, dim: str, index: np.ndarray) -> xr.DataArray:
    if np.array_equal(index, np.arange(field.sizes[dim])):
        return field
    return field.isel({dim: index}).chunk({dim: -1})


def _merge_versions(field: xr.DataArray) -> xr.DataArray:
    """ERA5's older layout puts final data under expver 1, and the latest months under expver 5."""
    if "expver" not in field.dims:
        return field
    merged, *later = (field.isel(expver=index, drop=True) for index in np.argsort(field["expver"].to_numpy()))
    for version in later:
        merged = merged.fillna(version)
    return merged


def _select_level(field: xr.DataArray, axes: set[Hashable], level: float | None, where: str) -> xr.DataArray:
    field = field.squeeze([dim for dim in field.dims if dim not in axes and field.sizes[dim] == 1])
    extra = [dim for dim in field.dims if dim not in axes]
    if len(extra) > 1:
        raise InputError(f"{where} has the extra dimensions {extra}, and level: settles only one. Reduce the file.")
    if not extra:
        scalars = [float(value) for value in field.coords.values() if not value.ndim and value.dtype.kind in "iuf"]
        if level is not None and not np.isclose(scalars, level).any():
            raise InputError(f"{where} has no level {level:g}. Remove level: from the config.")
        return field
    levels = field[extra[0]].to_numpy()
    if levels.dtype.kind not in "iuf":
        levels = np.arange(len(levels))
    if level is None or not np.isclose(levels, level).any():
        listed = ", ".join(f"{value:g}" for value in levels[:40])
        raise InputError(f"{where} has {len(levels)} values of {extra[0]} ({listed}). Choose one of them with level:.")
    return field.isel({extra[0]: int(np.argmin(np.abs(levels - level)))})
