"""Triggers for early action: how a rule "act when the chance reaches this level" would have done in the hindcasts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import betaincinv

from sgl.errors import InputError
from sgl.forecast import OURS
from sgl.forecast.probability.thresholds import LOWEST_FIFTH, in_the_targets_units
from sgl.forecast.tables import DATES, OUTLOOK, as_whole
from sgl.forecast.verification.intervals import TOP, ratio
from sgl.months import month_label, months_of
from sgl.targets.sites import STATIONS, ZONES

LEVELS = np.arange(30, 71, 5) / 100
# What became of a year, at one level.
NO_CASE, QUIET, FALSE_ALARM, MISS, HIT = range(5)
COUNTS = {"hits": HIT, "false_alarms": FALSE_ALARM, "misses": MISS, "correct_negatives": QUIET}
# Each rate counts the years of the first outcomes among those of the second.
RATES = {
    "fired_rate": ((HIT, FALSE_ALARM), (HIT, FALSE_ALARM, MISS, QUIET)),
    "hit_rate": ((HIT,), (HIT, MISS)),
    "miss_rate": ((MISS,), (HIT, MISS)),
    "false_alarm_ratio": ((FALSE_ALARM,), (HIT, FALSE_ALARM)),
    "false_alarm_rate": ((FALSE_ALARM,), (FALSE_ALARM, QUIET)),
}
LISTED_YEARS = {"fired_years": (HIT, FALSE_ALARM), "hit_years": (HIT,), "missed_years": (MISS,)}


class Event(NamedTuple):
    """The season ends up under the `limit`, or over it if the event `is_high`."""

    name: str
    chance: xr.DataArray
    limit: xr.DataArray
    is_high: bool = False


class Rate(NamedTuple):
    """A `number` of years among a `total`, with the exact 95% interval of their share (Clopper and Pearson, 1934)."""

    number: np.ndarray
    total: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, name: str, outcomes: np.ndarray) -> "Rate":
        """One of the `RATES`, along the last axis. The shares are NaN without any year to count."""
        count, total = (np.isin(outcomes, counted).sum(axis=-1) for counted in RATES[name])
        # Looked up, since there are few different counts, and each interval is slow to work out.
        some, others = np.indices((outcomes.shape[-1] + 1,) * 2)
        low = np.where(some > 0, betaincinv(np.maximum(some, 1), others + 1, 1 - TOP), 0)
        low[0, 0] = np.nan
        return cls(count, total, ratio(count, total), low[count, total - count], 1 - low[total - count, count])


def trigger_record(results: xr.Dataset, lead: int) -> xr.Dataset:
    """Each event's chance now, and its chance and outcome in each year's hindcast of the outlook's own season.

    The neighbouring seasons do not count, or one drought would count three times. Nor does a year in which the season
    was too dry for an outlook, since nothing would have been issued.
    """
    issues = months_of(results["issued"])
    is_in_season = issues % 12 == months_of(results["outlook_issued"]) % 12
    hindcasts = results.sel(model=OURS, drop=True).isel(issued=is_in_season).rename(issued="year")
    hindcasts["year"] = (issues[is_in_season] + lead) // 12
    observed = hindcasts["observed"]

    records = []
    for past, now in zip(_events(hindcasts, ""), _events(results, OUTLOOK), strict=True):
        is_case = hindcasts["has_terciles"] & np.isfinite(observed + past.limit + past.chance)
        happened = observed > past.limit if past.is_high else observed < past.limit
        record = {
            "trigger_chance": past.chance.where(is_case),
            "trigger_happened": happened.where(is_case).astype(np.float32),
            "trigger_chance_now": now.chance,
            "trigger_limit_now": now.limit.broadcast_like(now.chance),
        }
        records.append(xr.Dataset(record).reset_coords(drop=True).expand_dims(event=[past.name]))
    return xr.concat(records, "event").transpose("event", "year", "site")


def triggers(results: xr.Dataset) -> pd.DataFrame:
    """Tabulate how often a trigger for early action would have been right, and whether it fires now.

    A trigger fires when the chance of an event reaches a level. It is tried on each year's hindcast of the outlook's
    season. This is the table that the workflow writes to triggers.csv.

    Parameters
    ----------
    results : xarray.Dataset
        What `sgl.predict` returns for a series, for stations or for zones. One lead may have been selected.

    Returns
    -------
    pandas.DataFrame
        A row for each site, `lead`, `event` and `level`. The events are "below", "above", "lowest_fifth", and staying
        under each of the `thresholds`. The levels run from 0.3 to 0.7. The columns include `hits`, `false_alarms`,
        `misses`, their rates with 95% intervals, `fired_years`, `chance_now` and `fires_now`.

    Raises
    ------
    InputError
        If it is given anything else, such as the result for a field.

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[1])
    >>> table = sgl.triggers(results).query("event == 'below' and level == 0.4")
    >>> int(table[["hits", "false_alarms", "misses", "correct_negatives"]].sum(axis=1).item())
    9
    """
    if not isinstance(results, xr.Dataset) or "trigger_chance" not in results:
        raise InputError(
            "triggers: this result has none. Pass what sgl.predict returns for a series, stations or zones. "
            "For a part of a field, make it a zone."
        )
    results = as_whole(results)
    table = pd.concat([_at_lead(results.isel(lead=position)) for position in range(results.sizes["lead"])])
    return table.sort_index(kind="stable").reset_index(drop=True)


def yearly_outcomes(at_lead: xr.Dataset) -> np.ndarray:
    """`HIT` and its like, on (site, event, level, year)."""
    chance, happened = (_by_site(at_lead[f"trigger_{name}"])[:, :, None] for name in ("chance", "happened"))
    fired = chance >= LEVELS[:, None]
    outcomes = np.where(happened == 1, np.where(fired, HIT, MISS), np.where(fired, FALSE_ALARM, QUIET))
    return np.where(np.isnan(chance), NO_CASE, outcomes).astype(np.int8)


def chances_now(at_lead: xr.Dataset) -> np.ndarray:
    """On (site, event)."""
    return _by_site(at_lead["trigger_chance_now"])


def _events(values: xr.Dataset, prefix: str) -> Iterator[Event]:
    for suffix in ("", "_fixed") if f"{prefix}p_below_fixed" in values else ("",):
        yield Event(f"below{suffix}", values[f"{prefix}p_below{suffix}"], values[f"{prefix}lower_tercile{suffix}"])
        upper = values[f"{prefix}upper_tercile{suffix}"]
        yield Event(f"above{suffix}", values[f"{prefix}p_above{suffix}"], upper, is_high=True)
    yield Event(LOWEST_FIFTH, values[f"{prefix}p_{LOWEST_FIFTH}"], values[prefix + LOWEST_FIFTH])
    for threshold in values["threshold"].values.tolist() if "threshold" in values.coords else ():
        to_mm = values[f"{prefix}to_mm"]
        limit = to_mm.copy(data=in_the_targets_units(threshold, to_mm.to_numpy()))
        yield Event(threshold, values[f"{prefix}p_under"].sel(threshold=threshold, drop=True), limit)


def _by_site(values: xr.DataArray) -> np.ndarray:
    """With the sites on a first axis, which a series gains."""
    others = [dim for dim in ("event", "year") if dim in values.dims]
    ordered = values.transpose(..., *others).to_numpy().astype(float)
    return ordered if values.ndim > len(others) else ordered[None]


def _at_lead(at_lead: xr.Dataset) -> pd.DataFrame:
    """Its index is the position of each row's site."""
    outcomes = yearly_outcomes(at_lead)
    site, event, level = np.indices(outcomes.shape[:-1]).reshape(3, -1)
    outcomes = outcomes.reshape(len(site), -1)
    named_by = next((name for name in (*STATIONS, *ZONES) if name in at_lead.coords), None)
    columns = (
        {named_by: at_lead[named_by].to_numpy().ravel()[site]} if named_by else {"target": at_lead.attrs["target"]}
    )
    columns |= {"lead": int(at_lead["lead"]), "event": at_lead["event"].to_numpy()[event], "level": LEVELS[level]}
    columns |= {name: month_label(int(months_of(at_lead[OUTLOOK + name]))) for name in DATES}

    chance = chances_now(at_lead)[site, event]
    limit = _by_site(at_lead["trigger_limit_now"])[site, event]
    columns |= {"limit": limit, "limit_mm": limit * float(at_lead["outlook_to_mm"])}
    columns |= {"chance_now": chance, "fires_now": pd.arrays.BooleanArray(chance >= LEVELS[level], np.isnan(chance))}

    fired = Rate.of("fired_rate", outcomes)
    columns |= {"n": fired.total, "fired": fired.number}
    columns |= {name: (outcomes == outcome).sum(axis=1) for name, outcome in COUNTS.items()}
    for name in RATES:
        rate = Rate.of(name, outcomes)
        columns |= {name: rate.share, f"{name}_low": rate.low, f"{name}_high": rate.high}
    years = at_lead["year"].to_numpy().astype(str)
    for name, listed in LISTED_YEARS.items():
        columns[name] = [" ".join(years[is_listed]) for is_listed in np.isin(outcomes, listed)]
    for name in ("skilful", "outlook_told"):
        columns[name.removeprefix(OUTLOOK)] = _by_site(at_lead[name])[site].astype(bool)
    if "data_share" in at_lead.coords:
        columns["data_share"] = _by_site(at_lead["data_share"])[site]
    return pd.DataFrame(columns, index=site)
