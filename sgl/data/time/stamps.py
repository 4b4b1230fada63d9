"""Time stamps, what they say about months, and how fine the data behind a monthly mean were."""

from typing import NamedTuple

import numpy as np

from sgl.errors import InputError
from sgl.months import list_months

# With less of a month, a mean says more about the weather of a few days than about the month.
LEAST_SHARE_OF_MONTH = 2 / 3
# Samples further apart than this are monthly, since February has 28 days.
LONGEST_SUBMONTHLY_STEP = 27
# Every month of the 360-day calendar. It also serves where stamps name no calendar's days.
DAYS_IN_MODEL_MONTH = 30

_NUMPY_EPOCH_MONTH = 1970 * 12
# Keeps a count of 20.0000001 samples from being rounded up to 21.
_COUNT_SLACK = 1e-6
SAMPLES_PER_DAY = "samples_per_day"  # the attribute that says so
DAYS_IN_MEAN_MONTH = 365.25 / 12


class Stamps(NamedTuple):
    """For each sample: its month number, its day within that month counted from 0, and the month's length."""

    month: np.ndarray
    day: np.ndarray
    month_length: np.ndarray

    @classmethod
    def of_months(cls, month: np.ndarray) -> "Stamps":
        """Samples at the start of their months, in no particular calendar."""
        return cls(month, np.zeros(len(month)), np.full(len(month), DAYS_IN_MODEL_MONTH))

    @classmethod
    def of_dates(cls, month: np.ndarray, day: np.ndarray) -> "Stamps":
        """Samples in the Gregorian calendar."""
        this_month = (month - _NUMPY_EPOCH_MONTH).astype("datetime64[M]")
        next_month = this_month + 1
        length = next_month.astype("datetime64[D]") - this_month.astype("datetime64[D]")
        return cls(month, day, length.astype(int))

    @property
    def position(self) -> np.ndarray:
        """In months, with a fraction."""
        return self.month + self.day / self.month_length

    def take(self, index: np.ndarray) -> "Stamps":
        return Stamps(self.month[index], self.day[index], self.month_length[index])

    def earlier(self, days: float) -> "Stamps":
        """By less than a month."""
        day = self.day - days
        crosses = day < 0
        month = self.month - crosses
        # A month with no sample of its own is too short to count, whatever its length.
        length_of = dict(zip(self.month, self.month_length, strict=True))
        length = np.array([length_of.get(number, DAYS_IN_MODEL_MONTH) for number in month])
        return Stamps(month, day + crosses * length, length)


def usual_step(stamps: Stamps) -> float:
    """In days. The median, so that gaps in the record do not count."""
    days_apart = _days_apart(_in_time_order(stamps))
    steps = days_apart[days_apart > 0]
    return float(np.median(steps)) if len(steps) else np.inf


def samples_needed(stamps: Stamps, where: str, remedy: str) -> np.ndarray:
    """For each sample, how many like it make a mean for its month: 1 for monthly data. Repeats are refused."""
    in_order = _in_time_order(stamps)
    month = in_order.month
    step = usual_step(stamps)
    is_monthly = step > LONGEST_SUBMONTHLY_STEP

    # Two monthly values for one month are a repeat even if their days differ.
    repeated = (np.diff(month) == 0) if is_monthly else (_days_apart(in_order) == 0)
    if repeated.any():
        repeated_months = np.unique(month[1:][repeated])
        raise InputError(f"{where} repeats dates in {list_months(repeated_months)}. {remedy}")

    if is_monthly:
        return np.ones(len(month), dtype=int)
    days_needed = LEAST_SHARE_OF_MONTH * stamps.month_length
    return np.ceil(days_needed / step - _COUNT_SLACK).astype(int)


def _in_time_order(stamps: Stamps) -> Stamps:
    return stamps.take(np.lexsort((stamps.day, stamps.month)))


def _days_apart(in_order: Stamps) -> np.ndarray:
    return np.diff(in_order.day) + np.diff(in_order.month) * in_order.month_length[:-1]


def samples_per_day(samples_per_month: float) -> float:
    rate = float(samples_per_month / DAYS_IN_MEAN_MONTH)
    return float(round(rate)) if rate > 2 / 3 else rate  # a month may lack a third of its days
