"""The start of each forecast, and the months that it is for. A join that is a month off would show nowhere else."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Gcm
from sgl.data.gcms.layout import Layout
from sgl.data.gcms.offers import N_MONTHS
from sgl.data.time.calendars import NO_DATES, calendar_of, decode
from sgl.data.time.seasons import Spans
from sgl.data.time.spans import months_wide
from sgl.data.time.stamps import DAYS_IN_MEAN_MONTH, Stamps
from sgl.data.time.timing import SECONDS_IN, read_timing
from sgl.errors import InputError
from sgl.season import Season

FROM_ONE = ("forecastmonth", "leadtime_month", "fcmonth")  # C3S's, whose 1 is the start month
SET_FIRST_LEAD = "Set first_lead: 0 if its first lead is the start month, or 1 if it is the month after, and so on."
SET_COVERS = "Name the months that it is for, as with covers: Oct-Dec."

# In months. A forecast's step ends within a few days of a whole number of months.
_STEP_SLACK = 0.2


class Leads(NamedTuple):
    """`starts` are month numbers. `leads` is on (start, lead): from the start to the first of `n_months` months."""

    starts: np.ndarray
    leads: np.ndarray
    n_months: int


def read_leads(dataset: xr.Dataset, name: str, layout: Layout, keys: Gcm, where: str) -> Leads:
    season = Season.parse(keys.covers) if keys.covers else None
    stamps = _stamps(dataset[layout.start], where) if layout.start else None
    if stamps is not None and stamps.day.max() >= 1 and keys.first_lead is None and not layout.target:
        raise InputError(f"{where} has starts within a month, so its leads cannot be told. {SET_FIRST_LEAD}")
    if layout.target:
        found = _by_dates(dataset, name, layout, stamps, season, keys.first_lead, where)
    elif stamps is None:
        raise InputError(f"{where} does not say when its forecasts start. Give it a coordinate of dates called init.")
    else:
        lead = dataset[layout.lead] if layout.lead else None
        found = _by_numbers(lead, stamps.month, _stated_length(dataset, name), season, keys.first_lead, where)

    if found.leads.min() < 0:
        raise InputError(f"{where} has a forecast for a month before its start. Check first_lead: and covers:.")
    first_months = (found.starts[:, None] + found.leads) % 12 + 1
    if season and (found.n_months != season.length or (first_months != season.first).any()):
        stated = Season(int(first_months[first_months != season.first].max(initial=0)) or season.first, found.n_months)
        raise InputError(f"{where} has forecasts for {stated}, and not only for {season}. Correct or remove covers:.")
    return found


def _stamps(dates: xr.DataArray, where: str) -> Stamps:
    try:
        values = np.atleast_1d(dates.to_numpy()).astype(float)
        return decode(values, str(dates.attrs["units"]).strip(), calendar_of(dates.attrs))
    except NO_DATES as error:
        raise InputError(f"{where}: the dates in {dates.name!r} cannot be read: {error}. Give it CF units.") from None


def _stated_length(dataset: xr.Dataset, name: str) -> int:
    """As `open_gcm` notes it, or 0."""
    return int(dataset[N_MONTHS]) if N_MONTHS in dataset[name].coords else 0


def _by_numbers(
    lead: xr.DataArray | None,
    starts: np.ndarray,
    stated: int,
    season: Season | None,
    first_lead: int | None,
    where: str,
) -> Leads:
    if lead is None:  # it was averaged away, or selected and dropped
        if not season:
            raise InputError(f"{where} has no lead. {SET_COVERS}")
        leads = (season.first - 1 - starts) % 12 if first_lead is None else np.full(len(starts), first_lead)
        return Leads(starts, leads[:, None], season.length)

    numbers = np.atleast_1d(lead.to_numpy()).astype(float)
    units = str(lead.attrs.get("units", "")).lower().partition(" ")[0].removesuffix("s")
    if units in SECONDS_IN:
        numbers = _months_of_steps(numbers * SECONDS_IN[units] / SECONDS_IN["day"], where)
    elif units in ("year", "season", "week", "pentad"):
        raise InputError(f"{where} has leads in {units}s. Give monthly values, or the mean of one season.")
    width = round(months_wide(lead.attrs, "months"))
    # A width of one month is often left over from before the leads were averaged.
    n_months = stated or (season.length if season and width <= 1 and len(numbers) == 1 else width)

    if first_lead is not None:
        leads = first_lead + numbers - numbers.min()
    elif str(lead.name).lower() in FROM_ONE or units in SECONDS_IN:
        leads = numbers - 1
    elif lead.name == "L" or (numbers % 1 == 0.5).all():  # IRI counts to the middle of the period
        if not n_months and numbers.min() != 0.5:
            remedy = SET_COVERS if len(numbers) == 1 else SET_FIRST_LEAD
            raise InputError(f"{where} does not say how many months each of its leads is for. {remedy}")
        leads = numbers - (n_months or 1) / 2
    elif numbers.min() == 0 or (lead.name == "lead" and units == "month"):  # as climpred counts
        leads = numbers
    elif season and len(numbers) == 1:
        return _by_numbers(None, starts, stated, season, None, where)
    else:
        leads = numbers + np.nan
    if (leads % 1 != 0).any():
        raise InputError(f"{where}: the months that {lead.name} {numbers[0]:g} is for cannot be told. {SET_FIRST_LEAD}")
    return Leads(starts, np.tile(leads.astype(int), (len(starts), 1)), n_months or 1)


def _months_of_steps(days: np.ndarray, where: str) -> np.ndarray:
    """GRIB counts to the end of each month, so the start month is 1."""
    months = days / DAYS_IN_MEAN_MONTH
    if np.abs(months - months.round()).max() > _STEP_SLACK or months.round().min() < 1:
        raise InputError(f"{where} has steps that are not whole months. Give monthly means.")
    return months.round()


def _by_dates(
    dataset: xr.Dataset,
    name: str,
    layout: Layout,
    stamps: Stamps | None,
    season: Season | None,
    first_lead: int | None,
    where: str,
) -> Leads:
    """PyCPT and CPT date each start's season, and CPC each month of one start."""
    target = dataset[layout.target]
    timing = read_timing(dataset, target, True, where)
    months = timing.stamps.month
    is_of_one_start = len(months) > 1 and (np.diff(months) == 1).all() and (stamps is None or len(stamps.month) == 1)
    spans = timing.spans
    if season and (spans is None or (spans.length == 1).all()) and season.holds(months).all() and not is_of_one_start:
        spans = Spans.around(months, season)
    elif spans is None and (is_of_one_start or str(target.name) == "target" or (np.diff(months) < 11).any()):
        spans = Spans(months, np.ones(len(months), dtype=int))
    if spans is None or np.ptp(spans.length):
        raise InputError(f"{where} does not give one period for each of its dates. {SET_COVERS}")
    n_months = int(spans.length[0])

    to_middle = months_wide({"pointwidth": dataset[name].attrs.get("L", 0)}, "months")  # PyCPT's, as "2.0 months"
    if first_lead is not None:
        starts = (spans.first[:1] if is_of_one_start and len(months) <= 12 else spans.first) - first_lead
    elif stamps is not None and stamps.day.max() < 1:
        starts = stamps.month
    elif to_middle and (to_middle - n_months / 2) % 1 == 0:
        starts = spans.first - round(to_middle - n_months / 2)
    else:
        raise InputError(f"{where} does not say in which month its forecasts start. {SET_FIRST_LEAD}")

    has_own_dim = layout.start and dataset[layout.start].size > 1 and dataset[layout.start].dims != target.dims
    if has_own_dim:
        raise InputError(f"{where} has its starts and its dates on two axes. Give it an axis of leads.")
    starts = np.broadcast_to(starts, months.shape)
    return Leads(starts, (spans.first - starts)[:, None], n_months)
