"""Time stamps, and what they say about months."""

import re
from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.months import list_months

# With less of a month, a mean says more about the weather of a few days than about the month.
LEAST_SHARE_OF_MONTH = 2 / 3
# Samples further apart than this are monthly, since February has 28 days.
LONGEST_SUBMONTHLY_STEP = 27
# Every month of the 360-day calendar. It also serves where stamps name no calendar's days.
DAYS_IN_MODEL_MONTH = 30
CALENDAR_ALIASES = {"360": "360_day", "365": "365_day", "no_leap": "noleap"}

_NUMPY_EPOCH_MONTH = 1970 * 12
_SECONDS_PER_DAY = 86400
# Keeps a count of 20.0000001 samples from being rounded up to 21.
_COUNT_SLACK = 1e-6
# In months. Years with three decimals miss a month's start by less than this.
_WHOLE_MONTH_SLACK = 0.02
# In months. Keeps a stamp at a month's very start from falling into the month before.
_MONTH_START_SLACK = 1e-3
# YYYYMM has six digits, and YYYYMMDD eight.
_YYYYMM_LIMIT = 1e6
# Outside these years, a plain number is unlikely to be a date.
_EARLIEST_YEAR = 1000
_LATEST_YEAR = 3000

_MONTHS_OR_YEARS_SINCE = re.compile(
    r"""
    (?P<unit>month|year)s? [ ] since [ ]+
    (?P<year>\d+) (?: -(?P<month>\d+) (?: -(?P<day>\d+) )? )?     # 1950, 1950-01 or 1950-01-15
    """,
    re.IGNORECASE | re.VERBOSE,
)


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


def samples_needed(stamps: Stamps, where: str, remedy: str) -> np.ndarray:
    """For each sample, how many like it make a mean for its month: 1 for monthly data. Repeats are refused."""
    in_time_order = np.lexsort((stamps.day, stamps.month))
    month, day, month_length = (values[in_time_order] for values in stamps)
    days_apart = np.diff(day) + np.diff(month) * month_length[:-1]

    # The median, so that gaps in the record do not count.
    steps = days_apart[days_apart > 0]
    usual_step = np.median(steps) if len(steps) else np.inf
    is_monthly = usual_step > LONGEST_SUBMONTHLY_STEP

    # Two monthly values for one month are a repeat even if their days differ.
    repeated = (np.diff(month) == 0) if is_monthly else (days_apart == 0)
    if repeated.any():
        repeated_months = np.unique(month[1:][repeated])
        raise InputError(f"{where} repeats dates in {list_months(repeated_months)}. {remedy}")

    if is_monthly:
        return np.ones(len(month), dtype=int)
    days_needed = LEAST_SHARE_OF_MONTH * stamps.month_length
    return np.ceil(days_needed / usual_step - _COUNT_SLACK).astype(int)


def decode_time(dataset: xr.Dataset, name: str, where: str) -> Stamps:
    """The stamps of the time variable `name`, in a dataset that was opened without decoding its times."""
    time = dataset[name]
    if "climatology" in time.attrs:
        raise InputError(f"{where} is a climatology, not a record. Point path at monthly means, such as *.mon.mean.nc.")
    units = str(time.attrs.get("units", "")).strip()
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    values = _sample_times(dataset, time, units)
    try:
        return _decode(values, units, CALENDAR_ALIASES.get(calendar, calendar))
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"{where}: the dates in {name!r} (units {units!r}, calendar {calendar!r}) cannot be read: {error}. "
            "Give it CF units, such as 'days since 1950-01-01'."
        ) from None


def _sample_times(dataset: xr.Dataset, time: xr.DataArray, units: str) -> np.ndarray:
    """The middle of each sample's bounds if those are usable, or else its stamp.

    Bounds come first because some models stamp a month's mean with the first instant of the next month.
    """
    stamped = np.atleast_1d(time.to_numpy())
    bounds_name = time.attrs.get("bounds")
    if bounds_name not in dataset.variables:
        return stamped
    bounds = dataset[bounds_name].transpose(*time.dims, ...)
    edges = bounds.to_numpy().astype(float).reshape(len(stamped), -1)
    same_units = bounds.attrs.get("units", units) == units
    # Bounds that were never written are missing, or all the same.
    if same_units and np.isfinite(edges).all() and np.ptp(edges) > 0:
        return edges.mean(axis=1)
    return stamped


def _decode(values: np.ndarray, units: str, calendar: str) -> Stamps:
    if not np.isfinite(values).all():
        raise ValueError("some are missing")
    if since := _MONTHS_OR_YEARS_SINCE.match(units):
        return _decode_elapsed_months(values, since)
    if " since " in units:
        return _decode_cf(values, units, calendar)
    return _decode_digits(values)


def _decode_elapsed_months(values: np.ndarray, since: re.Match[str]) -> Stamps:
    """Months or years since a date, which cftime refuses in most calendars."""
    origin = 12 * int(since["year"]) + int(since["month"] or 1) - 1
    months_per_unit = 12 if since["unit"].lower() == "year" else 1
    elapsed = values * months_per_unit
    whole_months = np.round(elapsed)
    if np.allclose(elapsed, whole_months, rtol=0, atol=_WHOLE_MONTH_SLACK):
        return Stamps.of_months(origin + whole_months.astype(int))

    # A share of the longest month, so that no day of origin reaches into the next one.
    origin_within_month = (int(since["day"] or 1) - 1) / 31
    position = origin + origin_within_month + elapsed.astype(float)
    month = np.floor(position + _MONTH_START_SLACK).astype(int)
    day = DAYS_IN_MODEL_MONTH * (position - month)
    return Stamps.of_months(month)._replace(day=day)


def _decode_digits(values: np.ndarray) -> Stamps:
    """Numbers that spell YYYYMM or YYYYMMDD. The day may have a fraction."""
    lacks_days = values.max() < _YYYYMM_LIMIT
    yyyymmdd = values * 100 + 1 if lacks_days else values
    year = yyyymmdd // 10000
    month = yyyymmdd // 100 % 100
    day = yyyymmdd % 100

    possible_year = (year >= _EARLIEST_YEAR) & (year <= _LATEST_YEAR)
    possible_month = (month >= 1) & (month <= 12)
    possible_day = (day >= 1) & (day < 32)
    if not (possible_year & possible_month & possible_day).all():
        raise ValueError("they are not YYYYMM or YYYYMMDD either")
    return Stamps.of_dates((12 * year + month - 1).astype(int), day - 1.0)


def _decode_cf(values: np.ndarray, units: str, calendar: str) -> Stamps:
    """Days, hours or finer units since a date."""
    rows = []
    for date in cftime.num2date(values, units, calendar):
        second_of_day = 3600 * date.hour + 60 * date.minute + date.second
        rows.append((date.year, date.month, date.day, second_of_day, date.daysinmonth))
    year, month, day, second, month_length = np.array(rows).T
    return Stamps(12 * year + month - 1, day - 1 + second / _SECONDS_PER_DAY, month_length)
