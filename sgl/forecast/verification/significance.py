"""Which sites have skill that chance would not give. A whole map of them is tested at once (Wilks, 2016)."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtr

from sgl.forecast import OURS, REFERENCE
from sgl.forecast.schedule import is_near
from sgl.forecast.verification.intervals import NEARLY_ONE, mean_of_known, ratio, standard_scores
from sgl.forecast.verification.verdict import has_any_skill, is_judged_by_season, is_skilful, our_scores
from sgl.months import months_of

FALSE_DISCOVERY_RATE = 0.025  # one-sided, as the 95% interval of a single series is
LONGEST_LAG = 26  # months: the same season two years on, with its neighbours
FEWEST_INDEPENDENT = 4


def claims_of_skill(results: xr.Dataset, lead: int, is_lone_site: bool) -> xr.Dataset:
    """What each site's own hindcasts say: its `p_value`, whether it is `skilful`, and whether it has `some_skill`.

    A lone site is judged by its intervals. The claims of a map's sites have yet to pass `judge_outlook`.
    """
    issues = months_of(results["issued"])
    is_in_season = is_near(issues, int(months_of(results["outlook_issued"])))
    in_season = results[["forecast", "observed"]].isel(issued=is_in_season)
    normal = in_season["forecast"].sel(model=REFERENCE)
    forecast = (in_season["forecast"].sel(model=OURS) - normal).to_numpy()
    p_values = chance_of_correlation(forecast, (in_season["observed"] - normal).to_numpy(), issues[is_in_season])
    # A closed gauge's skill was shown with its own latest values, which its outlook lacks.
    has_claim = (results["outlook_forecast"].notnull() & ~results["outlook_closed"]).to_numpy()
    p_values[~has_claim] = np.nan

    all_year, season = our_scores(results, lead)
    scores = all_year if is_lone_site and not is_judged_by_season(all_year["n"], season["n"]) else season
    # A forecast can correlate, and still be so far off that the climatology is the better guess.
    skilful = has_claim & (is_skilful(scores) if is_lone_site else scores["msess"] > 0)
    claims = {"p_value": p_values, "skilful": skilful, "some_skill": has_claim & has_any_skill(scores)}
    return xr.Dataset({name: ("site", values) for name, values in claims.items()})


def judge_outlook(claims: xr.Dataset, is_lone_site: bool) -> xr.Dataset:
    """From the claims of all sites, by one test for the whole map. `some_skill` is then skill that is not proven."""
    skilful = claims["skilful"] & (is_lone_site or discoveries(claims["p_value"].to_numpy()))
    return claims.assign(skilful=skilful, some_skill=claims["some_skill"] & ~skilful)


def chance_of_correlation(forecast: np.ndarray, observed: np.ndarray, issues: np.ndarray) -> np.ndarray:
    """For each column, the one-sided p-value of Spearman's correlation, or NaN where it cannot be tested.

    Persistence in both series leaves fewer independent cases than there are rows (Bretherton et al., 1999).
    """
    is_pair = np.isfinite(forecast + observed)
    n = is_pair.sum(axis=0)
    ranks = (pd.DataFrame(np.where(is_pair, values, np.nan)).rank().to_numpy() for values in (forecast, observed))
    a, b = standard_scores(*ranks)

    inflation = np.ones(len(n))
    for lag in range(1, LONGEST_LAG + 1):
        later, earlier = np.nonzero(np.subtract.outer(issues, issues) == lag)
        persistence = np.nan_to_num(mean_of_known(a[later] * a[earlier]))
        inflation += 2 * persistence * ratio(np.nansum(b[later] * b[earlier], axis=0), n)
    n_independent = n / np.maximum(inflation, 1)

    freedom = np.where(n_independent >= FEWEST_INDEPENDENT, n_independent - 2, np.nan)
    correlation = np.clip(mean_of_known(a * b), -NEARLY_ONE, NEARLY_ONE)
    return stdtr(freedom, -correlation * np.sqrt(freedom / (1 - correlation**2)))


def discoveries(p_values: np.ndarray) -> np.ndarray:
    """By the rule of Benjamini and Hochberg, among those that are not NaN. scipy.stats takes half a second to load."""
    rising = np.sort(p_values[np.isfinite(p_values)])
    passing = rising[rising * len(rising) <= FALSE_DISCOVERY_RATE * np.arange(1, len(rising) + 1)]
    return p_values <= passing.max(initial=-1.0)
