"""Dates in their many spellings. A whole column is read one way, never cell by cell."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np

from sgl.config.model import Target
from sgl.errors import InputError

# English, French, German, Spanish, Portuguese and Italian. Any three or more leading letters will do.
_MONTH_NAMES = (
    "january janvier januar enero janeiro gennaio",
    "february fevrier februar febrero fevereiro febbraio",
    "march mars marz mrz marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)
_CLOCK = re.compile(r"[ T,]+(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)?(?:[+-]\d\d:?\d*)?$", re.I)
# Never a year, a space and two more parts: cut at its decimal comma, "1985 1 24,38" would pass for a date.
_SPELLINGS = (
    r"\d+([./-]) ?\d+(\1 ?\d+)?",
    r"(\d\d?[ ./-]*)?[^\W\d]+[ ,./-]*\d+",
    r"[^\W\d]+[ ./-]*\d\d?[ ,./-]+\d+",
    r"\d{4}[ ./-]*[^\W\d]+\.?([./-]\d\d?)?",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)


def plain(text: str) -> str:
    """Lower case, with no accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)).strip()


@cache
def named_month(text: str) -> int | None:
    word = plain(text).rstrip(".")
    found = [i + 1 for i, names in enumerate(_MONTH_NAMES) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def clock_time(cell: str) -> float | None:
    """The share of the day gone by the time at the end of `cell`."""
    if not (clock := _CLOCK.search(cell)):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
    return (hour + int(clock[2]) / 60) / 24


def split_date(cell: str) -> list[str] | None:
    """The two or three parts of a date in the order written, or None if `cell` does not look like one."""
    text = _WEEKDAY.sub("", _CLOCK.sub("", cell)).lstrip("'")
    if found := re.fullmatch(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?", text):
        return [part for part in found.groups() if part]
    if re.fullmatch(r"[+-]?\d*[.,]?\d*", text) and not re.fullmatch(r"\d\d?\.[12]\d{3}", text):
        return None
    text = re.sub(r"(?<=\d)([mM]|[年月] ?)(?=\d)", "-", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde |[月日]$", "", text))
    parts = re.findall(r"\d+|[^\W\d]+", text)
    words = [part for part in parts if not part.isdecimal()]
    if not all(map(named_month, words)) or any(len(part) not in (1, 2, 4) for part in parts if part.isdecimal()):
        return None
    return parts if any(re.fullmatch(spelling, text) for spelling in _SPELLINGS) else None


def read_dates(dates: Sequence[list[str]], options: Target, where: str) -> np.ndarray:
    """(year, month, day) for each split date."""
    table, unsure = np.zeros((len(dates), 3), dtype=int), []
    for row, parts in enumerate(dates):
        named = [month for part in parts if not part.isdecimal() and (month := named_month(part))]
        digits = [part for part in parts if part.isdecimal()]
        year_first = len(digits[0]) == 4 or (options.date_order == "ymd" and len(digits[-1]) < 4)
        year = digits.pop(0 if year_first else -1)
        if len(year) < 4 and options.first_year is None:
            raise InputError(
                f"{where}: the date {'-'.join(parts)} has no century. Set first_year: to the record's first year, "
                "and date_order: ymd if the year comes first."
            )
        start = options.first_year or 0
        rest = [*named, *map(int, digits), 1][:2]
        table[row] = int(year) if len(year) == 4 else start + (int(year) - start) % 100, *rest
        if len(digits) == 2 and not year_first:
            unsure.append(row)
    if unsure and _day_comes_first(table[unsure, 1], table[unsure, 2], options, where):
        table[unsure] = table[unsure][:, [0, 2, 1]]
    return table


def _day_comes_first(first: np.ndarray, second: np.ndarray, options: Target, where: str) -> bool:
    if options.date_order:
        return options.date_order == "dmy"
    if (first.max() > 12) != (second.max() > 12):
        return bool(first.max() > 12)
    # A monthly record keeps to one day while its month goes round.
    spreads = len(set(first)), len(set(second))
    if set(spreads) == {1, 12}:
        return spreads[0] == 1
    raise InputError(f"{where}: the day and the month cannot be told apart. Set date_order: to dmy or mdy.")
