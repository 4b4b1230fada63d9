"""A row for each sample, dated by a spreadsheet's day number.

date,rain
18264,12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.columns import (
    column_samples,
)
from sgl.data.tables.dates import days_after
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Samples
from sgl.errors import InputError
from sgl.guesses import guess

DESCRIPTION = "a row for each date, written as a spreadsheet's day number"
# Day 0 in the two ways of counting. The first allows for a 29 February 1900 that never was.
ORIGINS = {1900: "1899-12-30", 1904: "1904-01-01"}
LAST_DAY_BEFORE_FALSE_LEAP = 59


def recognises(table_file: TableFile) -> bool:
    return table_file.table.dating is Dating.SERIALS


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    first_year = options.first_year or 1900
    if first_year not in ORIGINS:
        raise InputError(
            f"{table_file.path}: a spreadsheet counts days from 1900 or 1904. Set first_year: to one of them."
        )
    days = np.floor(table.numbers).astype(int)
    clock = table.numbers - days
    if first_year == 1900:
        days += days <= LAST_DAY_BEFORE_FALSE_LEAP
    dates = days_after(np.array(ORIGINS[first_year]), days)
    if options.first_year is None:
        guess(
            f"{table_file.path}: {table.body[0].cell(table.anchor)} is taken as a spreadsheet's day number, "
            f"in {dates[0, 0]}-{dates[0, 1]:02d}. If the days count from 1904, set first_year: 1904."
        )
    return column_samples(table, dates, {table.anchor}, options, table_file.path, clock, ("stamps", "first_year"))
