"""Whether a table's values are rain, and the codes that rain brings with it."""

from collections.abc import Sequence

import numpy as np

from sgl.config.targets import Target
from sgl.data.quantity.negative import FEWEST_USES, MOST_CODES, count_negatives, judge_negatives
from sgl.data.quantity.rain import RainUnits, is_called_rain, is_often_dry
from sgl.data.quantity.running_totals import units_after_reading
from sgl.data.remedies import FOR_SERIES, as_key
from sgl.data.tables.dates import SHORTEST_MONTH
from sgl.data.tables.missing import SMALLEST_FILL_VALUE
from sgl.data.tables.samples import Samples
from sgl.errors import InputError
from sgl.guesses import guess

# An index of -1, 0 and 1 is often zero too, but it has no more values than those.
FEWEST_AMOUNTS = 10
# The largest amount is at least this many times the size of a code for a trace.
LEAST_RANGE = 12
LARGEST_TRACE = 3
WETTEST_DAY_MM = 2000.0  # the world's record is 1,825
SMALLEST_UNIT_MM = 0.1  # which a table without units may count in


def holds_rain(values: np.ndarray, samples: Samples, options: Target) -> bool:
    """By the key `rain`, by their name and units, or else by their look. A few negative codes do not spoil that."""
    units = units_after_reading(options.units) or samples.units
    if is_called_rain(samples.name, units, options.rain):
        return True
    if options.rain is False or (units and not RainUnits.parse(units)):
        return False
    return is_often_dry(values[values >= 0]) and (not count_negatives(values) or _are_amounts_and_codes(values))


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
    masked = np.concatenate(of_gauges)
    missing = np.unique(numbers[np.isnan(masked) & (np.abs(numbers) < SMALLEST_FILL_VALUE)]).tolist()
    if not rainy:
        if options.rain is None and np.count_nonzero(masked == -1) >= FEWEST_USES and _are_amounts_and_codes(masked):
            guess(
                f"{where}: -1 is used as a value. If it is a code, set trace: -1 or missing: {as_key([*missing, -1])}."
            )
        return
    values = np.concatenate(rainy)
    is_averaged = bool(np.ptp(samples.dates[:, 2]))
    judge_negatives(count_negatives(values), missing, is_averaged, FOR_SERIES, where)

    spelt = RainUnits.parse(units_after_reading(options.units) or samples.units)
    wettest = WETTEST_DAY_MM / (spelt.mm if spelt and spelt.amount in ("mm", "0.1 mm") else SMALLEST_UNIT_MM)
    if len(set(samples.dates[:, 2])) >= SHORTEST_MONTH and len(codes := np.unique(values[values > wettest]).tolist()):
        remedy = FOR_SERIES.negative.format(
            codes=as_key(codes[:MOST_CODES]), missing=as_key([*missing, *codes[:MOST_CODES]])
        )
        raise InputError(f"{where} holds {codes[0]:.10g}, which is more rain than any day has had. {remedy}")


def _are_amounts_and_codes(values: np.ndarray) -> bool:
    """Whether the negative values are of few kinds, round, and small beside the others. Frost is none of these."""
    codes = count_negatives(values)
    amounts = np.unique(values[values > 0])
    if len(codes) > MOST_CODES or len(amounts) < FEWEST_AMOUNTS or max(codes) > -SMALLEST_UNIT_MM:
        return False
    return bool(amounts[-1] >= LEAST_RANGE * min(-min(codes), LARGEST_TRACE))
