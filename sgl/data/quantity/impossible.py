"""Values that rain or temperature cannot have in a month."""

import re
from typing import NamedTuple

import numpy as np

from sgl.data.quantity.rain import Rain, as_words
from sgl.quantities import Quantity

# Just beyond what a month can have anywhere. The cold limit leaves room for the upper air.
WETTEST_MM = 9500.0
TEMPERATURES = {"°C": (-100.0, 50.0), "°F": (-148.0, 122.0)}
# These are in degrees too, but may well be hotter than any air.
NOT_AIR = re.compile(r"\b(skin|skt|soil|lst|land surface temp\w*|potential|theta|days|[cgh]dd|sum)\b")
# Packed files have amounts just below zero. In millimetres a month, and in the file's own units if they are unknown.
ROUNDING_MM = 0.3
ROUNDING = 0.01


class Limits(NamedTuple):
    """The least and the greatest monthly value that is possible, in the units of the values."""

    low: float
    high: float


def possible_limits(first: np.ndarray, names: str, units: str | None, rain: Rain | None) -> Limits | None:
    """None if the quantity is unknown. `first` holds the record's first years, and `names` is all that it is called."""
    if rain and rain.mm:
        return Limits(-ROUNDING_MM / rain.mm_a_month, WETTEST_MM / rain.mm_a_month)
    if rain:
        return Limits(-ROUNDING, np.inf)
    if not first.size or NOT_AIR.search(as_words(names)):
        return None
    quantity = Quantity.of(units, to_mm=np.nan, normal=float(np.nanmedian(first)))
    if quantity.units not in TEMPERATURES:
        return None
    low, high = TEMPERATURES[quantity.units]
    return Limits(low - quantity.offset, high - quantity.offset)
