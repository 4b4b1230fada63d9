"""Years that run across New Year, such as October to September."""

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.dates import whole_number
from sgl.data.tables.names import WATER_YEAR_NAMES
from sgl.data.tables.table import Table
from sgl.data.tables.words import plain
from sgl.errors import InputError
from sgl.guesses import guess


def is_named_water_year(table: Table) -> bool:
    return table.dating is Dating.SPANS or plain(table.name(table.anchor)) in WATER_YEAR_NAMES


def partner_year(table: Table) -> tuple[int, int] | None:
    """A column beside the year that always holds the year before or after it, and which: -1 or 1."""
    for column in (table.anchor + 1, table.anchor - 1):
        partners = np.array([whole_number(cell) or 0 for cell in table.column(column)])
        for step in (1, -1):
            if (partners == table.numbers + step).all():
                return column, step
    return None


def year_shifts(table: Table, months: np.ndarray, first_month: int, options: Target, where: str) -> np.ndarray:
    """What to add to a row's year for each of `months`, when the years start in `first_month`."""
    named_after = options.water_year or _named_after(table, where)
    if named_after == "calendar":
        return np.zeros_like(months)
    is_after_new_year = (months < first_month).astype(int)
    return is_after_new_year if named_after == "start" else is_after_new_year - 1


def calendar_years(table: Table, months: np.ndarray, options: Target, where: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """The calendar year of each row of a long table, and the keys that have been honoured."""
    years = table.numbers.astype(int)
    first_month = _first_month(years, months)
    if first_month is not None:
        return years + year_shifts(table, months, first_month, options, where), ("water_year",)
    if is_named_water_year(table):
        raise InputError(f"{where}: its rows do not show when a water year starts. Add a column of calendar years.")
    return years, ()


def _first_month(years: np.ndarray, months: np.ndarray) -> int | None:
    """The month with which the years start, if the months fall back within the years and not between them."""
    same_year = np.diff(years) == 0
    steps = np.diff(months)
    # Rows sorted by anything else, such as the months' names or newest first, fall back more than once a year.
    falls = np.count_nonzero(same_year & (steps < 0))
    starts = months[1:][np.diff(years) == 1]
    if not len(starts) or not len(starts) / 2 < falls <= len(starts) + 1:
        return None
    first_month = int(np.bincount(starts).argmax())
    return first_month if first_month > months.min() else None


def _named_after(table: Table, where: str) -> str:
    if table.dating is Dating.SPANS:
        return "start"
    if partner := partner_year(table):
        return "start" if partner[1] == 1 else "end"
    if is_named_water_year(table):
        guess(f"{where}: a water year is taken to be named after the year of its end. If not, set water_year: start.")
        return "end"
    raise InputError(
        f"{where}: its years run across New Year. Set water_year: to end or start, for the year that names each, "
        "or to calendar if all its months lie in that year."
    )
