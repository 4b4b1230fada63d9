"""A table of dated rows, and the names of its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from sgl.data.tables.anchors import Anchor, Dating
from sgl.data.tables.names import ANCHOR_NAMES, names_a_place
from sgl.data.tables.rows import Row
from sgl.data.tables.values import is_blank
from sgl.data.tables.words import plain

# The names, and perhaps a row of units.
HEADER_ROWS = 2

_RULE = re.compile(r"[-=_]*")
_RDB_FORMAT = re.compile(r"\d*[sdn]")  # under each name, USGS gives the column's width and type


@dataclass(frozen=True)
class Table:
    """Dated rows, and what surrounds them.

    Attributes
    ----------
    above
        Titles and headers, without their comment marks.
    body
        The dated rows.
    below
        The footer.
    dated_by
        The column that dates each row, and how.
    separator
        What stands between fields. A space means any run of white space.
    width
        The number of columns, which stays the same when rows are picked.
    station_columns
        Where stacked stations are read all at once, the columns that identify and place them.
    between
        Rows without a date that stand among the body's.
    n_unpicked
        The number of dated rows that are not in the body, since other series were picked.
    n_values_written, set_aside
        For a table that had a column for each year: how many, and the names of its further columns of numbers.
    """

    above: list[Row]
    body: list[Row]
    below: list[Row]
    dated_by: Anchor
    separator: str
    width: int
    station_columns: tuple[int, ...] = ()
    between: Sequence[Row] = ()
    n_unpicked: int = 0
    n_values_written: int = 0
    set_aside: Sequence[str] = ()
    _groups: dict[int, dict[str, list[Row]]] = field(default_factory=dict, init=False, compare=False)

    @property
    def anchor(self) -> int:
        return self.dated_by.column

    @property
    def dating(self) -> Dating:
        return self.dated_by.dating

    @cached_property
    def numbers(self) -> np.ndarray:
        """The years or day numbers of a table that has no whole dates, with their fractions."""
        return np.array([self.dated_by.number(row) for row in self.body])

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body]

    def groups(self, column: int) -> dict[str, list[Row]]:
        """The rows by their cell in a column. They are kept, since each station of many asks for its own."""
        if column not in self._groups:
            groups = self._groups[column] = {}
            for row in self.body:
                groups.setdefault(row.cell(column), []).append(row)
        return self._groups[column]

    def with_rows(self, rows: list[Row]) -> "Table":
        return replace(self, body=rows, n_unpicked=self.n_unpicked + len(self.body) - len(rows))

    @cached_property
    def header_rows(self) -> list[Row]:
        """The last rows above the body, apart from rules, formats and the stations' positions."""
        return [row for row in self.above if not _is_aside(row)][-HEADER_ROWS:]

    @cached_property
    def header(self) -> list[str]:
        """The names of the columns, blank where there are none. A row of units may stand below them."""
        readings = [self._names(row) for row in self.header_rows]
        for names in readings:
            # There may be names to spare, since the last columns may be empty throughout.
            if len(names) >= self.width and plain(names[self.anchor]) in ANCHOR_NAMES:
                return names
        # Between spaces, a long title would pass for names.
        most = self.width + 1 if self.separator == " " else np.inf
        fitting = [names for names in readings if self.width <= len(names) <= most]
        if len(fitting) == 2 and fitting[0][self.anchor] and fitting[1][self.anchor : self.anchor + 2] == ["", ""]:
            # The lower row only tells apart the columns that share a name above it.
            return [" ".join(filter(None, names)) for names in zip_longest(*fitting)]
        return fitting[-1] if fitting else [""] * self.width

    def name(self, column: int) -> str:
        return self.header[column] if 0 <= column < len(self.header) else ""

    def label(self, column: int) -> str:
        """What a key calls a column: its name if that is its own, or else its position from 1."""
        name = self.name(column)
        return name if name and len(self.columns_by_name[plain(name)]) == 1 else str(column + 1)

    @cached_property
    def columns_by_name(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(self.header):
            columns.setdefault(plain(name), []).append(column)
        return columns

    def _names(self, row: Row) -> list[str]:
        if self.separator != " ":
            return row.cells
        # Above columns parted by spaces, names of several words are parted by commas or by wider gaps.
        words = [cell.rstrip(",") for cell in row.cells]
        joined_water_year = re.sub(r"(?i)water year", "water_year", row.text).split()
        for names in (words, row.text.split(","), re.split(r"\s\s+", row.text.strip()), joined_water_year):
            if len(names) == self.width:
                return [" ".join(name.split()) for name in names]
        # R gives no name to the column that numbers its rows.
        if len(words) == self.width - 1 and plain(row.cell(self.anchor - 1)) in ANCHOR_NAMES:
            return ["", *words]
        return words


def _is_aside(row: Row) -> bool:
    if all(_RULE.fullmatch(cell) or _RDB_FORMAT.fullmatch(cell) for cell in row.cells):
        return True
    return names_a_place(row.label) and not any(_is_word(cell) for cell in row.cells if cell != row.label)


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_blank(cell)
