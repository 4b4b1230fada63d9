"""Finding the table in a text file: its separator, header and dated rows."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sgl.data.series.dates import plain, split_date
from sgl.data.series.values import is_blank, is_number
from sgl.errors import InputError

SEPARATORS = ("\t", ";", "|", ",", " ")
YEAR_NAMES = {"year", "yr", "yyyy", "annee", "an", "jahr", "ano", "anno"}


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """`anchor` is the column that dates each row: whole dates if `has_dates`, or else years."""

    above: list[Row]
    body: list[Row]
    below: list[Row]
    anchor: int
    has_dates: bool
    separator: str

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in self.body)

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body]

    @cached_property
    def header(self) -> list[str]:
        """The names of the columns, blank where there are none. A row of units may stand below them."""
        rows = [row.cells for row in self.above[-2:] if self.width <= len(row.cells) <= self.width + 1]
        named = [cells for cells in rows if plain(cells[self.anchor]) in YEAR_NAMES | {"date", "time", "month"}]
        return (named or rows[::-1] or [[""] * self.width])[0]


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"[12]\d{3}([.,]\d+)?", cell))


def find_table(text: str, where: str) -> Table:
    lines = unicodedata.normalize("NFKC", text).replace("−", "-").splitlines()
    for separator in SEPARATORS:
        rows = [Row(number, cells) for number, line in enumerate(lines, 1) if (cells := _split(line, separator))]
        if table := _dated_rows(rows, separator, where):
            return table
    raise InputError(
        f"{where} has no dated rows. Give series: a file with dates (1950-01), year and month columns, "
        "or a row of twelve values per year. Format a spreadsheet's day numbers as dates before saving."
    )


def _split(line: str, separator: str) -> list[str]:
    line = re.sub(r"[\u200b-\u200f\u2060]", "", line)
    try:
        source = " ".join(line.split()) if separator == " " else line
        cells = next(csv.reader([source], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    cells = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _dated_rows(rows: list[Row], separator: str, where: str) -> Table | None:
    if not (anchor := _find_anchor(rows)):
        return None
    column, has_dates = anchor
    dated = [_is_dated(row, column, has_dates) for row in rows]
    first, last = dated.index(True), len(rows) - 1 - dated[::-1].index(True)
    if not has_dates and len(rows[first].cells) == 2 and len(rows[first + 1].cells) > 12:
        first += 1  # PSL opens with the first and the last year
    above = [_uncommented(row) for row in rows[:first]]
    for index in range(max(first - 1, 0), min(last + 2, len(rows))):
        row, inside = rows[index], first <= index <= last
        if dated[index] or row.cells[0].startswith(("#", "%")) or (inside and any(row.cells == r.cells for r in above)):
            continue
        # Next to the table, a row shaped like data is a mistyped date and not a title or a footer.
        like_data = len(row.cells) == len(rows[first].cells) and is_number(row.cells[-1])
        if inside or (like_data and re.match(r"\d", row.cell(column))):
            raise InputError(f"{where}, line {row.line}: {row.cell(column)!r} is not a date. Mend or remove that row.")
    body = [row for row, keep in zip(rows[first : last + 1], dated[first:], strict=False) if keep]
    return Table(above, body, rows[last + 1 :], column, has_dates, separator)


def _find_anchor(rows: list[Row]) -> tuple[int, bool] | None:
    numeric = [row for row in rows if len(row.cells) > 1 and any(is_number(c) or is_blank(c) for c in row.cells)]
    if len(numeric) < max(len(rows) / 10, 3):
        return None
    sample = numeric[:: max(len(numeric) // 200, 1)]
    named = {i for row in rows[:100] for i, cell in enumerate(_uncommented(row).cells) if plain(cell) in YEAR_NAMES}
    votes = Counter(
        (column, has_dates)
        for row in sample
        for column in range(len(row.cells))
        for has_dates in (True, False)
        if _is_dated(row, column, has_dates)
    )
    # A station number can look like a date, but it does not change.
    candidates = [
        (column, has_dates)
        for (column, has_dates), count in votes.items()
        if 2 * count > len(sample) and len({r.cell(column) for r in sample if _is_dated(r, column, has_dates)}) > 1
    ]

    def doubt(candidate: tuple[int, bool]) -> tuple[bool, bool, int]:
        column, has_dates = candidate
        written_as_number = is_number(sample[len(sample) // 2].cell(column))
        return not (has_dates and not written_as_number), column not in named, column

    return min(candidates, key=doubt, default=None)


def _is_dated(row: Row, column: int, has_dates: bool) -> bool:
    if row.cells[0].startswith(("#", "%")):
        return False
    return bool(split_date(row.cell(column))) if has_dates else is_year(row.cell(column))


def _uncommented(row: Row) -> Row:
    first = row.cells[0].lstrip("#% ")
    return Row(row.line, [first, *row.cells[1:]] if first or not row.cells[0] else row.cells[1:])
