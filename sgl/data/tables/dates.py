"""Dates in their many spellings. A whole column is read one way, never cell by cell."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.month_names import month_in_any_language, named_month
from sgl.data.tables.words import REMEMBERED_CELLS
from sgl.errors import InputError
from sgl.guesses import guess

SHORTEST_MONTH = 28
LONGEST_MONTH = 31

_CLOCK = re.compile(
    r"""
    (?<![ ,]) [ T,]+                    # what parts the time from the date
    (?P<hour>\d\d?) : (?P<minute>\d\d)
    (?: :\d\d (?:[.,]\d+)? )?           # seconds
    [ ]? (?P<half>[ap]m)?
    [ ]? (?:z|utc|gmt)?                 # the zone is ignored, so that the date stays as written
    (?: [+-]\d\d :? \d* )?
    $
    """,
    re.IGNORECASE | re.VERBOSE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)  # "Tuesday, " or "Tue. "
_COMPACT_DATE = re.compile(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?")  # 195001 or 19500131
_COMPACT_HOUR = re.compile(r"(?P<date>[12]\d{7})(?P<hour>[01]\d|2[0-4]):?(?P<minute>[0-5]\d)?")  # 1950013118
_COLON_DATE = re.compile(r"([12]\d{3}):(\d\d?):(\d\d?)(?::\d\d?)*")  # 1950:1:16:0
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*")
_MONTH_DOT_YEAR = re.compile(r"\d\d?\.[12]\d{3}")  # 01.1950
_FILLER = re.compile(
    r"""
      (?<=\d) (st|nd|rd|th|er) \b       # 31st, 1er
    | \b de [ ]                         # 31 de enero de 1950
    | [月日] $                          # the last unit of 1950年1月31日
    """,
    re.VERBOSE,
)
_UNIT_BETWEEN_NUMBERS = re.compile(r"(?<=\d)([mM]|[年月] ?)(?=\d)")  # 1950M01, 1950年1月31
_LETTER = r"[^\W\d]"  # of any alphabet
_PART = re.compile(rf"\d+|{_LETTER}+")
# A day or a month has one or two digits, and a year two or four.
_PART_LENGTHS = (1, 2, 4)
# Never a year, a space and two more parts: cut at its decimal comma, "1985 1 24,38" would pass for a date.
_SPELLINGS = (
    re.compile(r"\d+([./-]) ?\d+(\1 ?\d+)?"),  # 1950-01, 31.01.1950: the same mark throughout
    re.compile(rf"(\d\d?[ ./-]*)?{_LETTER}+[ ,./-]*\d+"),  # Jan 1950, 31 Jan 1950
    re.compile(rf"{_LETTER}+[ ./-]*\d\d?[ ,./-]+\d+"),  # January 31, 1950
    re.compile(rf"\d{{4}}[ ./-]*{_LETTER}+\.?([./-]\d\d?)?"),  # 1950 Jan, 1950-Jan-31
)


def whole_number(cell: str) -> int | None:
    """The number in a cell of up to four digits."""
    found = re.fullmatch(r"(\d{1,4})(?:[.,]0+)?", cell)  # whole numbers are often saved as floats
    return int(found[1]) if found else None


@lru_cache(maxsize=REMEMBERED_CELLS)
def day_or_month(cell: str) -> int | None:
    """The number from 1 to 31 that a cell writes, in digits or as a month's name."""
    number = whole_number(cell) or named_month(cell)
    if number is None or number > LONGEST_MONTH:
        return None
    return number


