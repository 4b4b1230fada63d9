"""From dated values to one value a month."""

import numpy as np
import pandas as pd

from sgl.config.targets import Target
from sgl.data.quantity.running_totals import RUNNING, SET_ACCUMULATED, closing_hour, units_after_reading, whole_days
from sgl.data.tables.keys import idle_key
from sgl.data.tables.samples import Samples
from sgl.data.tables.units import may_be_a_total
from sgl.data.tables.unused import UNUSED
from sgl.data.time.seasons import find_season
from sgl.data.time.stamps import SAMPLES_PER_DAY, Stamps, samples_needed, samples_per_day
from sgl.errors import InputError
from sgl.guesses import guess
from sgl.months import list_months
from sgl.season import COVERS

REPEATED = "Keep one row for each date, or pick one station's with where:."
# Of the values at the usual hour. An hour with fewer has rows only for the sake of other columns.
LEAST_SHARE_AT_AN_HOUR = 0.1


def by_month(
    values: np.ndarray, stamps: Stamps, samples: Samples, is_rain: bool, options: Target, where: str
) -> pd.Series:
    """Means, or sums if asked for, of the months that have enough values. The units go with them if still true."""
    known = np.flatnonzero(np.isfinite(values))
    spans = samples.spans and samples.spans.take(known)
    attrs = {}
    if len(known) and (seasonal := find_season(stamps.month[known], spans, options, where)):
        values, stamps = values[known[seasonal.kept]], Stamps.of_months(seasonal.months)
        attrs[COVERS] = str(seasonal.season)

    values, stamps = _at_hours_of_reading(values, stamps)
    hour = closing_hour(values.take, stamps) if is_rain else None
    if days := whole_days(stamps, hour, options.units, where):
        values, stamps = values[days.kept], days.stamps
    elif hour is not None and options.aggregate == "sum":
        raise InputError(f"{where} has totals that run on through each day, which cannot be summed. {SET_ACCUMULATED}")
    elif hour is not None:
        attrs[RUNNING] = "true"

    needed = samples_needed(stamps, where, REPEATED)
    if needed.max() > 1 or len(set(stamps.month)) < len(stamps.month):
        series = _aggregated(values, stamps, needed, samples.units, is_rain, options, where)
        if is_rain and options.aggregate is None and RUNNING not in attrs:
            guess(f"{where}: each month's values are averaged, not summed. For totals set aggregate: sum.")
    elif options.aggregate:
        raise idle_key("aggregate", "it has one value a month", where)
    else:  # grouping would change nothing, and take most of the time for a table of many gauges
        series = pd.Series(values, stamps.month, name="value").dropna().sort_index()
        attrs |= {"units": samples.units} if samples.units else {}
    if options.units:
        attrs["units"] = str(units_after_reading(options.units))
    series.attrs.update(attrs)
    if is_rain and samples.name and (RUNNING in attrs or "units" in series.attrs):
        series.attrs["name"] = samples.name  # some units are those of rain only under its name
    return series


def _at_hours_of_reading(values: np.ndarray, stamps: Stamps) -> tuple[np.ndarray, Stamps]:
    """A gauge that is read once a day has no gap in the rows of the day's other hours."""
    hours, hour_of_sample = np.unique((24 * stamps.day).round(2) % 24, return_inverse=True)
    if len(hours) == 1:
        return values, stamps
    is_known = np.isfinite(values)
    counts = np.bincount(hour_of_sample, is_known)
    kept = np.flatnonzero(is_known | (counts >= LEAST_SHARE_AT_AN_HOUR * counts.max())[hour_of_sample])
    return values[kept], stamps.take(kept)


def _aggregated(
    values: np.ndarray,
    stamps: Stamps,
    needed: np.ndarray,
    units: str | None,
    is_rain: bool,
    options: Target,
    where: str,
) -> pd.Series:
    months = pd.DataFrame({"value": values, "needed": needed, "days": stamps.month_length}).groupby(stamps.month)
    counts = months["value"].count()
    is_daily = _usual_step(stamps) == 1
    if options.aggregate == "sum":
        # A total with a day missing is too small, and nothing would show it.
        is_whole = counts >= months["days"].max() * _samples_per_day(stamps, where)
        series = months["value"].sum()[is_whole]
        units = units.removesuffix("/day") if units and is_daily else units
        units = units if units and may_be_a_total(units) else None
    else:
        is_whole = counts >= months["needed"].max()
        series = months["value"].mean()[is_whole]
        series.attrs[SAMPLES_PER_DAY] = samples_per_day(months.size().median())
        if units and may_be_a_total(units):
            units = None if not is_rain else f"{units}/day" if is_daily else units
    if units:
        series.attrs["units"] = units
    if len(too_few := counts.index[(counts > 0) & ~is_whole]):
        series.attrs[UNUSED] = [f"{list_months(too_few)}: too few values for a month"]
    return series


def _usual_step(stamps: Stamps) -> float:
    """The days between the samples of a month."""
    order = np.lexsort((stamps.day, stamps.month))
    steps = np.diff(stamps.day[order])[np.diff(stamps.month[order]) == 0]
    return float(np.median(steps).round(6)) if len(steps) else np.inf


def _samples_per_day(stamps: Stamps, where: str) -> int:
    step = _usual_step(stamps)
    if step > 1:
        raise InputError(f"{where}: aggregate: sum needs a value for every day. Remove it.")
    return round(1 / step)
