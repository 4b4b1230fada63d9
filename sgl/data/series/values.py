"""Numbers with either decimal mark, and the codes that stand for a missing value."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from sgl.errors import InputError

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "m", "-", "--", "---", ".", "?", "—", "–"}
CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0)
# These are also ordinary values, as 999.9 hPa is. They count as missing only far from the rest.
DOUBTFUL_CODES = (-9.0, -9.9, -9.99, -9.999, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0)

log = logging.getLogger(__name__)


def is_blank(cell: str) -> bool:
    return cell.casefold() in BLANKS or set(cell) == {"*"}


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?(?=[.,]?\d)[\d.,' ’]+([eE][+-]?\d+)?", cell))


def read_numbers(cells: Sequence[tuple[int, str]], decimal: str | None, separator: str, where: str) -> np.ndarray:
    """One value for each (line, text), NaN where it is blank."""
    mark = decimal or _decimal_mark([text for _, text in cells if is_number(text)], separator, where)
    grouping = "[,' ’]" if mark == "." else "[.' ’]"
    pattern = re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}({grouping}\d{{3}})+)({re.escape(mark)}\d*)?([eE][+-]?\d+)?")
    values = np.full(len(cells), np.nan)
    for index, (line, text) in enumerate(cells):
        if is_blank(text):
            continue
        if not (is_number(text) and pattern.fullmatch(text)):
            raise InputError(
                f"{where}, line {line}: {text!r} is not a number with the decimal mark {mark!r}. "
                "Mend or empty it, or set column: or decimal:."
            )
        values[index] = float(re.sub(grouping, "", text).replace(",", "."))
    return values


def mask_missing(values: np.ndarray, declared: Sequence[float] | None, where: str) -> np.ndarray:
    values = np.where(np.abs(values) < 1e19, values, np.nan)
    if declared is None:
        declared = _guess_codes(values, where)
    missing = np.isin(values, declared)
    if missing.any():
        log.info("%s: %d values of %s are taken as missing.", where, missing.sum(), np.unique(values[missing]))
    return np.where(missing, np.nan, values)


def _guess_codes(values: np.ndarray, where: str) -> list[float]:
    ordinary = values[np.isfinite(values) & ~np.isin(values, CODES + DOUBTFUL_CODES)]
    if not len(ordinary):
        return list(CODES)
    low, high, span = ordinary.min(), ordinary.max(), np.ptp(ordinary)
    for code in CODES:
        if code in values and low < 0 and code > low - span / 4:
            raise InputError(
                f"{where}: {code:g} may be a value or may mean missing. Set missing: {code:g}, or missing: [] if real."
            )
    return [*CODES, *(code for code in DOUBTFUL_CODES if not low - span / 2 <= code <= high + span / 2)]


def _decimal_mark(numbers: Sequence[str], separator: str, where: str) -> str:
    for number in numbers:
        marks = re.findall(r"[.,]", number)
        if len(set(marks)) == 2 or (len(marks) == 1 and not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", number)):
            return marks[-1]
    # What is left reads like 1,234 or 1.234. Whole numbers among them hint at a thousands mark.
    commas, points = (sum(mark in number for number in numbers) for mark in ",.")
    whole = sum(number.isdecimal() for number in numbers)
    if not commas and not (points and whole and separator == ";"):
        return "."
    if separator == ";" and not points and not whole:
        return ","
    example = next(number for number in numbers if re.search("[.,]", number))
    raise InputError(f"{where}: the mark in {example} may be for decimals or thousands. Set decimal: '.' or ','.")
