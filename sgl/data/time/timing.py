"""What one dataset says about the period that each of its samples stands for."""

import re
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.data.fields.axes import is_issue_date
from sgl.data.time.calendars import NO_DATES, WHOLE_YEARS, calendar_of, decode
from sgl.data.time.seasons import SET_COVERS, Spans
from sgl.data.time.spans import spans_between, spans_of_iri
from sgl.data.time.stamps import DAYS_IN_MODEL_MONTH, LONGEST_SUBMONTHLY_STEP, Stamps, usual_step
from sgl.errors import InputError

SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}

# After the time's own name. Tools often drop the attribute that names the bounds, and keep the variable.
BOUNDS_ENDINGS = ("_bnds", "_bounds", "_bound")
# A stamp further than this share of its interval from either edge is inside it, and not on the edge.
_EDGE_SHARE = 0.05
# Halfway bounds have their usual stamp within this share of the middle.
_MIDDLE_SHARE = 0.25
# Until its third version, CESM stamped a mean with the first instant after it. E3SM descends from it.
_END_STAMPING_MODELS = re.compile(r"\b(CESM|CCSM|CAM|CLM|CTSM|POP|CICE|E3SM|EAM|ELM)\d*\b")


class Bounds(Enum):
    USED = auto()
    NONE = auto()
    LOST = auto()  # named, but absent or of no use
    CONFLICTING = auto()  # they point to end stamps, but the model's first instant stands among them


class Timing(NamedTuple):
    """`stamps` lie within their periods if the bounds were used, and are otherwise as the file has them.

    `origin` is the month from which the file counts, and `model` its maker, if that is known for end stamps.
    `spans` are the months that the file says each sample covers.
    """

    stamps: Stamps
    bounds: Bounds
    origin: int | None = None
    model: str | None = None
    spans: Spans | None = None


class _Intervals(NamedTuple):
    """Those of the samples that `is_sound` marks. `share` tells where each stamp lies, from 0 at the start to 1."""

    is_sound: np.ndarray
    middle: Stamps
    share: np.ndarray
    spans: Spans | None


def read_timing(dataset: xr.Dataset, time: xr.DataArray, use_bounds: bool, where: str) -> Timing:
    """`time` is a variable of the dataset, which was opened without decoding its times."""
    if "climatology" in time.attrs:
        raise InputError(f"{where} is a climatology, not a record. Point path at monthly means, such as *.mon.mean.nc.")
    units = str(time.attrs.get("units", "")).strip()
    calendar = calendar_of(time.attrs)
    lead = _lead(dataset, time, units, where)
    try:
        values = np.atleast_1d(time.to_numpy()).astype(float) + lead
        stamps = decode(values, units, calendar)
    except NO_DATES as error:
        remedy = SET_COVERS if str(error) == WHOLE_YEARS else "Give it CF units, such as 'days since 1950-01-01'."
        raise InputError(
            f"{where}: the dates in {time.name!r} (units {units!r}, calendar {calendar!r}) cannot be read: {error}. "
            f"{remedy}"
        ) from None
    _refuse_drift(values, units, stamps, where)

    bounds = Bounds.NONE
    spans = None
    if use_bounds and not lead.any():
        spans = spans_of_iri(dataset, time, stamps)
        stamps, bounds, of_bounds = _by_bounds(dataset, time, values, stamps, units, calendar)
        spans = of_bounds._replace(may_end_early="CDO" in dataset.attrs) if of_bounds else spans
    origin = re.search(r"since\s+(\d+)-(\d+)", units)
    model = _END_STAMPING_MODELS.search(" ".join(str(dataset.attrs.get(key)) for key in ("source", "title")))
    origin_month = 12 * int(origin[1]) + int(origin[2]) - 1 if origin else None
    return Timing(stamps, bounds, origin_month, model[0] if model else None, spans)


def bounds_name(dataset: xr.Dataset, time: xr.DataArray) -> str | None:
    """The variable that holds the time's bounds, if the dataset has one."""
    names = [str(time.attrs.get("bounds", "")).strip(), *(f"{time.name}{ending}" for ending in BOUNDS_ENDINGS)]
    return next((name for name in names if name in dataset.variables), None)


def units_of_bounds(own: str, of_time: str) -> str:
    """Bounds may have no units, or a bare "days", and then count from the time's origin."""
    if " since " in own or " since " not in of_time:
        return own or of_time
    unit, _, origin = of_time.partition(" since ")
    return f"{own or unit} since {origin}"


