"""The month and the day of each row, in a table that has a column for each year."""

import re
from calendar import isleap
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from sgl.config.targets import Target
from sgl.data.tables.dates import LONGEST_MONTH, SHORTEST_MONTH, read_dates, split_date, whole_number
from sgl.data.tables.missing import CODES
from sgl.data.tables.month_names import months_named
from sgl.data.tables.names import names_no_measurement
from sgl.data.tables.values import is_blank
from sgl.guesses import guess

LEAST_SHARE_DATED = 0.7  # of the rows, for a column to hold their days or months
LEAP_YEAR = 2000
COMMON_YEAR = 2001
LEAP_DAY = 60

_FOUR_DIGITS = re.compile(r"\b[12]\d{3}(?!\d)")
_MARK = re.compile(r"[ ./-]")


class RowDates(NamedTuple):
    """For each row, its month and day, or else its day of the year. They are 0 in a row that has none.

    A list is empty if the table has no such part. `columns` are those of the labels that were used up.
    """

    columns: Sequence[int] = ()
    months: Sequence[int] = ()
    days: Sequence[int] = ()
    days_of_year: Sequence[int] = ()

    def is_dated(self, row: int) -> bool:
        return all(part[row] for part in self[1:] if part)


def row_dates(labels: Sequence[Sequence[str]], names: Sequence[str], n_rows: int, where: str) -> RowDates:
    """`labels` has the cells of each column before the years."""
    if not labels:
        counted = range(1, n_rows + 1)
        return RowDates(months=counted if n_rows == 12 else (), days_of_year=counted if n_rows in (365, 366) else ())
    columns = [column for column, name in enumerate(names) if not names_no_measurement(name)]
    numbers = {column: _numbers(labels[column]) for column in columns}
    counters = [column for column in columns if _mostly(numbers[column]) and max(numbers[column]) > LONGEST_MONTH]
    for column in columns:
        if found := _days_and_months(labels[column], where):
            return found._replace(columns=[column, *counters])

    days = [column for column in columns if _mostly(numbers[column]) and 12 < max(numbers[column]) <= LONGEST_MONTH]
    for column in columns:
        # Merged cells name a month only in the row of its first day.
        months = _numbers(_filled_down(labels[column])) if days else numbers[column]
        if _mostly(months) and len(set(months) - {0}) > 1 and max(months) <= 12:
            return RowDates([column, *days[:1], *counters], months, numbers[days[0]] if days else ())
    of_year = [column for column in counters if max(numbers[column]) in (365, 366)]
    return RowDates(counters, days_of_year=numbers[of_year[-1]]) if of_year else RowDates()


def keeps_leap_day(in_common_years: dict[int, set[str]], where: str) -> bool:
    """Whether row 60 is 29 February in every year. `in_common_years` has the cells of each day in years of 365 days."""
    leap_day, last_day = (_emptiness(in_common_years.get(day, set())) for day in (LEAP_DAY, 366))
    if leap_day == last_day:
        guess(f"{where}: row 60 is taken as 1 March in a year of 365 days. If it is 29 February, leave it blank there.")
    return leap_day > last_day


def month_and_day(day_of_year: int, year: int, n_days: int, keeps_leap: bool) -> tuple[int, int] | None:
    """None for the row that a year of 365 days has to spare. A table of 365 rows lacks 29 February."""
    calendar_year = LEAP_YEAR if n_days == 366 and (keeps_leap or isleap(year)) else COMMON_YEAR
    day = date(calendar_year, 1, 1) + timedelta(day_of_year - 1)
    is_spare = day.year > calendar_year or ((day.month, day.day) == (2, 29) and not isleap(year))
    return None if is_spare else (day.month, day.day)


def _numbers(cells: Sequence[str]) -> list[int]:
    months = months_named(set(cells)) if len(set(cells)) <= 2 * 12 else {}
    return [months.get(cell) or whole_number(cell) or 0 for cell in cells]


def _mostly(numbers: Sequence[int]) -> bool:
    return sum(map(bool, numbers)) >= LEAST_SHARE_DATED * len(numbers)


def _filled_down(cells: Sequence[str]) -> list[str]:
    filled = [cells[0]]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def _days_and_months(cells: Sequence[str], where: str) -> RowDates | None:
    """From labels such as 31-Jan or 31.01. A spreadsheet may have given them a year of its own."""
    split = [_split_with_year(cell) for cell in cells]
    known = [parts for parts in split if parts]
    if len(known) < max(LEAST_SHARE_DATED * len(cells), SHORTEST_MONTH):
        return None
    dates = iter(read_dates(known, Target.model_construct(), where).tolist())
    _, months, days = zip(*(next(dates) if parts else (0, 0, 0) for parts in split), strict=True)
    return RowDates(months=months, days=days)


def _split_with_year(label: str) -> list[str] | None:
    mark = _MARK.search(label)
    whole = label if not mark or _FOUR_DIGITS.search(label) else f"{label.rstrip('.')}{mark[0]}{LEAP_YEAR}"
    parts = split_date(whole) if mark else None
    return parts if parts and len(parts) == 3 else None


def _emptiness(cells: set[str]) -> int:
    """How surely a row's cells are padding: 2 for blanks or a code, 1 for zeros, and 0 for values."""
    numbers = set()
    for cell in cells:
        with suppress(ValueError):
            numbers |= set() if is_blank(cell) else {float(cell.replace(",", "."))} - set(CODES)
    return 0 if len(numbers) > 1 else 1 if numbers == {0} else 2
