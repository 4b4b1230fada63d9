"""A row for each sample, with its whole date in one column.

date,rain
1950-01-31,12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.columns import (
    column_samples,
    hour_column,
    named_column,
)
from sgl.data.tables.dates import clock_time, read_dates, split_date
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table

DESCRIPTION = "a row for each date"
ZONE_NAMES = {"tz_cd", "tz", "timezone", "time_zone"}
SUMMER_ZONES = {"ADT", "EDT", "CDT", "MDT", "PDT", "AKDT", "HDT"}


def recognises(table_file: TableFile) -> bool:
    return table_file.table.dating is Dating.DATES


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    split_dates = [split_date(cell) or [] for cell in table.column(table.anchor)]
    dates = read_dates(split_dates, options, table_file.path)
    time_columns, clock = _times_of_day(table)
    # End stamps are known by their midnight, which must stay where it is.
    if options.stamps != "end" and clock.any():
        clock = clock - _summer_time(table)

    keys = ["stamps"] if len(split_dates[0]) == 3 else []
    if any(len(parts[0]) != 4 for parts in split_dates):
        keys.append("date_order")
    if any(max(map(len, filter(str.isdecimal, parts))) != 4 for parts in split_dates):
        keys.append("first_year")
    return column_samples(table, dates, {table.anchor, *time_columns}, options, table_file.path, clock, tuple(keys))


def _times_of_day(table: Table) -> tuple[set[int], np.ndarray]:
    """The time's own column, if it has one, and the share of its day gone by in each row."""
    following = table.column(table.anchor + 1)
    # The 0 stands in for the date that `clock_time` expects before a time.
    if clock_time(f"0 {following[0]}") is not None:
        return {table.anchor + 1}, np.array([clock_time(f"0 {time}") or 0.0 for time in following])
    columns, clock = hour_column(table)
    if clock is not None:
        return columns, clock
    return set(), np.array([clock_time(cell) or 0.0 for cell in table.column(table.anchor)])


def _summer_time(table: Table) -> np.ndarray:
    """The share of a day by which each row's clock is ahead. In local time, an hour comes twice each autumn."""
    column = named_column(table, ZONE_NAMES)
    return np.array([column is not None and row.cell(column) in SUMMER_ZONES for row in table.body]) / 24
