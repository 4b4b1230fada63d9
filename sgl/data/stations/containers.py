"""The stations of NetCDF or Zarr, read as a row of cells so that the rules of a grid hold."""

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.data import Variable
from sgl.config.targets import Target
from sgl.data.fields.axes import axis_name, find_axis
from sgl.data.fields.parts import Part, join_parts, refuse_mismatch
from sgl.data.fields.reader import check_store, open_dated_groups
from sgl.data.fields.selection import is_name, keys_along, labels_of, other_dims, pick, ragged
from sgl.data.fields.series import choose_variable, note_averaged_totals, part_of, without_padding
from sgl.data.fields.variable import GriddedVariable
from sgl.data.formats.containers import expand_path, groups_holding, short_name
from sgl.data.missing.fills import Examination, examine, judge_fills
from sgl.data.remedies import FOR_SERIES
from sgl.data.stations.degrees import set_positions
from sgl.data.stations.gauges import NO_VALUES, Gauge, leave_out_namesakes
from sgl.data.stations.stacked import is_name_column
from sgl.data.tables.missing import SMALLEST_FILL_VALUE
from sgl.data.tables.names import names_a_station
from sgl.errors import DamagedFileError, InputError


class _Block(NamedTuple):
    """Gauges that share their dates, and their values in one file. There are none for a gauge with a fault."""

    gauges: list[Gauge]
    part: Part | None


def container_gauges(options: Target) -> list[Gauge]:
    """Each with its monthly series. The files of a glob may hold other periods, other stations, or both."""
    column = options.column
    blocks: list[_Block] = []
    with ExitStack() as stack:
        for path in expand_path(str(options.series)):
            groups = stack.enter_context(open_dated_groups(path, options))
            column = choose_variable(groups, column, path)
            variable = Variable(name=column, **options.reading_keys)
            for group in groups_holding(groups, column, path):
                blocks += _blocks(group.dataset, variable, options, path)
                check_store(path, group, short_name(column), variable, f"{column} in {path}")
        _average(blocks, variable, f"{column} in {options.series}")

    # Of a station that is in several files, the gauge that was given the series.
    by_label: dict[str, Gauge] = {}
    for gauge in (gauge for block in blocks for gauge in block.gauges):
        if gauge.label not in by_label or gauge.series is not None:
            by_label[gauge.label] = gauge
    return list(by_label.values())


def _blocks(dataset: xr.Dataset, variable: Variable, options: Target, path: str) -> Iterator[_Block]:
    where = f"{variable.name} in {path}"
    name = short_name(variable.name)
    time_name = find_axis(dataset, dataset[name], "time", where).name
    dim = _station_dim(dataset, name, options, where)
    picked = pick(dataset, name, options.where or {}, where, keep=dim)
    gauges = _gauges(picked, dim, options, path)
    leave_out_namesakes(gauges)

    station_of_sample = ragged(picked, name).get(dim)
    if station_of_sample is None and dim not in picked[time_name].dims:
        yield _Block(gauges, part_of(picked, time_name, variable, where, along=dim))
        return
    picked[name].load()  # once, and not for each station
    for index, gauge in enumerate(gauges):
        if station_of_sample is None:
            own = without_padding(picked.isel({dim: index}), time_name)
        else:
            own = picked.isel({dim: index, picked[name].dims[0]: np.flatnonzero(station_of_sample == index)})
        if not own[name].size:
            gauge.leave_out(NO_VALUES)
        try:
            yield _Block([gauge], None if gauge.fault else part_of(own, time_name, variable, where))
        except InputError as error:
            gauge.refuse(error, where)
            yield _Block([gauge], None)


def _station_dim(dataset: xr.Dataset, name: str, options: Target, where: str) -> Hashable:
    """None for a file of one station."""
    dims = other_dims(dataset, name)
    if key := options.station_column:
        is_known = key in dataset.variables or key in dataset.dims
        if not is_known or dataset[key].ndim > 1 or not set(dataset[key].dims) <= set(dims):
            keys = ", ".join(known for dim in dims for known in keys_along(dataset, dim))
            raise InputError(f"{where} has no stations named by {key!r}. Set station_column: to one of: {keys}.")
        return next(iter(dataset[key].dims), None)

    axes = [[dim for dim in dims if _axis_along(dataset, dim, axis)] for axis in ("lat", "lon")]
    if placed := [dim for dim in axes[0] if dim in axes[1]]:
        return placed[0]
    if all(axes):
        raise InputError(f"{where} is a grid, with no stations. Give it as path:, with variable: and field:.")
    picked = {
        dim for key in options.where or {} if key in dataset.variables or key in dims for dim in dataset[key].dims
    }
    free = [dim for dim in dims if dim not in picked]
    free = [dim for dim in free if dataset.sizes[dim] > 1] or free[:1]
    if len(free) > 1:
        raise InputError(f"{where} runs along {', '.join(map(str, free))}. Name the stations' with station_column:.")
    return free[0] if free else None


