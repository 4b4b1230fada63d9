"""One gridded variable, sample by sample, and its monthly means."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sgl.data.grid import Grid
from sgl.data.regrid import regrid
from sgl.errors import DamagedFileError, InputError
from sgl.months import first_days, list_months

USUAL_FILLS = (-99.9, -99.99, -999.0, -999.9, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0)


@dataclass(frozen=True)
class Record:
    """`field` is lazy and on (time, lat, lon). Each sample has its `month`, and the count `needed` for a mean.

    `where` names the record in messages. `missing` is what the user declared as missing, if anything.
    """

    field: xr.DataArray
    where: str
    missing: Sequence[float] | None = None

    @property
    def grid(self) -> Grid:
        return Grid.of(self.field)

    def months(self) -> np.ndarray:
        """The months with enough samples for a mean, less any blank ones at either end."""
        months, first_sample, count = np.unique(self.field["month"], return_index=True, return_counts=True)
        complete = count >= self.field["needed"].to_numpy()[first_sample]
        months = months[complete]
        middle_sample = (first_sample + count // 2)[complete]

        def has_values(position: int) -> bool:
            return self.sample(middle_sample[position]).size > 0

        positions = range(len(months))
        start = next(filter(has_values, positions), None)
        if start is None:
            raise InputError(f"{self.where} has no whole month of values. Check name and path.")
        end = next(filter(has_values, reversed(positions)))
        return months[start : end + 1]

    def monthly(self, months: np.ndarray, grid: Grid) -> xr.DataArray:
        """Loaded, on (time, lat, lon), with NaN for an absent month. Only a chunk of the source is held at a time."""
        wanted = np.flatnonzero(np.isin(self.field["month"], months))
        span = slice(wanted[0], wanted[-1] + 1) if len(wanted) else slice(1)
        samples = regrid(self.field[span], grid)
        means = self._load(_monthly_means(samples)).reindex(month=months)
        dated = means.rename(month="time").assign_coords(time=first_days(months))
        return dated.drop_attrs().assign_attrs(self.field.attrs)

    def cut(self, rows: np.ndarray, columns: np.ndarray) -> "Record":
        return Record(self.field.isel(lat=rows, lon=columns), self.where, self.missing)

    def sample(self, index: int) -> np.ndarray:
        """The values that one time step has."""
        values = self._load(self.field[index]).to_numpy()
        return values[np.isfinite(values)]

    def refuse_undeclared_fill(self) -> None:
        lowest = float(self.sample(len(self.field) // 2).min(initial=0))
        if self.missing is None and np.isclose(lowest, USUAL_FILLS, rtol=1e-7).any():
            raise InputError(
                f"{self.where} holds {lowest:g}, which looks like a missing value but is not declared as one. "
                f"Set missing: {lowest:g}, or missing: [] if it is real."
            )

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


def _monthly_means(samples: xr.DataArray) -> xr.DataArray:
    """On (month, lat, lon), and NaN where a month has too few samples."""
    is_monthly = (samples["needed"] == 1).all() and len(np.unique(samples["month"])) == len(samples)
    if is_monthly:
        return samples.swap_dims(time="month").drop_vars("needed")
    present = samples.notnull().groupby("month").sum()
    needed = samples["needed"].groupby("month").max()
    means = samples.astype(float).groupby("month").mean()
    return means.where(present >= needed).astype(samples.dtype).drop_vars("needed", errors="ignore")
