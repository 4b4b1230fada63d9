"""The scikit-learn face of the solver."""

import warnings
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted, validate_data

from sgl.solver.arrays import Floats
from sgl.solver.choice import best_fit
from sgl.solver.inputs import build_problem, finite_vector, group_indices, lambda_values, require_number
from sgl.solver.path import SGLPath, Solver, lambda_ratios, sgl_path
from sgl.solver.screening import Rule
from sgl.solver.sparse_design import SparseDesign


class _Centred(NamedTuple):
    """Weighted least squares with an intercept, as a problem with neither."""

    X: Any
    y: Floats
    x_mean: Floats
    y_mean: float
    total_weight: float


def _centre(X: Any, y: Floats, sample_weight: Floats, fit_intercept: bool) -> _Centred:
    total, root = float(sample_weight.sum()), np.sqrt(sample_weight)
    x_mean = X.T @ sample_weight / total if fit_intercept else np.zeros(X.shape[1])
    y_mean = float(y @ sample_weight / total) if fit_intercept else 0.0
    if sparse.issparse(X):
        X = SparseDesign(sparse.csc_array(sparse.diags_array(root) @ X), root, x_mean)
    elif fit_intercept or (root != 1).any():
        X = np.subtract(X, x_mean, order="F")
        X *= root[:, None]
    return _Centred(X, (y - y_mean) * root, x_mean, y_mean, total)


class _LinearModel(RegressorMixin, BaseEstimator):
    groups: int | ArrayLike | None
    weights: ArrayLike | None
    fit_intercept: bool
    l2: float
    tol: float
    max_iter: int | None
    solver: Solver
    screening: Rule

    def predict(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, accept_sparse=["csr", "csc"], reset=False) @ self.coef_ + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @property
    def _grouping(self) -> int | ArrayLike:
        return 1 if self.groups is None else self.groups

    def _validated(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None) -> tuple[Any, Floats, Floats]:
        X, target = validate_data(self, X, y, accept_sparse=["csc", "csr"], dtype=np.float64, y_numeric=True)
        given = np.asarray(1.0 if sample_weight is None else sample_weight)
        n = len(target)
        weight = finite_vector("sample_weight", np.full(n, given) if given.ndim == 0 else given, n, "row of X")
        if (weight < 0).any() or not weight.any():
            raise ValueError("sample_weight must not be negative, nor all zero.")
        return X, target.astype(np.float64), weight

    def _path(self, data: _Centred, tau: float, alphas: Floats, start: Floats | None = None) -> SGLPath:
        return sgl_path(
            data.X,
            data.y,
            self._grouping,
            tau,
            alphas * data.total_weight,
            weights=self.weights,
            l2=self.l2 * data.total_weight,
            tol=self.tol,
            solver=self.solver,
            screening=self.screening,
            coef_init=start,
            max_iter=self.max_iter,
        )

    def _fit_one(self, data: _Centred, tau: float, alpha: float, start: Floats | None = None) -> Self:
        path = self._path(data, tau, np.array([alpha]), start)
        self.coef_: Floats = path.coefs.toarray()[0]
        self.intercept_ = data.y_mean - float(data.x_mean @ self.coef_)
        self.dual_gap_ = float(path.gaps[0]) / data.total_weight
        self.n_iter_ = max(int(path.n_iter[0]), 1)
        labels, owners = group_indices(self._grouping, len(self.coef_))
        self.selected_groups_ = labels[np.unique(owners[self.coef_ != 0])]
        return self


class SparseGroupLasso(_LinearModel):
    """Minimise ‖y − Xβ − b‖²/(2n) + alpha·(τ‖β‖₁ + (1 − τ) Σ w_g‖β_g‖) + ½·l2·‖β‖².

    Parameters
    ----------
    groups : int or array of shape (n_features,), optional
        The size of groups of consecutive columns, or one label per column. By default each column is a group.
    alpha : float
        λ / n, as in scikit-learn's Lasso.
    tau : float
        From 0, the group Lasso, to 1, the Lasso.
    fit_intercept : bool
    warm_start : bool
        Start from the previous fit's coefficients.
    weights, l2, tol, max_iter, solver, screening
        As in `sgl_path`, with l2 divided by n like alpha.

    Attributes
    ----------
    coef_, intercept_, n_iter_, n_features_in_, feature_names_in_
    dual_gap_ : float
        The duality gap of the objective above.
    selected_groups_ : array
        The labels of the groups with a non-zero coefficient.
    """

    def __init__(
        self,
        groups: int | ArrayLike | None = None,
        alpha: float = 1.0,
        tau: float = 0.5,
        fit_intercept: bool = True,
        *,
        weights: ArrayLike | None = None,
        l2: float = 0.0,
        tol: float = 1e-8,
        max_iter: int | None = None,
        solver: Solver = "newton",
        screening: Rule = "gap_safe",
        warm_start: bool = False,
    ) -> None:
        self.groups, self.alpha, self.tau, self.fit_intercept = groups, alpha, tau, fit_intercept
        self.weights, self.l2, self.tol, self.max_iter = weights, l2, tol, max_iter
        self.solver, self.screening, self.warm_start = solver, screening, warm_start

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        require_number("alpha", self.alpha, 0)
        if self.alpha == 0:
            raise ValueError("alpha must be positive. For no penalty, use sklearn.linear_model.LinearRegression.")
        data = _centre(*self._validated(X, y, sample_weight), self.fit_intercept)
        reusable = self.warm_start and len(getattr(self, "coef_", ())) == self.n_features_in_
        return self._fit_one(data, self.tau, self.alpha, self.coef_ if reusable else None)


