"""From files, or datasets that are open already, to one `Record`."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Variable
from sgl.data.axes import find_axis, standardise
from sgl.data.containers import expand_path, open_datasets
from sgl.data.grid import Grid
from sgl.data.record import Record
from sgl.data.stamps import Stamps, decode_time, samples_needed
from sgl.errors import InputError

CHUNK_VALUES = 2**23  # read at a time: 64 MB as float64
NEVER_DATA = 1e19  # NetCDF's default fill and CMIP's 1e20 often go undeclared


class Part(NamedTuple):
    """One dataset's share of a record."""

    field: xr.DataArray
    stamps: Stamps


@contextmanager
def open_record(variable: Variable) -> Iterator[Record]:
    """The variable in every file that its path matches. The files stay open until the block ends."""
    with ExitStack() as stack:
        parts: list[Part] = []
        for path in expand_path(str(variable.path)):
            datasets = [stack.enter_context(dataset) for dataset in open_datasets(path)]
            holders = [dataset for dataset in datasets if variable.name in dataset.data_vars]
            if not holders:
                names = ", ".join(gridded_names(datasets))
                raise InputError(f"{path} has no variable {variable.name!r}. Name one of: {names}.")
            for dataset in holders:
                parts.append(read_part(dataset, variable, f"{variable.name} in {path}"))
                _refuse_mismatch(parts[0].field, parts[-1].field, path)
        yield join_parts(parts, variable, f"{variable.name} in {variable.path}", "Make path match each date once.")


def gridded_names(datasets: Sequence[xr.Dataset]) -> list[str]:
    """The variables that have dimensions enough for time, latitude and longitude."""
    return sorted({str(name) for dataset in datasets for name, values in dataset.items() if values.ndim >= 3})


def read_part(dataset: xr.Dataset, variable: Variable, where: str) -> Part:
    """`dataset` has its times as numbers, as `open_datasets` leaves them."""
    stored = dataset[variable.name]
    if not stored.size:
        raise InputError(f"{where} is empty. Fetch it again, or leave it out of path.")
    chunked = dataset.assign({variable.name: _chunked_in_time(dataset, stored, where)})
    field, time_name = standardise(chunked, variable.name, variable.level, where)

    field = field.astype(np.result_type(field.dtype, np.float32))
    declared = np.array(variable.missing or [], dtype=field.dtype)
    field = field.where((abs(field) < NEVER_DATA) & ~field.isin(declared))

    # A fresh array: neither the packing nor the valid range may follow the values into our outputs.
    attrs = {key: str(stored.attrs[key]) for key in ("units", "long_name") if key in stored.attrs}
    if dataset.attrs.get("simulated") or stored.attrs.get("simulated"):
        attrs["simulated"] = "true"
    clean = xr.DataArray(field.data, {"lat": field["lat"].data, "lon": field["lon"].data}, field.dims, attrs=attrs)
    return Part(clean, decode_time(dataset, time_name, where))


def join_parts(parts: Sequence[Part], variable: Variable, where: str, if_repeated: str) -> Record:
    """In order of time. `if_repeated` is the remedy for a date that stands twice."""
    stamps = Stamps(
        month=np.concatenate([part.stamps.month for part in parts]),
        day=np.concatenate([part.stamps.day for part in parts]),
        month_length=np.concatenate([part.stamps.month_length for part in parts]),
    )
    needed = samples_needed(stamps, where, if_repeated)
    field = parts[0].field
    if len(parts) > 1:
        field = xr.concat([part.field for part in parts], "time", join="override")
    field = field.assign_coords(month=("time", stamps.month), needed=("time", needed))
    order = np.lexsort((stamps.day, stamps.month))
    if (np.diff(order) != 1).any():
        field = field[order]
    return Record(field, where, variable.missing)


def _chunked_in_time(dataset: xr.Dataset, stored: xr.DataArray, where: str) -> xr.DataArray:
    """Whole maps, and as many time steps as make a chunk."""
    chunks = dict.fromkeys(stored.dims, -1)
    for dim in dataset[find_axis(dataset, stored, "time", where)].dims:
        values_per_step = stored.size // stored.sizes[dim]
        chunks[dim] = max(CHUNK_VALUES // values_per_step, 1)
    return stored.chunk(chunks)


def _refuse_mismatch(first: xr.DataArray, part: xr.DataArray, path: str) -> None:
    if not Grid.of(first).matches(Grid.of(part)):
        raise InputError(f"{path} is on another grid than the files before it. Make path match files of one grid.")
    if first.attrs.get("units") != part.attrs.get("units"):
        raise InputError(
            f"{path} is in {part.attrs.get('units')}, but the files before it are in {first.attrs.get('units')}. "
            "Make path match files of one unit."
        )
