"""The months and the grid that the predictors will share, from their headers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Data, Variable
from sgl.data.domain import Domain, refuse_missing_months
from sgl.data.fields.variable import GriddedVariable
from sgl.data.gcms.offers import Offer
from sgl.data.predictors import open_predictor
from sgl.data.sources import ARCHIVES
from sgl.errors import InputError
from sgl.geo.grid import SLACK, Grid
from sgl.geo.regrid import common_grid
from sgl.guesses import guess
from sgl.months import month_label, month_number
from sgl.season import Season

FEWEST_MONTHS = 36  # three values of each calendar month, for its mean and spread
# Without predictors, the target counts from so long before the models' first start, to so long after their last.
MONTHS_BEFORE_MODELS = 12 * 20
MONTHS_TO_VERIFY = 12
NO_FIELDS = Grid.regular(30)  # with indices alone, maps still need a grid to be empty on


class Coverage(NamedTuple):
    """What one variable covers. `where` names it in messages, and `title` in figures. An index has no grid."""

    where: str
    months: np.ndarray
    grid: Grid | None
    title: str | None = None
    simulated: bool = False
    season: Season | None = None
    has_data: xr.DataArray | None = None  # on (lat, lon)

    @classmethod
    def of(cls, gridded: GriddedVariable) -> "Coverage":
        months = gridded.months()
        gridded.refuse_undeclared_fill()
        attrs = gridded.field.attrs
        grid = None if gridded.is_index else gridded.grid
        return cls(
            gridded.where, months, grid, attrs.get("long_name"), "simulated" in attrs, gridded.season, gridded.has_data
        )

    @classmethod
    def of_files(cls, variable: Variable) -> "Coverage":
        with open_predictor(variable) as gridded:
            return cls.of(gridded)

    def no_finer_than(self, resolution: float) -> "Coverage":
        if self.grid and min(self.grid.steps) < resolution - SLACK:
            return self._replace(grid=common_grid([self.grid], resolution))
        return self


def coverage_in_run(variable: Variable, data: Data) -> Coverage:
    """A data store may send its full grid though asked for a coarser one, which is then taken here."""
    coverage = Coverage.of_files(variable)
    if variable.source and ARCHIVES[variable.source].dataset and not data.resolution:
        return coverage.no_finer_than(ARCHIVES[variable.source].resolution)
    return coverage


def shared_domain(coverages: Mapping[str, Coverage], data: Data, offers: Sequence[Offer] = ()) -> Domain:
    """`coverages` are by variable, and `offers` by dynamical model. Of `data`, the period and the resolution count."""
    every = list(coverages.values())
    for coverage in every:
        _doubt_seasonal(coverage)
    grids = [coverage.grid for coverage in every if coverage.grid]
    months, n_later = _months_with_models(every, data, offers) if offers else (_shared_months(every, data), 0)
    return Domain(
        months=months,
        grid=common_grid(grids, data.resolution) if grids else NO_FIELDS,
        n_fields=len(grids),
        titles={name: coverage.title or name for name, coverage in coverages.items()},
        simulated=any(coverage.simulated for coverage in every) or any(offer.simulated for offer in offers),
        n_later=n_later,
    )


def _doubt_seasonal(coverage: Coverage) -> None:
    if not coverage.season:
        return
    cause = f"{coverage.where} has one value a year, for {coverage.season}, and a predictor needs one a month"
    if coverage.grid:
        raise InputError(f"{cause}. Give monthly values, or make it a target.")
    guess(f"{cause}. Each value is used in its season's last month alone. Give monthly values if you have them.")


def _months_with_models(coverages: list[Coverage], data: Data, offers: Sequence[Offer]) -> tuple[np.ndarray, int]:
    """The predictors' months, and how many more the models need."""
    first_start = min(int(offer.starts.min()) for offer in offers)
    last_start = max(int(offer.starts.max()) for offer in offers)
    end = month_number(data.end) if data.end else last_start + MONTHS_TO_VERIFY
    last_issue = min(last_start - 1, end)
    if last_issue < first_start - 1:
        raise InputError(f"data.end: the dynamical models start in {month_label(first_start)}. Set it later.")
    if not coverages:
        first = month_number(str(data.start or data.earliest)) if data.start or data.earliest else None
        months = np.arange(first_start - 1 - MONTHS_BEFORE_MODELS if first is None else first, last_issue + 1)
        if len(months) < FEWEST_MONTHS:
            raise InputError(f"The dynamical models last start in {month_label(last_start)}. Set data.start earlier.")
        return months, min(end, last_start + MONTHS_TO_VERIFY) - last_issue
    # An end that only the models reach cuts only them.
    is_beyond = data.end and min(coverage.months[-1] for coverage in coverages) < end
    months = _shared_months(coverages, data.without("end") if is_beyond else data)
    return months, max(last_issue - int(months[-1]), 0)


def _shared_months(coverages: list[Coverage], data: Data) -> np.ndarray:
    last_to_start = max(coverages, key=lambda coverage: coverage.months[0])
    first_to_end = min(coverages, key=lambda coverage: coverage.months[-1])
    first = last_to_start.months[0]
    last = first_to_end.months[-1]
    if first > last:
        raise InputError(
            f"{first_to_end.where} ends in {month_label(last)}, before {last_to_start.where} starts in "
            f"{month_label(first)}. Keep only data.variables that overlap."
        )

    start = month_number(data.start) if data.start else first
    if data.earliest:
        start = max(first, min(month_number(data.earliest), last))
    end = month_number(data.end) if data.end else last
    for key, month in (("start", start), ("end", end)):
        if month < first:
            raise InputError(f"data.{key}: {last_to_start.where} starts in {month_label(first)}. Set it no earlier.")
        if month > last:
            raise InputError(f"data.{key}: {first_to_end.where} ends in {month_label(last)}. Set it no later.")

    months = np.arange(start, end + 1)
    for coverage in coverages:
        if coverage.grid:
            refuse_missing_months(np.setdiff1d(months, coverage.months), coverage.where)
    if len(months) < FEWEST_MONTHS:
        raise InputError(
            f"{first_to_end.where} gives only {len(months)} months ({month_label(start)} to {month_label(end)}), and "
            f"anomalies need {FEWEST_MONTHS}. Widen data.start and data.end, or point path at a longer record."
        )
    return months
