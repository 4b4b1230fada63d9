"""Recognising rainfall, which is skewed and never negative, and how its units come to millimetres."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sgl.errors import InputError
from sgl.season import Season, months_per_value

RAIN_WORDS = re.compile(
    r"precip(?!itable)|pluvi|niederschlag|rainfall|降水|降雨|雨量|강수|осадк|ฝน"
    r"|\b(rain(mm)?|lluvias?|pluies?|chuvas?|pioggia|neerslag|hujan|mvua)\b"
    r"|\b(prcp|prec|prect|pre|pr(?! wtr)|prate|tp|ppt|rr|rsk)\b"
)
# These are derived from rain, or measured in its units.
NOT_AN_AMOUNT = re.compile(r"\b(anom\w*|index|spi|days)\b")
OTHER_AMOUNTS = re.compile(r"precipitable|evap|\b(wtr|water|pet|level|sla|ssh|height|depth|snow|soil|runoff)\b")
MILLIMETRES = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres", "kgm2"), 1.0),
    "cm": 10.0,
    "m": 1000.0,
    **dict.fromkeys(("in", "inch", "inches"), 25.4),
}
# How many of each period there are in a day, or in a month.
PER_DAY = {"s": 86400.0, "sec": 86400.0, "h": 24.0, "hr": 24.0, "hour": 24.0, "d": 1.0, "day": 1.0, "week": 1 / 7}
PER_MONTH = {"pentad": 6.0, "dekad": 3.0, "decad": 3.0, "month": 1.0, "mon": 1.0, "mo": 1.0, "m": 1.0}
PER_MONTH |= {"year": 1 / 12, "yr": 1 / 12}
SEASON = "season"
DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTHS_CHECKED = 60  # later ones must not change what was issued before them
ROUNDING = 0.01  # of the mean: packed files have small negative amounts
# Rain with more negative values than this share is a record of anomalies, whatever it is called.
MOST_NEGATIVE = 0.2
# Values that are zero this often, and vary otherwise, look like rain whatever their name.
LEAST_SHARE_DRY = 0.1

_CAPITAL_WITHIN = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SCALE = re.compile(r"0?\.0*1(?= ?[a-z])")  # tenths or hundredths
_UNITS = re.compile(
    rf"""
    (?P<amount>{"|".join(sorted(MILLIMETRES, key=len, reverse=True))})
    (?: (?:per)? (?P<count>[1-9]\d?)? (?P<period>{"|".join([*PER_DAY, *PER_MONTH, SEASON])}) (?:(?<=..)s|1)? )?
    """,
    re.VERBOSE,
)


class RainUnits(NamedTuple):
    """`mm` millimetres in `n_periods` of a `period`, which is None for a plain amount. `amount` is as it was spelt."""

    amount: str
    mm: float
    period: str | None
    n_periods: int

    @classmethod
    def parse(cls, units: str | None) -> "RainUnits | None":
        text = unicodedata.normalize("NFKC", units or "").casefold().strip()
        scale = _SCALE.match(text)
        found = _UNITS.fullmatch(re.sub(r"[^a-z0-9]", "", text[scale.end() if scale else 0 :]))
        if not found:
            return None
        # Only after a stroke is m a month, as TerraClimate writes it, and 3 a number of periods, unlike in m3/s.
        after_stroke = found["count"] or ("m" if found["period"] == "m" else "")
        if after_stroke and not re.search(rf"(/|per|\() ?{after_stroke}", text):
            return None
        amount = found["amount"].replace("kgm2", "kg m-2")
        mm = MILLIMETRES[found["amount"]] * (float(scale[0]) if scale else 1)
        return cls(f"{scale[0]} {amount}" if scale else amount, mm, found["period"], int(found["count"] or 1))

    @property
    def could_be_another_quantity(self) -> bool:
        """Metres are a height, a length in a second is a speed, and kilograms on a square metre may be vapour."""
        is_speed = self.amount in ("m", "cm") and self.period in ("s", "sec")
        return is_speed or (self.amount in ("m", "kg m-2") and not self.period) or self.amount == "0.1 m"


@dataclass(frozen=True)
class Rain:
    """One unit is `mm` millimetres a month, or a day if it `is_daily`. `mm` is None if the units do not tell."""

    mm: float | None = None
    is_daily: bool = False

    @classmethod
    def in_units(cls, units: str | None, samples_per_day: float | None, season: Season | None) -> "Rain":
        """`samples_per_day` is given if the months are means of finer data, and `season` for one value a year."""
        spelt = RainUnits.parse(units)
        if spelt is None or (spelt.period == SEASON and not season):
            return cls()
        if spelt.period in PER_DAY:
            return cls(spelt.mm * PER_DAY[spelt.period] / spelt.n_periods, is_daily=True)
        if spelt.period in PER_MONTH:
            return cls(spelt.mm * PER_MONTH[spelt.period] / spelt.n_periods)
        if samples_per_day:
            return cls(spelt.mm * samples_per_day, is_daily=True)
        if spelt.amount == "m" and not spelt.period:  # ECMWF's means are metres a day, though they say only metres
            return cls(spelt.mm, is_daily=True)
        return cls(spelt.mm / (season.length if season else 1))

    @property
    def mm_a_month(self) -> float:
        """What one unit comes to in an average month. NaN if that is unknown."""
        return float(self.season_total(np.zeros(1, dtype=int), 12)[0]) / 12

    def season_total(self, first_months: np.ndarray, n_months: int) -> np.ndarray:
        """The millimetres that fall in a season whose mean is one unit, for each first month."""
        calendar_months = np.add.outer(first_months, np.arange(n_months)) % 12
        steps = DAYS_IN_MONTH[calendar_months] if self.is_daily else np.ones(calendar_months.shape)
        return (self.mm or np.nan) * steps.sum(axis=1)


def as_words(names: str) -> str:
    """In lower case and parted by spaces, from "Rain_total" or "TotalRain2"."""
    return re.sub(r"[\W_\d]+", " ", _CAPITAL_WITHIN.sub(" ", names).casefold())


def is_called_rain(names: str, units: str | None, declared: bool | None) -> bool:
    """`names` is all that the variable is called. The key `rain`, if `declared`, overrules them."""
    if declared is not None:
        return declared
    words = as_words(names)
    spelt = RainUnits.parse(units)
    by_name = bool(RAIN_WORDS.search(words)) and (spelt is not None or not units)
    by_units = spelt is not None and not spelt.could_be_another_quantity and not OTHER_AMOUNTS.search(words)
    return (by_name or by_units) and not NOT_AN_AMOUNT.search(words)


def is_often_dry(values: np.ndarray) -> bool:
    """As daily rain is: often exactly zero, and otherwise of many sizes, none of them negative."""
    present = values[np.isfinite(values)]
    return bool(len(present) and present.min() == 0 and np.mean(present == 0) >= LEAST_SHARE_DRY)


def is_rain(first: np.ndarray, names: str, units: str | None, declared: bool | None) -> bool:
    """`first` holds the `first_years` of the record. A few negative values are faults, and leave it rain."""
    known = first[np.isfinite(first)]
    if not known.size or not is_called_rain(names, units, declared):
        return False
    are_anomalies = np.mean(known < -ROUNDING * np.abs(known).mean()) > MOST_NEGATIVE
    if are_anomalies and declared:
        raise InputError("rain: true is set, but the target has negative values. Remove it for anomalies.")
    return not are_anomalies


def first_years(values: np.ndarray, season: Season | None) -> np.ndarray:
    """On (month, site): the values of all sites, in the first months that have any."""
    by_month = values.reshape(len(values), -1)
    known_months = np.flatnonzero(np.isfinite(by_month).any(axis=1))
    return by_month[known_months[: MONTHS_CHECKED // months_per_value(season)]]
