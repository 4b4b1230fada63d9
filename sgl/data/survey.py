"""The months and the grid that a run's variables will share, from their headers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sgl.config.model import Data, Variable
from sgl.data.grid import Grid
from sgl.data.record import open_record, refuse_missing_months, refuse_undeclared_fill
from sgl.data.regrid import common_grid
from sgl.errors import InputError
from sgl.months import month_label, month_number

FEWEST_MONTHS = 36


class Coverage(NamedTuple):
    where: str
    months: np.ndarray
    grid: Grid


class Layout(NamedTuple):
    months: np.ndarray
    grid: Grid

    def plain(self) -> dict[str, Any]:
        start, end = map(month_label, self.months[[0, -1]])
        return {"start": start, "end": end, "lat": self.grid.lat.tolist(), "lon": self.grid.lon.tolist()}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Layout":
        return cls(np.arange(month_number(plain["start"]), month_number(plain["end"]) + 1), Grid.of(plain))


def coverage_of(variable: Variable) -> Coverage:
    with open_record(variable) as record:
        refuse_undeclared_fill(record, variable)
        return Coverage(record.where, record.months(), record.grid)


def shared_layout(coverages: Sequence[Coverage], data: Data) -> Layout:
    late, early = max(coverages, key=lambda one: one.months[0]), min(coverages, key=lambda one: one.months[-1])
    first, last = late.months[0], early.months[-1]
    start, end = month_number(data.start) if data.start else first, month_number(data.end) if data.end else last
    if first > last:
        raise InputError(
            f"{early.where} ends in {month_label(last)}, before {late.where} starts in {month_label(first)}. "
            "Keep only data.variables that overlap."
        )
    for key, month in (("start", start), ("end", end)):
        if month < first:
            raise InputError(f"config data.{key}: {late.where} starts in {month_label(first)}. Set it no earlier.")
        if month > last:
            raise InputError(f"config data.{key}: {early.where} ends in {month_label(last)}. Set it no later.")
    months = np.arange(start, end + 1)
    for coverage in coverages:
        refuse_missing_months(np.setdiff1d(months, coverage.months), coverage.where)
    if len(months) < FEWEST_MONTHS:
        raise InputError(
            f"{early.where} gives only {len(months)} months ({month_label(start)} to {month_label(end)}), and "
            f"anomalies need {FEWEST_MONTHS}. Widen data.start and data.end, or point path at a longer record."
        )
    return Layout(months, common_grid([coverage.grid for coverage in coverages], data.resolution))
