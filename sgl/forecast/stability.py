"""How often a Sparse-Group Lasso by itself, forecasting the target, chooses each cell."""

from functools import partial

import numpy as np
import xarray as xr

from sgl.analysis.regression import quiet_path
from sgl.analysis.stability import selection_frequency
from sgl.config.model import Stability
from sgl.forecast.problem import Problem
from sgl.forecast.sparse.cases import build_cases
from sgl.forecast.sparse_term import SparseTerm
from sgl.preprocessing.maps import frequency_map
from sgl.solver.path import SGLPath


def forecast_stability(problem: Problem, casts: xr.Dataset, settings: Stability) -> xr.Dataset:
    """The frequency map for the outlook in `casts`, which `forecast_lead` gave."""
    is_sparse = problem.schedule.settings.is_sparse
    frequency = _of_the_sparse_model(problem, casts, settings) if is_sparse else _of_the_sparse_term(problem, settings)
    return frequency_map(problem.predictors.columns, frequency)


def _of_the_sparse_term(problem: Problem, settings: Stability) -> np.ndarray:
    """With no dense term beside it, which would take the wide patterns and leave the map empty."""
    alone = SparseTerm(problem, mu=np.inf)
    last = len(problem.windows) - 1
    months = problem.schedule.months[problem.windows[last].training]
    lam = alone.select(last).lam or 1.0
    return selection_frequency(partial(alone.solve, last), months, lam, alone.whitened.groups, settings)


def _of_the_sparse_model(problem: Problem, casts: xr.Dataset, settings: Stability) -> np.ndarray:
    assert problem.raw is not None
    cases = build_cases(problem.windows[-1], problem.raw, problem.schedule)
    tau = float(casts["sparsest_tau"])
    alpha = float(casts["sparsest_alpha"])
    l2 = float(casts["sparsest_l2"])

    def refit(samples: np.ndarray, lam: float) -> SGLPath:
        fold = cases.fold(samples)
        return quiet_path(fold.X, fold.y, cases.groups, tau, problem.fit, lambdas=[lam], l2=len(samples) * l2)

    months = problem.schedule.months[cases.training]
    frequency = selection_frequency(refit, months, alpha * len(months), cases.groups, settings)
    return cases.by_series(frequency, 0, len(problem.raw.columns))
