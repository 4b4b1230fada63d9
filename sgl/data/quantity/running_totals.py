"""Rain that is summed since a fixed hour of each day, as in ERA5-Land. The mean of such values is no amount."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgl.data.time.stamps import Stamps, usual_step
from sgl.errors import InputError

RUNNING = "running_totals"  # the attribute of a record whose means are of such values
ACCUMULATED = "accumulated"  # the word in `units` that asks for each day's total
SET_ACCUMULATED = f"To take each day's total, add {ACCUMULATED} to the units, as in units: m {ACCUMULATED}."

DAYS_AT_A_TIME = 30
MOST_DAYS_SEARCHED = 360  # which reaches the wet season
FEWEST_FALLS = 10
LEAST_SHARE_AT_ONE_HOUR = 0.95
# Of the largest value. Packing makes a total fall by less.
ROUNDING = 1e-3

_ACCUMULATED = re.compile(rf"(?P<amount>.+?),? +{ACCUMULATED}", re.IGNORECASE)


class Days(NamedTuple):
    """The samples at the positions `kept` each hold a day's total. `stamps` has the middle of that day."""

    kept: np.ndarray
    stamps: Stamps


def units_after_reading(units: str | None) -> str | None:
    """The key `units`, as it holds for the values that were read with it."""
    found = _ACCUMULATED.fullmatch(units or "")
    return f"{found['amount']}/day" if found else units


def closing_hour(values_at: Callable[[np.ndarray], np.ndarray], stamps: Stamps) -> float | None:
    """The hour after which the totals start again. None unless the values rise all day and fall only then.

    `values_at` gives the values at some positions, so that only the first weeks of a large file are read.
    """
    step = usual_step(stamps)
    if step >= 1:
        return None
    order = np.lexsort((stamps.day, stamps.month))[: round(MOST_DAYS_SEARCHED / step)]
    values = np.empty(0)
    for positions in np.array_split(order, MOST_DAYS_SEARCHED // DAYS_AT_A_TIME):
        values = np.append(values, values_at(positions) if len(positions) else [])
        changes = np.diff(values)
        rounding = ROUNDING * np.fmax.reduce(values, initial=0)
        if np.count_nonzero(changes < -rounding) >= FEWEST_FALLS:
            break
    else:
        return None

    hours = _hours(stamps)[order[: len(changes)]]
    falls = hours[changes < -rounding]
    hour = float(np.median(falls))
    n_rises = np.count_nonzero((changes > rounding) & (hours != hour))
    return hour if np.mean(falls == hour) >= LEAST_SHARE_AT_ONE_HOUR and n_rises >= len(falls) / 2 else None


def whole_days(stamps: Stamps, hour: float | None, units: str | None, where: str) -> Days | None:
    """None unless the key `units` asks for them. `hour` is the `closing_hour`."""
    if units_after_reading(units) == units:
        return None
    if hour is None:
        raise InputError(f"{where} has no totals that start again each day. Remove {ACCUMULATED} from units:.")
    kept = np.flatnonzero(_hours(stamps) == hour)
    return Days(kept, stamps.take(kept).earlier(0.5))


def _hours(stamps: Stamps) -> np.ndarray:
    return (24 * stamps.day).round(2) % 24
