"""Which columns hold which months, in a table with a row for each year."""

import re
from collections.abc import Callable

from sgl.data.tables.dates import MONTH_INITIALS, middle_month, named_month, plain
from sgl.data.tables.table import Table
from sgl.data.tables.water_years import partner_year

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
# With fewer, the names of stations might begin like those of months by chance.
LEAST_NAMED_MONTHS = 3

_NUMBERED = re.compile(r"(?:m|month|mes|x)?[ _]?(\d\d?)(?:\.0|月)?")
_WORD = re.compile(r"[^\W\d_]+")
_SUMMARY = re.compile(r"ann.*|tot.*|sum|mean|avg|average|max|min|year|")


def named_months(table: Table) -> dict[int, int]:
    """The month of each column that the header gives one, from left to right."""
    names = _names(table)
    for read in (named_month, _month_in_name, _numbered_month):
        found = _columns(names, read)
        if len(found) == 12 and len(set(found.values())) == 12:
            return found
    if by_initials := _by_initials(names):
        return by_initials
    found = _columns(names, named_month)
    if len(found) < LEAST_NAMED_MONTHS:
        return {}
    return found if partner_year(table) else _completed(found, names, table.anchor)


def named_seasons(table: Table) -> dict[int, int]:
    """The middle month of each column that has a three-month label."""
    found = _columns(_names(table), middle_month)
    return found if len(found) >= LEAST_NAMED_MONTHS else {}


def _names(table: Table) -> list[str]:
    """The year may have no name or one of several words, and totals none. Then the months are taken to follow it."""
    if any(table.header) and (table.separator != " " or len(table.header) == table.width):
        return table.header
    for row in table.header_rows:
        months = _columns(row.cells, named_month) or _columns(row.cells, middle_month)
        if len(months) == 12 and table.anchor + 12 < table.width:
            if table.separator != " " and min(months) > table.anchor:
                return row.cells
            return [""] * (table.anchor + 1) + row.cells[min(months) :]
    return table.header


def _columns(names: list[str], read: Callable[[str], int | None]) -> dict[int, int]:
    return {column: month for column, name in enumerate(names) if (month := read(name))}


def _month_in_name(name: str) -> int | None:
    """As in "rain_oct" or "Oct (mm)", but not "Oct-Dec"."""
    months = [month for word in _WORD.findall(name) if (month := named_month(word))]
    return months[0] if len(months) == 1 else None


def _numbered_month(name: str) -> int | None:
    if plain(name) in ROMAN:
        return ROMAN.index(plain(name)) + 1
    numbered = _NUMBERED.fullmatch(plain(name))
    # A 13th numbered column is counted too, so that numbered stations do not pass for twelve months.
    return int(numbered[1]) if numbered else None


def _by_initials(names: list[str]) -> dict[int, int]:
    """Twelve names in a row that begin as the months do, from whichever month."""
    initials = "".join(plain(name)[:1] or " " for name in names)
    for first in range(12):
        start = initials.find(MONTH_INITIALS[first:] + MONTH_INITIALS[:first])
        # DJF, JFM and so on have the same initials, but each stands for the month after.
        if start >= 0 and all(len(name) <= 2 for name in names[start : start + 12]) and len(names[start]) == 1:
            return {start + offset: (first + offset) % 12 + 1 for offset in range(12)}
    return {}


def _completed(found: dict[int, int], names: list[str], anchor: int) -> dict[int, int]:
    """All twelve, where the known names stand in order among others, as in a language that is only partly known."""
    offsets = {(month - column) % 12 for column, month in found.items()}
    columns = range(anchor + 1, anchor + 13)
    fits = len(offsets) == 1 and set(found) <= set(columns) and columns[-1] < len(names)
    if not fits or any(_SUMMARY.fullmatch(plain(names[column])) or middle_month(names[column]) for column in columns):
        return found
    offset = offsets.pop()
    return {column: (column + offset - 1) % 12 + 1 for column in columns}
