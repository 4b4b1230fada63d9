"""Tuning τ, λ and the elastic-net term in each training window."""

import logging
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import sparse

from sgl.config.model import Fit, Stability
from sgl.errors import InputError
from sgl.forecast.models.protocol import Evidence, OurModel, Penalties
from sgl.forecast.models.sparse.cases import Cases, build_cases, raw_series
from sgl.forecast.probability.calibration import calibrate_spread_of_rain
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Training, Window
from sgl.guesses import guess
from sgl.preprocessing.anomalies import MOST_GAPS
from sgl.preprocessing.resampling import selection_frequency
from sgl.solver.inputs import build_problem
from sgl.solver.path import SGLPath, lambda_ratios, quiet_sgl_path

TRAINING = Training(refit_years=8, from_all_seasons=False, smooths_climatology=False)  # its fits are costly
STANDARD_ERRORS = 2.0  # by which a smaller l2 has to be better

log = logging.getLogger(__name__)


class FoldFits(NamedTuple):
    """For each candidate: its coefficients, its gap over ‖y‖², its held-out error, and its forecasts of the issues."""

    coefficients: sparse.csr_array
    gaps: np.ndarray
    errors: np.ndarray
    forecasts: np.ndarray


class SparseFit:
    def __init__(self, problem: ForecastProblem) -> None:
        self.problem = problem
        self.raw = raw_series(problem)
        self.by_window: list[Evidence] = []

    def __call__(self, window: Window) -> Prediction:
        prediction, evidence = tune(build_cases(self.problem, window, self.raw), self.raw.shape[1], self.problem.fit)
        self.by_window.append(evidence)
        return prediction

    def evidence(self, window: Window, site: int | None) -> Evidence:
        columns = self.problem.predictors.columns
        usable = np.unique(columns.owners[np.isfinite(self.by_window[-1].coefficients[0])])
        for name in (columns.names[owner] for owner in np.setdiff1d(columns.owners, usable)):
            guess(
                f"{name} is constant or lacks over {MOST_GAPS:.0%} of its months, so the sparse model cannot use it. "
                "Set data.start later, or choose another forecast.model."
            )
        return self.by_window[-1]._replace(
            max_gap=max(evidence.max_gap for evidence in self.by_window),
            uncertified=sum(evidence.uncertified for evidence in self.by_window),
        )


def stability(problem: ForecastProblem, fitted: xr.Dataset, settings: Stability) -> np.ndarray:
    """At the outlook's best τ and λ for the smallest l2, since a larger l2 chooses nearly every cell."""
    cases = build_cases(problem, problem.outlook_window(), raw_series(problem))
    tau, alpha, l2 = (float(fitted[f"sparsest_{name}"]) for name in Penalties._fields)

    def refit(samples: np.ndarray, lam: float) -> SGLPath:
        fold = cases.fold(samples)
        penalties: dict[str, Any] = {"lambdas": [lam], "l2": len(samples) * l2}
        return quiet_sgl_path(fold.X, fold.y, cases.groups, tau, **penalties, **problem.fit.limits)

    months = problem.schedule.months[cases.training]
    frequency = selection_frequency(refit, months, alpha * len(months), cases.groups, settings)
    return cases.by_series(frequency, 0, len(problem.predictors.columns))


