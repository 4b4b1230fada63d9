"""From a file in any layout to monthly means."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sgl.config.targets import Target
from sgl.data.tables.files import TableFile
from sgl.data.tables.flags import settle_flags
from sgl.data.tables.keys import idle_key, refuse_idle_keys
from sgl.data.tables.layouts import choose_layout
from sgl.data.tables.missing import mask_missing
from sgl.data.tables.monthly import by_month
from sgl.data.tables.rain import holds_rain, refuse_codes, with_traces
from sgl.data.tables.samples import Samples
from sgl.data.tables.unused import UNUSED, account_for
from sgl.data.tables.values import read_numbers
from sgl.data.time.stamps import DAYS_IN_MODEL_MONTH, Stamps
from sgl.errors import InputError


def read_series(options: Target) -> pd.Series:
    """Read a series' file as monthly means.

    Parameters
    ----------
    options
        `series` is the path. `table`, `where` and `column` pick one of its series, and the other keys of
        docs/tables.md settle what the file leaves in doubt.

    Returns
    -------
    pandas.Series
        Means by month number, 12·year + month − 1. Months without enough values are absent. `attrs["units"]` holds
        the units, `attrs["covers"]` the season, and `attrs["unused"]` what was left out, where there are any.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way, or if a key has no effect on it.
    """
    table_file = TableFile(options)
    layout = choose_layout(table_file)
    samples = layout.read(table_file, options)
    refuse_idle_keys(samples, options, table_file.path)

    values = _values(samples, options, table_file.path)
    series = monthly_series(values, samples, options, table_file.path)
    other_tables = [f"table {number} ({title}): not chosen" for number, title in table_file.other_titles.items()]
    if unused := [*account_for(samples, table_file.path), *other_tables, *series.attrs.get(UNUSED, ())]:
        series.attrs[UNUSED] = unused
    return series


def monthly_series(values: np.ndarray, samples: Samples, options: Target, where: str) -> pd.Series:
    """From a number for each sample, NaN where it is missing."""
    stamps = _stamps(samples)
    # Some files pad every month to 31 days, with blanks, codes or zeros. An empty 31 April would be a second 1 May.
    is_padding = (samples.dates[:, 2] > stamps.month_length) & (np.isnan(values) | (values == 0))
    _refuse_impossible_dates(samples, stamps, np.isfinite(values) & ~is_padding, where)
    kept = np.flatnonzero(~is_padding)
    if not len(kept):
        raise InputError(f"{where} has no possible dates. Mend them, or set date_order:.")
    stamps = _before_midnight(stamps.take(kept)) if options.stamps == "end" else stamps.take(kept)
    samples = replace(samples, spans=samples.spans and samples.spans.take(kept))
    return by_month(values[kept], stamps, samples, holds_rain(values, samples, options), options, where)


def _values(samples: Samples, options: Target, where: str) -> np.ndarray:
    """A number for each sample, NaN where it is missing."""
    cells = settle_flags(samples.cells, options.flagged, where)
    if options.flagged and "flagged" not in samples.keys and not any(cell.flag for cell in cells):
        raise idle_key("flagged", "none of these values is flagged", where)
    numbers = with_traces(read_numbers(cells, options.decimal, samples.separator, where), options)
    values = mask_missing(numbers, options.missing, samples, where)
    refuse_codes(numbers, [values], samples, options, where)
    return values


def _stamps(samples: Samples) -> Stamps:
    year, month, day = samples.dates.T
    days_gone_by = day - 1.0
    if samples.clock is not None:
        days_gone_by += samples.clock
    return Stamps.of_dates(12 * year + month - 1, days_gone_by)


def _refuse_impossible_dates(samples: Samples, stamps: Stamps, has_value: np.ndarray, where: str) -> None:
    _, month, day = samples.dates.T
    # 29 and 30 February exist in some model calendars.
    last_day = np.maximum(stamps.month_length, DAYS_IN_MODEL_MONTH)
    impossible = (month < 1) | (month > 12) | (day < 1) | (day > last_day)
    wrong = np.flatnonzero(impossible & has_value)
    if len(wrong):
        line, text, *_ = samples.cells[wrong[0]]
        may_be_padding = len(wrong) > 1 and all(samples.cells[place].text == text for place in wrong)
        remedy = (
            f"If {text} only pads the month, add it to missing:." if may_be_padding else "Mend it, or set date_order:."
        )
        raise InputError(f"{where}, line {line}: there is no such date. {remedy}")


def _before_midnight(stamps: Stamps) -> Stamps:
    """A period that ends as a month begins belongs to the month before."""
    at_start = stamps.day == 0
    moved = Stamps.of_dates(stamps.month - at_start, stamps.day)
    return moved._replace(day=np.where(at_start, moved.month_length, stamps.day))
