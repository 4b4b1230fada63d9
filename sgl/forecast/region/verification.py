"""Scoring a region's hindcasts, and judging its outlook."""

import numpy as np
import xarray as xr

from sgl.forecast.region.scores import SITE_SCORES, observed_terciles, score_sites
from sgl.forecast.region.significance import chance_of_correlation, discoveries
from sgl.forecast.schedule import FEWEST_CASES, is_near
from sgl.forecast.skill import OURS, PROBABILITIES, REFERENCE, TERCILES
from sgl.forecast.verification import CALENDAR_MONTHS
from sgl.months import months_of

SCORED = ("forecast", "low", "high", "p_below", "p_above", "observed", "lower_tercile", "upper_tercile")
FEWEST_YEARS_SCORED = 2
N_BINS = 10


def site_scores(casts: xr.Dataset, lead: int) -> xr.Dataset:
    """On (model, site), and again by the `month` in which the season starts, with its neighbours."""
    by_model = {model: _arrays(casts.sel(model=model)) for model in casts["model"].values}
    first_month = (months_of(casts["issued"]) + lead) % 12 + 1

    def scores_of(chosen: np.ndarray) -> xr.Dataset:
        fewest = max(FEWEST_CASES, FEWEST_YEARS_SCORED * len(np.unique(first_month[chosen])))
        rows = {model: {name: values[chosen] for name, values in of.items()} for model, of in by_model.items()}
        scores = [score_sites(of_model, rows[REFERENCE], fewest) for of_model in rows.values()]
        return xr.Dataset({name: (("model", "site"), [one[name] for one in scores]) for name in SITE_SCORES})

    seasons = [scores_of(is_near(first_month, month) & (month in first_month)) for month in CALENDAR_MONTHS]
    by_season = xr.concat(seasons, xr.DataArray(CALENDAR_MONTHS, dims="month", name="month"))
    all_year = scores_of(np.ones(len(first_month), dtype=bool))
    return all_year.merge(by_season.rename({name: f"season_{name}" for name in SITE_SCORES}))


def judge_outlook(casts: xr.Dataset, lead: int) -> xr.Dataset:
    """Whether each site's outlook is `skilful`, by the hindcasts of its own time of year."""
    issues = months_of(casts["issued"])
    issued = int(months_of(casts["outlook_issued"]))
    is_in_season = is_near(issues, issued)
    in_season = casts[["forecast", "observed"]].isel(issued=is_in_season)
    normal = in_season["forecast"].sel(model=REFERENCE)
    said = (in_season["forecast"].sel(model=OURS) - normal).to_numpy()
    happened = (in_season["observed"] - normal).to_numpy()

    p_values = chance_of_correlation(said, happened, issues[is_in_season])
    p_values[casts["outlook_forecast"].isnull().to_numpy()] = np.nan  # there is no claim to test
    # A forecast can correlate and still be so far off that the climatology is the better guess.
    beats_climatology = casts["season_msess"].sel(model=OURS, month=(issued + lead) % 12 + 1).to_numpy() > 0
    return xr.Dataset({"p_value": ("site", p_values), "skilful": ("site", discoveries(p_values) & beats_climatology)})


def pooled_reliability(casts: xr.Dataset, is_counted: np.ndarray) -> xr.Dataset:
    """On (model, tercile, bin) over all sites: the count of forecasts, their mean, and how often it happened."""
    tercile = observed_terciles(_arrays(casts.sel(model=REFERENCE)))
    is_counted = is_counted & np.isfinite(tercile)
    totals = np.zeros((3, casts.sizes["model"], len(TERCILES), N_BINS))
    for category, name in enumerate(PROBABILITIES):
        happened = tercile[is_counted] == category
        for model, probabilities in enumerate(casts[name].to_numpy()):
            said = probabilities[is_counted]
            bins = np.clip(N_BINS * said, 0, N_BINS - 1).astype(int)
            totals[:, model, category] = [np.bincount(bins, weights, N_BINS) for weights in (None, said, happened)]

    count, said_total, happened_total = totals
    divisor = np.where(count > 0, count, np.nan)
    dims = ("model", "tercile", "bin")
    reliability = {
        "reliability_count": (dims, count.astype(int)),
        "reliability_forecast": (dims, said_total / divisor),
        "reliability_observed": (dims, happened_total / divisor),
    }
    return xr.Dataset(reliability, {"tercile": list(TERCILES), "bin": (np.arange(N_BINS) + 0.5) / N_BINS})


def _arrays(of_model: xr.Dataset) -> dict[str, np.ndarray]:
    return {name: of_model[name].to_numpy().astype(float) for name in SCORED}
