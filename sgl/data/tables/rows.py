"""Cutting lines of text into rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

COMMENT_MARKS = ("#", "%")
# A quote that stays open for longer is a stray one.
MOST_LINES_IN_A_CELL = 20

_INVISIBLE = re.compile(r"[\u200b-\u200f\u2060]")  # zero-width spaces, joiners and marks of direction
_SPREADSHEET_TEXT = re.compile(r'^="(.*)"$')  # ="1950-01" keeps a spreadsheet from reformatting the cell
# In fixed columns a wide negative number touches the one before: 0.9-999.9. No date has such a part.
_GLUED = re.compile(r"(?<=[\d*])(?=-(?:\d*\.\d+|9{3,})(?:-|\s|$))")


class Row(NamedTuple):
    """A line's number, counted from 1, its cells, of which there is at least one, and the line as written.

    `remark` is the words that followed the values, such as "Provisional".
    """

    line: int
    cells: list[str]
    text: str = ""
    remark: str = ""

    def cell(self, column: int) -> str:
        """The text in a column, which is empty past the row's end."""
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    @property
    def label(self) -> str:
        """The first cell that is not empty."""
        return next((cell for cell in self.cells if cell), "")

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(COMMENT_MARKS)

    def uncommented(self) -> "Row":
        """The row without its comment mark, since a header is often written as a comment."""
        marks = "".join(COMMENT_MARKS) + " "
        first, *others = self.cells
        unmarked = first.lstrip(marks)
        mark_had_own_cell = first and not unmarked and others
        return Row(self.line, others if mark_had_own_cell else [unmarked, *others], self.text.lstrip(marks))


def split_rows(lines: Sequence[str], separator: str) -> list[Row]:
    """The rows that are not empty. A space as the separator means any run of white space."""
    rows = []
    for number, line in _records(lines, separator):
        text = _INVISIBLE.sub("", line)
        if cells := _split(text, separator):
            rows.append(Row(number, cells, text))
    return rows


def without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _records(lines: Sequence[str], separator: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, joined where a quoted cell holds a line break."""
    index = 0
    while index < len(lines):
        count = _lines_in_record(lines, index, separator)
        yield index + 1, " ".join(lines[index : index + count])
        index += count


def _lines_in_record(lines: Sequence[str], first: int, separator: str) -> int:
    line = lines[first]
    if line.count('"') % 2 == 0 or line.startswith(COMMENT_MARKS):
        return 1
    before_quote = line.replace('""', "").rpartition('"')[0]
    if before_quote and not before_quote.endswith((separator, f"{separator} ")):
        return 1  # inches, or seconds of arc

    for count, following in enumerate(lines[first + 1 : first + MOST_LINES_IN_A_CELL], 2):
        # A stray quote or a ditto mark must not swallow the rows below it.
        if before_quote and _outline(following, separator) == _outline(line, separator):
            return 1
        if following.count('"') % 2:
            return count
    return 1


def _outline(line: str, separator: str) -> tuple[bool, int]:
    """What the rows of a table have in common: whether they start with a digit, and how many fields they have."""
    return line.lstrip()[:1].isdecimal(), len(line.split(None if separator == " " else separator))


def _split(line: str, separator: str) -> list[str]:
    """A line's cells, unquoted and stripped, without the empty ones at its end."""
    delimited = " ".join(_GLUED.sub(" ", line).split()) if separator == " " else line
    if '"' not in line:
        return without_empty_end([cell.strip() for cell in delimited.split(separator)])
    try:
        cells = next(csv.reader([delimited], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return without_empty_end([_SPREADSHEET_TEXT.sub(r"\1", cell.strip()) for cell in cells])
