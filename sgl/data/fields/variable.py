"""One gridded variable, sample by sample, and its monthly means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr

from sgl.data.missing.fills import Examination, examine, judge_fills, judge_range
from sgl.data.missing.masked import MASKED, as_attribute, warn_of_masking
from sgl.data.missing.packing import Code, stands_apart
from sgl.data.quantity.negative import count_negatives, judge_negatives
from sgl.data.remedies import FOR_FILES, Remedies
from sgl.data.time.stamps import SAMPLES_PER_DAY, samples_per_day
from sgl.errors import DamagedFileError, InputError
from sgl.geo.grid import Grid
from sgl.geo.regrid import regrid
from sgl.months import first_days, list_months
from sgl.season import Season

# Stands where two samples for one date differ. No value that was read is infinite.
DISAGREEMENT = np.inf
# One map proves a fill only if that lies this many times its spread away.
_PLAIN_GAP = 5


@dataclass(frozen=True)
class GriddedVariable:
    """`field` is lazy and on (time, lat, lon).

    Each sample has its `month`, the count `needed` for a mean, and its file's `valid_min` and `valid_max`. `where`
    names the record in messages. `missing` is what the user declared as missing, if anything, and `suspects` are the
    codes that may have gone undeclared. `is_masked` flags the values that `within_valid_range` took out of `field`.
    """

    field: xr.DataArray
    where: str
    missing: Sequence[float] | None = None
    suspects: Sequence[Code] = ()
    remedies: Remedies = FOR_FILES
    negatives_are_codes: bool = False  # as in a user's own file of rain
    is_index: bool = False  # then its one cell has no place
    is_masked: xr.DataArray | None = None

    @property
    def grid(self) -> Grid:
        return Grid.of(self.field)

    @property
    def season(self) -> Season | None:
        """That of a record of one value a year."""
        return Season.of(self.field.attrs)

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
        """Loaded, on (time, lat, lon), with NaN for an absent month. Only a chunk of the source is held at a time.

        The checks that need every value are made here, on these months alone, in the same pass.
        """
        wanted = np.flatnonzero(np.isin(self.field["month"], months))
        span = slice(wanted[0], wanted[-1] + 1) if len(wanted) else slice(1)
        source = self.field[span]
        samples = regrid(source.drop_vars(["valid_min", "valid_max"]), grid)
        means = _monthly_means(samples)
        disagrees = (source.data == DISAGREEMENT).any(axis=(1, 2))
        has_masked = False if self.is_masked is None else self.is_masked.data[span].any(axis=(1, 2))
        values, disagrees, examination, has_masked = self._load(
            means.data, disagrees, self._examine(source), has_masked
        )
        attrs = dict(self.field.attrs)
        if len(wanted):
            self._judge(source, disagrees, examination.ravel())
            if np.any(has_masked):
                warn_of_masking(_limits_of(source), attrs.get("units", ""), self.where)
                attrs[MASKED] = self._masked_cells(span.start + np.flatnonzero(has_masked), grid)
        means = means.copy(data=values).reindex(month=months)
        dated = means.rename(month="time").assign_coords(time=first_days(months))
        if (source["needed"] > 1).any():
            samples_per_month = np.median(np.unique(source["month"], return_counts=True)[1])
            attrs[SAMPLES_PER_DAY] = samples_per_day(samples_per_month)
        return dated.drop_attrs().assign_attrs(attrs)

    def series(self, months: np.ndarray) -> xr.DataArray:
        """The monthly means of a record of one cell, on time alone."""
        return self.monthly(months, self.grid).isel(lat=0, lon=0, drop=True)

    def when_complete(self) -> "GriddedVariable":
        """With each season's value in its last month. As a predictor, it must not be known any sooner."""
        if not self.season:
            return self
        ends = self.season.ends(self.field["month"].to_numpy())
        return replace(self, field=self.field.assign_coords(month=("time", ends)))

    def cut(self, rows: np.ndarray, columns: np.ndarray) -> "GriddedVariable":
        is_masked = None if self.is_masked is None else self.is_masked.isel(lat=rows, lon=columns)
        return replace(self, field=self.field.isel(lat=rows, lon=columns), is_masked=is_masked)

    def within_valid_range(self) -> "GriddedVariable":
        """With NaN for the values outside the valid range, of which `monthly` then warns.

        A range that most values break is wrong itself, or in other units, and would mask the data. It is not applied.
        """
        field = self.field
        if np.isinf(_limits_of(field)).all():
            return self
        is_outside = ((field < field["valid_min"]) | (field > field["valid_max"])) & (field != DISAGREEMENT)
        tried = self._spread_steps
        n_outside, n_values = self._load(is_outside.data[tried].sum(), field.notnull().data[tried].sum())
        if 2 * n_outside > n_values:
            return self
        return replace(self, field=field.where(~is_outside), is_masked=is_outside)

    def sample(self, index: int) -> np.ndarray:
        """The values that one time step has."""
        values = self._map(index)
        return values[~np.isnan(values)]

    @property
    def has_data(self) -> xr.DataArray:
        """On (lat, lon), judged by one time step. If that is blank, any cell may have data."""
        is_known = ~np.isnan(self._map(len(self.field) // 2))
        return xr.DataArray(is_known | ~is_known.any(), {"lat": self.grid.lat, "lon": self.grid.lon})

    def _map(self, index: int) -> np.ndarray:
        if index not in self._maps:
            # The first map of a monthly record is looked at with the middle and the last, which may share its chunk.
            wanted = self._spread_steps if index == 0 else [index]
            self._maps.clear()
            self._maps.update(zip(wanted, self._load(*(self.field.data[i] for i in wanted)), strict=True))
        return self._maps[index]

    @property
    def _spread_steps(self) -> list[int]:
        """The first, the middle and the last time step."""
        return [0, len(self.field) // 2, len(self.field) - 1]

    @cached_property
    def _maps(self) -> dict[int, np.ndarray]:
        """The time steps that `sample` read last."""
        return {}

    def refuse_undeclared_fill(self) -> None:
        """Early, where one map leaves no doubt. `monthly` looks at them all."""
        if self.missing is not None:
            return
        values = self.sample(len(self.field) // 2)
        examination = examine(values[np.isfinite(values)], np.array(-np.inf), np.array(np.inf), self.suspects)
        if len(set(examination.span)) > 1:
            low, high = examination.span
            if any(stands_apart(code.value, low, high, _PLAIN_GAP) for code in examination.codes):
                judge_fills(examination, self.missing, self.remedies, self.where)

    def _masked_cells(self, steps: np.ndarray, grid: Grid) -> str:
        """The cells of `grid` in which any share of a masked value falls. Only these time steps are read again."""
        assert self.is_masked is not None
        shares = regrid(self.is_masked[steps].astype(np.float32), grid)
        return as_attribute(*self._load(shares > 0))

    def _examine(self, source: xr.DataArray) -> Any:
        """Lazily, an array with the findings of each chunk."""
        limits = [
            dask.array.from_array(source[name].to_numpy()[:, None, None], (source.data.chunks[0], 1, 1))
            for name in ("valid_min", "valid_max")
        ]
        return dask.array.map_blocks(
            _examine_chunk,
            source.data,
            *limits,
            suspects=self.suspects,
            counts_negatives=self.negatives_are_codes,
            chunks=(1, 1, 1),
            meta=np.empty((0, 0, 0), object),
        )

    def _judge(self, source: xr.DataArray, disagrees: np.ndarray, of_chunks: Sequence[Examination]) -> None:
        if disagrees.any():
            months = np.unique(source["month"][disagrees])
            raise InputError(
                f"{self.where} repeats dates in {list_months(months)}, with other values. {self.remedies.disagreeing}"
            )
        examination = Examination()
        for of_chunk in of_chunks:
            examination.add(of_chunk)
        judge_fills(examination, self.missing, self.remedies, self.where)
        judge_range(examination, _limits_of(source), self.remedies, self.where)
        is_averaged = bool((source["needed"] > 1).any())
        judge_negatives(examination.negatives, self.missing or (), is_averaged, self.remedies, self.where)

    def _load(self, *lazy: Any) -> tuple[Any, ...]:
        """Together, so that what they share is read once."""
        try:
            return dask.compute(*lazy)
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, EOFError) as error:
            raise DamagedFileError(f"{self.where} is damaged ({error}). Fetch or copy it again.") from None


def _limits_of(samples: xr.DataArray) -> tuple[float, float]:
    """The widest valid range of their files."""
    return float(samples["valid_min"].min()), float(samples["valid_max"].max())


def _examine_chunk(
    block: np.ndarray, low: np.ndarray, high: np.ndarray, suspects: Sequence[Code], counts_negatives: bool
) -> np.ndarray:
    examination = examine(block, low, high, suspects)
    if counts_negatives:
        examination.negatives = count_negatives(block)
    return np.full((1, 1, 1), examination, dtype=object)


def _monthly_means(samples: xr.DataArray) -> xr.DataArray:
    """On (month, lat, lon), and NaN where a month has too few samples."""
    is_monthly = (samples["needed"] == 1).all() and len(np.unique(samples["month"])) == len(samples)
    if is_monthly:
        return samples.swap_dims(time="month").drop_vars("needed")
    present = samples.notnull().groupby("month").sum()
    needed = samples["needed"].groupby("month").max()
    means = samples.astype(float).groupby("month").mean()
    return means.where(present >= needed).astype(samples.dtype).drop_vars("needed", errors="ignore")
