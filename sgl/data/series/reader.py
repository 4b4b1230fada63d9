"""From a table to monthly means."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sgl.config.model import Target
from sgl.data.series.dates import clock_time, named_month, plain, read_dates, split_date
from sgl.data.series.table import YEAR_NAMES, Table, find_table
from sgl.data.series.values import is_blank, is_number, mask_missing, read_numbers
from sgl.data.stamps import Stamps, samples_needed
from sgl.errors import InputError
from sgl.files import read_text

MONTH_NAMES = {"month", "mon", "mo", "mm", "mois", "monat", "mes", "mese"}
DAY_NAMES = {"day", "dy", "dd", "jour", "tag", "dia", "giorno"}


class Samples(NamedTuple):
    """(year, month, day), the share of that day gone by, and the (line, text) of the value."""

    dates: np.ndarray
    clock: np.ndarray
    cells: list[tuple[int, str]]


def read_series(options: Target) -> pd.Series:
    """Monthly means by month number. Months without enough values are absent."""
    where = str(options.series)
    table = find_table(read_text(where), where)
    declared = options.missing
    if _has_a_row_per_year(table):
        samples = _read_year_rows(table, where)
        footer = table.below[0].cells if table.below else []
        if len(footer) == 1 and is_number(footer[0]):  # PSL states its missing value under the table
            declared = [*(declared or []), float(footer[0].replace(",", "."))]
    else:
        samples = _read_long_rows(table, options, where)
    values = mask_missing(read_numbers(samples.cells, options.decimal, table.separator, where), declared, where)

    year, month, day = samples.dates.T
    stamps = Stamps.of_dates(12 * year + month - 1, day - 1 + samples.clock)
    # 29 and 30 February exist in some model calendars.
    impossible = (month < 1) | (month > 12) | (day < 1) | (day > np.maximum(stamps.month_length, 30))
    if (wrong := impossible & np.isfinite(values)).any():
        line = samples.cells[int(np.argmax(wrong))][0]
        raise InputError(f"{where}, line {line}: there is no such date. Mend it, or set date_order:.")
    needed = samples_needed(stamps, where, "Keep one row for each date, from one station.")
    months = pd.DataFrame({"value": values, "needed": needed}).groupby(stamps.month)
    return months["value"].mean()[months["value"].count() >= months["needed"].max()]


def _has_a_row_per_year(table: Table) -> bool:
    if table.has_dates or table.width - table.anchor < 13:
        return False
    years = table.column(table.anchor)
    return all(year.isdecimal() for year in years) and len(set(years)) > len(years) / 2


def _read_year_rows(table: Table, where: str) -> Samples:
    columns = {month: index for index, name in enumerate(table.header) if (month := named_month(name))}
    if len(columns) < 12:
        if table.width - table.anchor > 14:
            raise InputError(f"{where} has more than twelve values a year. Name the months' columns Jan to Dec.")
        columns = {month: table.anchor + month for month in range(1, 13)}
    for row in table.body[:-1] if table.separator == " " else ():
        if len(row.cells) <= max(columns.values()):
            raise InputError(f"{where}, line {row.line}: fewer than twelve values. Write -99 for each missing month.")
    dates = [(int(row.cell(table.anchor)), month, 1) for row in table.body for month in columns]
    cells = [(row.line, row.cell(index)) for row in table.body for index in columns.values()]
    return Samples(np.array(dates), np.zeros(len(dates)), cells)


def _read_long_rows(table: Table, options: Target, where: str) -> Samples:
    if table.has_dates:
        written = table.column(table.anchor)
        dates, used = read_dates([split_date(cell) or [] for cell in written], options, where), {table.anchor}
        if clock_time(f" {table.body[0].cell(table.anchor + 1)}") is not None:
            written = [f"{row.cell(table.anchor)} {row.cell(table.anchor + 1)}" for row in table.body]
        clock = np.array([clock_time(cell) or 0.0 for cell in written])
    else:
        (dates, used), clock = _dates_from_columns(table, where), np.zeros(len(table.body))
    _refuse_rows_wider_than_the_header(table, where)
    column = _value_column(table, used, options.column, where)
    _refuse_shifted_rows(table, column, where)
    return Samples(dates, clock, [(row.line, row.cell(column)) for row in table.body])


def _dates_from_columns(table: Table, where: str) -> tuple[np.ndarray, set[int]]:
    years = np.array([float(cell.replace(",", ".")) for cell in table.column(table.anchor)])
    ones, names = np.ones(len(years), dtype=int), list(map(plain, table.header))
    small = {index: numbers for index in range(table.width) if (numbers := _small_numbers(table.column(index)))}
    month = next((index for index, name in enumerate(names) if name in MONTH_NAMES), None)
    day = next((index for index, name in enumerate(names) if name in DAY_NAMES), None)
    if month is None:
        months = [index for index, numbers in small.items() if max(numbers) <= 12 and len(set(numbers)) > 1]
        month = min(months, key=lambda index: abs(index - table.anchor), default=None)
    if month is None:
        twelfths = 12 * years
        # A decimal year marks the start or the middle of its month. 1950.01, 1950.02 … is another spelling.
        spelled = np.round(years % 1 * 100).astype(int)
        if set(spelled) == set(range(1, 13)):
            return np.stack([years.astype(int), spelled, ones], axis=1), {table.anchor}
        if not (years % 1).any():
            raise InputError(f"{where} has years but no months. Give series: monthly or daily values.")
        number = np.floor(twelfths + 0.1).astype(int)
        return np.stack([number // 12, number % 12 + 1, ones], axis=1), {table.anchor}
    for index in {month, day} - {None} - set(small):
        row = next(row for row in table.body if not _small_numbers([row.cell(index or 0)]))
        raise InputError(f"{where}, line {row.line}: there is no such date. Mend or remove that row.")
    if day is None and not names[month] and len(set(zip(years, small[month], strict=True))) < len(years) / 2:
        day = min(set(small) - {month}, key=lambda index: abs(index - month), default=None)
    days = ones if day is None else small[day]
    return np.stack([years.astype(int), small[month], days], axis=1), {
        table.anchor,
        month,
        month if day is None else day,
    }


def _small_numbers(cells: list[str]) -> list[int] | None:
    """The column as days or months, if all of it can be."""
    numbers = []
    for cell in cells:
        digits = cell.removesuffix(".0")
        number = int(digits) if digits.isdecimal() else named_month(cell)
        if not number or number > 31:
            return None
        numbers.append(number)
    return numbers


def _value_column(table: Table, used: set[int], wanted: str | None, where: str) -> int:
    names = table.header
    free = [index for index in range(table.width) if index not in used and _holds_values(table, index)]
    listed = ", ".join(names[index] or str(index + 1) for index in free) or "none"
    if wanted is None:
        if len(free) != 1:
            raise InputError(f"{where} has {len(free)} columns of values ({listed}). Name one with column:.")
        return free[0]
    found = [index for index, name in enumerate(names) if plain(name) == plain(wanted)]
    if not found and wanted.isdecimal() and int(wanted) - 1 in free:
        return int(wanted) - 1
    if len(found) != 1:
        raise InputError(f"{where} has {len(found)} columns named {wanted!r}. Set column: to one of {listed}.")
    return found[0]


def _holds_values(table: Table, index: int) -> bool:
    filled = [cell for cell in table.column(index) if not is_blank(cell)]
    counts_rows = any(filled == [str(n) for n in range(first, first + len(filled))] for first in (0, 1))
    is_index = counts_rows and index < table.anchor
    is_date_part = plain(table.header[index]) in MONTH_NAMES | DAY_NAMES | YEAR_NAMES
    return 2 * sum(map(is_number, filled)) > len(filled) and not is_index and not is_date_part


def _refuse_rows_wider_than_the_header(table: Table, where: str) -> None:
    titled = max((len(row.cells) for row in table.above[-2:]), default=0)
    for row in table.body if table.separator != " " and titled > 1 else ():
        if len(row.cells) > titled:
            raise InputError(
                f"{where}, line {row.line}: the row has more fields than the header. "
                "Mend it; with decimal commas, separate fields with semicolons."
            )


def _refuse_shifted_rows(table: Table, column: int, where: str) -> None:
    """A blank between spaces would put another column's value in the wanted place."""
    for row in table.body if table.separator == " " else ():
        if len(row.cells) != table.width and not len(row.cells) == column == table.width - 1:
            raise InputError(
                f"{where}, line {row.line}: the row has {len(row.cells)} fields, and others have {table.width}. "
                "Write -99 for each missing value."
            )
