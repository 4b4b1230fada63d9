"""A table with a column for each year, rewritten with a row for each value. The usual layouts then read it.

Month,Day,2001,2002          year,Month,Day,value
1,1,0.0,5.9            →     2001,1,1,0.0
"""

import re
from calendar import isleap
from datetime import date, timedelta
from itertools import pairwise

from sgl.data.tables.anchors import ROWS_SEARCHED_FOR_NAMES, Anchor, Dating, runs_like_years
from sgl.data.tables.dates import day_or_month, split_date, whole_number
from sgl.data.tables.month_names import months_named, named_season
from sgl.data.tables.names import names_a_place, names_a_summary, names_no_measurement
from sgl.data.tables.rows import Row
from sgl.data.tables.spaced import tidy
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_blank, is_value
from sgl.data.tables.workbook import CELL_BORDER
from sgl.errors import InputError
from sgl.guesses import guess

FEWEST_YEARS = 3
LEAST_SHARE_DATED = 0.7  # of the rows, for a column to hold their days or months
LEAP_YEAR = 2000
LEAP_DAY = 60

_YEAR = re.compile(r"[XYxy]?(?P<written>(?P<year>(?:1[6-9]|2[01])\d\d)(?: ?[-/–] ?\d\d(?:\d\d)?)?)(?:\.0|年)?")
_FOUR_DIGITS = re.compile(r"\b[12]\d{3}(?!\d)")
_MARK = re.compile(r"[ ./-]")


