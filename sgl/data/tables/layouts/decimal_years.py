"""A row for each month, dated by a year with a fraction.

1950.042  12.5
1950.125  11.0
"""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import YEARLY
from sgl.data.tables.columns import column_samples, find_month_column
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Samples
from sgl.data.time.seasons import SET_COVERS
from sgl.errors import InputError

DESCRIPTION = "a row for each month, dated by a year with a fraction"
# In months. The start of February, 1950.0833…, is often rounded down to 1950.08, which lies in January.
ROUNDING_ALLOWANCE = 0.1


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    return table.dating in YEARLY and find_month_column(table) is None


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    if table.n_values_written:
        raise InputError(
            f"{table_file.path} has a column for each year, but its rows are no days or months. Label them, as with "
            f"31-Jan. {SET_COVERS}"
        )
    years, months = _years_and_months(table.numbers, table_file.path)
    dates = np.stack([years, months, np.ones_like(years)], axis=1)
    return column_samples(table, dates, {table.anchor}, options, table_file.path)


def _years_and_months(decimal_years: np.ndarray, where: str) -> tuple[np.ndarray, np.ndarray]:
    fractions = decimal_years % 1
    if not fractions.any():
        raise InputError(f"{where} has years but no months. Give series: monthly or daily values. {SET_COVERS}")

    # 1950.01 to 1950.12 are no fractions: they spell out the month.
    hundredths = np.round(fractions * 100).astype(int)
    if set(hundredths) == set(range(1, 13)):
        return decimal_years.astype(int), hundredths

    # A true fraction marks the start or the middle of its month.
    month_numbers = np.floor(12 * decimal_years + ROUNDING_ALLOWANCE).astype(int)
    return month_numbers // 12, month_numbers % 12 + 1
