"""Scoring each lead's hindcasts, and joining the leads into one result."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.forecast.schedule import FEWEST_CASES, is_near
from sgl.forecast.skill import OURS, PROBABILITIES, REFERENCE, SCORES, is_skilful, score, verdict
from sgl.months import first_days, months_of
from sgl.targets.metadata import Metadata

IN_THE_TARGETS_UNITS = (
    "forecast",
    "observed",
    "low",
    "high",
    "lower_tercile",
    "upper_tercile",
    "rmse",
    "normal",
    "contribution",
    "own_contribution",
    "forecast_quantile",
    "lower_tercile_fixed",
    "upper_tercile_fixed",
    "season_rmse",
)
CALENDAR_MONTHS = list(range(1, 13))
FEWEST_IN_SEASON = 60  # hindcasts: twenty years of three months
DRY = "No outlook: this is a dry season, in which too little rain falls to tell a wet year from a dry one."
NO_CLIMATOLOGY = "No outlook: the record has too few values at this time of year to know what is normal."


def verify(leads: Sequence[xr.Dataset], settings: Forecast, metadata: Metadata) -> xr.Dataset:
    """The result that `sgl.predict` describes, from what `forecast_lead` gave for each lead."""
    scored = [_scored(casts, settings) for casts in leads]
    # A longer lead has fewer hindcasts, so its last months are filled in.
    filling = {"observed_tercile": ""}
    casts = xr.concat(scored, "lead", data_vars="all", coords="minimal", join="outer", fill_value=filling)
    return labelled(casts, settings, metadata)


def labelled(casts: xr.Dataset, settings: Forecast, metadata: Metadata) -> xr.Dataset:
    """With the months that each forecast is for, the units, and what it is all about."""
    for prefix in ("", "outlook_"):
        issued = casts[f"{prefix}issued"]
        first_month = casts["lead"] + issued.copy(data=months_of(issued))
        last_month = first_month + settings.season - 1
        casts.coords[f"{prefix}valid"] = first_month.dims, first_days(first_month.to_numpy())
        casts.coords[f"{prefix}valid_end"] = last_month.dims, first_days(last_month.to_numpy())

    if metadata.units:
        for name, values in casts.data_vars.items():
            if str(name).removeprefix("outlook_") in IN_THE_TARGETS_UNITS:
                values.attrs["units"] = metadata.units
    return metadata.label(casts.transpose("model", "lead", "issued", ...)).assign_attrs(season=settings.season)


def hindcasts_at(casts: xr.Dataset, lead: int) -> xr.Dataset:
    """One lead of a result, without the months that only other leads have."""
    at_lead = casts.sel(lead=lead)
    return at_lead.isel(issued=at_lead["observed"].notnull().to_numpy())


def _scored(casts: xr.Dataset, settings: Forecast) -> xr.Dataset:
    observed = casts["observed"]
    conditions = [casts["lower_tercile"].isnull(), observed < casts["lower_tercile"], observed > casts["upper_tercile"]]
    casts = casts.assign(observed_tercile=("issued", np.select(conditions, ["", "below", "above"], "normal")))
    casts.update(_scores(casts, np.ones(casts.sizes["issued"], dtype=bool)))

    first_month = (months_of(casts["issued"]) + int(casts["lead"])) % 12 + 1
    seasons = [_scores(casts, is_near(first_month, month)) for month in CALENDAR_MONTHS]
    by_season = xr.concat(seasons, xr.DataArray(CALENDAR_MONTHS, dims="month", name="month"))
    by_season = by_season.where(by_season["month"].isin(first_month))
    casts.update(by_season.rename({name: f"season_{name}" for name in SCORES}))
    return casts.assign(_judgement(casts, by_season, settings))


def _scores(casts: xr.Dataset, chosen: np.ndarray) -> xr.Dataset:
    """On (model,), of the chosen hindcasts."""
    models = list(casts["model"].values)
    if chosen.sum() < FEWEST_CASES:
        return xr.Dataset({name: ("model", np.full(len(models), np.nan)) for name in SCORES})
    shared = {name: casts[name].to_numpy()[chosen] for name in ("observed", "observed_tercile")}
    arrays = {name: casts[name].to_numpy()[:, chosen] for name in ("forecast", "low", "high", *PROBABILITIES)}
    by_model = [shared | {name: values[row] for name, values in arrays.items()} for row in range(len(models))]
    per_year = len(np.unique(months_of(casts["issued"])[chosen] % 12))
    scores = [score(of_model, by_model[models.index(REFERENCE)], per_year) for of_model in by_model]
    return xr.Dataset({name: ("model", [of_model[name] for of_model in scores]) for name in SCORES})


def _judgement(casts: xr.Dataset, by_season: xr.Dataset, settings: Forecast) -> dict[str, object]:
    """Whether to trust the outlook: by its own time of year where the record allows, and else by all seasons."""
    ours = casts.sel(model=OURS)
    scores = {name: float(ours[name]) for name in SCORES}
    month = (months_of(casts["outlook_issued"]) + int(casts["lead"])) % 12 + 1
    in_season = by_season.sel(month=month).isel(model=list(casts["model"].values).index(OURS))
    in_words = verdict(scores)
    if settings.season_start is None and in_season["n"] >= FEWEST_IN_SEASON:
        all_year = "Over all seasons MSESS is {msess:.2f} ({msess_low:.2f} to {msess_high:.2f}).".format(**scores)
        scores = {name: float(in_season[name]) for name in SCORES}
        in_words = f"{verdict(scores, ' at this time of year')} {all_year}"

    if casts["outlook_dry"]:
        in_words = DRY
    elif casts["outlook_forecast"].isnull():
        in_words = NO_CLIMATOLOGY
    if uncertified := int(casts["uncertified"]):
        in_words += f" {uncertified} candidates missed fit.tol and were left out."
    return {"verdict": in_words, "skilful": is_skilful(scores) and bool(casts["outlook_forecast"].notnull())}
