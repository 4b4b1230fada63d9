"""The Sparse-Group Lasso, with an elastic-net term."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sgl.analysis.regression import quiet_path
from sgl.config.model import Fit
from sgl.forecast.cases import Cases
from sgl.forecast.fold import Fold
from sgl.forecast.models.base import HeldOutErrors, Model
from sgl.solver.inputs import build_problem
from sgl.solver.path import lambda_ratios

STANDARD_ERRORS = 2.0  # by which a smaller l2 has to be better


class Penalties(NamedTuple):
    """`alpha` is λ per training case, and so is `l2`, so that they mean the same on every fold."""

    tau: float
    alpha: float
    l2: float


class Choice(NamedTuple):
    """The fit that forecasts, with its coefficients averaged over the folds, and how well all fits were certified.

    `sparsest` is the best at the smallest l2. Stability maps use it, since a large l2 keeps nearly every cell.
    """

    penalties: Penalties
    sparsest: Penalties
    coefficients: np.ndarray
    max_gap: float
    uncertified: int


class SparseModel(Model):
    """The candidates are paths of falling λ, one for each l2 (the largest first) and τ."""

    label = "Sparse-Group Lasso"
    choice: Choice

    def __init__(self, cases: Cases, fit: Fit) -> None:
        super().__init__(cases, fit)
        self.paths = _penalty_paths(cases)
        # For each fold, and each candidate: the coefficients, and the gap over ‖y‖².
        self.coefficients: list[sparse.csr_array] = []
        self.gaps: list[np.ndarray] = []

    def candidates(self, fold: Fold) -> np.ndarray:
        n_cases, n_columns = fold.X.shape
        coefficients = []
        gaps = []
        for top, *rest in self.paths:
            # The first λ is the whole window's λ_max. It stands for no predictor, although a fold's own may be larger.
            coefficients.append(sparse.csr_array((1, n_columns)))
            gaps.append(0.0)
            lambdas = [n_cases * penalties.alpha for penalties in rest]
            path = quiet_path(
                fold.X, fold.y, self.cases.groups, top.tau, self.fit, lambdas=lambdas, l2=n_cases * top.l2
            )
            coefficients.append(path.coefs)
            gaps.extend(path.gaps)
        self.coefficients.append(sparse.vstack(coefficients, format="csr"))
        self.gaps.append(np.array(gaps) / (fold.y @ fold.y or 1.0))
        return self.coefficients[-1] @ fold.new.T + fold.persistence

    def choose(self, errors: HeldOutErrors) -> int:
        """The best certified τ and λ at the largest l2, unless those at a smaller l2 are clearly better.

        A sparser fit is noisier, so among near ties it is the one that wins by luck.
        """
        grid = [penalties for path in self.paths for penalties in path]
        certified = np.max(self.gaps, axis=0) <= self.fit.tol
        l2_of_candidate = np.array([penalties.l2 for penalties in grid])
        best_by_l2 = []
        for l2 in np.unique(l2_of_candidate)[::-1]:
            eligible = certified & (l2_of_candidate == l2)
            best_by_l2.append(int(np.argmin(np.where(eligible, errors.overall, np.inf))))

        chosen = best_by_l2[0]
        for rival in best_by_l2[1:]:
            gain = errors.by_fold[:, chosen] - errors.by_fold[:, rival]
            standard_error = gain.std(ddof=1) / np.sqrt(len(gain))
            if gain.mean() > STANDARD_ERRORS * standard_error:
                chosen = rival

        self.choice = Choice(
            penalties=grid[chosen],
            sparsest=grid[best_by_l2[-1]],
            coefficients=np.mean([of_fold[[chosen]].toarray()[0] for of_fold in self.coefficients], axis=0),
            max_gap=float(np.max(self.gaps)),
            uncertified=int((~certified).sum()),
        )
        return chosen


def _penalty_paths(cases: Cases) -> list[list[Penalties]]:
    settings = cases.schedule.settings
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