def _axis_along(dataset: xr.Dataset, dim: Hashable, axis: str) -> str | None:
    """The variable that has a latitude or a longitude for each place along a dimension, or the scalar for None."""
    dims = () if dim is None else (dim,)
    along = xr.Dataset({name: values for name, values in dataset.variables.items() if values.dims == dims})
    return axis_name(along, xr.DataArray(np.empty((0,) * len(dims)), dims=dims), axis)


def _gauges(dataset: xr.Dataset, dim: Hashable, options: Target, path: str) -> list[Gauge]:
    dims = () if dim is None else (dim,)
    along = {str(key): values for key, values in dataset.variables.items() if values.dims == dims}
    ids = [key for key, values in along.items() if values.attrs.get("cf_role") == "timeseries_id"]
    words = [key for key, values in along.items() if values.dtype.kind in "SUOT"]
    if dim is not None:
        # Heights and positions may tell the stations apart too, but they do not name them.
        ids += [key for key in keys_along(dataset, dim) if key == dim or is_name(dataset[key].variable) or _is_id(key)]
        ids.sort(key=lambda key: key not in along)
    key = options.station_column or next(iter(ids + words), None)
    gauges = [Gauge(label) for label in (labels_of(dataset[key]) if key else [Path(path).stem])]

    if names := [other for other in words if other != key and is_name_column(other)]:
        for gauge, name in zip(gauges, labels_of(dataset[names[0]]), strict=True):
            gauge.name = name
    lat = _axis_along(dataset, dim, "lat")
    lon = _axis_along(dataset, dim, "lon")
    if lat and lon and not options.positions:
        set_positions(gauges, _written(dataset[lat]), _written(dataset[lon]), path)
    return gauges


def _is_id(key: str) -> bool:
    return names_a_station(key) or key.lower() in ("id", "code", "wmo", "wmo_id")


def _written(degrees: xr.DataArray) -> list[str]:
    """Unpacked, and blank where the file has its fill value."""
    decoded = xr.decode_cf(xr.Dataset({"degrees": degrees.variable.to_base_variable()}))["degrees"]
    return ["" if abs(value) > SMALLEST_FILL_VALUE else str(value) for value in np.atleast_1d(decoded.to_numpy())]


def _average(blocks: list[_Block], variable: Variable, where: str) -> None:
    joined = _joined(blocks)
    gridded_by_name = []
    for gauges, parts in joined:
        for part in parts:
            refuse_mismatch(parts[0], part, where)
        try:
            gridded_by_name.append((gauges, join_parts(parts, variable, where, FOR_SERIES)))
        except InputError as error:
            _refuse_all(gauges, error, where)
    if len(gridded_by_name) > 1:
        _judge_fills_together([gridded for _, gridded in gridded_by_name], where)
        gridded_by_name = [(gauges, replace(gridded, suspects=())) for gauges, gridded in gridded_by_name]

    for gauges, gridded in gridded_by_name:
        months = np.unique(gridded.field["month"])
        try:
            means = gridded.monthly(months, gridded.grid)
        except DamagedFileError:
            raise
        except InputError as error:
            _refuse_all(gauges, error, where)
            continue
        note_averaged_totals(means.attrs, where)
        for gauge, values in zip(gauges, means.to_numpy()[:, 0].T, strict=True):
            gauge.series = pd.Series(values, months, dtype=float).dropna()
            gauge.series.attrs = {**means.attrs, "name": short_name(variable.name)}


def _joined(blocks: list[_Block]) -> list[tuple[list[Gauge], list[Part]]]:
    """The parts of each set of gauges. If a station is in several sets, each is taken by itself."""
    sets = {tuple(gauge.label for gauge in block.gauges) for block in blocks}
    in_sets = Counter(label for labels in sets for label in set(labels))
    if max(in_sets.values(), default=0) > 1:
        blocks = [single for block in blocks for single in _parted(block)]
    joined: dict[tuple[str, ...], tuple[list[Gauge], list[Part]]] = {}
    for gauges, part in blocks:
        if part is not None:
            joined.setdefault(tuple(gauge.label for gauge in gauges), (gauges, []))[1].append(part)
    return list(joined.values())


def _parted(block: _Block) -> Iterator[_Block]:
    for index, gauge in enumerate(block.gauges):
        if block.part is not None and not gauge.fault:
            cell = block.part.field.isel(lon=[index]).assign_coords(lon=[0.0])
            yield _Block([gauge], block.part._replace(field=cell))


def _judge_fills_together(gridded_by_name: list[GriddedVariable], where: str) -> None:
    """An undeclared fill is a fault of the file, and not of the stations that have gaps."""
    examination = Examination()
    for gridded in gridded_by_name:
        values = gridded.field.to_numpy()
        examination.add(examine(values[np.isfinite(values)], np.array(-np.inf), np.array(np.inf), gridded.suspects))
    judge_fills(examination, gridded_by_name[0].missing, FOR_SERIES, where)


def _refuse_all(gauges: list[Gauge], error: InputError, where: str) -> None:
    for gauge in gauges:
        gauge.refuse(error, where)
