"""Our own forecast of a region: the dense term for all sites at once, with its tuning pooled over them.

For each candidate kernel and μ, the dense term's forecast is a weighted sum of the training cases, with weights that do
not depend on the site. The region's leading patterns can be foreseen better than the rest, so each part has its own
average over the candidates.
"""

import numpy as np
from scipy.linalg import solve_triangular

from sgl.forecast.averaging import likelihood_weights
from sgl.forecast.dense import whitening_factor
from sgl.forecast.models.ours import MEMBERS
from sgl.forecast.own_past import months_before
from sgl.forecast.region.kernels import with_own_state
from sgl.forecast.region.model_types import RegionModel
from sgl.forecast.region.patterns import leading_patterns
from sgl.forecast.region.problem import RegionProblem, RegionWindow, standardised
from sgl.forecast.region.sparse_term import PatternSparseTerm

PENALTIES = (1.0, 3.0, 10.0, 30.0, 100.0)  # μ. One site is noisier than an index, so they reach higher
# The sites' own slopes are fitted once, beside this dense term. A fit for each candidate was no better.
SLOPES_KERNEL = "seasonal"
SLOPES_PENALTY = 5.0
POOLING = 200.0  # in cases: after so many, a site's slope is half its own and half the region's
INDEPENDENT_PER_MONTH = 0.7  # errors in a region: about four places, twice a year


class FieldModel:
    """It learns from its own earlier hindcasts, so the windows must come in order."""

    def __init__(self, problem: RegionProblem) -> None:
        self.problem = problem
        kernels = with_own_state({name: problem.predictors.kernels.matrices[name] for name in MEMBERS}, problem.values)
        self.candidates = [_Candidate(kernels[name], mu, problem.cases) for name in MEMBERS for mu in PENALTIES]
        self.for_slopes = _Candidate(kernels[SLOPES_KERNEL], SLOPES_PENALTY, problem.cases)
        self.sparse_term = PatternSparseTerm(problem)
        # Mean squared errors on (candidate, part, month of issue), or NaN.
        self.errors = np.full((len(self.candidates), 2, len(problem.values)), np.nan)

    def __call__(self, window: RegionWindow) -> np.ndarray:
        patterns = leading_patterns(window.y)
        terms = [window.latest, *months_before(window.latest)]
        if (narrow_links := self.sparse_term.fit(window, patterns)) is not None:
            terms.append(narrow_links)
        in_training = np.array([term[window.training] * window.known for term in terms])
        slopes = pooled_slopes(self.for_slopes.whiten(in_training), self.for_slopes.whiten(window.y))
        residuals = window.y - np.einsum("kts,sk->ts", in_training, slopes)
        of_terms = np.einsum("kts,sk->ts", np.array([term[window.issues] for term in terms]), slopes)

        case_weights = np.array([candidate.case_weights(window) for candidate in self.candidates])
        parts = _parts(case_weights @ residuals, patterns)  # on (part, candidate, issue, site)
        forecast = of_terms + np.einsum("cp,pcis->is", self._candidate_weights(window.issues[0]), parts)

        outcomes = standardised(self.problem.outcomes[window.issues], window.normal, window.spread)
        self._record_errors(window.issues, parts, outcomes - of_terms, patterns)
        return forecast

    def _candidate_weights(self, origin: int) -> np.ndarray:
        """On (candidate, part), from the hindcasts that had been verified by then."""
        verified = self.errors[:, :, : max(origin - self.problem.schedule.horizon + 1, 0)]
        n_months = np.isfinite(verified[0, 0]).sum()
        return likelihood_weights(np.nansum(verified, axis=2) / max(n_months, 1), INDEPENDENT_PER_MONTH * n_months)

    def _record_errors(self, issues: np.ndarray, parts: np.ndarray, wanted: np.ndarray, patterns: np.ndarray) -> None:
        is_known = np.isfinite(wanted)
        misses = parts - _parts(np.nan_to_num(wanted), patterns)[:, None]
        n_known = is_known.sum(axis=1)
        totals = np.einsum("pcis,pcis,is->cpi", misses, misses, is_known.astype(float))
        self.errors[:, :, issues] = totals / np.where(n_known > 0, n_known, np.nan)


class _Candidate:
    """One kernel and μ. As in `dense`, the leading block of L⁻¹ is that of any earlier window."""

    def __init__(self, kernel: np.ndarray, mu: float, cases: np.ndarray) -> None:
        self.kernel = kernel
        self.mu = mu
        self.inverse_factor = solve_triangular(whitening_factor(kernel, mu, cases), np.eye(len(cases)), lower=True)

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """The last two axes are (case, site)."""
        n_cases = values.shape[-2]
        return self.inverse_factor[:n_cases, :n_cases] @ values

    def case_weights(self, window: RegionWindow) -> np.ndarray:
        """K(K + μI)⁻¹, on (issue, case)."""
        n_cases = len(window.training)
        inverse_factor = self.inverse_factor[:n_cases, :n_cases]
        return self.kernel[np.ix_(window.issues, window.training)] @ inverse_factor.T @ inverse_factor / self.mu


def pooled_slopes(terms: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Least squares for each site, drawn towards the fit to all. `terms` is on (term, case, site)."""
    gram = np.einsum("kts,lts->skl", terms, terms)
    products = np.einsum("kts,ts->sk", terms, y)
    identity = np.eye(len(terms))
    of_region = np.linalg.solve(gram.sum(axis=0) + identity, products.sum(axis=0))
    return np.linalg.solve(gram + POOLING * identity, (products + POOLING * of_region)[:, :, None])[:, :, 0]


def _parts(fields: np.ndarray, patterns: np.ndarray) -> np.ndarray:
    """What lies in the leading patterns and what does not, along a new first axis. Sites are the last."""
    leading = fields @ patterns @ patterns.T
    return np.array([leading, fields - leading])


MODEL = RegionModel("Our model (sgl)", FieldModel)
