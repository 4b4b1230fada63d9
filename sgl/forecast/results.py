"""From the fitted models to the result that `sgl.predict` describes: probabilities, scores and labels."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.config.targets import Target
from sgl.errors import InputError
from sgl.forecast import AS_ISSUED, LIKE_THE_OUTLOOK, LIKENESS, OURS, REFERENCE
from sgl.forecast.blocks import Keep, in_memory, verify_in_blocks
from sgl.forecast.names import IN_THE_TARGETS_UNITS, LONG_NAMES, plain_name
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.probability.terciles import observed_terciles, tercile_names
from sgl.forecast.schedule import FEWEST_CASES, Schedule, for_season
from sgl.forecast.tables import OUTLOOK
from sgl.forecast.verification.reliability import reliability_table
from sgl.forecast.verification.significance import judge_outlook
from sgl.forecast.verification.track_record import track_record
from sgl.forecast.verification.verdict import verdict
from sgl.months import first_days, months_of
from sgl.targets.outlines import OUTLINES
from sgl.targets.predictand import Predictand

JUDGEMENTS = ("skilful", "some_skill", "p_value", "verdict")
OF_BLENDING = ("cell", "weight", LIKENESS)
FILLING = {"observed_tercile": "", "dry": False}  # of the last months of a longer lead, which has fewer hindcasts


def for_target(settings: Forecast, target: Target, predictand: Predictand) -> Forecast:
    """The settings with the target's own season and thresholds. What does not suit the target is refused."""
    settings = for_season(settings, predictand.season, target.name)
    thresholds = list(dict.fromkeys([*settings.thresholds, *(target.thresholds or ())]))
    for threshold in thresholds:
        if threshold.endswith("mm") and not (predictand.rain and predictand.rain.mm):
            raise InputError(
                f"Target {target.name}: the threshold {threshold} is a total of rain, and this is not rain in "
                "known units. Set its units: and rain: true, or give thresholds: under each target that they suit."
            )
    return settings.model_copy(update={"thresholds": thresholds})


def verify_lead(fitted: xr.Dataset, predictand: Predictand, settings: Forecast, keep: Keep = in_memory) -> xr.Dataset:
    """One lead's share of the result, from what `fit_lead` gave. That is read a block of sites at a time.

    An outlook that lacks some inputs is judged by the hindcasts from those that it has. One with dynamical models
    is judged by the times of year that have their starts, since the hindcasts of the others are only statistical.
    """
    fitted = fitted.drop_vars(OF_BLENDING, errors="ignore").transpose(..., "site")
    results = _verify(fitted, predictand, settings, keep)
    if LIKE_THE_OUTLOOK not in fitted:
        return results
    is_alike = fitted[LIKE_THE_OUTLOOK].to_numpy()
    results["outlook_by_model_starts"] = not is_alike.all()
    lacks_inputs = f"{AS_ISSUED}anomaly" in fitted
    if is_alike.all() and not lacks_inputs:
        return results
    as_issued = fitted.sel(model=[OURS, REFERENCE])
    for name in Prediction._fields if lacks_inputs else ():
        as_issued[name] = as_issued[name].where(as_issued["model"] != OURS, fitted[f"{AS_ISSUED}{name}"])
    judged = _verify(as_issued.isel(issue=is_alike), predictand, settings, keep)
    names = [
        name
        for name in map(str, judged)
        if name.startswith((OUTLOOK, "analogue_", "region_", "trigger_")) or name in JUDGEMENTS
    ]
    return results.assign({name: judged[name].variable for name in names})


def _verify(fitted: xr.Dataset, predictand: Predictand, settings: Forecast, keep: Keep) -> xr.Dataset:
    sites = predictand.sites
    schedule = Schedule.of(predictand, int(fitted["lead"]), settings)
    blocks = verify_in_blocks(fitted, predictand, schedule, keep)

    # What needs all sites at once.
    of_all = judge_outlook(xr.concat([block.claims for block in blocks], "site"), is_lone_site=len(sites) == 1)
    has_outlook = np.concatenate([block.has_outlook for block in blocks])
    of_all["outlook_told"] = of_all["skilful"] if settings.mask else ("site", has_outlook)
    of_all["outlook_delay"] = schedule.delay
    of_all.update(track_record([block.tally for block in blocks]))
    of_all.update(reliability_table(sum((block.reliability for block in blocks[1:]), blocks[0].reliability)))
    trained = first_days(schedule.months[fitted["origin"].to_numpy()[:-1]])
    of_all["trained"] = xr.DataArray(trained, {"issued": hindcast_months(fitted, predictand)})

    results = blocks[0].results
    if len(blocks) > 1:
        by_block = [block.results for block in blocks]
        results = xr.concat(by_block, sites.dims[0], data_vars="minimal", coords="minimal", compat="override")
    results = results.merge(sites.unflatten(of_all, predictand.is_reported), compat="override", join="left")
    explanation = fitted.drop_dims(["issue", "site", "neighbour"], errors="ignore").compute()
    results = results.merge(explanation.drop_attrs(deep=False))
    if sites.is_series:
        results = results.drop_dims("band")
        results["observed_tercile"] = "issued", tercile_names(observed_terciles(results.variables))
        results["season_n"] = results["season_n"].where(results["season_n"] >= FEWEST_CASES)
        results["verdict"] = verdict(results, schedule.lead)
    return results


def hindcast_months(fitted: xr.Dataset, predictand: Predictand) -> np.ndarray:
    """Those in which a fitted lead's hindcasts were issued."""
    return first_days(predictand.months[fitted["issues"].to_numpy()[:-1]])


def join_leads(leads: Sequence[xr.Dataset], predictand: Predictand, settings: Forecast) -> xr.Dataset:
    """The whole result, with the months that each forecast is for, its units, and what it is about."""
    results = xr.concat(
        leads, "lead", data_vars="all", coords="minimal", compat="override", join="outer", fill_value=FILLING
    )
    for prefix in ("", OUTLOOK):
        issued = results[f"{prefix}issued"]
        first_month = results["lead"] + issued.copy(data=months_of(issued))
        results.coords[f"{prefix}valid"] = first_month.dims, first_days(first_month.to_numpy())
        results.coords[f"{prefix}valid_end"] = first_month.dims, first_days(first_month.values + settings.season - 1)

    metadata = predictand.metadata
    for name, values in results.variables.items():
        key = plain_name(str(name))
        if key in LONG_NAMES:
            values.attrs["long_name"] = LONG_NAMES[key]
        if metadata.units and key in IN_THE_TARGETS_UNITS:
            values.attrs["units"] = metadata.units
    attrs = {"season": settings.season, "rain": int(bool(predictand.rain)), "left_out": "\n".join(predictand.left_out)}
    if predictand.outlines:
        attrs[OUTLINES] = predictand.outlines
    if settings.mask:
        attrs["mask"] = settings.mask
    if settings.base_period:
        attrs["base_period"] = list(settings.base_period)
    return metadata.label(results.transpose("model", "lead", "issued", ...)).assign_attrs(attrs)
