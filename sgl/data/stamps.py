"""Time stamps, and what they say about months."""

import re
from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.months import list_months

LEAST_SHARE_OF_MONTH = 2 / 3
CALENDAR_ALIASES = {"360": "360_day", "365": "365_day", "no_leap": "noleap"}


class Stamps(NamedTuple):
    """For each sample: its month number, its day within that month counted from 0, and the month's length."""

    month: np.ndarray
    day: np.ndarray
    month_length: np.ndarray

    @classmethod
    def of_months(cls, month: np.ndarray) -> "Stamps":
        return cls(month, np.zeros(len(month)), np.full(len(month), 30))

    @classmethod
    def of_dates(cls, month: np.ndarray, day: np.ndarray) -> "Stamps":
        first = (month - 1970 * 12).astype("datetime64[M]")
        return cls(month, day, ((first + 1).astype("datetime64[D]") - first.astype("datetime64[D]")).astype(int))


def samples_needed(stamps: Stamps, where: str, remedy: str) -> np.ndarray:
    """For each sample, how many like it make a mean for its month: 1 for monthly data. Repeats are refused."""
    order = np.lexsort((stamps.day, stamps.month))
    month, day, length = (values[order] for values in stamps)
    steps = np.diff(day) + np.diff(month) * length[:-1]
    step = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    repeated = np.diff(month) == 0 if step > 27 else steps == 0
    if repeated.any():
        raise InputError(f"{where} repeats dates in {list_months(np.unique(month[1:][repeated]))}. {remedy}")
    if step > 27:
        return np.ones(len(month), dtype=int)
    return np.ceil(LEAST_SHARE_OF_MONTH * stamps.month_length / step - 1e-6).astype(int)


def decode_time(dataset: xr.Dataset, name: str, where: str) -> Stamps:
    time = dataset[name]
    if "climatology" in time.attrs:
        raise InputError(f"{where} is a climatology, not a record. Point path at monthly means, such as *.mon.mean.nc.")
    units, values = str(time.attrs.get("units", "")).strip(), np.atleast_1d(time.to_numpy())
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if (bounds := time.attrs.get("bounds")) in dataset.variables:
        # Some models stamp a month's mean with the first instant of the next month.
        edges = dataset[bounds].transpose(*time.dims, ...).to_numpy().astype(float).reshape(len(values), -1)
        if dataset[bounds].attrs.get("units", units) == units and np.isfinite(edges).all() and np.ptp(edges) > 0:
            values = edges.mean(axis=1)
    try:
        if not np.isfinite(values).all():
            raise ValueError("some are missing")
        return _decode(values, units, CALENDAR_ALIASES.get(calendar, calendar))
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"{where}: the dates in {name!r} (units {units!r}, calendar {calendar!r}) cannot be read: {error}. "
            "Give it CF units, such as 'days since 1950-01-01'."
        ) from None


def _decode(values: np.ndarray, units: str, calendar: str) -> Stamps:
    if found := re.match(r"(month|year)s? since +(\d+)(?:-(\d+)(?:-(\d+))?)?", units, re.IGNORECASE):
        origin = 12 * int(found[2]) + int(found[3] or 1) - 1
        elapsed = values * (12 if found[1].lower() == "year" else 1)
        if np.allclose(elapsed, np.round(elapsed), rtol=0, atol=0.02):
            return Stamps.of_months(origin + np.round(elapsed).astype(int))
        position = origin + (int(found[4] or 1) - 1) / 31 + elapsed.astype(float)
        month = np.floor(position + 1e-3).astype(int)
        return Stamps.of_months(month)._replace(day=30 * (position - month))
    if " since " not in units:
        date = values * 100 + 1 if values.max() < 1e6 else values
        year, month, day = date // 10000, date // 100 % 100, date % 100
        if not ((year >= 1000) & (year <= 3000) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)).all():
            raise ValueError("they are not YYYYMM or YYYYMMDD either")
        return Stamps.of_dates((12 * year + month - 1).astype(int), day - 1.0)
    dates = cftime.num2date(values, units, calendar)
    table = np.array([(d.year, d.month, d.day, 3600 * d.hour + 60 * d.minute + d.second, d.daysinmonth) for d in dates])
    year, month, day, second, length = table.T
    return Stamps(12 * year + month - 1, day - 1 + second / 86400, length)
