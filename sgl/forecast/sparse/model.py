"""Tuning τ, λ and the elastic-net term in each training window."""

import logging
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sgl.analysis.regression import quiet_path
from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.forecast.model_types import Forecasts, OutlookModel, Penalties
from sgl.forecast.problem import Problem
from sgl.forecast.sparse.cases import Cases, build_cases
from sgl.solver.inputs import build_problem
from sgl.solver.path import lambda_ratios

STANDARD_ERRORS = 2.0  # by which a smaller l2 has to be better

log = logging.getLogger(__name__)


class FoldFits(NamedTuple):
    """For each candidate: its coefficients, its gap over ‖y‖², its held-out error, and its forecasts of the issues."""

    coefficients: sparse.csr_array
    gaps: np.ndarray
    errors: np.ndarray
    forecasts: np.ndarray


def forecast_sparsely(problem: Problem) -> Forecasts:
    assert problem.raw is not None
    by_window = []
    for window in problem.windows:
        by_window.append(
            tune(build_cases(window, problem.raw, problem.schedule), len(problem.raw.columns), problem.fit)
        )
    models = [tuned.behind_outlook for tuned in by_window if tuned.behind_outlook]
    return Forecasts(
        anomaly=np.concatenate([tuned.anomaly for tuned in by_window]),
        error=np.concatenate([tuned.error for tuned in by_window]),
        behind_outlook=models[-1]._replace(
            max_gap=max(model.max_gap for model in models), uncertified=sum(model.uncertified for model in models)
        ),
    )


def tune(cases: Cases, n_series: int, fit: Fit) -> Forecasts:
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
    model = OutlookModel(
        coefficients=np.array([cases.by_series(coefficients, months_back, n_series) for months_back in history]),
        shares=np.bincount(cases.series, coefficients * cases.X[-1], n_series),
        penalties=grid[chosen],
        sparsest=grid[best_by_l2[-1]],
        max_gap=float(gaps.max()),
        uncertified=int((gaps > fit.tol).sum()),
    )
    anomaly = np.mean([of_fold.forecasts[chosen] for of_fold in fits], axis=0)
    return Forecasts(anomaly, np.full(len(anomaly), np.sqrt(overall[chosen])), model)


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
        path = quiet_path(fold.X, fold.y, cases.groups, top.tau, fit, lambdas=lambdas, l2=n_cases * top.l2)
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
