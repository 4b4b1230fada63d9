"""A row for each day, dated by the year and the day within it, as NASA POWER writes daily data.

YEAR,DOY,T2M
1981,32,24.3
"""

from itertools import pairwise

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.columns import (
    column_samples,
    hour_column,
    named_column,
)
from sgl.data.tables.dates import LONGEST_MONTH, days_after, whole_number
from sgl.data.tables.files import TableFile
from sgl.data.tables.names import DAY_OF_YEAR_NAMES, MONTH_NAMES
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table
from sgl.data.tables.water_years import is_named_water_year
from sgl.errors import InputError

DESCRIPTION = "a row for each day, dated by the year and the day of the year"
DAYS_IN_YEAR = (365, 366)


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    return table.dating is Dating.YEARS and named_column(table, MONTH_NAMES) is None and _day_column(table) is not None


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    column = _day_column(table)
    assert column is not None, "the file was recognised by this column"
    if is_named_water_year(table):
        raise InputError(f"{table_file.path}: its rows do not show when a water year starts. Add a column of dates.")
    years = table.numbers.astype(int)
    days = np.array([whole_number(cell) or 0 for cell in table.column(column)])
    dates = days_after((years - 1970).astype("datetime64[Y]"), days - 1)
    # A day outside its year becomes 32 December, which the reader refuses unless its value is missing.
    outside = dates[:, 0] != years
    dates[outside, 0] = years[outside]
    dates[outside, 1:] = 12, LONGEST_MONTH + 1
    hour_columns, clock = hour_column(table)
    return column_samples(table, dates, {table.anchor, column, *hour_columns}, options, table_file.path, clock)


def _day_column(table: Table) -> int | None:
    """The column named so, or else the one after the year if it counts up to the end of a year."""
    named = named_column(table, DAY_OF_YEAR_NAMES)
    if named is not None:
        return named
    column = table.anchor + 1
    days = [whole_number(cell) or 0 for cell in table.column(column)]
    counts_up = sum(after == before + 1 for before, after in pairwise(days)) > len(days) / 2
    return column if counts_up and max(days) in DAYS_IN_YEAR else None
