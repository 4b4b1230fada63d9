"""The merged forecasts of one lead: the hindcasts from all inputs, and the outlook from those that it really has."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast import AS_ISSUED, GCM_MEAN, OBSERVED_INPUTS, OURS
from sgl.forecast.gcms.correction import merge, regress_on_mean
from sgl.forecast.gcms.ensembles import FEWEST_STARTS, Ensemble
from sgl.forecast.gcms.merge import Recipe, run_recipes
from sgl.forecast.probability.calibration import Outcomes, calibrate_spread
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem
from sgl.forecast.schedule import FEWEST_CASES, is_near
from sgl.forecast.verification.intervals import mean_of_known, standard_scores
from sgl.months import month_label


class WithModels(NamedTuple):
    """`predictions` are by model. `as_issued` has the hindcasts from the outlook's own inputs, if it lacks any.

    `kept` is the share of the statistical outlook that is in the merged one, and `added` the models' part, by site.
    If the outlook has models, only the issues in the calendar months of their starts are like it.
    """

    predictions: dict[str, Prediction]
    as_issued: Prediction | None
    kept: np.ndarray
    added: np.ndarray
    facts: xr.Dataset
    is_like_the_outlook: np.ndarray


def with_models(
    problem: ForecastProblem, statistical: Prediction, outcomes: Outcomes, origins: np.ndarray
) -> WithModels:
    """For a problem without neighbours. `statistical` is calibrated."""
    ensembles = problem.ensembles
    issue = int(outcomes.issues[-1])
    has_statistical = issue == problem.last_statistical_issue
    faults = [_fault(ensemble, issue, problem) for ensemble in ensembles]
    every = [position for position, ensemble in enumerate(ensembles) if len(ensemble.issues)]
    present = [position for position in every if not faults[position]]
    climatology = calibrate_spread(Prediction(np.zeros(outcomes.observed.shape)), outcomes)
    base = statistical if has_statistical else climatology

    recipes = {OURS: Recipe(statistical, merge, every), GCM_MEAN: Recipe(climatology, regress_on_mean, every)}
    lacks_inputs = present != every or not has_statistical
    if lacks_inputs:
        recipes[AS_ISSUED] = Recipe(base, merge, present)
    merged, own = run_recipes(recipes, ensembles, problem, outcomes, origins)
    issued = merged[AS_ISSUED if lacks_inputs else OURS]

    is_scored = np.isin(outcomes.issues, problem.scored) & is_near(outcomes.issues, issue)
    pairs = np.isfinite(own + outcomes.anomaly)[:, is_scored]
    observed = outcomes.anomaly[is_scored]
    correlations = [mean_of_known(np.prod(standard_scores(model[is_scored], observed), axis=0)) for model in own]
    names = [ensemble.name for ensemble in ensembles]
    inputs = [OBSERVED_INPUTS] * has_statistical + [names[position] for position in present]
    facts = {
        "gcm_anomaly": (("gcm", "site"), own[:, -1]),
        "gcm_correlation": (("gcm", "site"), np.where(pairs.sum(axis=1) >= FEWEST_STARTS, correlations, np.nan)),
        "gcm_n": ("gcm", pairs.any(axis=2).sum(axis=1)),
        "gcm_fault": ("gcm", np.array(faults)),
        "outlook_inputs": ", ".join(inputs),
    }
    months_with_models = [month for position in present for month in np.unique(ensembles[position].issues % 12)]
    return WithModels(
        predictions={name: merged[name].prediction for name in (OURS, GCM_MEAN)},
        as_issued=issued.prediction if lacks_inputs else None,
        kept=issued.kept * has_statistical,
        added=issued.added,
        facts=xr.Dataset(facts, {"gcm": names}),
        is_like_the_outlook=np.isin(outcomes.issues % 12, months_with_models) | (not present),
    )


def _fault(ensemble: Ensemble, issue: int, problem: ForecastProblem) -> str:
    """Why a model has no say in the outlook, or nothing."""
    if issue in ensemble.faults:
        return ensemble.faults[issue]
    if issue not in ensemble.issues:
        return f"it has no start in {month_label(problem.schedule.months[issue] + 1)}"
    n_years = problem.verified_years(ensemble, issue)
    if n_years < FEWEST_CASES:
        return f"it has {n_years} verified years of hindcasts, and needs {FEWEST_CASES}"
    return ""
