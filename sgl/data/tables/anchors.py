"""Finding the column that dates a table's rows."""

import re
from collections.abc import Callable
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from sgl.data.tables.dates import day_or_month, split_date
from sgl.data.tables.names import DATE_NAMES, MONTH_NAMES, WATER_YEAR_NAMES, YEAR_NAMES, names_a_station
from sgl.data.tables.rows import Row
from sgl.data.tables.values import FOOTNOTE, is_blank, is_number, is_value
from sgl.data.tables.words import plain
from sgl.errors import InputError

# How far down the file to look for the columns' names.
ROWS_SEARCHED_FOR_NAMES = 100
# With fewer rows of numbers, the separator has only happened to split a few lines of prose.
LEAST_DATA_ROWS = 3
MOST_ROWS_PER_DATA_ROW = 10
# Trying every cell as a date is slow, so about this many rows speak for a long file.
SAMPLED_ROWS = 60
# A spreadsheet's day numbers have had five digits since 1927. Smaller ones are more likely years or counts.
SMALLEST_USUAL_SERIAL = 10_000
# Stamps in the middle of their months can be a little further apart than a month is long.
MONTHLY_STEPS = (28, 32)

_YEAR = re.compile(rf"(?P<year>[12]\d{{3}}(?:[.,]\d+)?) ?{FOOTNOTE}?")  # 1950, 1950.042 or 1950*
_SPAN = re.compile(r"(?P<year>[12]\d{3}) ?[-/–] ?(?P<next>\d\d|\d{4})")  # 1950/51
_SERIAL = re.compile(r"[1-9]\d{0,4}([.,]\d+)?")


class Dating(Enum):
    """How a column dates its rows."""

    DATES = auto()
    YEARS = auto()
    SPANS = auto()  # of two years
    SERIALS = auto()  # a spreadsheet's day numbers


YEARLY = (Dating.YEARS, Dating.SPANS)


class Anchor(NamedTuple):
    """A column that may date the rows."""

    column: int
    dating: Dating

    def dates(self, row: Row) -> bool:
        """Whether the row has a date of this kind in this column."""
        cell = row.cell(self.column)
        if not cell or row.is_comment:
            return False
        if self.dating is Dating.DATES:
            return bool(split_date(cell))
        if self.dating is Dating.SPANS:
            span = _SPAN.fullmatch(cell)
            return span is not None and str(int(span["year"]) + 1).endswith(span["next"])
        pattern = _YEAR if self.dating is Dating.YEARS else _SERIAL
        return bool(pattern.fullmatch(cell))

    def number(self, row: Row) -> float:
        """The year or the day number of a dated row, with its fraction. Of a span, the first year."""
        cell = row.cell(self.column)
        year = _YEAR.fullmatch(cell) or _SPAN.fullmatch(cell)
        return float((year["year"] if year else cell).replace(",", "."))


