"""The regression that one training window sets, in standardised units."""

from dataclasses import dataclass

import numpy as np

from sgl.errors import InputError
from sgl.forecast.features.climatology import LARGEST_ANOMALY
from sgl.forecast.features.kernels import BLOCK
from sgl.forecast.features.running import recent_mean
from sgl.forecast.problem import ForecastProblem, Window
from sgl.forecast.schedule import Schedule
from sgl.preprocessing.anomalies import AnnualCycle


@dataclass(frozen=True)
class Fold:
    """`y` is what damped persistence leaves for `X` to explain.

    `new` has the predictors of the cases to forecast, and `persistence` their damped persistence.
    """

    X: np.ndarray
    y: np.ndarray
    new: np.ndarray
    persistence: np.ndarray

    @classmethod
    def without_own(cls, X: np.ndarray, y: np.ndarray, own: np.ndarray, new: np.ndarray, new_own: np.ndarray) -> "Fold":
        """The target's own value is unpenalised, which is the same as projecting it out of X and y.

        `X` and `new` are overwritten.
        """
        to_slope = own / (own @ own) if own.any() else own
        slopes = to_slope @ X
        damping = to_slope @ y
        for start in range(0, X.shape[1], BLOCK):
            block = slice(start, start + BLOCK)
            X[:, block] -= np.outer(slopes[block], own).T
        new -= np.outer(new_own, slopes)
        return cls(X, y - damping * own, new, damping * new_own)


@dataclass(frozen=True)
class Cases:
    """A case is a month of issue: first those of the `training` window, whose outcomes are `y`, then those to forecast.

    `X` and `own`, the target's latest anomaly, have a row for each case. Each column of `X` holds one of the predictor
    `series`, some `months_back` from the issue, and belongs to one of the `groups`.
    """

    schedule: Schedule
    training: np.ndarray
    X: np.ndarray
    own: np.ndarray
    y: np.ndarray
    series: np.ndarray
    months_back: np.ndarray
    groups: np.ndarray

    @property
    def new_rows(self) -> np.ndarray:
        """The rows of the cases that are to be forecast."""
        return np.arange(len(self.y), len(self.X))

    def fold(self, fitted: np.ndarray, others: np.ndarray | None = None) -> Fold:
        """Fit on the rows `fitted`, to forecast the rows `others`."""
        others = np.arange(0) if others is None else others
        X = self.X.T.take(fitted, axis=1).T  # a copy with contiguous columns, as the solver wants them
        return Fold.without_own(X, self.y[fitted], self.own[fitted], self.X[others], self.own[others])

    def by_series(self, values: np.ndarray, months_back: int, n_series: int) -> np.ndarray:
        """One past month's share of a value for each column, with NaN for the series that were not usable."""
        chosen = self.months_back == months_back
        spread_out = np.full(n_series, np.nan)
        spread_out[self.series[chosen]] = values[chosen]
        return spread_out


def raw_series(problem: ForecastProblem) -> np.ndarray:
    """The predictors in their own units, on (month, series). Of lazy fields only one is in memory at a time."""
    columns = problem.predictors.columns
    dtype = np.result_type(*(field.dtype for field in problem.fields.values()))
    raw = np.empty((len(problem.values), len(columns)), dtype)
    for name, field in problem.fields.items():
        positions, series = columns.stack(name, field.to_numpy())
        raw[:, positions] = series
    return raw


def build_cases(problem: ForecastProblem, window: Window, raw: np.ndarray) -> Cases:
    schedule = problem.schedule
    training = window.training[window.known[:, 0]]
    cases = np.concatenate([training, window.issues])
    history = schedule.settings.sparse.history
    X, usable = _lagged_departures(raw, schedule.months, window.issues[0], cases, history)
    if not len(usable):
        raise InputError("No predictor is usable in the training years. Set data.start later, or add data.")
    series = np.repeat(usable, history)
    return Cases(
        schedule=schedule,
        training=training,
        X=X,
        own=window.latest[cases, 0],
        y=window.y[window.known],
        series=series,
        months_back=np.tile(np.arange(history), len(usable)),
        groups=problem.predictors.columns.cells[series],
    )


def departures(raw: np.ndarray, months: np.ndarray, origin: int) -> tuple[np.ndarray, np.ndarray]:
    """The usable series as a model sees them, on (month, series), and their positions in `raw`.

    Which are usable, and how they are standardised, is settled by the months up to `origin`.
    """
    known = slice(origin + 1)
    seasons = AnnualCycle.fit(raw[known], months[known])
    usable = np.flatnonzero(seasons.usable(raw[known]))
    anomalies = np.clip(seasons.apply(raw, months)[:, usable], -LARGEST_ANOMALY, LARGEST_ANOMALY)
    # Like the target, each predictor is a departure from its own recent level, so no trend is extrapolated.
    anomalies -= recent_mean(anomalies)
    return np.nan_to_num(anomalies), usable


def _lagged_departures(
    raw: np.ndarray, months: np.ndarray, origin: int, cases: np.ndarray, history: int
) -> tuple[np.ndarray, np.ndarray]:
    """X, with `history` adjacent columns for each usable series, and the positions of those series."""
    end = cases[-1] + 1
    n_series = raw.shape[1]
    columns = np.empty((n_series, history, len(cases)))
    usable: list[int] = []
    for start in range(0, n_series, BLOCK):
        block, usable_in_block = departures(raw[:end, start : start + BLOCK], months[:end], origin)
        filled = slice(len(usable), len(usable) + len(usable_in_block))
        for months_back in range(history):
            columns[filled, months_back] = block[cases - months_back].T
        usable.extend(start + usable_in_block)
    return columns[: len(usable)].reshape(-1, len(cases)).T, np.array(usable)
