"""A row for each day, dated by the year and the day within it, as NASA POWER writes daily data.

YEAR,DOY,T2M
1981,32,24.3
"""

from itertools import pairwise

import numpy as np

from sgl.config.targets import Target
from sgl.data.series.anchors import Dating
from sgl.data.series.columns import (
    column_samples,
    hour_column,
    named_column,
)
from sgl.data.series.dates import (
    LONGEST_MONTH,
    days_after,
    whole_number,
)
from sgl.data.series.names import DAY_OF_YEAR_NAMES, MONTH_NAMES
from sgl.data.series.samples import Samples
from sgl.data.series.source import Source
from sgl.data.series.table import Table
from sgl.data.series.water_years import is_named_water_year
from sgl.errors import InputError

DESCRIPTION = "a row for each day, dated by the year and the day of the year"
DAYS_IN_YEAR = (365, 366)


def recognises(source: Source) -> bool:
    table = source.table
    return table.dating is Dating.YEARS and named_column(table, MONTH_NAMES) is None and _day_column(table) is not None


def read(source: Source, options: Target) -> Samples:
    table = source.table
    column = _day_column(table)
    assert column is not None, "the file was recognised by this column"
    if is_named_water_year(table):
        raise InputError(f"{source.path}: its rows do not show when a water year starts. Add a column of dates.")
    years = table.numbers.astype(int)
    days = np.array([whole_number(cell) or 0 for cell in table.column(column)])
    dates = days_after((years - 1970).astype("datetime64[Y]"), days - 1)
    # A day outside its year becomes 32 December, which the reader refuses unless its value is missing.
    outside = dates[:, 0] != years
    dates[outside, 0] = years[outside]
    dates[outside, 1:] = 12, LONGEST_MONTH + 1
    hour_columns, clock = hour_column(table)
    return column_samples(table, dates, {table.anchor, column, *hour_columns}, options, source.path, clock)


def _day_column(table: Table) -> int | None:
    """The column named so, or else the one after the year if it counts up to the end of a year."""
    named = named_column(table, DAY_OF_YEAR_NAMES)
    if named is not None:
        return named
    column = table.anchor + 1
    days = [whole_number(cell) or 0 for cell in table.column(column)]
    counts_up = sum(after == before + 1 for before, after in pairwise(days)) > len(days) / 2
    return column if counts_up and max(days) in DAYS_IN_YEAR else None
