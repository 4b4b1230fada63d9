"""The series that a dataset holds, and picking one by `where`."""

import itertools
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from sgl.data.fields.axes import axis_name, find_axis
from sgl.data.time.timing import BOUNDS_ENDINGS
from sgl.errors import InputError

# Keeps a message to one readable line.
MOST_LABELS_LISTED = 8
# Relative to a value: coordinates in single precision miss their decimals by less.
_ROUNDING = 2e-7


def series_names(dataset: xr.Dataset) -> list[str]:
    """The variables that have numbers along time, other than those that describe the time or the stations."""
    bounds = {str(values.attrs.get("bounds")) for values in dataset.variables.values()}
    names = []
    for name, values in dataset.data_vars.items():
        time_name = axis_name(dataset, values, "time")
        if time_name is None or values.dtype.kind not in "biuf" or not values.ndim:
            continue
        is_bounds = name in bounds or str(name).endswith(BOUNDS_ENDINGS)
        is_date = " since " in str(values.attrs.get("units"))
        is_along_time = dataset[time_name].ndim > 0 or values.ndim == 1
        if is_along_time and not (is_bounds or is_date or "instance_dimension" in values.attrs):
            names.append(str(name))
    return names


def choices(dataset: xr.Dataset, name: str) -> list[dict[str, str]]:
    """Each `where` that picks one of a variable's series."""
    by_dim = []
    for dim in other_dims(dataset, name):
        if dataset.sizes[dim] > 1:
            key = keys_along(dataset, dim)[0]
            by_dim.append([(key, label) for label in labels_of(dataset[key])])
    return [dict(pairs) for pairs in itertools.product(*by_dim)]


def pick(dataset: xr.Dataset, name: str, wanted: Mapping[str, str], where: str, keep: Hashable = None) -> xr.Dataset:
    """The dataset at one place along every dimension of the variable but time, and the one to `keep`."""
    dims = [dim for dim in other_dims(dataset, name) if dim != keep]
    matches = {dim: np.ones(dataset.sizes[dim], dtype=bool) for dim in dims}
    for key, label in wanted.items():
        values = dataset[key] if key in dataset.variables or key in dataset.dims else None
        if values is not None and values.ndim == 1 and values.dims[0] in dims:
            matches[values.dims[0]] &= _find(dataset, key, label, where)
        elif values is not None and not values.ndim:  # a file of one station
            _find(dataset, key, label, where)
        else:
            keys = ", ".join(known for dim in dims for known in keys_along(dataset, dim))
            remedy = f"Use one of: {keys}." if keys else "It is one series, so remove where."
            raise InputError(f"{where} has no {key!r} to pick by. {remedy}")

    for dim, is_match in matches.items():
        if is_match.sum() != 1:
            key = keys_along(dataset, dim)[0]
            labels = np.array(labels_of(dataset[key]))[is_match if is_match.any() else slice(None)].tolist()
            raise InputError(
                f"{where} has {is_match.sum()} series to choose from along {dim} ({_listed(labels)}). "
                f"Pick one, as with where: {{{key}: {labels[0]!r}}}."
            )
    index: dict[Hashable, Any] = {dim: int(is_match.argmax()) for dim, is_match in matches.items()}
    for dim, station_of_sample in ragged(dataset, name).items():
        if dim != keep:
            index[dataset[name].dims[0]] = np.flatnonzero(station_of_sample == index[dim])
    return dataset.isel(index)


def other_dims(dataset: xr.Dataset, name: str) -> list[Hashable]:
    stored = dataset[name]
    time_dims = find_axis(dataset, stored, "time", name).dims
    if len(time_dims) > 1:  # each station has dates of its own
        station_dims = {dim for values in dataset.variables.values() if is_name(values) for dim in values.dims}
        time_dims = tuple(dim for dim in time_dims if dim not in station_dims)[-1:]
    # ERA5's versions are merged, not chosen from.
    return [dim for dim in stored.dims if dim not in (*time_dims, "expver")] + list(ragged(dataset, name))


def ragged(dataset: xr.Dataset, name: str) -> dict[Hashable, np.ndarray]:
    """Each sample's station, by the stations' dimension, if CF's ragged layouts put all samples on one."""
    dims = dataset[name].dims
    for values in dataset.variables.values():
        if (values.attrs.get("sample_dimension"),) == dims:
            counts = np.nan_to_num(values.to_numpy()).astype(int)
            return {values.dims[0]: np.repeat(np.arange(values.size), counts)}
        if values.attrs.get("instance_dimension") in dataset.dims and values.dims == dims:
            return {values.attrs["instance_dimension"]: values.to_numpy()}
    return {}


def keys_along(dataset: xr.Dataset, dim: Hashable) -> list[str]:
    """The variables that label a dimension, the best first. Without a coordinate, its own name counts from 0."""
    along = {str(name): values for name, values in dataset.variables.items() if values.dims == (dim,)}

    def rank(key: str) -> tuple[bool, bool, bool]:
        has_repeats = len(set(labels_of(dataset[key]))) < dataset.sizes[dim]
        return has_repeats, not (key in along and is_name(along[key])), key != dim

    return sorted(dict.fromkeys([*along, str(dim)]), key=rank)


def _find(dataset: xr.Dataset, key: str, label: str, where: str) -> np.ndarray:
    """Which places have the label. A dimension's name also stands for the variables that name its stations."""
    keys = [key]
    if key in dataset.dims:
        names = [other for other in keys_along(dataset, key) if other != key and is_name(dataset[other].variable)]
        # A station's number must not be taken for a position.
        keys = [key, *names] if key in dataset.variables else names or [key]
    for other in keys:
        if (is_match := _has_label(dataset[other], label)).any():
            return is_match
    labels = [known for other in reversed(keys) for known in labels_of(dataset[other])]
    raise InputError(f"{where} has no {key} {label!r}. Set where to one of: {_listed(labels)}.")


def _has_label(values: xr.DataArray, label: str) -> np.ndarray:
    if values.dtype.kind not in "iuf":
        return np.array(labels_of(values)) == label
    try:
        number = float(label)
    except ValueError:
        return np.zeros(values.size, dtype=bool)
    rounding = _ROUNDING if values.dtype.kind == "f" and not number.is_integer() else 0
    return np.isclose(np.atleast_1d(values).astype(float), number, rtol=rounding, atol=0)


def is_name(values: xr.Variable) -> bool:
    return values.ndim == 1 and (values.attrs.get("cf_role") == "timeseries_id" or values.dtype.kind in "SUOT")


def labels_of(values: xr.DataArray) -> list[str]:
    return [_text(value).strip("\0 ") for value in np.atleast_1d(values.to_numpy())]


def _text(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")


def _listed(labels: list[str]) -> str:
    more = ", …" if len(labels) > MOST_LABELS_LISTED else ""
    return ", ".join(labels[:MOST_LABELS_LISTED]) + more
