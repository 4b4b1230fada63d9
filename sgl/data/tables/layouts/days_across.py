"""A row for each month, with a column for each day.

Year,Month,1,2,…,31
1950,1,0.0,12.5,…,3.1
"""

import re
from calendar import monthrange

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.columns import (
    find_month_column,
    read_part,
)
from sgl.data.tables.dates import (
    LONGEST_MONTH,
    plain,
)
from sgl.data.tables.files import TableFile
from sgl.data.tables.missing import stated_codes
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.stacks import pick_quantity, refuse_stacked
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_blank
from sgl.data.tables.water_years import calendar_years
from sgl.errors import InputError

DESCRIPTION = "a row for each month, with a column for each day"
SHORT_MONTHS = (2, 4, 6, 9, 11)

_DAY = re.compile(r"(?:d|day|dia|jour|tag|x|v|val|value)?[ _]?(\d\d?)(?:\.0)?")


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    if table.dating is not Dating.YEARS or table.width < LONGEST_MONTH:
        return False
    month_column = find_month_column(table)
    if month_column is None or not (columns := _day_columns(table, month_column)):
        return False
    # Thirty-one numbered stations look the same, but the last of them has values in April too.
    months = read_part(table, month_column, table_file.path)
    padding = {row.cell(columns[-1]) for row, month in zip(table.body, months, strict=True) if month in SHORT_MONTHS}
    return len({cell for cell in padding if not is_blank(cell)}) <= 1


def read(table_file: TableFile, options: Target) -> Samples:
    month_column = find_month_column(table_file.table)
    assert month_column is not None, "the file was recognised by this column"
    columns = _day_columns(table_file.table, month_column)
    table = pick_quantity(table_file.table, columns, options.column, table_file.path)
    refuse_stacked(table, (table.anchor, month_column), options, table_file.path, columns)
    months = read_part(table, month_column, table_file.path)
    years, keys = calendar_years(table, months, options, table_file.path)

    dates = []
    cells = []
    for row, year, month in zip(table.body, years, months, strict=True):
        length = monthrange(year, month)[1] if month <= 12 else LONGEST_MONTH
        if table.separator == " " and len(row.cells) <= columns[length - 1] and row is not table.body[-1]:
            raise InputError(
                f"{table_file.path}, line {row.line}: fewer values than days. Write NA for each missing day."
            )
        for day, column in enumerate(columns, 1):
            # Days that do not exist are often padded with 0.
            if day <= length or row.cell(column).strip("0.,"):
                dates.append((year, month, day))
                cells.append(Cell(row.line, row.cell(column)))
    return Samples(
        np.array(dates),
        cells,
        separator=table.separator,
        missing_codes=stated_codes(table),
        name=options.column or "",
        keys=("table", "where", "column", *keys),
    )


def _day_columns(table: Table, month_column: int) -> list[int]:
    """The columns named 1 to 31, or without a header the 31 that follow the date. Empty if there are none."""
    if not any(table.header):
        columns = list(range(max(table.anchor, month_column) + 1, table.width))
        return columns if len(columns) == LONGEST_MONTH else []
    days = {column: int(day[1]) for column, name in enumerate(table.header) if (day := _DAY.fullmatch(plain(name)))}
    return list(days) if list(days.values()) == list(range(1, LONGEST_MONTH + 1)) else []