def days_after(origins: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(year, month, day) of the dates that lie whole `days` after `origins`."""
    dates = origins.astype("datetime64[D]") + days
    months = dates.astype("datetime64[M]")
    years, month_of_year = np.divmod(months.astype(int), 12)
    return np.stack([years + 1970, month_of_year + 1, (dates - months).astype(int) + 1], axis=1)


@lru_cache(maxsize=REMEMBERED_CELLS)
def clock_time(cell: str) -> float | None:
    """The share of the day gone by the time at the end of `cell`."""
    if compact := _COMPACT_HOUR.fullmatch(cell):
        return (int(compact["hour"]) + int(compact["minute"] or 0) / 60) / 24
    clock = _CLOCK.search(cell)
    if not clock:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        hour %= 12  # 12 am is midnight
        if clock["half"].lower() == "pm":
            hour += 12
    return (hour + int(clock["minute"]) / 60) / 24


def times_of_day(cells: Sequence[str]) -> np.ndarray | None:
    """The share of the day gone by, if all cells are times: 9 and 18, or 0900 and 1800, or 9:00 and 18:00."""
    texts = {cell: cell.upper().removesuffix("UTC").removesuffix("Z").strip() for cell in set(cells)}
    numbers = {cell: whole_number(text) for cell, text in texts.items()}
    has_minutes = any(number is not None and number > 24 for number in numbers.values())
    shares = {}
    for cell, number in numbers.items():
        if number is None:
            share = clock_time(f"0 {cell}")  # the 0 stands in for a date
        else:
            hour, minute = divmod(number, 100) if has_minutes else (number, 0)
            share = (hour + minute / 60) / 24 if minute < 60 and minute % 5 == 0 else None
        if share is None or share > 1:
            return None
        shares[cell] = share
    return np.array([shares[cell] for cell in cells])


@lru_cache(maxsize=REMEMBERED_CELLS)
def split_date(cell: str) -> list[str] | None:
    """The two or three parts of a date in the order written, or None if `cell` does not look like one."""
    if colons := _COLON_DATE.fullmatch(cell):
        return list(colons.groups())
    hourly = _COMPACT_HOUR.fullmatch(cell)
    text = hourly["date"] if hourly else _CLOCK.sub("", cell)
    text = _WEEKDAY.sub("", text)
    text = text.lstrip("'")  # a spreadsheet's mark for text

    if compact := _COMPACT_DATE.fullmatch(text):
        return [part for part in compact.groups() if part]
    if _NUMBER.fullmatch(text) and not _MONTH_DOT_YEAR.fullmatch(text):
        return None

    text = _FILLER.sub("", text)
    text = _UNIT_BETWEEN_NUMBERS.sub("-", text)
    parts = _PART.findall(text)
    names = [part for part in parts if not part.isdecimal()]
    lengths = [len(part) for part in parts if part.isdecimal()]
    if len(names) > 1 or set(lengths) - set(_PART_LENGTHS) or not any(one.fullmatch(text) for one in _SPELLINGS):
        return None
    # "Gauge 12" is spelt as "Jan 50" is, and is not worth a search through every language.
    read_name = month_in_any_language if 4 in lengths or len(parts) == 3 else named_month
    return parts if all(map(read_name, names)) else None


def read_dates(dates: Sequence[list[str]], options: Target, where: str) -> np.ndarray:
    """(year, month, day) for each split date. A date without a day gets the first of its month."""
    table = np.zeros((len(dates), 3), dtype=int)
    unsure_rows = []
    for row, parts in enumerate(dates):
        named_months = [month for part in parts if not part.isdecimal() and (month := month_in_any_language(part))]
        numbers = [part for part in parts if part.isdecimal()]
        year_first = _year_comes_first(numbers, options.date_order)
        written_year = numbers.pop(0 if year_first else -1)
        year = _full_year(written_year, options.first_year, parts, where)

        # The month is taken to come before the day, until the whole column has been seen.
        month_and_day = [*named_months, *map(int, numbers)]
        if len(month_and_day) == 1:
            month_and_day.append(1)
        table[row] = year, *month_and_day
        if len(numbers) == 2 and not year_first:
            unsure_rows.append(row)

    if unsure_rows:
        _, first, second = table[unsure_rows].T
        if _day_comes_first(first, second, options.date_order, where):
            table[unsure_rows, 1] = second
            table[unsure_rows, 2] = first
    return table


def _year_comes_first(numbers: list[str], date_order: str | None) -> bool:
    """Four digits are the year, whatever `date_order` says."""
    if len(numbers[0]) == 4:
        return True
    return date_order == "ymd" and len(numbers[-1]) < 4


def _full_year(written: str, first_year: int | None, date: list[str], where: str) -> int:
    """A year without its century falls in the hundred years from `first_year` on."""
    if len(written) == 4:
        return int(written)
    if first_year is None:
        raise InputError(
            f"{where}: the date {'-'.join(date)} has no century. Set first_year: to the record's first year, "
            "and date_order: ymd if the year comes first."
        )
    years_later = (int(written) - first_year) % 100
    return first_year + years_later


def _day_comes_first(first: np.ndarray, second: np.ndarray, date_order: str | None, where: str) -> bool:
    """Whether dates such as 01/02/1950 start with the day, given the first and the second number of each."""
    if date_order:
        return date_order == "dmy"

    # Only a day can exceed 12.
    first_exceeds = bool(first.max() > 12)
    second_exceeds = bool(second.max() > 12)
    if first_exceeds != second_exceeds:
        return first_exceeds

    # A monthly record keeps to one day while its month goes round.
    distinct = (len(set(first)), len(set(second)))
    if distinct in ((1, 12), (12, 1)):
        day_first = distinct == (1, 12)
        taken, other = ("dmy", "mdy") if day_first else ("mdy", "dmy")
        guess(f"{where}: the dates are taken as {taken}, which makes them monthly. If not, set date_order: {other}.")
        return day_first
    raise InputError(f"{where}: the day and the month cannot be told apart. Set date_order: to dmy or mdy.")
