"""Which columns hold which months, in a table with a row for each year."""

import re
from collections.abc import Callable

from sgl.data.tables.columns import named_column
from sgl.data.tables.dates import SHORTEST_MONTH, whole_number
from sgl.data.tables.month_names import LEAST_NAMED_MONTHS, middle_month, months_named, named_month, named_season
from sgl.data.tables.names import ANCHOR_NAMES, DAY_NAMES, names_a_summary, names_no_measurement
from sgl.data.tables.table import Table
from sgl.data.tables.water_years import partner_year
from sgl.data.tables.words import plain
from sgl.season import MONTH_INITIALS

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")

_NUMBERED = re.compile(r"(?:m|month|mes|x)?[ _]?(\d\d?)(?:\.0|月)?")
_WORD = re.compile(r"[^\W\d_]+")


def named_months(table: Table, by_name: bool = False) -> dict[int, int]:
    """The month of each column that the header gives one, from left to right. Numbers count unless it is `by_name`."""
    names = _names(table)
    readers: list[Callable[[str], int | None]] = [named_month, _month_in_name]
    for read in readers if by_name else [*readers, _numbered_month]:
        found = _columns(names, read)
        if len(found) == 12 and len(set(found.values())) == 12:
            return found
    if by_initials := _by_initials(names):
        return by_initials
    months = months_named([name for column, name in enumerate(names) if _may_be_a_month(table, column, name)])
    found = _columns(names, months.get)
    return _completed(found, names, table) if len(found) >= LEAST_NAMED_MONTHS else {}


def is_known_name(table: Table, column: int) -> bool:
    """Whether a column of `named_months` has its month by its own name, and not only by its place."""
    names = _names(table)
    name = names[column]
    return bool(len(name) <= 2 or _month_in_name(name) or _numbered_month(name) or name in months_named(names))


def _may_be_a_month(table: Table, column: int, name: str) -> bool:
    is_known = plain(name) in ANCHOR_NAMES | DAY_NAMES or names_no_measurement(name)
    return column != table.anchor and not is_known and (bool(named_month(name)) or not named_season(name))


def named_seasons(table: Table) -> dict[int, str]:
    """The label of each column that is for a season."""
    found = {column: name for column, name in enumerate(_names(table)) if named_season(name)}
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


def _completed(found: dict[int, int], names: list[str], table: Table) -> dict[int, int]:
    """All twelve, where the known names stand in order among others, as they do beside a misspelt one."""
    offsets = {(month - column) % 12 for column, month in found.items()}
    first = table.anchor + 1 + bool(day_column(table) == table.anchor + 1)
    columns = range(first, first + 12)
    fits = len(offsets) == 1 and set(found) <= set(columns) and columns[-1] < len(names) and not partner_year(table)
    unknown = [names[column] for column in columns if column not in found] if fits else []
    if not fits or any(names_a_summary(name) or names_no_measurement(name) for name in unknown):
        return found
    offset = offsets.pop()
    return {column: (column + offset - 1) % 12 + 1 for column in columns}


def day_column(table: Table) -> int | None:
    """By its name, or else the column beside the year that counts the days of a month from 1."""
    named = named_column(table, DAY_NAMES)
    if named is not None:
        return named
    for column in (table.anchor + 1, table.anchor - 1):
        days = [whole_number(row.cell(column)) for row in table.body[:SHORTEST_MONTH]]
        if days == list(range(1, SHORTEST_MONTH + 1)) and len(set(table.numbers[:SHORTEST_MONTH])) == 1:
            return column
    return None
