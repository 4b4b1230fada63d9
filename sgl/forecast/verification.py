"""Scoring each lead's hindcasts, and joining the leads into one result."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.analysis.about import About
from sgl.config.model import Forecast
from sgl.forecast.skill import OURS, REFERENCE, SCORES, score, verdict
from sgl.months import first_days, months_of

IN_THE_TARGETS_UNITS = ("forecast", "observed", "low", "high", "lower_tercile", "upper_tercile", "rmse")
NO_CLIMATOLOGY = "No outlook: the record has too few values at this time of year to know what is normal."


def verify(leads: Sequence[xr.Dataset], settings: Forecast, about: About) -> xr.Dataset:
    """The result that `sgl.predict` describes, from what `forecast_lead` gave for each lead."""
    scored = [_scored(casts, settings) for casts in leads]
    # A longer lead has fewer hindcasts, so its last months are filled in.
    filling = {"observed_tercile": ""}
    casts = xr.concat(scored, "lead", data_vars="all", coords="minimal", join="outer", fill_value=filling)

    for prefix in ("", "outlook_"):
        issued = casts[f"{prefix}issued"]
        first_month = casts["lead"] + issued.copy(data=months_of(issued))
        last_month = first_month + settings.season - 1
        casts.coords[f"{prefix}valid"] = first_month.dims, first_days(first_month.to_numpy())
        casts.coords[f"{prefix}valid_end"] = last_month.dims, first_days(last_month.to_numpy())

    if about.units:
        for name, values in casts.data_vars.items():
            if str(name).removeprefix("outlook_") in IN_THE_TARGETS_UNITS:
                values.attrs["units"] = about.units
    return about.label(casts.transpose("model", "lead", "issued", ...)).assign_attrs(season=settings.season)


def hindcasts_at(casts: xr.Dataset, lead: int) -> xr.Dataset:
    """One lead of a result, without the months that only other leads have."""
    at_lead = casts.sel(lead=lead)
    return at_lead.isel(issued=at_lead["observed"].notnull().to_numpy())


def _scored(casts: xr.Dataset, settings: Forecast) -> xr.Dataset:
    is_below = casts["observed"] < casts["lower_tercile"]
    is_above = casts["observed"] > casts["upper_tercile"]
    casts = casts.assign(observed_tercile=("issued", np.select([is_below, is_above], ["below", "above"], "normal")))

    reference = casts.sel(model=REFERENCE)
    scores = {model: score(casts.sel(model=model), reference, settings.issues_per_year) for model in casts.model.values}
    for name in SCORES:
        casts[name] = "model", [of_model[name] for of_model in scores.values()]

    in_words = verdict(scores[OURS])
    if casts["outlook_forecast"].isnull():
        in_words = NO_CLIMATOLOGY
    if uncertified := int(casts["uncertified"]):
        in_words += f" {uncertified} candidates missed fit.tol and were left out."
    return casts.assign(verdict=in_words)