class SparseGroupLassoCV(_LinearModel):
    """`SparseGroupLasso`, with τ and alpha chosen by cross-validated mean squared error.

    A pair whose fit is uncertified on any fold is never chosen. Ties go to the larger alpha, then the smaller τ.

    Parameters
    ----------
    taus : float or array
    alphas : array, optional
        By default, for each τ, `n_alphas` values from its largest useful alpha down by a factor 10^delta.
    cv : int, splitter or iterable of index pairs
        As in scikit-learn. For a splitter that needs groups of samples, pass `cv_groups` to `fit`.
    n_jobs : int, optional
        Paths solved at once, one for each τ and fold.

    The other parameters are those of `SparseGroupLasso`.

    Attributes
    ----------
    tau_, alpha_ : float
    taus_, alphas_ : arrays of shape (n_taus,) and (n_taus, n_alphas)
    mse_path_ : array of shape (n_taus, n_alphas, n_folds)

    It also has the attributes of `SparseGroupLasso`, refitted on all samples.
    """

    def __init__(
        self,
        groups: int | ArrayLike | None = None,
        *,
        taus: ArrayLike = (0.0, 0.25, 0.5, 0.75, 1.0),
        alphas: ArrayLike | None = None,
        n_alphas: int = 100,
        delta: float = 3.0,
        cv: Any = None,
        n_jobs: int | None = None,
        fit_intercept: bool = True,
        weights: ArrayLike | None = None,
        l2: float = 0.0,
        tol: float = 1e-8,
        max_iter: int | None = None,
        solver: Solver = "newton",
        screening: Rule = "gap_safe",
    ) -> None:
        self.groups, self.taus, self.alphas, self.n_alphas, self.delta = groups, taus, alphas, n_alphas, delta
        self.cv, self.n_jobs, self.fit_intercept, self.weights, self.l2 = cv, n_jobs, fit_intercept, weights, l2
        self.tol, self.max_iter, self.solver, self.screening = tol, max_iter, solver, screening

    def fit(
        self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, cv_groups: ArrayLike | None = None
    ) -> Self:
        X, target, weight = self._validated(X, y, sample_weight)
        folds = list(check_cv(self.cv).split(X, target, cv_groups))
        whole = _centre(X, target, weight, self.fit_intercept)
        self.taus_ = np.unique(np.asarray(self.taus, dtype=float))
        self.alphas_ = np.array([self._alpha_grid(whole, tau) for tau in self.taus_])
        scores = Parallel(self.n_jobs)(
            delayed(self._score_path)(X, target, weight, fold, tau, alphas)
            for tau, alphas in zip(self.taus_, self.alphas_, strict=True)
            for fold in folds
        )
        errors, certified = np.reshape(scores, (len(self.taus_), len(folds), 2, -1)).transpose(2, 0, 3, 1)
        self.mse_path_ = errors
        if not certified.all():
            warnings.warn("Some fits missed tol and were left out of the choice.", ConvergenceWarning, stacklevel=2)
        fold_weights = [weight[test].sum() for _, test in folds] if sample_weight is not None else None
        row, column = best_fit(np.average(errors, axis=2, weights=fold_weights), certified.all(axis=2))
        self.tau_, self.alpha_ = float(self.taus_[row]), float(self.alphas_[row, column])
        return self._fit_one(whole, self.tau_, self.alpha_)

    def _alpha_grid(self, data: _Centred, tau: float) -> Floats:
        if self.alphas is not None:
            return np.sort(lambda_values(self.alphas))[::-1]
        largest = build_problem(data.X, data.y, self._grouping, tau, self.weights)[0].lambda_max / data.total_weight
        return (largest or 1.0) * lambda_ratios(self.n_alphas, self.delta)

    def _score_path(
        self, X: Any, y: Floats, weight: Floats, fold: tuple[Any, Any], tau: float, alphas: Floats
    ) -> tuple[Floats, np.ndarray]:
        train, test = fold
        data = _centre(X[train], y[train], weight[train], self.fit_intercept)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # `fit` warns once, from the caller's process
            path = self._path(data, tau, alphas)
        fitted = path.coefs @ X[test].T
        fitted = fitted.toarray() if sparse.issparse(fitted) else fitted
        errors = fitted + (data.y_mean - path.coefs @ data.x_mean)[:, None] - y[test]
        return errors**2 @ weight[test] / (weight[test].sum() or 1.0), path.converged
