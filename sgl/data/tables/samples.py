"""What every layout reads its file into."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sgl.data.time.seasons import Spans

if TYPE_CHECKING:
    from sgl.data.tables.table import Table


class Cell(NamedTuple):
    """A value as it is written, and its line in the file, counted from 1.

    `flag` is what the file says of the value elsewhere, and `failed` whether that is a failed quality check.
    """

    line: int
    text: str
    flag: str = ""
    failed: bool = False


@dataclass(frozen=True)
class Samples:
    """Dated values in any order, still as text. Neither the dates nor the values have been checked.

    Attributes
    ----------
    dates
        Whole numbers of shape (samples, 3): year, month and day. Monthly values may take any day.
    cells
        The value at each date. An impossible date is allowed if its value is missing.
    clock
        For each sample, the share of its day gone by. None if the file has no times of day.
    separator
        What stands between the file's fields, if anything. It hints at the decimal mark.
    missing_codes
        Numbers that the file itself declares to mean missing.
    has_no_other_codes
        Whether the format rules out other codes, so that 999 is a storm or a flood however far it is from the rest.
    name, units
        What the file calls the values, and the units that it gives them.
    keys
        Those of `keys.LAYOUT_KEYS` that the layout has honoured. The reader refuses the others.
    unchosen
        The other stations or quantities, where they are not single columns of a generic table.
    spans
        The months that each sample covers, if the file or the keys say so.
    table
        The generic table that was read, if any.
    date_columns, value_columns, other_columns
        Its columns that date the rows, that hold the cells, and that were used in another way. The reader names any
        other column of numbers as unused.
    """

    dates: np.ndarray
    cells: list[Cell]
    clock: np.ndarray | None = None
    separator: str | None = None
    missing_codes: tuple[float, ...] = ()
    has_no_other_codes: bool = False
    name: str = ""
    units: str | None = None
    keys: tuple[str, ...] = ()
    date_columns: frozenset[int] = frozenset()
    value_columns: tuple[int, ...] = ()
    other_columns: frozenset[int] = frozenset()
    unchosen: Sequence[str] = ()
    spans: Spans | None = None
    table: "Table | None" = None

    @property
    def runs_across(self) -> bool:
        """Whether each row holds several of the cells."""
        return len(self.value_columns) > 1

    def take(self, places: Sequence[int]) -> "Samples":
        index = np.array(places, dtype=int)
        return replace(
            self,
            dates=self.dates[index],
            cells=[self.cells[place] for place in places],
            clock=None if self.clock is None else self.clock[index],
            spans=self.spans and self.spans.take(index),
        )