def table_of_years_across(rows: list[Row], separator: str, where: str) -> Table | None:
    """None unless a header names years, and the rows below it have none of their own."""
    position = next((index for index, row in enumerate(rows[:ROWS_SEARCHED_FOR_NAMES]) if _names_years(row)), None)
    if position is None:
        return None
    header = rows[position].uncommented()
    body = [row for row in rows[position + 1 :] if not row.is_comment]
    if len(body) < FEWEST_YEARS:
        return None
    names = _names_over(header.cells, body, separator)
    years = {column: year["written"] for column, name in enumerate(names) if (year := _YEAR.fullmatch(name))}
    if _have_own_years(body, names, min(years)):
        return None
    if odd := [names[column] for column in range(min(years), max(years)) if column not in years]:
        raise InputError(f"{where}, line {header.line}: the column {odd[0]!r} is no year. Rename or remove it.")

    body = tidy(body) if separator == " " else body
    labels = {row.line: row.cells[: min(years)] + [""] * (min(years) - len(row.cells)) for row in body}
    dated = _dated_rows(body, labels, names[: min(years)], where)
    for row in dated:
        if separator == " " and len(row.cells) <= max(years):
            raise InputError(f"{where}, line {row.line}: fewer values than years. Write NA for each missing value.")
    label_names = _spell_out_days(dated, labels, names[: min(years)], years, where)

    day_column = next((column for column, cell in enumerate(labels[dated[0].line]) if _with_year(cell, "2000")), None)
    long_rows = [
        Row(row.line, [*_date_cells(year, labels[row.line], day_column), row.cell(column)], row.text)
        for column, year in years.items()
        for row in dated
    ]
    if day_column is None:
        anchor = Anchor(0, Dating.YEARS if all(map(str.isdecimal, years.values())) else Dating.SPANS)
    else:
        anchor = Anchor(day_column, Dating.DATES)
    new_header = [*(["year"] if day_column is None else []), *label_names, "value"]
    lines = {row.line for row in dated}
    return Table(
        above=[*(row.uncommented() for row in rows[:position]), Row(header.line, new_header, " ".join(new_header))],
        body=long_rows,
        below=[row for row in rows[position + 1 :] if row.line not in lines],
        dated_by=anchor,
        separator=CELL_BORDER if separator == " " else separator,
        width=len(new_header),
        set_aside=tuple(_columns_after(max(years), names, dated)),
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


def _have_own_years(body: list[Row], names: list[str], n_labels: int) -> bool:
    """Then the header's numbers are the ids of stations, or a row of values."""
    for column in range(max(n_labels, 1)):
        cells = [row.cell(column) for row in body]
        years = {part for cell in cells for part in split_date(cell) or () if len(part) == 4}
        anchor = Anchor(column, Dating.YEARS)
        are_years = sum(map(anchor.dates, body)) > len(body) / 2 and runs_like_years(anchor, body)
        are_serials = len(body) > 366 and all(len(cell) == 5 and cell.isdecimal() for cell in cells)
        if not names_no_measurement(names[column]) and (len(years) > 1 or are_years or are_serials):
            return True
    return False


def _dated_rows(body: list[Row], labels: dict[int, list[str]], names: list[str], where: str) -> list[Row]:
    """Those of days, of months or of stations. The names of months in `labels` are replaced by their numbers."""
    rows = [row for row in body if not names_a_summary(row.label) and len(row.cells) > 1] or body
    date_columns = []
    for column, name in enumerate(names):
        cells = [labels[row.line][column] for row in rows]
        if names_no_measurement(name) and not names_a_place(name):
            continue
        months = months_named(set(cells)) if len(set(cells)) <= 2 * 12 else {}
        cells = [str(months.get(cell, cell)) for cell in cells]
        if not names_a_place(name) and sum(map(_is_date_label, cells)) >= LEAST_SHARE_DATED * len(rows):
            date_columns.append(column)
            for row, cell in zip(rows, cells, strict=True):
                labels[row.line][column] = cell

    def wrong_label(row: Row) -> str | None:
        return next((labels[row.line][c] for c in date_columns if not _is_date_label(labels[row.line][c])), None)

    dated = [row for row in rows if wrong_label(row) is None]
    if not dated:
        raise InputError(f"{where} has a column for each year, but no row with a whole date. Mend its first columns.")
    for row in rows:
        if dated[0].line < row.line < dated[-1].line and wrong_label(row) is not None:
            raise InputError(f"{where}, line {row.line}: {wrong_label(row)!r} is not a date. Mend or remove that row.")
    return dated


def _is_date_label(cell: str) -> bool:
    is_day_of_year = 1 <= (whole_number(cell) or 0) <= 366
    return bool(is_day_of_year or day_or_month(cell) or named_season(cell) or _with_year(cell, "2000"))


def _with_year(label: str, year: str) -> str | None:
    """The whole date, if the label is a day such as 31-Jan. A spreadsheet may have given it some year of its own."""
    mark = _MARK.search(label)
    if not mark or is_value(label):
        return None
    whole = _FOUR_DIGITS.sub(year, label) if _FOUR_DIGITS.search(label) else f"{label.rstrip('.')}{mark[0]}{year}"
    return whole if len(split_date(whole) or ()) == 3 else None


def _date_cells(year: str, labels: list[str], day_column: int | None) -> list[str]:
    if day_column is None:
        return [year, *labels]
    return [*labels[:day_column], _with_year(labels[day_column], year) or "", *labels[day_column + 1 :]]


def _spell_out_days(
    rows: list[Row], labels: dict[int, list[str]], names: list[str], years: dict[int, str], where: str
) -> list[str]:
    """Rows 1 to 366 are days of the year, unless row 60 is kept for 29 February. Returns the labels' names."""
    is_numbered = len(names) == 1 and [whole_number(labels[row.line][0]) for row in rows] == [*range(1, 367)]
    common_years = [column for column, year in years.items() if not isleap(int(year[:4]))]
    if not (is_numbered and common_years):
        return names
    leap_day, last_day = (
        _emptiness({rows[day - 1].cell(column) for column in common_years}) for day in (LEAP_DAY, 366)
    )
    if leap_day == last_day > 0:
        guess(f"{where}: row 60 is taken as 1 March in a year of 365 days. If it is 29 February, leave it blank there.")
    if leap_day <= last_day:
        return names
    for index, row in enumerate(rows):
        labels[row.line] = [f"{date(LEAP_YEAR, 1, 1) + timedelta(index):%Y-%m-%d}"]
    cells = rows[LEAP_DAY - 1].cells
    cells[:] = ["" if column in common_years else cell for column, cell in enumerate(cells)]
    return ["date"]


def _emptiness(cells: set[str]) -> int:
    """How surely a row's cells are padding: 2 for blanks or a code, 1 for zeros, and 0 for values."""
    if all(map(is_blank, cells)):
        return 2
    if len(cells) > 1:
        return 0
    return 2 if next(iter(cells)).strip("0.,") else 1


def _columns_after(last_year: int, names: list[str], rows: list[Row]) -> list[str]:
    """The names of those that hold numbers."""
    columns = range(last_year + 1, max(len(row.cells) for row in rows))
    filled = [column for column in columns if any(is_value(row.cell(column)) for row in rows)]
    return [names[column] if column < len(names) and names[column] else str(column + 1) for column in filled]
