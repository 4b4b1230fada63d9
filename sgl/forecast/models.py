"""The candidates that each model offers on one fold. The first is always damped persistence, and adds nothing."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sgl.config.model import Forecast
from sgl.forecast.cases import Cases, Fold
from sgl.solver.inputs import build_problem
from sgl.solver.path import SGLPath, lambda_ratios, sgl_path

RIDGE_PENALTIES = np.logspace(2.5, -4, 40)  # as shares of the sum of all squared singular values
MOST_COMPONENTS = 60


class Penalties(NamedTuple):
    """λ and l2 per training case, so that they mean the same on every fold."""

    tau: float
    l2: float
    alphas: np.ndarray


def baseline_candidates(fold: Fold) -> dict[str, np.ndarray]:
    """Ridge and principal-component regression, as (candidate, new case), from one eigendecomposition."""
    wide = fold.X.shape[0] <= fold.X.shape[1]
    variances, vectors = np.linalg.eigh(fold.X @ fold.X.T if wide else fold.X.T @ fold.X)
    kept = np.flatnonzero(variances > 1e-10 * variances[-1])[::-1]
    variances, vectors = variances[kept], vectors[:, kept]
    if wide:
        terms = fold.new @ fold.X.T @ vectors * (fold.y @ vectors)
    else:
        terms = fold.new @ vectors * (fold.y @ fold.X @ vectors)
    ridge = terms @ (1 / (variances[:, None] + variances.sum() * RIDGE_PENALTIES))
    pcr = np.cumsum(np.hstack([terms / variances, np.zeros((len(terms), MOST_COMPONENTS))]), axis=1)
    nothing = np.zeros((1, len(fold.new)))
    return {
        "persistence": nothing,
        "ridge": np.vstack([nothing, ridge.T]),
        "pcr": np.vstack([nothing, pcr.T[:MOST_COMPONENTS]]),
    }


def penalty_grid(cases: Cases, settings: Forecast) -> list[Penalties]:
    """The largest l2 first."""
    whole = cases.without_own(np.arange(len(cases.y)), np.arange(0))
    ratios = lambda_ratios(settings.n_lambdas, settings.delta)
    # With groups of one column every τ is the same model.
    taus = settings.taus if len(np.unique(cases.groups)) < len(cases.groups) else settings.taus[:1]
    tops = [build_problem(whole.X, whole.y, cases.groups, tau)[0].lambda_max or 1.0 for tau in taus]
    return [
        Penalties(tau, l2, top / len(cases.y) * ratios)
        for l2 in settings.l2[::-1]
        for tau, top in zip(taus, tops, strict=True)
    ]


def fit_fold(fold: Fold, groups: np.ndarray, penalties: Penalties, solver: Mapping[str, Any]) -> SGLPath:
    n = len(fold.y)
    return sgl_path(fold.X, fold.y, groups, penalties.tau, n * penalties.alphas, l2=n * penalties.l2, **solver)


def sgl_candidates(
    fold: Fold, groups: np.ndarray, grid: list[Penalties], solver: Mapping[str, Any]
) -> tuple[sparse.csr_array, np.ndarray]:
    """Coefficients for each (l2, τ, λ) in order, and each one's gap over ‖y‖²."""
    paths = [fit_fold(fold, groups, penalties._replace(alphas=penalties.alphas[1:]), solver) for penalties in grid]
    # The first λ is the whole window's λ_max. It stands for no predictor, although a fold's own λ_max may be larger.
    nothing = sparse.csr_array((1, len(groups)))
    coefficients = sparse.vstack([part for path in paths for part in (nothing, path.coefs)], format="csr")
    return coefficients, np.concatenate([np.r_[0.0, path.gaps] for path in paths]) / (fold.y @ fold.y or 1.0)
