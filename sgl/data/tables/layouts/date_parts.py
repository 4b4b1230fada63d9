"""A row for each sample, with the year, the month and perhaps the day in columns of their own.

year  month  day  rain
1950      1   31  12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import YEARLY
from sgl.data.tables.columns import (
    column_samples,
    find_month_column,
    hour_column,
    named_column,
    read_part,
    small_number_columns,
)
from sgl.data.tables.dates import SHORTEST_MONTH
from sgl.data.tables.files import TableFile
from sgl.data.tables.names import DAY_NAMES, names_a_series
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table
from sgl.data.tables.water_years import calendar_years

DESCRIPTION = "a row for each sample, with the year and the month in columns of their own"


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    return table.dating in YEARLY and find_month_column(table) is not None


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    month_column = find_month_column(table)
    assert month_column is not None, "the file was recognised by this column"
    day_column = named_column(table, DAY_NAMES)
    if day_column is None:
        day_column = _unnamed_day_column(table, month_column)

    months = read_part(table, month_column, table_file.path)
    years, keys = calendar_years(table, months, options, table_file.path)
    date_columns = {table.anchor, month_column}
    days = np.ones_like(years)
    clock = None
    if day_column is not None:
        days = read_part(table, day_column, table_file.path)
        hour_columns, clock = hour_column(table)
        date_columns |= {day_column, *hour_columns}
        keys += ("stamps",)
    dates = np.stack([years, months, days], axis=1)
    return column_samples(table, dates, date_columns, options, table_file.path, clock, keys)


def _unnamed_day_column(table: Table, month_column: int) -> int | None:
    """With no name to go by, months that keep repeating mean daily data, with the day nearest to the month."""
    candidates = small_number_columns(table)
    months = candidates.pop(month_column, None)
    if months is None:
        return None
    stations = map(table.column, table.station_columns[:1])
    distinct_months = set(zip(table.numbers, months, *stations, strict=True))
    if len(distinct_months) >= len(table.body) / 2:
        return None
    # Stations numbered 1, 2 and 3 are not days, which run on past the twelfth. Named columns must show more.
    least_last_day = SHORTEST_MONTH if table.name(month_column) else 13
    days = [
        column
        for column, numbers in candidates.items()
        if max(numbers) >= least_last_day and not names_a_series(table.name(column))
    ]
    return min(days, key=lambda column: abs(column - month_column), default=None)
