"""A row for each sample, with the year, the month and perhaps the day in columns of their own.

year  month  day  rain
1950      1   31  12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.series.columns import (
    DAY_NAMES,
    day_or_month,
    find_month_column,
    named_column,
    read_years,
    small_number_columns,
    value_cells,
)
from sgl.data.series.dates import plain
from sgl.data.series.samples import Samples
from sgl.data.series.source import Source
from sgl.data.series.table import Table
from sgl.errors import InputError


def recognises(source: Source) -> bool:
    table = source.table
    return not table.has_dates and find_month_column(table) is not None


def read(source: Source, options: Target) -> Samples:
    table = source.table
    month_column = find_month_column(table)
    assert month_column is not None, "the file was recognised by this column"
    day_column = named_column(table, DAY_NAMES)
    if day_column is None:
        day_column = _unnamed_day_column(table, month_column)

    part_columns = {month_column} if day_column is None else {month_column, day_column}
    parts = {column: _read_part(table, column, source.path) for column in part_columns}
    years = read_years(table).astype(int)
    days = np.ones_like(years) if day_column is None else parts[day_column]
    dates = np.stack([years, parts[month_column], days], axis=1)

    cells = value_cells(table, {table.anchor, *part_columns}, options.column, source.path)
    return Samples(dates, cells, separator=table.separator)


def _unnamed_day_column(table: Table, month_column: int) -> int | None:
    """With no header to go by, months that keep repeating mean daily data, with the day nearest to the month."""
    if plain(table.header[month_column]):
        return None
    candidates = small_number_columns(table)
    months = candidates.pop(month_column)
    distinct_months = set(zip(read_years(table), months, strict=True))
    if len(distinct_months) >= len(table.body) / 2:
        return None
    return min(set(candidates), key=lambda column: abs(column - month_column), default=None)


def _read_part(table: Table, column: int, where: str) -> np.ndarray:
    """A column of days or of months."""
    numbers = []
    for row in table.body:
        number = day_or_month(row.cell(column))
        if number is None:
            raise InputError(f"{where}, line {row.line}: there is no such date. Mend or remove that row.")
        numbers.append(number)
    return np.array(numbers)
