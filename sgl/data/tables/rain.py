"""Whether a table's values are rain, and the codes that rain brings with it."""

from collections.abc import Sequence

import numpy as np

from sgl.config.targets import Target
from sgl.data.quantity.negative import MOST_CODES, count_negatives, judge_negatives
from sgl.data.quantity.rain import RainUnits, is_called_rain, is_often_dry
from sgl.data.quantity.running_totals import units_after_reading
from sgl.data.remedies import FOR_SERIES
from sgl.data.tables.missing import SMALLEST_FILL_VALUE
from sgl.data.tables.samples import Samples

# An index of -1, 0 and 1 is often zero too, but it has no more values than those.
FEWEST_AMOUNTS = 10


def holds_rain(values: np.ndarray, samples: Samples, options: Target) -> bool:
    """By the key `rain`, by their name and units, or else by their look. A few negative codes do not spoil that."""
    units = units_after_reading(options.units) or samples.units
    if is_called_rain(samples.name, units, options.rain):
        return True
    if options.rain is False or (units and not RainUnits.parse(units)):
        return False
    n_codes = len(count_negatives(values))
    has_amounts = not n_codes or (n_codes <= MOST_CODES and len(np.unique(values[values > 0])) >= FEWEST_AMOUNTS)
    return has_amounts and is_often_dry(values[values >= 0])


def with_traces(numbers: np.ndarray, options: Target) -> np.ndarray:
    return np.where(np.isin(numbers, options.trace or []), 0.0, numbers)


def refuse_codes(
    numbers: np.ndarray, of_gauges: Sequence[np.ndarray], samples: Samples, options: Target, where: str
) -> None:
    """`numbers` are all as they were written, and `of_gauges` the same for each gauge, without the missing ones."""
    if options.missing == []:
        return
    # An index among the gauges has negative values of many kinds.
    rainy = [own for own in of_gauges if len(count_negatives(own)) <= MOST_CODES and holds_rain(own, samples, options)]
    if not rainy:
        return
    is_code = np.isnan(np.concatenate(of_gauges)) & (np.abs(numbers) < SMALLEST_FILL_VALUE)
    missing = np.unique(numbers[is_code]).tolist()
    is_averaged = bool(np.ptp(samples.dates[:, 2]))
    judge_negatives(count_negatives(np.concatenate(rainy)), missing, is_averaged, FOR_SERIES, where)
