"""The months that a record of one value a year stands for."""

import calendar
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sgl.months import MONTH_NAMES

COVERS = "covers"  # the attribute that holds a record's season, as "Oct-Dec"
MONTH_INITIALS = "".join(name[0] for name in MONTH_NAMES).lower()

Months = TypeVar("Months", int, np.ndarray)

_BETWEEN = re.compile(r" *(?:[-–/:]| to ) *")


class Season(NamedTuple):
    """`length` months, from the calendar month `first`, which is 1 to 12. The methods take and give month numbers."""

    first: int
    length: int

    @classmethod
    def parse(cls, text: str) -> "Season":
        """From "Oct-Dec", "10-12", "OND" or "Nov". Raises ValueError for anything else."""
        words = _BETWEEN.split(text.strip().lower())
        months = [month for word in words if (month := _calendar_month(word))]
        if len(months) == len(words) <= 2:
            return cls(months[0], (months[-1] - months[0]) % 12 + 1)
        if len(words) == 1 and 2 <= len(words[0]) <= 12 and words[0] in 2 * MONTH_INITIALS:
            return cls((2 * MONTH_INITIALS).index(words[0]) + 1, len(words[0]))
        raise ValueError(f"{text!r} is not a season. Write it as Oct-Dec or OND, or one month as Nov.")

    @classmethod
    def of(cls, attrs: Mapping[Any, Any]) -> "Season | None":
        """The one that an array's attributes name, if any."""
        with suppress(ValueError):
            return cls.parse(str(attrs.get(COVERS, "")))
        return None

    def __str__(self) -> str:
        first = MONTH_NAMES[self.first - 1]
        return first if self.length == 1 else f"{first}-{MONTH_NAMES[(self.first + self.length - 2) % 12]}"

    @property
    def crosses_new_year(self) -> bool:
        return self.first + self.length > 13

    @property
    def to_middle(self) -> int:
        """How long after the first month the middle one comes. Of two middle months, it is the earlier."""
        return (self.length - 1) // 2

    def starts(self, months: Months) -> Months:
        """The first month of the season that began in or before each month."""
        return months - (months - self.first + 1) % 12

    def ends(self, months: Months) -> Months:
        """The last month of that season."""
        return self.starts(months) + self.length - 1

    def holds(self, months: np.ndarray) -> np.ndarray:
        return months <= self.ends(months)


def months_per_value(season: Season | None) -> int:
    """How much of a record each of its values makes up."""
    return 12 if season else 1


def _calendar_month(word: str) -> int | None:
    if word.isascii() and word.isdecimal():
        return int(word) if len(word) <= 2 and 1 <= int(word) <= 12 else None
    for month, short in enumerate(MONTH_NAMES, 1):
        if word == short.lower() or (len(word) > len(short) and calendar.month_name[month].lower().startswith(word)):
            return month
    return None
