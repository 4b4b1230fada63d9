"""The fit for one site: a dense term for the wide patterns, and a Sparse-Group Lasso for what they miss."""

import numpy as np

from sgl.forecast.features.kernels import RECIPES
from sgl.forecast.features.own_past import Terms, own_terms
from sgl.forecast.models.averaging import average
from sgl.forecast.models.dense import MEMBERS, DenseTerm, mean_kernel
from sgl.forecast.models.protocol import Evidence, OurModel
from sgl.forecast.models.sparse_term import SELECTED_PENALTY, SparseTerm, sparse_term_stability
from sgl.forecast.probability.calibration import calibrate_each_site
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Training, Window

PENALTIES = (0.3, 1.0, 3.0, 10.0)  # μ


class SingleFit:
    """After each window, `selected`, `fits` and `weights` are that window's."""

    def __init__(self, problem: ForecastProblem) -> None:
        self.problem = problem
        kernels = problem.predictors.kernels.matrices
        self.candidates = [(name, DenseTerm(problem, kernels[name], mu)) for name in MEMBERS for mu in PENALTIES]
        self.sparse_term = SparseTerm(problem)

    def __call__(self, window: Window) -> Prediction:
        (self.selected,) = self.sparse_term.select(self.sparse_term.whiten_site(window))
        terms = {name: self._terms(window, name) for name in MEMBERS}
        self.fits = [dense.fit(window, terms[name]) for name, dense in self.candidates]
        forecasts = [fit.forecast for fit in self.fits]
        prediction, self.weights = average(self.problem, window, forecasts, [fit.error for fit in self.fits])
        return prediction

    def evidence(self, window: Window, site: int | None) -> Evidence:
        predictors = self.problem.predictors
        coefficients = np.zeros(len(predictors.columns))
        case_weights = dict.fromkeys(MEMBERS, np.zeros(len(window.training)))
        for (name, _), fit, weight in zip(self.candidates, self.fits, self.weights, strict=True):
            coefficients[self.selected] += weight * fit.coefficients[: len(self.selected)]
            case_weights[name] = case_weights[name] + weight * fit.case_weights
        issue = window.issues[-1]
        shares = coefficients * predictors.anomalies[issue] + predictors.shares(issue, window.training, case_weights)
        return self.sparse_term.evidence(window, coefficients, shares, mean_kernel(self.candidates, self.weights))

    def _terms(self, window: Window, member: str) -> Terms:
        """First the selected series, and then as much of the target's own past as the member's kernel sees."""
        recipe = RECIPES[member]
        own = own_terms(window.latest[:, 0], self.problem.schedule.months, recipe.seasonal, len(recipe.spans) > 1)
        selected = self.problem.predictors.anomalies[: len(own.values), self.selected]
        penalties = np.full(len(self.selected), SELECTED_PENALTY)
        return Terms(np.hstack([selected, own.values]), np.concatenate([penalties, own.penalties]))


MODEL = OurModel(SingleFit, Training(), calibrate_each_site, sparse_term_stability)
