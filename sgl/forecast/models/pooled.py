"""The fit for many sites: the dense term for all at once, with its tuning pooled over them.

For each candidate kernel and μ, the dense term's forecast is a weighted sum of the training cases, with weights that do
not depend on the site. The region's leading patterns can be foreseen better than the rest, so each part has its own
average over the candidates. The sparse term is fitted to those patterns, since one site is too noisy to show a link.
"""

import numpy as np
from scipy.linalg.blas import strmm

from sgl.forecast.features.local import LocalKernels
from sgl.forecast.features.own_past import UNPENALISED, months_before
from sgl.forecast.features.patterns import leading_patterns
from sgl.forecast.features.running import at_rows
from sgl.forecast.models.averaging import likelihood_weights
from sgl.forecast.models.dense import MEMBERS, DenseTerm, mean_kernel, penalised_fit
from sgl.forecast.models.protocol import Evidence, OurModel
from sgl.forecast.models.sparse_term import SELECTED_PENALTY, SparseTerm, sparse_term_stability
from sgl.forecast.probability.calibration import calibrate_pooled
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Training, Window

PENALTIES = (1.0, 3.0, 10.0, 30.0, 100.0)  # μ. One site is noisier than an index, so they reach higher
# The sites' own slopes are fitted once, beside this dense term. A fit for each candidate was no better.
SLOPES_KERNEL = "seasonal"
SLOPES_PENALTY = 5.0
POOLING = 200.0  # in cases: after so many, a site's slope is half its own and half the region's
INDEPENDENT_PER_MONTH = 0.7  # errors in a region: about four places, twice a year
N_SPARSE_PATTERNS = 3
SITES_AT_A_TIME = 256  # whose terms stay in the processor's cache
ROUNDING = 1e-12  # of a squared error. With few sites the patterns leave only that, which must not rank the candidates
# In standard deviations. The sites share their tuning, which one desert's first storm must not decide.
LARGEST_OUTCOME = 3.0


