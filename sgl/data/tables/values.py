"""Numbers with either decimal mark, and the marks and words that stand among them."""

import re
from collections.abc import Sequence

import numpy as np

from sgl.data.tables.samples import Cell
from sgl.errors import InputError

BLANKS = {"", "na", "n/a", "#n/a", "#div/0!", "nan", "null", "none", "missing", "m", "nd", "s/d", ".", "?", "—", "–"}
# USGS writes the reason for a gap in place of the value: ice, faulty equipment, a seasonal gauge and so on.
REASONS_FOR_GAPS = {"ice", "eqp", "ssn", "dis", "bkw", "rat", "mnt", "fld"}
# Rain too slight to measure.
TRACES = {"t", "tr", "trace", "traza", "ip"}  # Spain writes Ip, for inapreciable

# Footnote signs, and the letters for estimated and provisional. Other letters may be units or multipliers.
FOOTNOTE = r"(?:[*#$|†‡]{1,3}|[EePp]|\(\w\)|\[\w\])"
_MARKED = re.compile(rf"(?P<value>.*?(?:\d|--)) ?(?P<mark>{FOOTNOTE}{{1,2}})")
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


def is_blank(cell: str) -> bool:
    """Whether a cell says in words or signs that it has no value. Fortran writes asterisks."""
    word = cell.casefold()
    return word in BLANKS or word in REASONS_FOR_GAPS or set(cell) in ({"*"}, {"-"})


def split_mark(cell: str) -> tuple[str, str]:
    """A value, and the footnote mark that follows it, if any."""
    marked = None if cell[-1:].isdecimal() else _MARKED.fullmatch(cell)
    return (marked["value"], marked["mark"]) if marked else (cell, "")


def is_value(cell: str) -> bool:
    """Whether a cell holds a measurement, with or without a mark."""
    return is_number(split_mark(cell)[0]) or cell.casefold() in TRACES


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, whatever its decimal mark."""
    return bool(_ANY_NUMBER.fullmatch(cell))


def read_numbers(cells: Sequence[Cell], decimal: str | None, separator: str | None, where: str) -> np.ndarray:
    """One value for each cell, NaN where it is blank. Without `decimal`, the cells must show their decimal mark."""
    mark = decimal or decimal_mark([cell.text for cell in cells if is_number(cell.text)], separator, where)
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
    for index, (line, text, *_) in enumerate(cells):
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


def mark_shown(number: str) -> str | None:
    """The decimal mark, if this number alone leaves no doubt of it."""
    marks = _MARK.findall(number)
    if len(set(marks)) == 2:  # 1,234.5 or 1.234,5
        return marks[-1]
    if len(marks) == 1 and not _AMBIGUOUS_NUMBER.fullmatch(number):
        return marks[0]
    return None


def decimal_mark(numbers: Sequence[str], separator: str | None, where: str) -> str:
    """The mark that the first unambiguous number shows, or else the one that the separator suggests."""
    for number in numbers:
        if shown := mark_shown(number):
            return shown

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
    mark, other = (",", ".") if "," in example else (".", ",")
    raise InputError(
        f"{where}: the mark in {example} may be for decimals or thousands. "
        f"Set decimal: '{mark}' if for decimals, or decimal: '{other}' if it means {_MARK.sub('', example)}."
    )
