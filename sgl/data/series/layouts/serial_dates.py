"""A row for each sample, dated by a spreadsheet's day number.

date,rain
18264,12.5
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.series.anchors import Dating
from sgl.data.series.columns import (
    column_samples,
)
from sgl.data.series.dates import (
    days_after,
)
from sgl.data.series.samples import Samples
from sgl.data.series.source import Source
from sgl.errors import InputError
from sgl.guesses import guess

DESCRIPTION = "a row for each date, written as a spreadsheet's day number"
# Day 0 in the two ways of counting. The first allows for a 29 February 1900 that never was.
ORIGINS = {1900: "1899-12-30", 1904: "1904-01-01"}
LAST_DAY_BEFORE_FALSE_LEAP = 59


def recognises(source: Source) -> bool:
    return source.table.dating is Dating.SERIALS


def read(source: Source, options: Target) -> Samples:
    table = source.table
    first_year = options.first_year or 1900
    if first_year not in ORIGINS:
        raise InputError(f"{source.path}: a spreadsheet counts days from 1900 or 1904. Set first_year: to one of them.")
    days = np.floor(table.numbers).astype(int)
    clock = table.numbers - days
    if first_year == 1900:
        days += days <= LAST_DAY_BEFORE_FALSE_LEAP
    dates = days_after(np.array(ORIGINS[first_year]), days)
    if options.first_year is None:
        guess(
            f"{source.path}: {table.body[0].cell(table.anchor)} is taken as a spreadsheet's day number, "
            f"in {dates[0, 0]}-{dates[0, 1]:02d}. If the days count from 1904, set first_year: 1904."
        )
    return column_samples(table, dates, {table.anchor}, options, source.path, clock, ("stamps", "first_year"))
