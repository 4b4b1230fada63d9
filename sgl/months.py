"""Months as whole numbers, 12·year + month − 1, which mean the same in every calendar."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np

# NumPy counts its months from January 1970.
NUMPY_EPOCH = 12 * 1970
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

Month = str | int | np.datetime64 | None  # as a caller may give one


def month_number(label: str) -> int:
    year, month = label.split("-")
    return 12 * int(year) + int(month) - 1


def month_label(number: int) -> str:
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def this_month() -> str:
    return f"{date.today():%Y-%m}"


def first_to_come(starts: Sequence[str], ends: Sequence[str]) -> int:
    """The position of the period to lead with: the first that starts this month or later, or else the latest.

    If all have passed, it is the first.
    """
    if max(ends) < this_month():
        return 0
    return starts.index(min((start for start in starts if start >= this_month()), default=max(starts)))


def named_month(label: str) -> str:
    """From 2017-01, as "Jan 2017"."""
    return f"{MONTH_NAMES[month_number(label) % 12]} {label.split('-')[0]}"


def season_label(first: str, last: str) -> str:
    """From months as 2017-01, as "Jan–Mar 2017" or "Dec 2016–Feb 2017"."""
    start = named_month(first)
    end = named_month(last)
    if start == end:
        return start
    is_one_year = month_number(first) // 12 == month_number(last) // 12
    return f"{start.split()[0] if is_one_year else start}–{end}"


def list_months(numbers: Iterable[int]) -> str:
    """The first few, for a message."""
    labels = [month_label(number) for number in numbers]
    listed = ", ".join(labels[:3])
    if len(labels) > 3:
        listed += f" and {len(labels) - 3} more"
    return listed


def first_days(months: np.ndarray) -> np.ndarray:
    """Each month's first day. In seconds, since nanoseconds cannot reach a model's year 1."""
    return (months - NUMPY_EPOCH).astype("datetime64[M]").astype("datetime64[s]")


def months_of(dates: Any) -> np.ndarray:
    """The month number of each datetime64."""
    return np.asarray(dates).astype("datetime64[M]").astype(int) + NUMPY_EPOCH
