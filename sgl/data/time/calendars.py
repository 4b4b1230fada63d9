"""From the numbers on a time axis to dates."""

import re
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np

from sgl.data.time.stamps import DAYS_IN_MODEL_MONTH, Stamps
from sgl.months import first_days, months_of

# By CF's name, what Ferret, GrADS, IRI and GFDL's models write, in lower case and without separators.
CALENDAR_SPELLINGS = {
    "360_day": ("360", "360d", "360day", "360days", "thirtydaymonths", "uniform30day"),
    "noleap": ("365", "365day", "365days", "noleap"),
    "all_leap": ("366", "366day", "366days", "allleap"),
    "standard": ("",),
}

NO_DATES = (ValueError, TypeError, OverflowError)
WHOLE_YEARS = "they are whole years"

_SECONDS_PER_DAY = 86400
# In days. Single precision holds a decimal year to about half of this.
_WHOLE_DAY_SLACK = 0.1
# In months. Years with two decimals miss a month's start by less than this.
_TWELFTH_SLACK = 0.07
# In months. Years with three decimals miss a month's start by less than this.
_WHOLE_MONTH_SLACK = 0.02
# In months. Keeps a stamp at a month's very start from falling into the month before.
_MONTH_START_SLACK = 1e-3
# YYYYMM has six digits, and YYYYMMDD eight.
_YYYYMM_LIMIT = 1e6
# Outside these years, a plain number is unlikely to be a date.
_YEAR_OF_THE_GREGORIAN_REFORM = 1582
_EARLIEST_YEAR = 1000
_LATEST_YEAR = 3000

_MONTHS_OR_YEARS_SINCE = re.compile(
    r"""
    (?P<unit>month|year)s? [ ] since [ ]+
    (?P<year>\d+) (?: -(?P<month>\d+) (?: -(?P<day>\d+) )? )?     # 1950, 1950-01 or 1950-01-15
    """,
    re.IGNORECASE | re.VERBOSE,
)
_YEAR_UNITS = re.compile(r"year|\byrs?\b|^$", re.IGNORECASE)  # year A.D., decimal_year, or none at all
_ORIGIN_WITH_ZONE = re.compile(
    r"""
    (?P<local> .* since \s+ \d+-\d+-\d+ [\sT]+ [\d:.]+ )
    \s* (?:UTC|GMT)? \s* (?P<sign>[+-]) (?P<hours>\d\d?) :? (?P<minutes>\d\d)?      # +08:00, -6, +0530
    """,
    re.VERBOSE,
)


def calendar_name(written: object) -> str:
    name = str(written).strip().lower()
    bare = re.sub(r"[ _-]", "", name)
    return next((known for known, spellings in CALENDAR_SPELLINGS.items() if bare in spellings), name)


def calendar_of(attrs: Mapping[Any, Any]) -> str:
    return calendar_name(attrs.get("calendar", attrs.get("calendar_type", "standard")))


def is_whole_years(values: np.ndarray, attrs: Mapping[Any, Any]) -> bool:
    is_numeric = values.dtype.kind in "iuf"
    return is_numeric and _are_years(values, str(attrs.get("units", "")).strip()) and not (values % 1).any()


def _are_years(values: np.ndarray, units: str) -> bool:
    are_in_range = ((values >= _EARLIEST_YEAR) & (values <= _LATEST_YEAR)).all()
    return bool(are_in_range and " since " not in units and _YEAR_UNITS.search(units))


def split_zone(units: str) -> tuple[str, int]:
    """The units without their origin's time zone, and the minutes by which that is ahead of UTC."""
    found = _ORIGIN_WITH_ZONE.fullmatch(units)
    if not found:
        return units, 0
    minutes = 60 * int(found["hours"]) + int(found["minutes"] or 0)
    return found["local"], -minutes if found["sign"] == "-" else minutes


def decode(values: np.ndarray, units: str, calendar: str) -> Stamps:
    """Raises one of `NO_DATES` if the numbers are no dates."""
    if not np.isfinite(values).all():
        raise ValueError("some are missing")
    if since := _MONTHS_OR_YEARS_SINCE.match(units):
        return _decode_elapsed_months(values, since)
    if " since " in units:
        return _decode_local(values, units, calendar)
    if _are_years(values, units):
        return _decode_years(values.astype(float))
    return _decode_digits(values)


def _decode_local(values: np.ndarray, units: str, calendar: str) -> Stamps:
    """In the origin's own time zone, where UTC would move the first of a month into the month before."""
    local_units, minutes_ahead = split_zone(units)
    local = _decode_cf(values, local_units, calendar)
    if not minutes_ahead:
        return local
    # Some writers keep to UTC's months, and only spell the origin in their own zone.
    day_in_utc = local.day - 60 * minutes_ahead / _SECONDS_PER_DAY
    if np.allclose(day_in_utc, local.month_length, rtol=0):
        return Stamps.of_months(local.month + 1)
    return local


def _decode_years(years: np.ndarray) -> Stamps:
    """Decimal years, whose fraction counts either twelfths or the year's days."""
    whole_years = np.floor(years).astype(int)
    if len(years) > 1 and (years == whole_years).all():
        raise ValueError(WHOLE_YEARS)
    new_year = first_days(12 * whole_years)
    year_length = (first_days(12 * whole_years + 12) - new_year) / np.timedelta64(1, "D")
    days = (years - whole_years) * year_length

    months = 12 * years
    if np.allclose(days, days.round(), rtol=0, atol=_WHOLE_DAY_SLACK):
        days = days.round()
    elif np.allclose(months, months.round(), rtol=0, atol=_TWELFTH_SLACK):
        return Stamps.of_months(months.round().astype(int))
    dates = new_year + (days * _SECONDS_PER_DAY).astype("timedelta64[s]")
    month = months_of(dates)
    return Stamps.of_dates(month, (dates - first_days(month)) / np.timedelta64(1, "D"))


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
    lengths: dict[tuple[int, int], int] = {}  # cftime is slow to tell them
    for date in cftime.num2date(values, units, calendar):
        varies_by_year = date.month == 2 or date.year == _YEAR_OF_THE_GREGORIAN_REFORM
        key = (date.year if varies_by_year else 0, date.month)
        if key not in lengths:
            lengths[key] = date.daysinmonth
        second_of_day = 3600 * date.hour + 60 * date.minute + date.second
        rows.append((date.year, date.month, date.day, second_of_day, lengths[key]))
    year, month, day, second, month_length = np.array(rows).T
    return Stamps(12 * year + month - 1, day - 1 + second / _SECONDS_PER_DAY, month_length)
