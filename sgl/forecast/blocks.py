"""The probabilities and the scores of one lead, for a block of sites at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast import OURS
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.probability.events import (
    DIMS,
    base_period_terciles,
    lowest_fifth,
    normal_terciles,
    percentiles,
    read_off,
)
from sgl.forecast.probability.terciles import LIMITS, PROBABILITIES, observed_terciles
from sgl.forecast.schedule import Schedule
from sgl.forecast.tables import FIFTH_COLUMNS, OUTLOOK
from sgl.forecast.verification.reliability import reliability_totals
from sgl.forecast.verification.scores import score_hindcasts
from sgl.forecast.verification.significance import claims_of_skill
from sgl.forecast.verification.track_record import Tally
from sgl.forecast.verification.triggers import trigger_record
from sgl.months import first_days
from sgl.targets.predictand import Predictand
from sgl.targets.sites import FIELD, Sites

SITES_AT_A_TIME = 500  # so that the distributions' temporary arrays stay small

Keep = Callable[[xr.Dataset], xr.Dataset]
"""Takes the results of a block of sites, and gives them back in a form that can be held, such as one left on disk."""


class Block(NamedTuple):
    """The `results` of some sites, and what those add to the judgements and the counts of the whole map."""

    results: xr.Dataset
    claims: xr.Dataset
    has_outlook: np.ndarray
    tally: Tally
    reliability: xr.DataArray


def in_memory(results: xr.Dataset) -> xr.Dataset:
    return results


def verify_in_blocks(fitted: xr.Dataset, predictand: Predictand, schedule: Schedule, keep: Keep) -> list[Block]:
    """In the order of the sites. Only one block of `fitted` is in memory at a time."""
    sites = predictand.sites
    is_lone_site = len(sites) == 1
    issues = fitted["issues"].to_numpy()
    reported = np.flatnonzero(predictand.is_reported)
    is_closed = predictand.is_closed(issues[-1] - schedule.delay)
    fixed = base_period_terciles(predictand.observed, reported, schedule)
    first_months = (schedule.months[issues] + schedule.lead) % 12
    neighbours = _neighbours_hindcasts(fitted, schedule, predictand)

    def verify_block(block_sites: Sites, given: np.ndarray, within: slice) -> Block:
        block = _loaded(fitted.isel(site=within))
        values = schedule.as_reported(predictand.observed[:, reported[within]])
        terciles = None if fixed is None else fixed[:, first_months, within]
        events = _events(block, values, schedule, predictand, terciles)
        verified = _verify_sites(events, block, schedule.lead).merge(_whole_outlook(block, schedule, predictand))
        verified["outlook_closed"] = "site", is_closed[reported[within]]
        if sites.dims != FIELD:
            verified.update(trigger_record(verified, schedule.lead))
        of_gcms = [
            name for name in map(str, block) if name.startswith(("gcm_", OUTLOOK)) and "site" in block[name].dims
        ]
        verified.update({name: block[name].variable for name in of_gcms})
        return Block(
            results=keep(block_sites.unflatten(_for_storage(verified, sites), given)),
            claims=claims_of_skill(verified, schedule.lead, is_lone_site),
            has_outlook=verified["outlook_forecast"].notnull().to_numpy(),
            tally=Tally.of(verified, neighbours),
            reliability=reliability_totals(verified, verified["has_terciles"].to_numpy()),
        )

    blocks = []
    start = 0
    for block_sites, given in sites.blocks(predictand.is_reported, SITES_AT_A_TIME):
        blocks.append(verify_block(block_sites, given, slice(start, start + given.sum())))
        start += given.sum()
    return blocks


def _loaded(block: xr.Dataset) -> xr.Dataset:
    """In memory and in float64, with the sites side by side, as the sums over the issues want them."""
    block = block.compute(scheduler="synchronous")
    arrays = {name: block.variables[name] for name in block.data_vars if "site" in block.variables[name].dims}
    dtypes = {name: float if "issue" in one.dims else one.dtype for name, one in arrays.items()}
    return block.assign({name: one.astype(dtypes[name], order="C", copy=False) for name, one in arrays.items()})


def _for_storage(verified: xr.Dataset, sites: Sites) -> xr.Dataset:
    """A region's scores by season are larger than all of its outlook, and need no more than float32."""
    verified = verified.drop_vars("has_terciles")
    if sites.is_series:
        return verified
    seasons = [name for name in map(str, verified) if name.startswith("season_") and verified[name].dtype.kind == "f"]
    return verified.assign({name: verified.variables[name].astype(np.float32) for name in seasons})