class PooledFit:
    """After each window, `patterns`, `links`, `loadings`, `slopes`, `residuals` and `weights` are that window's."""

    def __init__(self, problem: ForecastProblem) -> None:
        self.problem = problem
        self.kernels = LocalKernels(problem.predictors, problem.values, problem.place)
        kernels = {name: self.kernels.matrix(name) for name in MEMBERS}
        self.candidates = [(name, DenseTerm(problem, kernels[name], mu)) for name in MEMBERS for mu in PENALTIES]
        self.for_slopes = DenseTerm(problem, kernels[SLOPES_KERNEL], SLOPES_PENALTY)
        self.sparse_term = SparseTerm(problem)
        # Mean squared errors on (candidate, part, month of issue), or NaN.
        self.errors = np.full((len(self.candidates), 2, len(problem.values)), np.nan)

    def __call__(self, window: Window) -> Prediction:
        self.patterns = leading_patterns(window.y)
        self.links, self.loadings = self._narrow_links(window)
        self.slopes, self.residuals = self._fit_terms(window)
        of_terms = _combined(self._terms(window, window.issues), self.slopes).astype(float)

        smoothers = np.vstack([dense.smoother(window) for _, dense in self.candidates], dtype=np.float32)
        forecasts = (smoothers @ self.residuals).astype(float).reshape(len(self.candidates), *of_terms.shape)
        self.weights = self._candidate_weights(window.issues[0])
        outcomes = self.problem.standardised(self.problem.outcomes[window.issues], window.normal, window.spread)
        self._record_errors(window.issues, forecasts, outcomes - of_terms)
        for_leading, for_rest = np.tensordot(self.weights.T, forecasts, axes=1)
        return Prediction(of_terms + for_rest + self._leading(for_leading - for_rest))

    def evidence(self, window: Window, site: int | None) -> Evidence:
        predictors = self.problem.predictors
        kernel = mean_kernel(self.candidates, self.weights[:, 0])  # that of the leading patterns
        if site is None:
            sizes = np.abs(self.links).max(axis=1, initial=0)
            evidence = self.sparse_term.evidence(window, sizes, np.zeros(len(sizes)), kernel)
            return evidence._replace(by_site=self._of_predictors(window))

        coefficients = self.links @ self.loadings[:, site] * self.slopes[site, -1]
        parts = self._parts(self.residuals)[:, :, site]
        case_weights = dict.fromkeys(MEMBERS, np.zeros(len(window.training)))
        for (name, dense), weights in zip(self.candidates, self.weights, strict=True):
            case_weights[name] = case_weights[name] + dense.case_weights(weights @ parts)
        issue = window.issues[-1]
        shares = coefficients * predictors.anomalies[issue] + self.kernels.shares(issue, window.training, case_weights)
        return self.sparse_term.evidence(window, coefficients, shares, kernel)

    def _of_predictors(self, window: Window) -> np.ndarray:
        """Their part in the last issue's forecast, at each site."""
        issue = window.issues[-1]
        of_links = self.problem.predictors.anomalies[issue] @ self.links @ self.loadings * self.slopes[:, -1]
        rows = [self.kernels.of_predictors(name, issue, window.training) for name, _ in self.candidates]
        smoothers = np.array([dense.case_weights(row) for (_, dense), row in zip(self.candidates, rows, strict=True)])
        return of_links + np.einsum("cp,pcs->s", self.weights, self._parts(smoothers @ self.residuals))

    def _narrow_links(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """The sparse term's coefficients on (series, pattern), and what a unit of each pattern is at each site."""
        patterns = self.patterns[:, :N_SPARSE_PATTERNS]
        scores = window.y @ patterns
        own_scores = at_rows(window.latest, window.training) @ patterns
        spreads = np.sqrt(np.mean(scores**2, axis=0))
        links = np.zeros((len(self.problem.predictors.columns), len(spreads)))
        order = range(len(spreads))[::-1]  # the strongest last, so that its λ is the one reported
        targets = [self.sparse_term.whiten(scores[:, index] / spreads[index], own_scores[:, index]) for index in order]
        for index, target, selected in zip(order, targets, self.sparse_term.select(*targets), strict=True):
            design = np.column_stack([self.sparse_term.X[: len(target.y), selected], target.own])
            penalties = np.append(np.full(len(selected), SELECTED_PENALTY), UNPENALISED)
            links[selected, index] = penalised_fit(design, target.y, penalties)[:-1]
        return links, (patterns * spreads).T

    def _fit_terms(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Their slopes on (site, term), and what they leave of the outcomes.

        In float32, which is ample for these sums, and halves the cost of a large region.
        """
        terms = self._terms(window, window.training)
        if not window.known.all():
            terms *= window.known
        y = window.y.astype(np.float32)
        inverse = np.asfortranarray(self.for_slopes.inverse_factor[: len(y), : len(y)], dtype=np.float32)
        blocks = [slice(first, first + SITES_AT_A_TIME) for first in range(0, y.shape[1], SITES_AT_A_TIME)]
        sums = np.concatenate([_whitened_sums(inverse, [*terms[:, :, sites], y[:, sites]]) for sites in blocks])
        slopes = pooled_slopes(gram=sums[:, :-1, :-1], products=sums[:, :-1, -1])
        return slopes, np.subtract(y, _combined(terms, slopes), out=y)

    def _terms(self, window: Window, rows: np.ndarray) -> np.ndarray:
        """On (term, row, site): each site's own past, and what the sparse term says of it."""
        terms = [at_rows(window.latest, rows), *months_before(window.latest, rows)]
        if len(linked := np.unique(self.links.nonzero()[0])):
            anomalies = self.problem.predictors.anomalies[np.ix_(rows, linked)]
            terms.append(anomalies @ self.links[linked] @ self.loadings)
        return np.array(terms, dtype=np.float32)

    def _leading(self, fields: np.ndarray) -> np.ndarray:
        """What lies in the leading patterns. Sites are the last axis."""
        flat = fields.reshape(-1, fields.shape[-1])
        return (flat @ self.patterns @ self.patterns.T).reshape(fields.shape)

    def _parts(self, fields: np.ndarray) -> np.ndarray:
        """What lies in the leading patterns and what does not, along a new first axis."""
        leading = self._leading(fields)
        return np.array([leading, fields - leading])

    def _candidate_weights(self, origin: int) -> np.ndarray:
        """On (candidate, part), from the hindcasts that had been verified by then."""
        verified = self.errors[:, :, : max(origin - self.problem.schedule.horizon + 1, 0)]
        n_months = np.isfinite(verified[0, 0]).sum()
        errors = np.maximum(np.nansum(verified, axis=2) / max(n_months, 1), ROUNDING)
        return likelihood_weights(errors, INDEPENDENT_PER_MONTH * n_months)

    def _record_errors(self, issues: np.ndarray, forecasts: np.ndarray, wanted: np.ndarray) -> None:
        """Of each candidate's `forecasts`, in each of the two parts."""
        is_known = np.isfinite(wanted)
        misses = self._parts(forecasts - np.where(is_known, wanted, 0))
        if not is_known.all():
            misses *= is_known
        n_known = is_known.sum(axis=1)
        totals = np.vecdot(misses, misses).swapaxes(0, 1)
        self.errors[:, :, issues] = totals / np.where(n_known > 0, n_known, np.nan)


def _combined(terms: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """On (row, site), from `terms` on (term, row, site) and `slopes` on (site, term)."""
    return np.einsum("kts,ks->ts", terms, np.ascontiguousarray(slopes.T, dtype=terms.dtype))


def _whitened_sums(inverse_factor: np.ndarray, fields: list[np.ndarray]) -> np.ndarray:
    """The sums of products on (site, field, field), of `fields` on (case, site) that are whitened as in `dense`."""
    side_by_side = np.stack(fields, axis=1)
    flat = side_by_side.reshape(len(side_by_side), -1)
    strmm(1.0, inverse_factor, flat.T, side=1, lower=True, trans_a=True, overwrite_b=True)  # half a full product's work
    return np.einsum("tks,tls->kls", side_by_side, side_by_side).astype(float).T


def pooled_slopes(gram: np.ndarray, products: np.ndarray) -> np.ndarray:
    """Least squares for each site, drawn towards the fit to all. The sites are the first axis."""
    identity = np.eye(gram.shape[-1])
    of_region = np.linalg.solve(gram.sum(axis=0) + identity, products.sum(axis=0))
    return np.linalg.solve(gram + POOLING * identity, (products + POOLING * of_region)[:, :, None])[:, :, 0]


MODEL = OurModel(PooledFit, Training(largest_outcome=LARGEST_OUTCOME), calibrate_pooled, sparse_term_stability)