def tune(cases: Cases, n_series: int, fit: Fit) -> tuple[Prediction, Evidence]:
    """One window's forecasts: the mean of the folds' models, for the candidate that the held-out errors pick."""
    folds = cases.schedule.folds(cases.training)
    if not folds:
        raise InputError(cases.schedule.too_short)
    paths = _penalty_paths(cases)
    fits = [_fit_fold(cases, fitted, held, paths, fit) for fitted, held in folds]

    grid = [penalties for path in paths for penalties in path]
    gaps = np.max([of_fold.gaps for of_fold in fits], axis=0)
    by_fold = np.array([of_fold.errors for of_fold in fits])
    overall = np.average(by_fold, axis=0, weights=[len(held) for _, held in folds])
    best_by_l2 = _best_by_l2(grid, np.where(gaps <= fit.tol, overall, np.inf))
    chosen = choose_l2(by_fold, best_by_l2)
    log.info("τ %g, λ/n %.3g, l2/n %g, largest gap %.1e·‖y‖²", *grid[chosen], gaps.max())

    coefficients = np.mean([of_fold.coefficients[[chosen]].toarray()[0] for of_fold in fits], axis=0)
    history = range(cases.schedule.settings.sparse.history)
    evidence = Evidence(
        coefficients=np.array([cases.by_series(coefficients, months_back, n_series) for months_back in history]),
        shares=np.bincount(cases.series, coefficients * cases.X[-1], n_series),
        penalties=grid[chosen],
        sparsest=grid[best_by_l2[-1]],
        max_gap=float(gaps.max()),
        uncertified=int((gaps > fit.tol).sum()),
    )
    anomaly = np.mean([of_fold.forecasts[chosen] for of_fold in fits], axis=0)
    return Prediction(anomaly[:, None], np.sqrt(overall[chosen])), evidence


def choose_l2(errors_by_fold: np.ndarray, best_by_l2: list[int]) -> int:
    """The best candidate at the largest l2, unless that at a smaller l2 is clearly better.

    A sparser fit is noisier, so among near ties it is the one that wins by luck.
    """
    chosen = best_by_l2[0]
    for rival in best_by_l2[1:]:
        gain = errors_by_fold[:, chosen] - errors_by_fold[:, rival]
        standard_error = gain.std(ddof=1) / np.sqrt(len(gain))
        if gain.mean() > STANDARD_ERRORS * standard_error:
            chosen = rival
    return chosen


def _best_by_l2(grid: list[Penalties], errors: np.ndarray) -> list[int]:
    """The largest l2 first."""
    l2_of_candidate = np.array([penalties.l2 for penalties in grid])
    return [int(np.argmin(np.where(l2_of_candidate == l2, errors, np.inf))) for l2 in np.unique(l2_of_candidate)[::-1]]


def _fit_fold(cases: Cases, fitted: np.ndarray, held: np.ndarray, paths: list[list[Penalties]], fit: Fit) -> FoldFits:
    fold = cases.fold(fitted, np.concatenate([held, cases.new_rows]))
    n_cases, n_columns = fold.X.shape
    parts = []
    gaps = []
    for top, *rest in paths:
        # The first λ is the whole window's λ_max. It stands for no predictor, although a fold's own may be larger.
        parts.append(sparse.csr_array((1, n_columns)))
        gaps.append(0.0)
        lambdas = [n_cases * penalties.alpha for penalties in rest]
        path = quiet_sgl_path(fold.X, fold.y, cases.groups, top.tau, lambdas=lambdas, l2=n_cases * top.l2, **fit.limits)
        parts.append(path.coefs)
        gaps.extend(path.gaps)
    coefficients = sparse.vstack(parts, format="csr")
    of_held, of_new = np.split(coefficients @ fold.new.T + fold.persistence, [len(held)], axis=1)
    errors = np.mean((of_held - cases.y[held]) ** 2, axis=1)
    return FoldFits(coefficients, np.array(gaps) / (fold.y @ fold.y or 1.0), errors, of_new)


def _penalty_paths(cases: Cases) -> list[list[Penalties]]:
    """A path of falling λ for each l2, the largest first, and each τ."""
    settings = cases.schedule.settings.sparse
    n_cases = len(cases.y)
    whole = cases.fold(np.arange(n_cases))
    ratios = lambda_ratios(settings.n_lambdas, settings.delta)

    # With groups of one column every τ is the same model.
    has_groups = len(np.unique(cases.groups)) < len(cases.groups)
    alphas = {}
    for tau in settings.taus if has_groups else settings.taus[:1]:
        problem, _ = build_problem(whole.X, whole.y, cases.groups, tau)
        alphas[tau] = (problem.lambda_max or 1.0) / n_cases * ratios
    return [[Penalties(tau, float(alpha), l2) for alpha in alphas[tau]] for l2 in settings.l2[::-1] for tau in alphas]


MODEL = OurModel(SparseFit, TRAINING, calibrate_spread_of_rain, stability)
