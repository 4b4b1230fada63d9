"""From dated values to one value a month."""

import re

import numpy as np
import pandas as pd

from sgl.config.targets import Target
from sgl.data.tables.dates import plain
from sgl.data.tables.keys import idle_key
from sgl.data.tables.samples import Samples
from sgl.data.tables.units import may_be_a_total
from sgl.data.time.stamps import SAMPLES_PER_DAY, Stamps, samples_needed, samples_per_day
from sgl.errors import InputError
from sgl.guesses import guess

# Values that are never negative, and zero this often, look like rain whatever their name.
LEAST_SHARE_DRY = 0.1

_RAIN = re.compile(r"rain|prcp|prec|ppt|pluie|lluvia|chuva|niederschlag|^(rr|rsk?)$")


def by_month(values: np.ndarray, stamps: Stamps, samples: Samples, options: Target, where: str) -> pd.Series:
    """Means, or sums if asked for, of the months that have enough values. The units go with them if still true."""
    needed = samples_needed(stamps, where, "Keep one row for each date, or pick one station's with where:.")
    is_monthly = needed.max() == 1 and len(set(stamps.month)) == len(stamps.month)
    if is_monthly and options.aggregate:
        raise idle_key("aggregate", "it has one value a month", where)

    if is_monthly:  # grouping would change nothing, and take most of the time for a table of many gauges
        series = pd.Series(values, stamps.month, name="value").dropna().sort_index()
        series.attrs = {"units": samples.units} if samples.units else {}
        return series

    months = pd.DataFrame({"value": values, "needed": needed, "days": stamps.month_length}).groupby(stamps.month)
    units = samples.units
    if options.aggregate == "sum":
        # A total with a day missing is too small, and nothing would show it.
        is_whole = months["value"].count() >= months["days"].max() * _samples_per_day(stamps, where)
        series = months["value"].sum()[is_whole]
        units = units.removesuffix("/day") if units and _usual_step(stamps) == 1 else units
        units = units if units and may_be_a_total(units) else None
    else:
        series = months["value"].mean()[months["value"].count() >= months["needed"].max()]
        series.attrs[SAMPLES_PER_DAY] = samples_per_day(months.size().median())
        if units and may_be_a_total(units):
            is_daily_rain = _RAIN.search(plain(samples.name)) and _usual_step(stamps) == 1
            units = f"{units}/day" if is_daily_rain else None
    if options.aggregate is None and _looks_like_rain(values, samples.name):
        guess(f"{where}: each month's values are averaged, not summed. For totals set aggregate: sum.")
    if units:
        series.attrs["units"] = units
    return series


def _usual_step(stamps: Stamps) -> float:
    """The days between the samples of a month."""
    order = np.lexsort((stamps.day, stamps.month))
    steps = np.diff(stamps.day[order])[np.diff(stamps.month[order]) == 0]
    return float(np.median(steps)) if len(steps) else np.inf


def _samples_per_day(stamps: Stamps, where: str) -> int:
    step = _usual_step(stamps)
    if step > 1:
        raise InputError(f"{where}: aggregate: sum needs a value for every day. Remove it.")
    return round(1 / step)


def _looks_like_rain(values: np.ndarray, name: str) -> bool:
    present = values[np.isfinite(values)]
    often_dry = len(present) > 0 and present.min() == 0 and np.mean(present == 0) >= LEAST_SHARE_DRY
    return bool(often_dry or _RAIN.search(plain(name)))
