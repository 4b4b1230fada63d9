"""A table with a column for each year, rewritten with a row for each value. The usual layouts then read it.

Month,Day,2001,2002          year,Month,Day,value
1,1,0.0,5.9            →     2001,1,1,0.0
"""

import re
from calendar import isleap
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from sgl.data.tables.anchors import ROWS_SEARCHED_FOR_NAMES, Anchor, Dating, runs_like_years
from sgl.data.tables.dates import SHORTEST_MONTH, split_date
from sgl.data.tables.names import names_a_summary, names_no_measurement
from sgl.data.tables.row_labels import RowDates, keeps_leap_day, month_and_day, row_dates
from sgl.data.tables.rows import Row
from sgl.data.tables.spaced import tidy
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_value
from sgl.data.tables.workbook import CELL_BORDER
from sgl.errors import InputError

FEWEST_YEARS = 3
# Beside the whole dates of one year, fewer numbers in a row are more likely those of stations.
FEWEST_YEARS_BESIDE_DATES = 10
ROWS_OF_A_YEAR = (12, 365, 366, 372)

_YEAR = re.compile(r"[XYxy]?(?P<written>(?P<year>(?:1[6-9]|2[01])\d\d)(?: ?[-/–] ?\d\d(?:\d\d)?)?)(?:\.0|年)?")


def table_of_years_across(rows: list[Row], separator: str, where: str) -> Table | None:
    """None unless a header names years, and the rows below it have none of their own."""
    position = next((index for index, row in enumerate(rows[:ROWS_SEARCHED_FOR_NAMES]) if _names_years(row)), None)
    if position is None:
        return None
    header = rows[position].uncommented()
    body = [row for row in rows[position + 1 :] if not (row.is_comment or names_a_summary(row.label))]
    if len(body) < FEWEST_YEARS:
        return None
    names = _names_over(header.cells, body, separator)
    years = {column: year["written"] for column, name in enumerate(names) if (year := _YEAR.fullmatch(name))}
    label_columns = range(min(years))
    if any(
        _has_own_years(body, column, len(years))
        for column in label_columns or [0]
        if not names_no_measurement(names[column])
    ):
        return None
    if odd := [names[column] for column in range(min(years), max(years)) if column not in years]:
        raise InputError(f"{where}, line {header.line}: the column {odd[0]!r} is no year. Rename or remove it.")

    body = tidy(body) if separator == " " else body
    labels = [[row.cell(column) for row in body] for column in label_columns]
    dates = row_dates(labels, names[: min(years)], len(body), where)
    dated = _dated_rows(body, dates, years, separator, where)
    kept_labels = [column for column in label_columns if column not in dates.columns]
    parts = ["month", "day"] if dates.days or dates.days_of_year else ["month"] if dates.months else []
    new_header = ["year", *parts, *(names[column] for column in kept_labels), "value"]
    lines = {row.line for row in dated.values()}
    return Table(
        above=[*(row.uncommented() for row in rows[:position]), Row(header.line, new_header, " ".join(new_header))],
        body=list(_long_rows(dated, dates, years, kept_labels, where)),
        below=[row for row in rows[position + 1 :] if row.line not in lines],
        dated_by=Anchor(0, Dating.YEARS if all(map(str.isdecimal, years.values())) else Dating.SPANS),
        separator=CELL_BORDER if separator == " " else separator,
        width=len(new_header),
        set_aside=tuple(_columns_after(max(years), names, body)),
        n_values_written=len(years),
    )


def _names_years(row: Row) -> bool:
    """Years in order, most of them one after another, and no other number."""
    if len(row.cells) < FEWEST_YEARS:
        return False
    cells = row.uncommented().cells
    years = [int(year["year"]) for cell in cells if (year := _YEAR.fullmatch(cell))]
    if len(years) < FEWEST_YEARS or any(is_value(cell) and not _YEAR.fullmatch(cell) for cell in cells):
        return False
    steps = [after - before for before, after in pairwise(years)]
    return max(steps.count(1), steps.count(-1)) > len(steps) / 2


