"""What each column is for, in a table with a row for each sample."""

import numpy as np

from sgl.data.series.dates import named_month, plain
from sgl.data.series.samples import Cell
from sgl.data.series.table import HEADER_ROWS, YEAR_NAMES, Table
from sgl.data.series.values import is_blank, is_number
from sgl.errors import InputError

MONTH_NAMES = {"month", "mon", "mo", "mm", "mois", "monat", "mes", "mese"}
DAY_NAMES = {"day", "dy", "dd", "jour", "tag", "dia", "giorno"}
LONGEST_MONTH = 31


def named_column(table: Table, names: set[str]) -> int | None:
    """The first column that has one of these names."""
    for column, name in enumerate(table.header):
        if plain(name) in names:
            return column
    return None


def read_years(table: Table) -> np.ndarray:
    """The years of a table that has no whole dates, with their fractions."""
    return np.array([float(cell.replace(",", ".")) for cell in table.column(table.anchor)])


def day_or_month(cell: str) -> int | None:
    """The number from 1 to 31 that a cell writes, in digits or as a month's name."""
    digits = cell.removesuffix(".0")  # whole numbers are often saved as floats
    number = int(digits) if digits.isdecimal() else named_month(cell)
    if number is None or not 1 <= number <= LONGEST_MONTH:
        return None
    return number


def small_number_columns(table: Table) -> dict[int, list[int]]:
    """The columns in which every cell could be a day or a month, with their numbers."""
    found = {}
    for column in range(table.width):
        numbers = []
        for row in table.body:
            number = day_or_month(row.cell(column))
            if number is None:
                break
            numbers.append(number)
        if len(numbers) == len(table.body):
            found[column] = numbers
    return found


def find_month_column(table: Table) -> int | None:
    """The column named as the month, or else the one nearest to the year that varies within 1 to 12."""
    named = named_column(table, MONTH_NAMES)
    if named is not None:
        return named
    candidates = [
        column
        for column, numbers in small_number_columns(table).items()
        if max(numbers) <= 12 and len(set(numbers)) > 1
    ]
    return min(candidates, key=lambda column: abs(column - table.anchor), default=None)


def value_cells(table: Table, date_columns: set[int], wanted: str | None, where: str) -> list[Cell]:
    """Each row's value: from the column `wanted`, by name or by number from 1, or else from the only one there is."""
    _refuse_rows_wider_than_the_header(table, where)
    column = _value_column(table, date_columns, wanted, where)
    _refuse_shifted_rows(table, column, where)
    return [Cell(row.line, row.cell(column)) for row in table.body]


def _value_column(table: Table, date_columns: set[int], wanted: str | None, where: str) -> int:
    candidates = [
        column for column in range(table.width) if column not in date_columns and _holds_values(table, column)
    ]
    labels = [table.header[column] or str(column + 1) for column in candidates]
    listed = ", ".join(labels) or "none"
    if wanted is None:
        if len(candidates) != 1:
            raise InputError(f"{where} has {len(candidates)} columns of values ({listed}). Name one with column:.")
        return candidates[0]

    matches = [column for column, name in enumerate(table.header) if plain(name) == plain(wanted)]
    if len(matches) == 1:
        return matches[0]
    if not matches and wanted.isdecimal():
        numbered = int(wanted) - 1
        if numbered in candidates:
            return numbered
    raise InputError(f"{where} has {len(matches)} columns named {wanted!r}. Set column: to one of {listed}.")


def _holds_values(table: Table, column: int) -> bool:
    """Whether a column is mostly numbers, and neither a part of the date nor the rows' index."""
    if plain(table.header[column]) in MONTH_NAMES | DAY_NAMES | YEAR_NAMES:
        return False
    filled = [cell for cell in table.column(column) if not is_blank(cell)]
    if column < table.anchor and _counts_rows(filled):
        return False
    return sum(map(is_number, filled)) > len(filled) / 2


def _counts_rows(cells: list[str]) -> bool:
    """pandas numbers the rows that it saves from 0, and R from 1."""
    counting = [str(number) for number in range(len(cells) + 1)]
    return cells in (counting[:-1], counting[1:])


def _refuse_rows_wider_than_the_header(table: Table, where: str) -> None:
    """A decimal comma between commas would cut a value in two."""
    header_width = max((len(row.cells) for row in table.above[-HEADER_ROWS:]), default=0)
    # A lone cell is a title, and between spaces a title cannot be told from a header.
    if header_width <= 1 or table.separator == " ":
        return
    for row in table.body:
        if len(row.cells) > header_width:
            raise InputError(
                f"{where}, line {row.line}: the row has more fields than the header. "
                "Mend it; with decimal commas, separate fields with semicolons."
            )


def _refuse_shifted_rows(table: Table, column: int, where: str) -> None:
    """A blank between spaces would put another column's value in the wanted place."""
    if table.separator != " ":
        return
    value_is_last = column == table.width - 1
    for row in table.body:
        lacks_only_the_value = value_is_last and len(row.cells) == table.width - 1
        if len(row.cells) != table.width and not lacks_only_the_value:
            raise InputError(
                f"{where}, line {row.line}: the row has {len(row.cells)} fields, and others have {table.width}. "
                "Write -99 for each missing value."
            )
