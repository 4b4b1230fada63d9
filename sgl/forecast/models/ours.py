"""Our own forecast: a dense term for the wide patterns, and a Sparse-Group Lasso for what they miss."""

import logging

import numpy as np

from sgl.forecast.averaging import average, candidate_weights
from sgl.forecast.dense import DenseFit, Terms, fit_dense
from sgl.forecast.kernels import RECIPES
from sgl.forecast.model_types import Forecasts, Model, OutlookModel, Penalties
from sgl.forecast.own_past import own_terms
from sgl.forecast.problem import Problem
from sgl.forecast.sparse.model import forecast_sparsely
from sgl.forecast.sparse_term import TAU, Selection, SparseTerm

# A short record cannot feed the richer kernels, and a trend may help or mislead, so all are averaged.
MEMBERS = ("plain", "seasonal", "memory", "detrended")
PENALTIES = (0.3, 1.0, 3.0, 10.0)  # μ
SELECTED_PENALTY = 10.0  # in cases: just enough to share the weight among neighbouring cells

log = logging.getLogger(__name__)


def forecast(problem: Problem) -> Forecasts:
    if problem.schedule.settings.is_sparse:
        return forecast_sparsely(problem)

    selections = _select(problem)
    names = []
    fits = []
    for name in MEMBERS:
        recipe = RECIPES[name]
        terms = _with_selected(own_terms(problem, recipe.seasonal, len(recipe.spans) > 1), selections, problem)
        for mu in PENALTIES:
            names.append(name)
            fits.append(fit_dense(problem, problem.predictors.kernels.matrices[name], mu, terms))
    errors = np.array([fit.errors for fit in fits])
    averaged = average(problem, np.array([fit.forecasts for fit in fits]), errors)

    weights = candidate_weights(problem, errors)[:, -1]
    for name in MEMBERS:
        log.info("The %s member has %.0f%% of the outlook's weight.", name, 100 * weights[np.equal(names, name)].sum())
    return averaged._replace(behind_outlook=_outlook_model(problem, selections, names, fits, weights))


def _select(problem: Problem) -> list[Selection]:
    sparse_term = SparseTerm(problem)
    return [sparse_term.select(index) for index in range(len(problem.windows))]


def _with_selected(own: Terms, selections: list[Selection], problem: Problem) -> Terms:
    """The selected series as the first terms. They are fitted afresh, since a λ that keeps chance out shrinks them."""
    width = max(len(selection.series) for selection in selections)
    by_window = []
    for selection, of_own in zip(selections, own.by_window, strict=True):
        selected = np.zeros((len(of_own), width))
        selected[:, : len(selection.series)] = problem.predictors.anomalies[: len(of_own), selection.series]
        by_window.append(np.hstack([selected, of_own]))
    return Terms(by_window, np.concatenate([np.full(width, SELECTED_PENALTY), own.penalties]))


def _outlook_model(
    problem: Problem, selections: list[Selection], names: list[str], fits: list[DenseFit], weights: np.ndarray
) -> OutlookModel:
    predictors = problem.predictors
    issue = problem.issues[-1]
    final = selections[-1]
    coefficients = np.zeros(len(predictors.columns))
    coefficients[final.series] = weights @ np.array([fit.coefficients[: len(final.series)] for fit in fits])

    shares = coefficients * predictors.anomalies[issue]
    month_weights = weights[:, None] * np.array([fit.month_weights for fit in fits])
    for name in MEMBERS:
        shares += predictors.kernels.shares(
            name, predictors.anomalies, issue, month_weights[np.equal(names, name)].sum(0)
        )

    penalties = Penalties(TAU, final.lam / len(problem.windows[-1].training), 0.0)
    return OutlookModel(
        coefficients=coefficients[None, :],
        shares=shares,
        penalties=penalties,
        sparsest=penalties,
        max_gap=max(selection.gap for selection in selections),
        uncertified=sum(not selection.certified for selection in selections),
    )


MODEL = Model("Our model (sgl)", forecast)
