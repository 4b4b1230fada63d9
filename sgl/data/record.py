"""One gridded variable, from one file or many, as monthly means."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sgl.config.model import Variable
from sgl.data.axes import find_axis, standardise
from sgl.data.containers import expand_path, open_datasets
from sgl.data.grid import Grid
from sgl.data.regrid import regrid
from sgl.data.stamps import Stamps, decode_time, samples_needed
from sgl.errors import DamagedFileError, InputError
from sgl.months import list_months

CHUNK_VALUES = 2**23
NEVER_DATA = 1e19  # NetCDF's default fill and CMIP's 1e20 often go undeclared
USUAL_FILLS = (-99.9, -99.99, -999.0, -999.9, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0)


@dataclass(frozen=True)
class Record:
    """`field` is lazy, and carries each sample's `month` and the samples `needed` for that month's mean."""

    field: xr.DataArray
    where: str

    @property
    def grid(self) -> Grid:
        return Grid.of(self.field)

    def months(self) -> np.ndarray:
        """The months with enough samples for a mean, less any blank ones at either end."""
        months, first, count = np.unique(self.field["month"], return_index=True, return_counts=True)
        complete = count >= self.field["needed"].to_numpy()[first]
        months, middle = months[complete], (first + count // 2)[complete]
        start = next((i for i in range(len(months)) if self.sample(middle[i]).size), None)
        if start is None:
            raise InputError(f"{self.where} has no whole month of values. Check name and path in the config.")
        end = next(i for i in reversed(range(len(months))) if self.sample(middle[i]).size)
        return months[start : end + 1]

    def monthly(self, months: np.ndarray, grid: Grid) -> xr.DataArray:
        """Loaded, on (month, lat, lon). Only a chunk of the source is in memory at a time."""
        wanted = np.flatnonzero(np.isin(self.field["month"], months))
        field = regrid(self.field[wanted[0] : wanted[-1] + 1] if len(wanted) else self.field[:1], grid)
        if (field["needed"] == 1).all() and len(np.unique(field["month"])) == len(field):
            means = field.swap_dims(time="month")
        else:
            enough = field.notnull().groupby("month").sum() >= field["needed"].groupby("month").max()
            means = field.astype(float).groupby("month").mean().where(enough).astype(field.dtype)
        means = self._load(means.drop_vars("needed", errors="ignore"))
        return means.reindex(month=months).drop_attrs().assign_attrs(self.field.attrs)

    def cut(self, rows: np.ndarray, columns: np.ndarray) -> "Record":
        return Record(self.field.isel(lat=rows, lon=columns), self.where)

    def sample(self, index: int) -> np.ndarray:
        values = self._load(self.field[index]).to_numpy()
        return values[np.isfinite(values)]

    def _load(self, lazy: xr.DataArray) -> xr.DataArray:
        try:
            return lazy.compute()
        except (OSError, RuntimeError) as error:
            raise DamagedFileError(f"{self.where} is damaged ({error}). Fetch or copy it again.") from None


def refuse_missing_months(missing: np.ndarray, where: str) -> None:
    if len(missing):
        raise InputError(
            f"{where} lacks {list_months(missing)}. Add the data, or set data.start and data.end to an unbroken span."
        )


@contextmanager
def open_record(variable: Variable) -> Iterator[Record]:
    where = f"{variable.name} in {variable.path}"
    with ExitStack() as stack:
        parts: list[tuple[xr.DataArray, Stamps]] = []
        for path in expand_path(str(variable.path)):
            datasets = [stack.enter_context(dataset) for dataset in open_datasets(path)]
            holders = [dataset for dataset in datasets if variable.name in dataset.data_vars]
            if not holders:
                names = sorted({str(n) for dataset in datasets for n, values in dataset.items() if values.ndim > 2})
                raise InputError(f"{path} has no variable {variable.name!r}. Name one of: {', '.join(names)}.")
            for dataset in holders:
                parts.append(_read_part(dataset, variable, f"{variable.name} in {path}"))
                _refuse_mismatch(parts[0][0], parts[-1][0], path)
        fields, stamp_sets = zip(*parts, strict=True)
        stamps = Stamps(*map(np.concatenate, zip(*stamp_sets, strict=True)))
        needed = samples_needed(stamps, where, "Make path match each date once.")
        field = xr.concat(fields, "time", join="override") if len(fields) > 1 else fields[0]
        field = field.assign_coords(month=("time", stamps.month), needed=("time", needed))
        order = np.lexsort((stamps.day, stamps.month))
        yield Record(field if (np.diff(order) == 1).all() else field[order], where)


def refuse_undeclared_fill(record: Record, variable: Variable) -> None:
    lowest = float(record.sample(len(record.field) // 2).min(initial=0))
    if variable.missing is None and np.isclose(lowest, USUAL_FILLS, rtol=1e-7).any():
        raise InputError(
            f"{record.where} holds {lowest:g}, which looks like a missing value but is not declared as one. "
            f"Set missing: {lowest:g}, or missing: [] if it is real."
        )


def _read_part(dataset: xr.Dataset, variable: Variable, where: str) -> tuple[xr.DataArray, Stamps]:
    stored = dataset[variable.name]
    if not stored.size:
        raise InputError(f"{where} is empty. Fetch it again, or leave it out of path.")
    chunks = dict.fromkeys(stored.dims, -1)
    for dim in dataset[find_axis(dataset, stored, "time", where)].dims:
        chunks[dim] = max(CHUNK_VALUES * stored.sizes[dim] // stored.size, 1)
    field, time = standardise(
        dataset.assign({variable.name: stored.chunk(chunks)}), variable.name, variable.level, where
    )
    field = field.astype(np.result_type(field.dtype, np.float32))
    field = field.where((abs(field) < NEVER_DATA) & ~field.isin(np.array(variable.missing or [], dtype=field.dtype)))
    # A fresh array: neither the packing nor the valid range may follow the values into our outputs.
    attrs = {key: str(stored.attrs[key]) for key in ("units", "long_name") if key in stored.attrs}
    if dataset.attrs.get("simulated"):
        attrs["simulated"] = "true"
    clean = xr.DataArray(field.data, {"lat": field["lat"].data, "lon": field["lon"].data}, field.dims, attrs=attrs)
    return clean, decode_time(dataset, time, where)


def _refuse_mismatch(first: xr.DataArray, part: xr.DataArray, path: str) -> None:
    if not Grid.of(first).matches(Grid.of(part)):
        raise InputError(f"{path} is on another grid than the files before it. Make path match files of one grid.")
    if first.attrs.get("units") != part.attrs.get("units"):
        raise InputError(
            f"{path} is in {part.attrs.get('units')}, but the files before it are in {first.attrs.get('units')}. "
            "Make path match files of one unit."
        )
