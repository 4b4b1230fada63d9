"""Numbers with either decimal mark, and the codes that stand for a missing value."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from sgl.data.series.samples import Cell
from sgl.errors import InputError

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "m", "-", "--", "---", ".", "?", "—", "–"}
CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0)
# These are also ordinary values, as 999.9 hPa is. They count as missing only far from the rest.
DOUBTFUL_CODES = (-9.0, -9.9, -9.99, -9.999, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0)
# How far outside the ordinary values a code could still be real, as a share of their range.
CODE_MARGIN = 0.25
DOUBTFUL_CODE_MARGIN = 0.5
# Nothing measured is this large, and fill values such as 1e20 and 9.97e36 are.
SMALLEST_FILL_VALUE = 1e19

_ANY_NUMBER = re.compile(
    r"""
    [+-]?
    (?=[.,]?\d)         # a digit comes first, or straight after the decimal mark
    [\d.,' ’]+          # digits, with marks of any convention
    ([eE][+-]?\d+)?
    """,
    re.VERBOSE,
)
_MARK = re.compile(r"[.,]")
_AMBIGUOUS_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 or 1.234

log = logging.getLogger(__name__)


def is_blank(cell: str) -> bool:
    """Whether a cell says in words or signs that it has no value. Fortran writes asterisks."""
    return cell.casefold() in BLANKS or set(cell) == {"*"}


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, whatever its decimal mark."""
    return bool(_ANY_NUMBER.fullmatch(cell))


def read_numbers(cells: Sequence[Cell], decimal: str | None, separator: str | None, where: str) -> np.ndarray:
    """One value for each cell, NaN where it is blank. Without `decimal`, the cells must show their decimal mark."""
    mark = decimal or _decimal_mark([cell.text for cell in cells if is_number(cell.text)], separator, where)
    thousands_mark = "[,' ’]" if mark == "." else "[.' ’]"
    well_formed = re.compile(
        rf"""
        [+-]?
        ( \d*                                           # plain digits,
        | [1-9]\d{{0,2}} ({thousands_mark}\d{{3}})+     # or groups of three
        )
        ({re.escape(mark)}\d*)?
        ([eE][+-]?\d+)?
        """,
        re.VERBOSE,
    )
    values = np.full(len(cells), np.nan)
    for index, (line, text) in enumerate(cells):
        if is_blank(text):
            continue
        if not (is_number(text) and well_formed.fullmatch(text)):
            raise InputError(
                f"{where}, line {line}: {text!r} is not a number with the decimal mark {mark!r}. "
                "Mend or empty it, or set column: or decimal:."
            )
        ungrouped = re.sub(thousands_mark, "", text)
        values[index] = float(ungrouped.replace(",", "."))
    return values


def mask_missing(values: np.ndarray, declared: Sequence[float] | None, where: str) -> np.ndarray:
    """NaN in place of fill values and codes. The codes are guessed if `declared` is None, but not if it is empty."""
    values = np.where(np.abs(values) < SMALLEST_FILL_VALUE, values, np.nan)
    codes = _guess_codes(values, where) if declared is None else declared
    missing = np.isin(values, codes)
    if missing.any():
        log.info("%s: %d values of %s are taken as missing.", where, missing.sum(), np.unique(values[missing]))
    return np.where(missing, np.nan, values)


def _guess_codes(values: np.ndarray, where: str) -> list[float]:
    """The usual codes that lie too far from the other values to be real."""
    ordinary = values[np.isfinite(values) & ~np.isin(values, CODES + DOUBTFUL_CODES)]
    if not len(ordinary):
        return list(CODES)
    low = ordinary.min()
    high = ordinary.max()
    span = high - low

    # A quantity that is never negative, such as rain, cannot reach these codes however wide its range.
    if low < 0:
        for code in CODES:
            if code in values and code > low - CODE_MARGIN * span:
                raise InputError(
                    f"{where}: {code:g} may be a value or may mean missing. "
                    f"Set missing: {code:g}, or missing: [] if real."
                )

    margin = DOUBTFUL_CODE_MARGIN * span
    far_off = [code for code in DOUBTFUL_CODES if not low - margin <= code <= high + margin]
    return [*CODES, *far_off]


def _decimal_mark(numbers: Sequence[str], separator: str | None, where: str) -> str:
    """The mark that the first unambiguous number shows, or else the one that the separator suggests."""
    for number in numbers:
        marks = _MARK.findall(number)
        if len(set(marks)) == 2:  # 1,234.5 or 1.234,5
            return marks[-1]
        if len(marks) == 1 and not _AMBIGUOUS_NUMBER.fullmatch(number):
            return marks[0]

    # What is left reads like 1,234 or 1.234. Whole numbers among them hint at a thousands mark,
    # and semicolons at a country that writes decimal commas.
    has_commas = any("," in number for number in numbers)
    has_points = any("." in number for number in numbers)
    has_whole_numbers = any(number.isdecimal() for number in numbers)
    has_semicolons = separator == ";"
    points_may_group = has_points and has_whole_numbers and has_semicolons
    if not has_commas and not points_may_group:
        return "."
    if has_semicolons and not has_points and not has_whole_numbers:
        return ","
    example = next(number for number in numbers if _MARK.search(number))
    raise InputError(f"{where}: the mark in {example} may be for decimals or thousands. Set decimal: '.' or ','.")
