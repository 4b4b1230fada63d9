"""A row for each season, as NOAA CPC writes the Oceanic Niño Index.

SEAS    YR   ANOM
 DJF  1950  -1.53
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import YEARLY
from sgl.data.tables.columns import (
    column_samples,
    find_month_column,
)
from sgl.data.tables.files import TableFile
from sgl.data.tables.month_names import middle_month
from sgl.data.tables.samples import Samples
from sgl.data.tables.seasons import with_seasons
from sgl.data.tables.table import Table
from sgl.data.tables.water_years import calendar_years

DESCRIPTION = "a row for each season"


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    if table.dating not in YEARLY or (table.numbers % 1).any():
        return False
    column = _season_column(table)
    return column is not None and find_month_column(table) in (None, column)


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    column = _season_column(table)
    assert column is not None, "the file was recognised by this column"
    months = np.array([middle_month(cell) for cell in table.column(column)])
    years, keys = calendar_years(table, months, options, table_file.path)
    dates = np.stack([years, months, np.ones_like(years)], axis=1)
    samples = column_samples(table, dates, {table.anchor, column}, options, table_file.path, keys=keys)
    return with_seasons(samples, table.column(column), options, table_file.path)


def _season_column(table: Table) -> int | None:
    for column in range(table.width):
        if all(middle_month(row.cell(column)) for row in table.body):
            return column
    return None
