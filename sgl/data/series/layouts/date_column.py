"""A row for each sample, with its whole date in one column.

date,rain
1950-01-31,12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.series.columns import value_cells
from sgl.data.series.dates import clock_time, read_dates, split_date
from sgl.data.series.samples import Samples
from sgl.data.series.source import Source
from sgl.data.series.table import Table


def recognises(source: Source) -> bool:
    return source.table.has_dates


def read(source: Source, options: Target) -> Samples:
    table = source.table
    split_dates = [split_date(cell) or [] for cell in table.column(table.anchor)]
    dates = read_dates(split_dates, options, source.path)
    cells = value_cells(table, {table.anchor}, options.column, source.path)
    return Samples(dates, cells, clock=_times_of_day(table), separator=table.separator)


def _times_of_day(table: Table) -> np.ndarray:
    """The share of its day gone by in each row. The time follows the date, in the same cell or in the next."""
    written = table.column(table.anchor)
    following = table.column(table.anchor + 1)
    # The space stands in for the date that `clock_time` expects before a time.
    if clock_time(f" {following[0]}") is not None:
        written = [f"{date} {time}" for date, time in zip(written, following, strict=True)]
    return np.array([clock_time(cell) or 0.0 for cell in written])
