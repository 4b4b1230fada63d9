"""A row for each year, with a column for each month, as NOAA PSL writes its indices.

Year   Jan   Feb  …   Dec
1950  24.6  25.1  …  25.4
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.series.dates import named_month
from sgl.data.series.samples import Cell, Samples
from sgl.data.series.source import Source
from sgl.data.series.table import Table
from sgl.data.series.values import is_number
from sgl.errors import InputError

# Twelve months and an annual figure. With more, and no names, there is no telling which are the months.
MOST_UNNAMED_COLUMNS = 13


def recognises(source: Source) -> bool:
    table = source.table
    if table.has_dates or _columns_after_year(table) < 12:
        return False
    years = table.column(table.anchor)
    # A wide table with a row for each month or day repeats its years.
    mostly_distinct = len(set(years)) > len(years) / 2
    return mostly_distinct and all(year.isdecimal() for year in years)


def read(source: Source, options: Target) -> Samples:
    table = source.table
    column_of_month = _month_columns(table, source.path)
    _refuse_short_rows(table, max(column_of_month.values()), source.path)

    dates = []
    cells = []
    for row in table.body:
        year = int(row.cell(table.anchor))
        for month, column in column_of_month.items():
            dates.append((year, month, 1))
            cells.append(Cell(row.line, row.cell(column)))
    return Samples(np.array(dates), cells, separator=table.separator, missing_codes=_codes_in_footer(table))


def _columns_after_year(table: Table) -> int:
    return table.width - table.anchor - 1


def _month_columns(table: Table, where: str) -> dict[int, int]:
    """The column of each month: by the header, or else the twelve that follow the year."""
    named = {month: column for column, name in enumerate(table.header) if (month := named_month(name))}
    if len(named) == 12:
        return named
    if _columns_after_year(table) > MOST_UNNAMED_COLUMNS:
        raise InputError(f"{where} has more than twelve values a year. Name the months' columns Jan to Dec.")
    return {month: table.anchor + month for month in range(1, 13)}


def _refuse_short_rows(table: Table, last_column: int, where: str) -> None:
    """Between spaces a blank leaves no trace, and later months would move up. Only the last year may end early."""
    if table.separator != " ":
        return
    for row in table.body[:-1]:
        if len(row.cells) <= last_column:
            raise InputError(f"{where}, line {row.line}: fewer than twelve values. Write -99 for each missing month.")


def _codes_in_footer(table: Table) -> tuple[float, ...]:
    """PSL states its missing value on a line of its own under the table."""
    footer = table.below[0].cells if table.below else []
    if len(footer) == 1 and is_number(footer[0]):
        return (float(footer[0].replace(",", ".")),)
    return ()
