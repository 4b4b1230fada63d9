"""One series from NetCDF, Zarr or GRIB, read as a grid of one cell so that the same rules hold."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.data import Variable
from sgl.config.targets import Target
from sgl.data.fields.axes import find_axis, merge_versions
from sgl.data.fields.parts import Part, join_parts, refuse_mismatch
from sgl.data.fields.reader import check_store, masked_if_built_in, open_dated_groups
from sgl.data.fields.selection import pick, series_names
from sgl.data.formats.containers import Group, expand_path, groups_holding, name_in, short_name
from sgl.data.missing.masked import MASKED
from sgl.data.remedies import FOR_SERIES
from sgl.data.tables.units import may_be_a_total
from sgl.data.time.stamps import SAMPLES_PER_DAY
from sgl.errors import DamagedFileError, InputError
from sgl.guesses import guess


def read_container_series(options: Target) -> pd.Series:
    """Means by month number, with the attributes that `GriddedVariable.monthly` gives."""
    column = options.column
    with ExitStack() as stack:
        parts: list[Part] = []
        paths = expand_path(str(options.series))
        for path in paths:
            groups = stack.enter_context(open_dated_groups(path, options))
            column = choose_variable(groups, column, path)
            variable = Variable(name=column, **options.reading_keys)
            where = f"{column} in {path}"
            for group in groups_holding(groups, column, path):
                parts.append(_read_part(group.dataset, variable, options.where or {}, where))
                check_store(path, group, short_name(column), variable, where)
                refuse_mismatch(parts[0], parts[-1], path)
        gridded = join_parts(parts, variable, f"{column} in {options.series}", FOR_SERIES)
        gridded = masked_if_built_in(gridded, paths)
        months = np.unique(gridded.field["month"])
        means = gridded.monthly(months, gridded.grid)

    series = pd.Series(means.to_numpy().ravel(), months, dtype=float).dropna()
    series.attrs = {key: value for key, value in means.attrs.items() if key != MASKED}  # its one cell has no place
    note_averaged_totals(means.attrs, gridded.where)
    return series


def note_averaged_totals(attrs: Mapping[Any, Any], where: str) -> None:
    if SAMPLES_PER_DAY in attrs and may_be_a_total(attrs.get("units", "")):
        guess(f"{where}: each month's values are averaged, not summed, so they are amounts in one time step.")


def choose_variable(groups: Sequence[Group], column: str | None, path: str) -> str:
    on_offer = sorted({name_in(groups, group, name) for group in groups for name in series_names(group.dataset)})
    if not on_offer:
        raise InputError(f"{path} has no variable along a time axis. Check series.")
    if column is None:
        if len(on_offer) > 1:
            raise InputError(f"{path} has {len(on_offer)} variables ({', '.join(on_offer)}). Choose one with column:.")
        return on_offer[0]
    containing = groups_holding(groups, column, path)
    if not containing or any(short_name(column) not in series_names(group.dataset) for group in containing):
        raise InputError(f"{path} has no series {column!r}. Set column: to one of: {', '.join(on_offer)}.")
    return column


def _read_part(dataset: xr.Dataset, variable: Variable, wanted: dict[str, str], where: str) -> Part:
    name = short_name(variable.name)
    time_name = find_axis(dataset, dataset[name], "time", where).name
    picked = pick(dataset, name, wanted, where)
    if dataset[time_name].ndim > 1:
        picked = without_padding(picked, time_name)
    return part_of(picked, time_name, variable, where)


def without_padding(picked: xr.Dataset, time_name: Hashable) -> xr.Dataset:
    """Stations with dates of their own are padded to one length."""
    time = picked[time_name]
    is_dated = time.notnull().to_numpy()
    if time.dtype == np.int64:
        is_dated &= time.to_numpy() != np.iinfo(np.int64).min  # how xarray writes a missing date
    return picked.isel(dict.fromkeys(time.dims, is_dated))


def part_of(picked: xr.Dataset, time_name: Hashable, variable: Variable, where: str, along: Hashable = None) -> Part:
    """One series as a grid of one cell, or those `along` a dimension as a row of cells."""
    name = short_name(variable.name)
    stored = picked[name]
    if not stored.size:
        raise InputError(f"{where} is empty. Check column: and where:.")

    try:
        values = merge_versions(stored.compute())
    except (OSError, RuntimeError, ValueError) as error:
        raise DamagedFileError(f"{where} is damaged ({error}). Fetch or copy it again.") from None
    count = 1
    if along is not None:
        values = values.transpose(..., along)
        count = values.sizes[along]
    places = {"lat": [0.0], "lon": np.arange(count) / count}
    cells = xr.DataArray(values.to_numpy().reshape(-1, 1, count), places, ("time", "lat", "lon"))
    return Part.of(cells.chunk(), stored, picked[time_name], picked, variable, where)
