"""Recognising rainfall, which is skewed and never negative, and how its units come to millimetres."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from sgl.errors import InputError

RAIN_WORDS = re.compile(
    r"precip(?!itable)|pluvi|niederschlag|\b(rain|rainfall|lluvia|pluie|chuva)\b"
    r"|\b(prcp|prec|prect|pre|pr(?! wtr)|prate|tp|ppt|rr)\b"
)
# These are derived from rain, or measured in its units.
NOT_AN_AMOUNT = re.compile(r"\b(anom\w*|index|spi|days)\b")
OTHER_AMOUNTS = re.compile(r"precipitable|evap|\b(wtr|water|pet|level|sla|ssh|height|depth|snow|soil|runoff)\b")
MILLIMETRES = {
    "mm": 1.0,
    "millimeters": 1.0,
    "millimetres": 1.0,
    "kgm2": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "in": 25.4,
    "inch": 25.4,
    "inches": 25.4,
}
PER_DAY = {"s": 86400.0, "sec": 86400.0, "h": 24.0, "hr": 24.0, "hour": 24.0, "d": 1.0, "day": 1.0}
PER_MONTH = ("month", "mon", "mo")
UNITS = re.compile(rf"(?P<amount>{'|'.join(MILLIMETRES)})(?:(?:per)?(?P<time>{'|'.join([*PER_DAY, *PER_MONTH])})1?)?")
DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTHS_CHECKED = 60  # for negative values. Later ones must not change what was issued before them
ROUNDING = 0.01  # of the mean: packed files have small negative amounts


@dataclass(frozen=True)
class Rain:
    """One unit is `mm` millimetres a month, or a day if it `is_daily`. `mm` is None if the units do not tell."""

    mm: float | None = None
    is_daily: bool = False

    def season_total(self, first_months: np.ndarray, n_months: int) -> np.ndarray:
        """The millimetres that fall in a season whose mean is one unit, for each first month."""
        calendar_months = np.add.outer(first_months, np.arange(n_months)) % 12
        steps = DAYS_IN_MONTH[calendar_months] if self.is_daily else np.ones(calendar_months.shape)
        return (self.mm or np.nan) * steps.sum(axis=1)


def recognise_rain(
    values: np.ndarray, names: str, units: str | None, samples_per_day: float | None, declared: bool | None
) -> Rain | None:
    """`values` is on (month,) or (month, site), and `names` is all that the variable is called.

    `samples_per_day` is given if its months are means of finer data.
    """
    words = re.sub(r"[\W_\d]+", " ", names.casefold())
    spelled = UNITS.fullmatch(re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", units or "").casefold()))
    by_name = bool(RAIN_WORDS.search(words)) and (spelled is not None or not units)
    # Metres alone are a height, a length in a second is a speed, and kilograms on a square metre may be vapour.
    is_unambiguous = spelled is not None and not re.fullmatch(r"m|c?ms(ec)?1?|kgm2", spelled[0])
    by_units = is_unambiguous and not OTHER_AMOUNTS.search(words)
    looks_like_rain = (by_name or by_units) and not NOT_AN_AMOUNT.search(words)
    if not (looks_like_rain if declared is None else declared):
        return None

    first = _first_months(values)
    if first.min() < -ROUNDING * abs(first.mean()):
        if declared:
            raise InputError("rain: true is set, but the target has negative values. Remove it for anomalies.")
        return None

    if spelled is None:
        return Rain()
    mm = MILLIMETRES[spelled["amount"]]
    if spelled["time"] in PER_DAY:
        return Rain(mm * PER_DAY[spelled["time"]], is_daily=True)
    if spelled["time"] is None and samples_per_day:
        return Rain(mm * samples_per_day, is_daily=True)
    # ECMWF's monthly means are metres a day, though they say only metres.
    return Rain(mm, is_daily=spelled[0] == "m")


def _first_months(values: np.ndarray) -> np.ndarray:
    """The values of all sites, in the first months that have any."""
    by_month = values.reshape(len(values), -1)
    known_months = np.flatnonzero(np.isfinite(by_month).any(axis=1))
    first = by_month[known_months[:MONTHS_CHECKED]]
    return first[np.isfinite(first)]
