"""Finding the table in a text file: its separator, header and dated rows."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sgl.data.series.dates import plain, split_date
from sgl.data.series.values import is_blank, is_number
from sgl.errors import InputError

# In the order tried. Commas and spaces come last, because they also occur inside numbers and dates.
SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENT_MARKS = ("#", "%")
YEAR_NAMES = {"year", "yr", "yyyy", "annee", "an", "jahr", "ano", "anno"}
ANCHOR_NAMES = YEAR_NAMES | {"date", "time", "month"}
# The names, and perhaps a row of units.
HEADER_ROWS = 2
# How far down the file to look for a column named as the year.
ROWS_SEARCHED_FOR_NAMES = 100
# With fewer rows of numbers, the separator has only happened to split a few lines of prose.
LEAST_DATA_ROWS = 3
MOST_ROWS_PER_DATA_ROW = 10
# Trying every cell as a date is slow, so about this many rows speak for a long file.
SAMPLED_ROWS = 200

_YEAR = re.compile(r"[12]\d{3}([.,]\d+)?")  # 1950, or 1950.042
_INVISIBLE = re.compile(r"[\u200b-\u200f\u2060]")  # zero-width spaces, joiners and marks of direction
_SPREADSHEET_TEXT = re.compile(r'^="(.*)"$')  # ="1950-01" keeps a spreadsheet from reformatting the cell


class Row(NamedTuple):
    """A line's number, counted from 1, and its cells. There is at least one, and the last is not empty."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """The text in a column, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(COMMENT_MARKS)


@dataclass(frozen=True)
class Table:
    """The dated rows of a file, and what surrounds them.

    Attributes
    ----------
    above
        Titles and headers, without their comment marks.
    body
        The dated rows.
    below
        The footer.
    anchor
        The column that dates each row.
    has_dates
        Whether the anchor holds whole dates. If not, it holds years.
    separator
        What stands between fields. A space means any run of white space.
    """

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
        # One name too many is allowed, since the last column may be empty throughout.
        fitting = [row.cells for row in self.above[-HEADER_ROWS:] if self.width <= len(row.cells) <= self.width + 1]
        for cells in fitting:
            if plain(cells[self.anchor]) in ANCHOR_NAMES:
                return cells
        if fitting:
            return fitting[-1]
        return [""] * self.width


class _Anchor(NamedTuple):
    """A column that may date the rows, by whole dates or else by years."""

    column: int
    has_dates: bool

    def dates(self, row: Row) -> bool:
        """Whether the row has a date of this kind in this column."""
        if row.is_comment:
            return False
        cell = row.cell(self.column)
        return bool(split_date(cell)) if self.has_dates else is_year(cell)


def is_year(cell: str) -> bool:
    return bool(_YEAR.fullmatch(cell))


def find_table(lines: Sequence[str], where: str) -> Table:
    """The table under the first separator that gives dated rows."""
    for separator in SEPARATORS:
        rows = [Row(number, cells) for number, line in enumerate(lines, 1) if (cells := _split(line, separator))]
        anchor = _find_anchor(rows)
        if anchor is not None:
            return _cut_table(rows, anchor, separator, where)
    raise InputError(
        f"{where} has no dated rows. Give series: a file with dates (1950-01), year and month columns, "
        "or a row of twelve values per year. Format a spreadsheet's day numbers as dates before saving."
    )


def _split(line: str, separator: str) -> list[str]:
    """A line's cells, unquoted and stripped, without the empty ones at its end."""
    line = _INVISIBLE.sub("", line)
    delimited = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([delimited], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    cells = [_SPREADSHEET_TEXT.sub(r"\1", cell.strip()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_anchor(rows: list[Row]) -> _Anchor | None:
    """The column that most plausibly dates the rows, if any does."""
    data_rows = [row for row in rows if _may_hold_data(row)]
    if len(data_rows) < max(len(rows) / MOST_ROWS_PER_DATA_ROW, LEAST_DATA_ROWS):
        return None
    stride = max(len(data_rows) // SAMPLED_ROWS, 1)
    sample = data_rows[::stride]
    typical_row = sample[len(sample) // 2]
    named_as_year = _columns_named_as_year(rows)

    def doubt(anchor: _Anchor) -> tuple[bool, bool, int]:
        """Best is a date that cannot be a number, next a column named as the year, and then the leftmost."""
        surely_a_date = anchor.has_dates and not is_number(typical_row.cell(anchor.column))
        return not surely_a_date, anchor.column not in named_as_year, anchor.column

    return min(_possible_anchors(sample), key=doubt, default=None)


def _may_hold_data(row: Row) -> bool:
    return len(row.cells) > 1 and any(is_number(cell) or is_blank(cell) for cell in row.cells)


def _columns_named_as_year(rows: list[Row]) -> set[int]:
    return {
        column
        for row in rows[:ROWS_SEARCHED_FOR_NAMES]
        for column, cell in enumerate(_uncommented(row).cells)
        if plain(cell) in YEAR_NAMES
    }


def _possible_anchors(rows: list[Row]) -> list[_Anchor]:
    """The columns that date most of the rows."""
    votes: Counter[_Anchor] = Counter()
    for row in rows:
        for column in range(len(row.cells)):
            for anchor in (_Anchor(column, has_dates=True), _Anchor(column, has_dates=False)):
                if anchor.dates(row):
                    votes[anchor] += 1

    possible = []
    for anchor, count in votes.items():
        # A station number can look like a date, but it does not change.
        distinct = {row.cell(anchor.column) for row in rows if anchor.dates(row)}
        if count > len(rows) / 2 and len(distinct) > 1:
            possible.append(anchor)
    return possible


def _cut_table(rows: list[Row], anchor: _Anchor, separator: str, where: str) -> Table:
    """Part the rows into those above, in and below the table."""
    dated = [index for index, row in enumerate(rows) if anchor.dates(row)]
    first = dated[0]
    last = dated[-1]
    # PSL opens with the first and the last year, which is not a row of data.
    if not anchor.has_dates and len(rows[first].cells) == 2 and len(rows[first + 1].cells) > 12:
        first += 1

    above = [_uncommented(row) for row in rows[:first]]
    # The rows next to the table are looked at too, since its first or last date may be the mistyped one.
    nearby = range(max(first - 1, 0), min(last + 2, len(rows)))
    for index in sorted(set(nearby) - set(dated)):
        row = rows[index]
        if row.is_comment:
            continue
        if first <= index <= last:
            repeats_a_header = any(row.cells == header.cells for header in above)
            mistyped = not repeats_a_header
        else:
            mistyped = _is_shaped_like(row, rows[first], anchor)
        if mistyped:
            written = row.cell(anchor.column)
            raise InputError(f"{where}, line {row.line}: {written!r} is not a date. Mend or remove that row.")

    body = [rows[index] for index in dated if index >= first]
    below = rows[last + 1 :]
    return Table(above, body, below, anchor.column, anchor.has_dates, separator)


def _is_shaped_like(row: Row, data_row: Row, anchor: _Anchor) -> bool:
    """Whether an undated row looks like data, and not like a title or a footer."""
    starts_like_a_date = row.cell(anchor.column)[:1].isdecimal()
    return starts_like_a_date and len(row.cells) == len(data_row.cells) and is_number(row.cells[-1])


def _uncommented(row: Row) -> Row:
    """The row without its comment mark, since a header is often written as a comment."""
    first, *others = row.cells
    unmarked = first.lstrip("".join(COMMENT_MARKS) + " ")
    if first and not unmarked:  # the mark had a cell to itself
        return Row(row.line, others)
    return Row(row.line, [unmarked, *others])