def _events(
    fitted: xr.Dataset, values: np.ndarray, schedule: Schedule, predictand: Predictand, fixed: np.ndarray | None = None
) -> xr.Dataset:
    """All that is read off the forecasts of some sites, which have these `values` and the terciles `fixed`."""
    issues = fitted["issues"].to_numpy()
    normals = _normals(fitted, schedule, predictand)
    terciles = {"": normal_terciles(values, schedule, issues, normals)} | ({} if fixed is None else {"_fixed": fixed})
    predictions = map(Prediction, fitted["anomaly"].to_numpy(), fitted["error"].to_numpy())
    forecasts = dict(zip(fitted["model"].values, map(normals.shifted, predictions), strict=True))
    events = read_off(forecasts, normals, terciles, schedule.settings)
    if predictand.sites.dims != FIELD:  # a field has no triggers
        events.update(lowest_fifth(forecasts, normals, events["lower_tercile"].notnull().to_numpy()))
    events["observed"] = DIMS, fitted["observed"].to_numpy()
    if predictand.sites.is_series:  # a region's hindcasts cover every season, so that its maps of skill have no holes
        masked = [
            name
            for name in map(str, events)
            if name.removesuffix("_fixed") in (*PROBABILITIES, *LIMITS, *FIFTH_COLUMNS)
        ]
        events.update(events[masked].where(xr.DataArray(~normals.is_dry, dims=DIMS)))
    else:
        events = events.astype(np.float32)
    events = events.assign(normal=(DIMS, normals.normal), dry=(DIMS, normals.is_dry))
    events = events.assign(to_mm=("issued", normals.to_mm[:, 0]), has_terciles=(DIMS, normals.has_terciles))
    return events.assign_coords(issued=first_days(schedule.months[issues]))


def _normals(fitted: xr.Dataset, schedule: Schedule, predictand: Predictand) -> Normals:
    issues, normal, spread, years = (fitted[name].to_numpy() for name in ("issues", "normal", "spread", "years"))
    return Normals.of(schedule, issues, normal, spread, years, predictand.rain)


def _whole_outlook(fitted: xr.Dataset, schedule: Schedule, predictand: Predictand) -> xr.Dataset:
    """The percentiles of the outlook, and of the climatology beside it."""
    last = fitted.sel(model=OURS).isel(issue=[-1])
    normals = _normals(last, schedule, predictand)
    outlook = percentiles(normals.shifted(Prediction(last["anomaly"].to_numpy(), last["error"].to_numpy())))
    outlook[:, normals.is_dry[0]] = np.nan
    return xr.Dataset({"outlook_percentile": outlook, "outlook_normal_percentile": percentiles(normals.distribution)})


def _verify_sites(events: xr.Dataset, fitted: xr.Dataset, lead: int) -> xr.Dataset:
    """The hindcasts with their scores, and apart from them the outlook, which is the last issue."""
    last = events.drop_vars(["observed", "has_terciles"]).sel(model=OURS, drop=True).isel(issued=-1)
    of_season = last[["normal", "dry", "to_mm"]]
    outlook = last.drop_vars(list(of_season)).where(~last["dry"]).assign(of_season).reset_coords()
    outlook["tied"] = outlook["forecast"].notnull() & outlook["lower_tercile"].isnull()

    hindcasts = events.drop_vars("normal").isel(issued=slice(-1))
    hindcasts.update(score_hindcasts(hindcasts, lead))

    # The climate may have changed since, so each year's departure from its own normal is set against today's terciles.
    analogues = fitted[["analogue_observed", "analogue_normal"]].reset_coords(drop=True)
    as_of_today = analogues["analogue_observed"] - analogues["analogue_normal"] + outlook["normal"]
    tercile = observed_terciles({name: outlook[name].to_numpy() for name in LIMITS} | {"observed": as_of_today.values})
    analogues["analogue_tercile"] = as_of_today.dims, tercile
    return hindcasts.merge(outlook.rename({name: f"{OUTLOOK}{name}" for name in outlook.data_vars})).merge(analogues)


def _neighbours_hindcasts(fitted: xr.Dataset, schedule: Schedule, predictand: Predictand) -> xr.Dataset | None:
    if "neighbour" not in fitted.dims or predictand.neighbours is None:
        return None
    names = {name: name.removeprefix("neighbour_") for name in map(str, fitted) if name.startswith("neighbour_")}
    nearest = fitted[[*names, "issues"]].rename(names | {"neighbour": "site"})
    nearest.update(nearest[["anomaly", "error"]].expand_dims(model=[OURS]))
    values = schedule.as_reported(predictand.neighbours[:, : nearest.sizes["site"]])
    return _events(nearest, values, schedule, predictand).isel(issued=slice(-1))