def find_anchor(rows: list[Row], where: str) -> Anchor | None:
    """The column that most plausibly dates the rows, if any does."""
    data_rows = [row for row in rows if _may_hold_data(row)]
    uncommented_count = sum(not row.is_comment for row in rows)
    if len(data_rows) < max(uncommented_count / MOST_ROWS_PER_DATA_ROW, LEAST_DATA_ROWS):
        return None
    # Neighbours at both ends join the sample, since an even stride may hit the same date of every station.
    stride = max(len(data_rows) // SAMPLED_ROWS, 1)
    sample = data_rows if stride == 1 else [*data_rows[::stride], *data_rows[-SAMPLED_ROWS // 4 :]]
    year_columns = _columns_named(rows, YEAR_NAMES)
    water_year_columns = _columns_named(rows, WATER_YEAR_NAMES)
    has_named_parts = bool(year_columns and _columns_named(rows, MONTH_NAMES))
    date_columns = _columns_named(rows, DATE_NAMES)

    def doubt(anchor: Anchor) -> tuple[bool, ...]:
        """Each test counts for more than all below it. In a tie the leftmost column wins."""
        dated = [row for row in sample if anchor.dates(row)]
        typical = dated[len(dated) // 2].cell(anchor.column)
        surely_a_date = anchor.dating is Dating.DATES and not is_number(typical)
        if surely_a_date and has_named_parts:
            surely_a_date = any(len(part) == 4 for part in split_date(typical) or [])  # Jan-70 lacks its century
        return (
            anchor.dating is not Dating.SPANS,
            not surely_a_date,
            anchor.column not in year_columns,
            anchor.dating is not Dating.SERIALS,
            anchor.column not in water_year_columns,
            anchor.dating is Dating.YEARS and not runs_like_years(anchor, data_rows),
        )

    possible = []
    for column in range(max(len(row.cells) for row in sample)):
        for dating in Dating:
            anchor = Anchor(column, dating)
            if dating is Dating.SERIALS and not _runs_like_serials(anchor, data_rows, column in date_columns):
                continue
            if _dates_most(anchor, sample, is_named=column in year_columns):
                possible.append(anchor)
    named = _columns_where(rows, names_a_station)
    # Without a name to go by, any column of words may hold the stations. That is enough to choose between dates.
    n_dates = sum(anchor.dating is Dating.DATES for anchor in possible)
    stations = named or (_columns_of_words(sample) if n_dates > 1 else set())
    of_values = [anchor for anchor in possible if not _is_of_stations(anchor, stations, data_rows)]
    if possible and named and not of_values:
        raise InputError(
            f"{where}: the date in column {min(possible, key=doubt).column + 1} never changes within a station, so it "
            "is not the date of the values. Add a column that is."
        )
    return min(of_values or possible, key=doubt, default=None)


def _columns_of_words(rows: list[Row]) -> set[int]:
    cells = enumerate(rows[len(rows) // 2].cells)
    return {column for column, cell in cells if cell[:1].isalpha() and not (split_date(cell) or day_or_month(cell))}


def _is_of_stations(anchor: Anchor, station_columns: set[int], rows: list[Row]) -> bool:
    """Whether each of several stations keeps one date over its rows, as it does the day on which it was installed."""

    def is_fixed_by(column: int) -> bool:
        dates: dict[str, str] = {}
        for row in filter(anchor.dates, rows):
            if dates.setdefault(row.cell(column), row.cell(anchor.column)) != row.cell(anchor.column):
                return False
        return 1 < len(dates) <= len(rows) / 2

    return any(map(is_fixed_by, station_columns - {anchor.column}))


def _may_hold_data(row: Row) -> bool:
    return len(row.cells) > 1 and not row.is_comment and any(is_value(cell) or is_blank(cell) for cell in row.cells)


def _columns_named(rows: list[Row], names: set[str]) -> set[int]:
    return _columns_where(rows, lambda cell: plain(cell).rstrip(",") in names)


def _columns_where(rows: list[Row], is_wanted: Callable[[str], bool]) -> set[int]:
    """Those with such a word near the top of the file."""
    return {
        column
        for row in rows[:ROWS_SEARCHED_FOR_NAMES]
        for column, cell in enumerate(row.uncommented().cells)
        if cell[:1].isalpha() and is_wanted(cell)
    }


def _dates_most(anchor: Anchor, rows: list[Row], is_named: bool) -> bool:
    dated = [row.cell(anchor.column) for row in rows if anchor.dates(row)]
    # A station number can look like a date, but it does not change.
    return len(dated) > len(rows) / 2 and (is_named or len(set(dated)) > 1)


def _steps(anchor: Anchor, rows: list[Row]) -> list[float]:
    numbers = [anchor.number(row) for row in rows[:SAMPLED_ROWS] if anchor.dates(row)]
    return [abs(after - before) for before, after in pairwise(numbers)]


def runs_like_years(anchor: Anchor, rows: list[Row]) -> bool:
    """Rain or pressure can also lie between 1000 and 3000, but it jumps about."""
    steps = _steps(anchor, rows)
    return sum(step <= 1 for step in steps) > len(steps) / 2


def _runs_like_serials(anchor: Anchor, rows: list[Row], is_named: bool) -> bool:
    """Day numbers need the name of a date, or else to come first and go up by months."""
    if not is_named and anchor.column > 0:
        return False
    last = next((row for row in reversed(rows) if anchor.dates(row)), None)
    first = next((row for row in rows if anchor.dates(row)), None)
    if first is None or last is None or max(anchor.number(first), anchor.number(last)) < SMALLEST_USUAL_SERIAL:
        return False
    steps = _steps(anchor, rows)
    shortest = 0 if is_named else MONTHLY_STEPS[0]
    return sum(step > 0 and shortest <= step <= MONTHLY_STEPS[1] for step in steps) > len(steps) / 2
