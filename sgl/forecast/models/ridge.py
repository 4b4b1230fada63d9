"""Ridge regression on the latest month of all series, with and without their trend."""

from sgl.forecast.features.kernels import BASELINE_KERNELS
from sgl.forecast.features.own_past import own_terms
from sgl.forecast.models.averaging import average
from sgl.forecast.models.dense import DenseTerm
from sgl.forecast.models.protocol import Baseline, Forecaster
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Window

PENALTIES = (0.3, 1.0, 3.0, 10.0, 30.0)  # as shares of a month's sum of squares


def start(problem: ForecastProblem) -> Forecaster:
    kernels = problem.predictors.kernels.matrices
    candidates = [DenseTerm(problem, kernels[name], mu) for name in BASELINE_KERNELS for mu in PENALTIES]

    def forecast(window: Window) -> Prediction:
        latest_anomaly = own_terms(window.latest[:, 0], problem.schedule.months)
        fits = [candidate.fit(window, latest_anomaly) for candidate in candidates]
        return average(problem, window, [fit.forecast for fit in fits], [fit.error for fit in fits])[0]

    return forecast


MODEL = Baseline("Ridge", start, for_regions=False)
