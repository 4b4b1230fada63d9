"""The regression that one training window sets, in standardised units."""

from dataclasses import dataclass

import numpy as np

from sgl.analysis.anomalies import Seasons
from sgl.errors import InputError
from sgl.forecast.climatology import LARGEST_ANOMALY, RECENT_MONTHS, Climatology, recent_mean
from sgl.forecast.schedule import Schedule

BLOCK = 2048
FEWEST_CASES = 8


@dataclass(frozen=True)
class Predictors:
    """Raw monthly values on (month, series), and each series' cell."""

    values: np.ndarray
    cells: np.ndarray


@dataclass(frozen=True)
class Cases:
    """`X` and `own`, the target's latest anomaly, have a row for each training issue and then for each new one."""

    training: np.ndarray
    X: np.ndarray
    own: np.ndarray
    y: np.ndarray
    series: np.ndarray
    groups: np.ndarray
    climatology: Climatology

    def without_own(self, fitted: np.ndarray, others: np.ndarray) -> "Fold":
        """The target's own value is unpenalised, which is the same as projecting it out of X and y."""
        own = self.own[fitted]
        weights = own / (own @ own) if own.any() else own
        X, new = self.X.T.take(fitted, axis=1).T, self.X[others]
        slopes, persistence = weights @ X, weights @ self.y[fitted]
        for start in range(0, X.shape[1], BLOCK):
            X[:, start : start + BLOCK] -= np.outer(slopes[start : start + BLOCK], own).T
        new -= np.outer(self.own[others], slopes)
        return Fold(X, self.y[fitted] - persistence * own, new, persistence * self.own[others])


@dataclass(frozen=True)
class Fold:
    """What is left to explain, the predictors of the cases to forecast, and their damped persistence."""

    X: np.ndarray
    y: np.ndarray
    new: np.ndarray
    persistence: np.ndarray


def build_cases(values: np.ndarray, predictors: Predictors, schedule: Schedule, issues: np.ndarray) -> Cases:
    """Trained on what is known at the first of `issues`."""
    origin, end, history = issues[0], issues[-1] + 1, schedule.settings.history
    months, known = schedule.months[:end], slice(origin + 1)
    climatology = Climatology.fit(values[:end], schedule, origin)
    training = schedule.training(values[known])
    training = training[climatology.spread[training] > 0]
    if len(training) < FEWEST_CASES:
        raise InputError(
            f"Only {len(training)} training cases of the target are known and vary. "
            "Use a record with fewer gaps, or another forecast.season_start."
        )
    y = (schedule.outcomes(values[known]) - climatology.expected[known])[training] / climatology.spread[training]

    rows = np.concatenate([training, issues])[None, :] - np.arange(history)[:, None]
    columns = np.empty((predictors.values.shape[1] * history, rows.shape[1]))
    series: list[int] = []
    for start in range(0, predictors.values.shape[1], BLOCK):
        raw = predictors.values[:end, start : start + BLOCK]
        seasons = Seasons.fit(raw[known], months[known])
        usable = np.flatnonzero(seasons.usable(raw[known]))
        anomalies = np.clip(seasons.apply(raw, months)[:, usable], -LARGEST_ANOMALY, LARGEST_ANOMALY)
        # Like the target, each predictor is a departure from its own recent level, so no trend is extrapolated.
        anomalies -= recent_mean(anomalies, RECENT_MONTHS / 2)
        block = np.nan_to_num(anomalies)[rows].transpose(2, 0, 1).reshape(-1, rows.shape[1])
        columns[len(series) : len(series) + len(block)] = block
        series += np.repeat(start + usable, history).tolist()
    if not series:
        raise InputError("No predictor is usable in the training years. Set data.start later, or add data.")
    return Cases(
        training,
        columns[: len(series)].T,
        climatology.latest[rows[0]],
        y,
        np.array(series),
        predictors.cells[series],
        climatology,
    )
