"""The dynamical models' correction, window by window over the hindcasts. Arrays are on (issue, site)."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sgl.forecast.gcms.correction import Cases, Correction
from sgl.forecast.gcms.ensembles import Anomalies, Ensemble, moments
from sgl.forecast.probability.calibration import Outcomes, calibrate_spread
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem
from sgl.forecast.schedule import FEWEST_CASES

LARGEST_OUTCOME = 3.0  # in standard deviations, so that one storm does not decide a slope


class Recipe(NamedTuple):
    """A forecast that starts from the `base`, and is corrected by the models at these positions."""

    base: Prediction
    correct: Callable[[Cases, Sequence[Anomalies]], Correction]
    models: Sequence[int]


class Merged(NamedTuple):
    """The `prediction` is calibrated. Of its last anomaly, the outlook's, the part `added` is the models'.

    The share `kept` of the base is the rest. `has_models` marks the issues at which they had a say.
    """

    prediction: Prediction
    kept: np.ndarray
    added: np.ndarray
    has_models: np.ndarray


def run_recipes(
    recipes: Mapping[str, Recipe],
    ensembles: Sequence[Ensemble],
    problem: ForecastProblem,
    outcomes: Outcomes,
    origins: np.ndarray,
) -> tuple[dict[str, Merged], np.ndarray]:
    """Each recipe's forecasts, and each model's own anomalies on (model, issue, site). The last issue is the outlook.

    `origins` has the month up to which each issue's window is trained.
    """
    issues = outcomes.issues
    normal, spread = outcomes.normals.normal, outcomes.normals.spread
    shape = normal.shape
    with_models = np.unique(np.concatenate([ensemble.issues for ensemble in ensembles]))
    own = np.full((len(ensembles), *shape), np.nan, dtype=np.float32)
    merged = {}
    for name, recipe in recipes.items():
        start = Prediction(*(np.array(np.broadcast_to(values, shape)) for values in recipe.base))
        merged[name] = Merged(start, np.ones(shape[1]), np.zeros(shape[1]), np.zeros(len(issues), dtype=bool))

    for rows in _windows(origins, np.isin(issues, with_models)):
        training = np.intersect1d(with_models, problem.cases)
        training = training[training + outcomes.horizon <= origins[rows[0]]]
        both = np.concatenate([training, issues[rows]])
        is_training = np.arange(len(both)) < len(training)
        anomalies = [ensemble.anomalies(both, is_training) for ensemble in ensembles]
        own[:, rows] = [one.smooth[~is_training] for one in anomalies]

        for name, recipe in recipes.items():
            if not recipe.models:
                continue
            models = [anomalies[position] for position in recipe.models]
            is_used = np.any([np.isfinite(model.pattern).any(axis=1) for model in models], axis=0)
            if (is_used & is_training).sum() < FEWEST_CASES or not (is_used & ~is_training).any():
                continue
            used_rows = rows[is_used[~is_training]]
            base = normal + spread * recipe.base.anomaly
            cases, scale = _cases(problem, training[is_used[is_training]], issues, used_rows, base)
            correction = recipe.correct(cases, [Anomalies(*(values[is_used] for values in one)) for one in models])
            to_anomaly = np.nan_to_num(scale / np.where(spread[used_rows] > 0, spread[used_rows], np.nan))
            _apply(correction, cases.statistical[cases.n :], to_anomaly, used_rows, merged[name])

    return {name: _calibrated(one, outcomes) for name, one in merged.items()}, own


def _windows(origins: np.ndarray, is_wanted: np.ndarray) -> list[np.ndarray]:
    """The wanted rows of each. The outlook has its own, even if a hindcast has the same origin."""
    window = np.append(origins[:-1], -1)
    return [np.flatnonzero(is_wanted & (window == one)) for one in np.unique(window[is_wanted])]


def _cases(
    problem: ForecastProblem, training: np.ndarray, issues: np.ndarray, rows: np.ndarray, base: np.ndarray
) -> tuple[Cases, np.ndarray]:
    """With the standard deviation of the issues' outcomes. `base` has the hindcasts in the target's units.

    The models' anomalies hold their trend, so these are from the plain mean too. The trend is then part of the base.
    """
    both = np.concatenate([training, issues[rows]])
    observed = np.vstack([problem.outcomes[training], np.full((len(rows), base.shape[1]), np.nan)])
    mean, scale = moments(observed, both % 12, np.arange(len(both)) < len(training))
    y = np.clip((observed - mean) / scale, -LARGEST_OUTCOME, LARGEST_OUTCOME)[: len(training)]

    # A case from before the first hindcast has the mean as its forecast.
    has_hindcast = np.isin(training, issues[:-1])
    forecasts = mean.copy()
    forecasts[np.flatnonzero(has_hindcast)] = base[np.searchsorted(issues[:-1], training[has_hindcast])]
    forecasts[len(training) :] = base[rows]
    statistical = np.nan_to_num(np.clip((forecasts - mean) / scale, -LARGEST_OUTCOME, LARGEST_OUTCOME))
    cases = Cases(both, np.nan_to_num(y).astype(np.float32), np.isfinite(y), statistical.astype(np.float32))
    return cases, scale[len(training) :]


def _apply(correction: Correction, base: np.ndarray, to_anomaly: np.ndarray, rows: np.ndarray, merged: Merged) -> None:
    anomaly, error = merged.prediction
    assert isinstance(error, np.ndarray)
    anomaly[rows] += ((correction.kept - 1) * base + correction.added) * to_anomaly
    error[rows] *= correction.error_ratio
    merged.has_models[rows] = True
    if rows[-1] == len(anomaly) - 1:
        merged.kept[:] = correction.kept[-1]
        merged.added[:] = correction.added[-1] * to_anomaly[-1]


def _calibrated(merged: Merged, outcomes: Outcomes) -> Merged:
    """An issue without models keeps its base as it is."""
    error = calibrate_spread(merged.prediction, outcomes).error
    error = np.where(merged.has_models[:, None], error, merged.prediction.error)
    return merged._replace(prediction=merged.prediction._replace(error=error))
