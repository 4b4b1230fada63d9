"""What every layout reads its file into."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Cell(NamedTuple):
    """A value as it is written, and its line in the file, counted from 1."""

    line: int
    text: str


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
        Numbers that the file itself declares to mean missing. If there are any, no others are guessed.
    """

    dates: np.ndarray
    cells: list[Cell]
    clock: np.ndarray | None = None
    separator: str | None = None
    missing_codes: tuple[float, ...] = ()