def _lead(dataset: xr.Dataset, time: xr.DataArray, units: str, where: str) -> np.ndarray:
    """What must be added to a date of issue, in its units, to give the date meant."""
    periods = [name for name, values in dataset.variables.items() if _is_forecast_period(values)]
    if not periods or not is_issue_date(str(time.name), time.variable):
        return np.zeros(1)
    period = dataset[periods[0]].squeeze()
    unit = _unit(units)
    period_unit = _unit(str(period.attrs.get("units", "")))
    if set(period.dims) <= set(time.dims):
        lead = np.atleast_1d(period.to_numpy()).astype(float)
        if period_unit == unit or not lead.any():
            return lead
        if period_unit in SECONDS_IN and unit in SECONDS_IN:
            return lead * SECONDS_IN[period_unit] / SECONDS_IN[unit]
    raise InputError(
        f"{where} has dates of issue and forecast steps. Select one step, and add its dates as valid_time."
    )


def _is_forecast_period(values: xr.Variable) -> bool:
    return values.attrs.get("standard_name") == "forecast_period"


def _unit(units: str) -> str:
    return units.partition(" ")[0].lower().removesuffix("s")


def _refuse_drift(values: np.ndarray, units: str, stamps: Stamps, where: str) -> None:
    """Months of 30 days fall behind those of any other calendar, until two share one."""
    days_apart = np.diff(values) * SECONDS_IN.get(_unit(units), 0) / SECONDS_IN["day"]
    if (days_apart == DAYS_IN_MODEL_MONTH).all() and (np.diff(stamps.month) == 0).any():
        raise InputError(
            f"{where} has a value every 30 days, which its calendar's months do not fit. "
            "If they are a model's months, set the time's calendar attribute to 360_day."
        )


def _by_bounds(
    dataset: xr.Dataset, time: xr.DataArray, values: np.ndarray, stamps: Stamps, units: str, calendar: str
) -> tuple[Stamps, Bounds, Spans | None]:
    """Bounds come first because some models stamp a month's mean with the first instant of the next month."""
    named = str(time.attrs.get("bounds", "")).strip()
    without = Bounds.LOST if named else Bounds.NONE
    name = bounds_name(dataset, time)
    if name is None:
        return stamps, without, None
    bounds = dataset[name]
    if not set(time.dims) <= set(bounds.dims) or bounds.size != 2 * time.size or bounds.dtype.kind not in "iuf":
        return stamps, without, None
    edges = np.sort(bounds.transpose(*time.dims, ...).to_numpy().astype(float).reshape(-1, 2))

    # Bounds that are far from their stamps are in other units than they say. Named ones get more trust.
    reach = 1 if name == named else _EDGE_SHARE
    own_units = units_of_bounds(str(bounds.attrs.get("units", "")).strip(), units)
    for edge_units in (own_units, units):
        with suppress(*NO_DATES):
            intervals = _intervals(edges, stamps, edge_units, calendar)
            if (np.abs(intervals.share - 0.5) <= 0.5 + reach).all():
                is_instant = (edges == values[:, None]).all(axis=1)
                return *_by_intervals(intervals, stamps, is_instant), intervals.spans
    return stamps, without, None


def _intervals(edges: np.ndarray, stamps: Stamps, units: str, calendar: str) -> _Intervals:
    # Bounds that were never written are missing, or have no length.
    is_sound = edges[:, 1] > edges[:, 0]
    if not is_sound.any():
        raise ValueError("no bounds were written")
    start, end = (decode(edge, units, calendar) for edge in edges[is_sound].T)
    length = end.position - start.position
    if not (length > 0).all():
        raise ValueError("the bounds are finer than their units")
    if " since " in units:
        middle = decode(edges[is_sound].mean(axis=1), units, calendar)
    else:  # digits that spell dates cannot be averaged
        month, fraction = np.divmod(start.position + length / 2, 1)
        middle = Stamps(month.astype(int), fraction * start.month_length, start.month_length)
    spans = spans_between(start.position, end.position) if is_sound.all() else None
    return _Intervals(is_sound, middle, (stamps.position[is_sound] - start.position) / length, spans)


def _by_intervals(intervals: _Intervals, stamps: Stamps, is_instant: np.ndarray) -> tuple[Stamps, Bounds]:
    is_sound, middle, share, _ = intervals
    # Ferret puts bounds halfway between any stamps. They add nothing, and their middle may slip into the month before.
    off_middle = np.abs(share - 0.5)
    if (off_middle < 0.5 - _EDGE_SHARE).all() and np.median(off_middle) < _MIDDLE_SHARE:
        return stamps, Bounds.NONE
    if is_sound.all():
        return middle, Bounds.USED

    if usual_step(stamps) <= LONGEST_SUBMONTHLY_STEP:
        merged = Stamps(*(values.copy() for values in stamps))
        for values, of_middle in zip(merged, middle, strict=True):
            values[is_sound] = of_middle
        return merged, Bounds.USED

    # The months without bounds are taken to be stamped like the others.
    months_late = stamps.month[is_sound] - middle.month
    if not months_late.any():
        return stamps, Bounds.USED
    if (months_late == 1).all() and not is_instant.any():
        return Stamps.of_months(stamps.month - 1), Bounds.USED
    return stamps, Bounds.CONFLICTING