def _names_over(names: list[str], body: list[Row], separator: str) -> list[str]:
    """Between spaces the first columns may have no names, and R gives none to its row labels."""
    usual_width = sorted(len(row.cells) for row in body)[len(body) // 2]
    may_be_short = separator == " " or bool(_YEAR.fullmatch(names[0]))
    return [""] * (usual_width - len(names)) + names if may_be_short else names


def _has_own_years(body: list[Row], column: int, n_years: int) -> bool:
    """Then the header's numbers are the ids of stations, or a row of values."""
    dates = [parts for row in body if (parts := split_date(row.cell(column)))]
    if len(dates) > len(body) / 2:
        years = {part for parts in dates for part in parts if len(part) == 4}
        if years:
            return len(years) > 1 or n_years < FEWEST_YEARS_BESIDE_DATES
        # 31-Jan is a day. 01/01/01 has a year, and so has Jan-01 if no number beside it could end a month.
        numbers = {int(part) for parts in dates for part in parts if part.isdecimal()}
        return len(dates[0]) == 3 or not SHORTEST_MONTH <= max(numbers) <= 31 or len(numbers) < SHORTEST_MONTH
    anchor = Anchor(column, Dating.YEARS)
    are_serials = len(body) > 366 and all(len(row.cell(column)) == 5 and row.cell(column).isdecimal() for row in body)
    return are_serials or (sum(map(anchor.dates, body)) > len(body) / 2 and runs_like_years(anchor, body))


def _dated_rows(body: list[Row], dates: RowDates, years: dict[int, str], separator: str, where: str) -> dict[int, Row]:
    """By their position. A row of values without a date is refused, unless it lies outside a whole year of rows."""
    filled = {index: row for index, row in enumerate(body) if len(row.cells) > 1}
    dated = {index: row for index, row in filled.items() if dates.is_dated(index)}
    is_whole = any(len(dated) % n_rows == 0 for n_rows in ROWS_OF_A_YEAR)
    for index, row in filled.items():
        has_values = any(is_value(row.cell(column)) for column in years)
        if index not in dated and has_values and not (dated and is_whole and not min(dated) < index < max(dated)):
            label = " ".join(row.cells[: min(years)]).strip()
            raise InputError(f"{where}, line {row.line}: {label!r} is not a date. Mend or remove that row.")
        if index in dated and separator == " " and len(row.cells) <= max(years):
            raise InputError(f"{where}, line {row.line}: fewer values than years. Write NA for each missing value.")
    if not dated:
        raise InputError(f"{where} has a column for each year, but no rows of values. Check that it is the right file.")
    return dated


def _long_rows(
    rows: dict[int, Row], dates: RowDates, years: dict[int, str], label_columns: list[int], where: str
) -> Iterator[Row]:
    """Year by year, so that months which run across New Year show as such."""
    n_days = max(dates.days_of_year, default=0)
    keeps_leap = False
    if n_days == 366 and (common_years := [column for column, year in years.items() if not isleap(int(year[:4]))]):
        in_common_years: dict[int, set[str]] = defaultdict(set)
        for index, row in rows.items():
            in_common_years[dates.days_of_year[index]].update(map(row.cell, common_years))
        keeps_leap = keeps_leap_day(in_common_years, where)

    for column, year in years.items():
        for index, row in rows.items():
            date: tuple[int, ...] | None = tuple(part[index] for part in (dates.months, dates.days) if part)
            if n_days:
                date = month_and_day(dates.days_of_year[index], int(year[:4]), n_days, keeps_leap)
            if date is not None:
                yield Row(row.line, [year, *map(str, date), *map(row.cell, label_columns), row.cell(column)], row.text)


def _columns_after(last_year: int, names: list[str], rows: list[Row]) -> list[str]:
    """The names of those that hold numbers."""
    columns = range(last_year + 1, max(len(row.cells) for row in rows))
    filled = [column for column in columns if any(is_value(row.cell(column)) for row in rows)]
    return [names[column] if column < len(names) and names[column] else str(column + 1) for column in filled]
