"""From a file in any layout to monthly means."""

import numpy as np
import pandas as pd

from sgl.config.targets import Target
from sgl.data.series.layouts import choose_layout
from sgl.data.series.samples import Samples
from sgl.data.series.source import Source
from sgl.data.series.values import mask_missing, read_numbers
from sgl.data.stamps import DAYS_IN_MODEL_MONTH, Stamps, samples_needed
from sgl.errors import InputError


def read_series(options: Target) -> pd.Series:
    """Read a series' file as monthly means.

    Parameters
    ----------
    options
        `series` is the path. `column`, `missing`, `decimal`, `date_order` and `first_year` settle what the file
        leaves in doubt.

    Returns
    -------
    pandas.Series
        Means by month number, 12·year + month − 1. Months without enough values are absent.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.
    """
    source = Source(str(options.series))
    layout = choose_layout(source)
    samples = layout.read(source, options)

    values = _values(samples, options, source.path)
    stamps = _stamps(samples)
    _refuse_impossible_dates(samples, stamps, values, source.path)
    return _monthly_means(values, stamps, source.path)


def _values(samples: Samples, options: Target, where: str) -> np.ndarray:
    """A number for each sample, NaN where it is missing."""
    numbers = read_numbers(samples.cells, options.decimal, samples.separator, where)
    declared = options.missing
    if samples.missing_codes:
        declared = [*(declared or []), *samples.missing_codes]
    return mask_missing(numbers, declared, where)


def _stamps(samples: Samples) -> Stamps:
    year, month, day = samples.dates.T
    days_gone_by = day - 1.0
    if samples.clock is not None:
        days_gone_by += samples.clock
    return Stamps.of_dates(12 * year + month - 1, days_gone_by)


def _refuse_impossible_dates(samples: Samples, stamps: Stamps, values: np.ndarray, where: str) -> None:
    _, month, day = samples.dates.T
    # 29 and 30 February exist in some model calendars.
    last_day = np.maximum(stamps.month_length, DAYS_IN_MODEL_MONTH)
    impossible = (month < 1) | (month > 12) | (day < 1) | (day > last_day)
    # Some files pad every month to 31 days with missing values, which does no harm.
    wrong = np.flatnonzero(impossible & np.isfinite(values))
    if len(wrong):
        line = samples.cells[wrong[0]].line
        raise InputError(f"{where}, line {line}: there is no such date. Mend it, or set date_order:.")


def _monthly_means(values: np.ndarray, stamps: Stamps, where: str) -> pd.Series:
    needed = samples_needed(stamps, where, "Keep one row for each date, from one station.")
    by_month = pd.DataFrame({"value": values, "needed": needed}).groupby(stamps.month)
    has_enough = by_month["value"].count() >= by_month["needed"].max()
    return by_month["value"].mean()[has_enough]
