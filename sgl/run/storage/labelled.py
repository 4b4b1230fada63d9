"""NetCDF and CSV files. Each is written whole or not at all, with the format version and any "simulated" label."""

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from sgl.files import FORMAT_VERSION, full_disk_named, replacing
from sgl.months import first_days, months_of

FORMULA_STARTS = ("=", "+", "-", "@")
LARGEST_HELD = 100_000  # in bytes, of the arrays that are spilled
CHUNK_CACHE = 2**20  # in bytes


def write_netcdf(path: str, dataset: xr.Dataset, simulated: bool, compress: bool = False) -> None:
    attrs = {"Conventions": "CF-1.11", "format_version": FORMAT_VERSION}
    if simulated:
        attrs |= {"simulated": "true", "comment": "SIMULATED data: not observations"}
    encoding: dict[Hashable, dict[str, object]] = {}
    for name, values in dataset.variables.items():
        if name in dataset.coords and values.dtype.kind == "f" and not values.isnull().any():
            encoding[name] = {"_FillValue": None}  # CF allows no gaps in an axis
        elif name in dataset.data_vars and values.dtype.kind in "biuf":
            encoding[name] = {"zlib": True, "complevel": 1} if compress else {}
            # Each piece must fill its own chunks and touch no others. Pieces along the first axis need none.
            if values.chunks and values.size and (compress or max(map(len, values.chunks[1:]), default=1) > 1):
                encoding[name]["chunksizes"] = tuple(math.gcd(sizes[0], *sizes[:-1]) for sizes in values.chunks)
    with replacing(path) as scratch, full_disk_named(path), _small_chunk_cache():
        dataset.drop_encoding().assign_attrs(attrs).to_netcdf(scratch, engine="netcdf4", encoding=encoding)


@contextmanager
def _small_chunk_cache() -> Iterator[None]:
    """Each chunk is written once. By default, the library would hold 64 MB of them for every variable."""
    usual = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(CHUNK_CACHE)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*usual)


def open_netcdf(path: str, chunks: dict[str, int] | None = None) -> xr.Dataset:
    """Lazily, and with dates in seconds, as they were before they were written."""
    return xr.open_dataset(path, engine="netcdf4", chunks=chunks, decode_times=xr.coders.CFDatetimeCoder(time_unit="s"))


def read_netcdf(path: str) -> xr.Dataset:
    with open_netcdf(path) as stored:
        return stored.load()


def spill(results: xr.Dataset, folder: str) -> xr.Dataset:
    """The same results, with the large arrays left in that folder. A large region's do not all fit in memory."""
    import dask.array  # noqa: PLC0415 (some jobs that use this module go without it)

    on_disk = {}
    for name in results.data_vars:
        values = results.variables[name]
        if values.nbytes > LARGEST_HELD:
            path = Path(folder, f"{uuid4().hex}.npy")
            np.save(path, np.ascontiguousarray(values))  # any other layout is written value by value
            on_disk[name] = values.copy(
                data=dask.array.from_delayed(dask.delayed(np.load)(path), values.shape, values.dtype)
            )
    return results.assign(on_disk)


def spill_whole(fitted: xr.Dataset, folder: str, simulated: bool) -> xr.Dataset:
    """The same, as one file in that folder, from which any part can be read alone."""
    path = str(Path(folder, f"{uuid4().hex}.nc"))
    write_netcdf(path, fitted, simulated)
    return open_netcdf(path)


def write_csv(path: str, table: pd.DataFrame, simulated: bool) -> None:
    table = labelled_table(table, simulated)
    texts = table.select_dtypes(exclude=["number", "bool"]).map(_as_text_to_spreadsheets)
    with replacing(path) as scratch:
        table.assign(**texts).to_csv(scratch, index=False, float_format="%.10g")


def labelled_table(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    return table.assign(data="simulated") if simulated else table


def _as_text_to_spreadsheets(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def save_field(path: str, field: xr.DataArray) -> None:
    """A monthly field as an intermediate file. Its months are numbers, which need no calendar."""
    months = xr.Variable("month", months_of(field["time"]), {"long_name": "12 * year + month - 1"})
    numbered = field.rename(time="month").assign_coords(month=months)
    write_netcdf(path, numbered.to_dataset(name="value"), simulated="simulated" in field.attrs)


def open_stored_field(path: str) -> xr.DataArray:
    """Lazily, and with no cache: what is read from it does not stay in memory."""
    numbered = xr.open_dataset(path, engine="netcdf4", cache=False)["value"]
    return numbered.rename(month="time").assign_coords(time=first_days(numbered["month"].to_numpy()))


def open_stored_fields(names: Iterable[str], paths: Iterable[str]) -> dict[str, xr.DataArray]:
    return {name: open_stored_field(path) for name, path in zip(names, paths, strict=True)}


def open_stored_gcms(names: Iterable[str], paths: Iterable[str]) -> dict[str, xr.DataArray]:
    """The models' ensemble means, lazily, since a lead needs only a part of each."""
    return {name: open_netcdf(path)["value"] for name, path in zip(names, paths, strict=True)}
