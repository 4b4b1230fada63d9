"""The ways in which NetCDF states the months that each sample covers."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from sgl.config.files import FileKeys
from sgl.data.time.calendars import NO_DATES, calendar_of, decode, is_whole_years
from sgl.data.time.seasons import Spans, starts_in
from sgl.data.time.stamps import DAYS_IN_MEAN_MONTH, Stamps
from sgl.months import first_days
from sgl.season import Season

WIDTH = "pointwidth"  # IRI's attribute for the length of each sample, in the units of its time
FIRST_AND_LAST = ("Ti", "Tf")  # PyCPT's variables for the first and the last day
YEAR_AXES = ("year", "years", "time", "t")

# In months. A period may be closed by its last day, or by the first of the next.
_EDGE_SLACK = 0.1
_MONTHS_IN = {"year": 12, "month": 1, "day": 1 / DAYS_IN_MEAN_MONTH, "hour": 1 / (24 * DAYS_IN_MEAN_MONTH)}


def spans_between(start: np.ndarray, end: np.ndarray) -> Spans | None:
    """From positions in months. None unless each sample is for whole months, and for a year at most."""
    edges = np.round([start, end])
    length = edges[1] - edges[0]
    if np.abs(edges - [start, end]).max() > _EDGE_SLACK or length.min() < 1 or length.max() > 12:
        return None
    return Spans(edges[0].astype(int), length.astype(int))


def spans_of_iri(dataset: xr.Dataset, time: xr.DataArray, stamps: Stamps) -> Spans | None:
    """As PyCPT or IRI's Data Library writes them."""
    edges = [dataset[name] for name in FIRST_AND_LAST if name in dataset.variables and dataset[name].dims == time.dims]
    with suppress(*NO_DATES):
        if len(edges) == 2:
            start, end = (
                decode(np.atleast_1d(edge).astype(float), str(edge.attrs.get("units")), calendar_of(edge.attrs))
                for edge in edges
            )
            return spans_between(start.position, end.position)
    half = months_wide(time.attrs, str(time.attrs.get("units"))) / 2
    return spans_between(stamps.position - half, stamps.position + half)


def months_wide(attrs: Mapping[Any, Any], units: str) -> float:
    """0 if it is not stated. Text has its own unit, as in "3 months", and a number is in `units`."""
    number, _, unit = str(attrs.get(WIDTH, 0)).partition(" ")
    with suppress(ValueError):
        return float(number) * _MONTHS_IN.get((unit or units).partition(" ")[0].lower().removesuffix("s"), 0)
    return 0.0


def as_numbers(dims: Any, dates: np.ndarray) -> xr.Variable:
    """Dates as a file holds them."""
    days = dates.astype("datetime64[D]").astype(int)
    return xr.Variable(dims, days, {"units": "days since 1970-01-01", "calendar": "proleptic_gregorian"})


def with_years_as_dates(
    dataset: xr.Dataset, keys: FileKeys, where: str, dated: Callable[[Any, np.ndarray], xr.Variable] = as_numbers
) -> xr.Dataset:
    """An axis of plain years dates nothing by itself. With `covers`, it gets the dates of that season."""
    if not keys.covers:
        return dataset
    for name, years in dataset.variables.items():
        if str(name).lower() in YEAR_AXES and years.ndim == 1 and is_whole_years(years.to_numpy(), years.attrs):
            season = Season.parse(keys.covers)
            starts = starts_in(years.to_numpy().astype(int), season, keys.water_year, where)
            dates = first_days(starts + season.to_middle)
            edges = np.array([first_days(starts), first_days(starts + season.length)])
            coords = {str(name): dates, **dict(zip(FIRST_AND_LAST, edges, strict=True))}
            return dataset.assign_coords({key: dated(years.dims, values) for key, values in coords.items()})
    return dataset
