"""The scikit-learn face of the solver."""

import math
import warnings
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv
from sklearn.utils.validation import check_is_fitted, validate_data
from threadpoolctl import threadpool_limits

from sgl.solver.arrays import Flags, Floats
from sgl.solver.centring import Centred, CheckedRows
from sgl.solver.choice import best_fit
from sgl.solver.inputs import build_problem, finite_vector, group_indices, lambda_values, require_number
from sgl.solver.path import SGLPath, Solver, lambda_ratios, quiet_sgl_path, sgl_path
from sgl.solver.screening import Rule

FEWEST_VALUES_FOR_THREADS = 4_000_000


class _FoldScore(NamedTuple):
    """How one τ's path did on one fold. Each field has a value for each alpha."""

    errors: Floats
    certified: Flags


class _LinearModel(RegressorMixin, BaseEstimator):
    """What both estimators share: checking the data, calling the solver, and predicting."""

    groups: int | ArrayLike | None
    weights: ArrayLike | None
    fit_intercept: bool
    l2: float
    tol: float
    max_iter: int | None
    solver: Solver
    screening: Rule

    def predict(self, X: Any) -> Floats:
        """Predict the target, as X·coef_ + intercept_.

        Parameters
        ----------
        X : array or scipy.sparse matrix of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            One prediction for each row.

        Examples
        --------
        >>> from sgl import SparseGroupLasso
        >>> model = SparseGroupLasso(alpha=1e-4).fit([[0.0], [1.0], [2.0]], [1.0, 3.0, 5.0])
        >>> model.predict([[3.0], [4.0]]).round(1)
        array([7., 9.])
        """
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=["csr", "csc"], reset=False)
        return X @ self.coef_ + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @property
    def _grouping(self) -> int | ArrayLike:
        """`groups` as the solver takes it."""
        return 1 if self.groups is None else self.groups

    def _validated(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None) -> CheckedRows:
        """Check the arguments of `fit`, and record the number and names of the columns."""
        X, target = validate_data(self, X, y, accept_sparse=["csc", "csr"], dtype=np.float64, y_numeric=True)
        n_samples = len(target)

        weight = np.asarray(1.0 if sample_weight is None else sample_weight)
        if weight.ndim == 0:
            weight = np.full(n_samples, weight)
        weight = finite_vector("sample_weight", weight, n_samples, "row of X")
        if (weight < 0).any() or not weight.any():
            raise ValueError("sample_weight must not be negative, nor all zero.")
        return CheckedRows(X, target.astype(np.float64), weight)

    def _path(
        self, solve: Callable[..., SGLPath], data: Centred, tau: float, alphas: Floats, start: Floats | None = None
    ) -> SGLPath:
        """Solve equation (7) of docs/method.md. It is a mean over samples, where the solver's objective is a sum."""
        return solve(
            data.X,
            data.y,
            self._grouping,
            tau,
            lambdas=alphas * data.total_weight,
            weights=self.weights,
            l2=self.l2 * data.total_weight,
            tol=self.tol,
            solver=self.solver,
            screening=self.screening,
            coef_init=start,
            max_iter=self.max_iter,
        )

    def _fit_one(self, data: Centred, tau: float, alpha: float, start: Floats | None = None) -> Self:
        """Fit at one τ and alpha, and set the fitted attributes."""
        path = self._path(sgl_path, data, tau, np.array([alpha]), start)
        self.coef_: Floats = path.coefs.toarray()[0]
        self.intercept_ = float(data.intercept(self.coef_))
        self.dual_gap_ = float(path.gaps[0]) / data.total_weight
        self.n_iter_ = max(int(path.n_iter[0]), 1)  # scikit-learn expects at least 1, even where β = 0 took none

        labels, owners = group_indices(self._grouping, len(self.coef_))
        self.selected_groups_ = labels[np.unique(owners[self.coef_ != 0])]
        return self


class SparseGroupLasso(_LinearModel):
    """Linear regression that selects groups of columns, and columns within them.

    For n samples it minimises::

        ‖y − Xβ − b‖²/(2n) + alpha·(τ‖β‖₁ + (1 − τ) Σ w_g‖β_g‖) + ½·l2·‖β‖²

    Parameters
    ----------
    groups : int or array of shape (n_features,), optional
        The size of groups of consecutive columns, or one label per column. By default each column is a group.
    alpha : float, default=1.0
        The strength of the penalty, above zero. It is λ/n, as in scikit-learn's Lasso.
    tau : float, default=0.5
        From 0, the group Lasso, to 1, the Lasso.
    fit_intercept : bool, default=True
        Whether to fit the unpenalised intercept b. A sparse X stays sparse either way.
    weights : array of shape (n_groups,), optional
        The w_g, in sorted label order. By default the square root of each group's size.
    l2 : float, default=0.0
        The strength of the elastic-net term. Like alpha, it is that of `sgl_path` divided by n.
    tol : float, default=1e-8
        A fit is certified when its duality gap is at most tol·‖y‖²/n, with y centred if there is an intercept.
    max_iter : int, optional
        The limit for each fit: by default 1,000 Newton steps or 200,000 passes.
    solver : {"newton", "bcd"}, default="newton"
        Semismooth Newton steps on a working set, or block coordinate descent.
    screening : {"gap_safe", "none", "static", "dynamic", "dst3"}, default="gap_safe"
        The safe rule. It changes the time taken, never the solution.
    warm_start : bool, default=False
        Start from the previous fit's coefficients, if it had as many columns.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        The coefficients β.
    intercept_ : float
        The intercept b, or 0 without `fit_intercept`.
    selected_groups_ : ndarray
        The sorted labels of the groups with a non-zero coefficient.
    dual_gap_ : float
        The duality gap, which bounds how far the fit's objective is above the least.
    n_iter_ : int
        The Newton steps or passes taken, and at least 1.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names. Set only if they were all strings.

    See Also
    --------
    SparseGroupLassoCV : Chooses tau and alpha by cross-validation.
    sgl_path : A whole path of fits, with no intercept.

    Examples
    --------
    >>> import numpy as np
    >>> from sgl import SparseGroupLasso
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 6))
    >>> y = 10 + 2 * X[:, 2] - X[:, 3]
    >>> labels = ["air", "air", "wind", "wind", "rain", "rain"]
    >>> model = SparseGroupLasso(groups=labels, alpha=0.1).fit(X, y)
    >>> model.selected_groups_.tolist()
    ['wind']
    >>> round(model.intercept_)
    10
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
        self.groups = groups
        self.alpha = alpha
        self.tau = tau
        self.fit_intercept = fit_intercept
        self.weights = weights
        self.l2 = l2
        self.tol = tol
        self.max_iter = max_iter
        self.solver = solver
        self.screening = screening
        self.warm_start = warm_start

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the coefficients and the intercept.

        Parameters
        ----------
        X : array or scipy.sparse matrix of shape (n_samples, n_features)
            The predictors. They are never written to.
        y : array of shape (n_samples,)
            The target.
        sample_weight : float or array of shape (n_samples,), optional
            Not negative, nor all zero. A weight of 2 counts like a repeated sample.

        Returns
        -------
        self
            The fitted estimator.

        Warns
        -----
        sklearn.exceptions.ConvergenceWarning
            If the fit misses `tol`.

        Examples
        --------
        A weight of zero leaves out the last sample.

        >>> from sgl import SparseGroupLasso
        >>> X = [[0.0], [1.0], [2.0], [3.0]]
        >>> y = [1.0, 3.0, 5.0, 100.0]
        >>> SparseGroupLasso(alpha=1e-4).fit(X, y, sample_weight=[1, 1, 1, 0]).coef_.round(1)
        array([2.])
        """
        require_number("alpha", self.alpha, 0)
        if self.alpha == 0:
            raise ValueError("alpha must be positive. For no penalty, use sklearn.linear_model.LinearRegression.")
        data = self._validated(X, y, sample_weight).centred(self.fit_intercept)

        start = None
        if self.warm_start and hasattr(self, "coef_") and len(self.coef_) == self.n_features_in_:
            start = self.coef_
        return self._fit_one(data, self.tau, self.alpha, start)


class SparseGroupLassoCV(_LinearModel):
    """`SparseGroupLasso`, with τ and alpha chosen by cross-validated mean squared error.

    A pair whose fit is uncertified on any fold is never chosen. Ties go to the larger alpha, then the smaller τ.

    Parameters
    ----------
    groups : int or array of shape (n_features,), optional
        The size of groups of consecutive columns, or one label per column. By default each column is a group.
    taus : float or array, default=(0.0, 0.25, 0.5, 0.75, 1.0)
        The τ to try, from 0, the group Lasso, to 1, the Lasso.
    alphas : int, float or array, optional
        An array holds the alphas to try with every τ, and a float is the only one. By default each τ has a geometric
        grid that falls from the least alpha at which every coefficient is zero. An integer is the length of that
        grid, as in scikit-learn's LassoCV.
    n_alphas : int, default=100
        The length of the default grid, if `alphas` is not given.
    delta : float, default=3.0
        The default grid falls by a factor 10^delta.
    cv : int, splitter or iterable of index pairs, optional
        As in scikit-learn; five folds by default. For a splitter that needs groups of samples, pass `cv_groups` to
        `fit`.
    n_jobs : int, optional
        Paths solved at once, one for each τ and fold: in threads if X is large, and else in processes.
    fit_intercept : bool, default=True
        Whether to fit the unpenalised intercept b. A sparse X stays sparse either way.
    weights : array of shape (n_groups,), optional
        The w_g, in sorted label order. By default the square root of each group's size.
    l2 : float, default=0.0
        The strength of the elastic-net term. Like alpha, it is that of `sgl_path` divided by n.
    tol : float, default=1e-8
        A fit is certified when its duality gap is at most tol·‖y‖²/n, with y centred if there is an intercept.
    max_iter : int, optional
        The limit for each fit: by default 1,000 Newton steps or 200,000 passes.
    solver : {"newton", "bcd"}, default="newton"
        Semismooth Newton steps on a working set, or block coordinate descent.
    screening : {"gap_safe", "none", "static", "dynamic", "dst3"}, default="gap_safe"
        The safe rule. It changes the time taken, never the solution.

    Attributes
    ----------
    tau_ : float
        The chosen τ.
    alpha_ : float
        The chosen alpha. With these two, the model is refitted on all samples.
    taus_ : ndarray of shape (n_taus,)
        The τ tried, rising and without repeats.
    alphas_ : ndarray of shape (n_taus, n_alphas)
        The alphas tried with each τ, falling.
    mse_path_ : ndarray of shape (n_taus, n_alphas, n_folds)
        The mean squared error on each fold's held-out samples.
    coef_ : ndarray of shape (n_features,)
        The coefficients β.
    intercept_ : float
        The intercept b, or 0 without `fit_intercept`.
    selected_groups_ : ndarray
        The sorted labels of the groups with a non-zero coefficient.
    dual_gap_ : float
        The duality gap, which bounds how far the fit's objective is above the least.
    n_iter_ : int
        The Newton steps or passes taken, and at least 1.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names. Set only if they were all strings.

    See Also
    --------
    SparseGroupLasso : The model, and its objective.

    Examples
    --------
    >>> import numpy as np
    >>> from sgl import SparseGroupLassoCV
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((60, 12))
    >>> y = 2 * X[:, 3] - X[:, 4] + 0.1 * rng.standard_normal(60)
    >>> model = SparseGroupLassoCV(groups=3, taus=[0.2, 0.8], n_alphas=10, cv=3).fit(X, y)
    >>> model.mse_path_.shape
    (2, 10, 3)
    >>> model.coef_[3:5].round(1)
    array([ 2., -1.])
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
        self.groups = groups
        self.taus = taus
        self.alphas = alphas
        self.n_alphas = n_alphas
        self.delta = delta
        self.cv = cv
        self.n_jobs = n_jobs
        self.fit_intercept = fit_intercept
        self.weights = weights
        self.l2 = l2
        self.tol = tol
        self.max_iter = max_iter
        self.solver = solver
        self.screening = screening

    def fit(
        self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, cv_groups: ArrayLike | None = None
    ) -> Self:
        """Score every τ and alpha on every fold, and refit the best pair on all samples.

        Parameters
        ----------
        X : array or scipy.sparse matrix of shape (n_samples, n_features)
            The predictors. They are never written to.
        y : array of shape (n_samples,)
            The target.
        sample_weight : float or array of shape (n_samples,), optional
            Not negative, nor all zero. A weight of 2 counts like a repeated sample.
        cv_groups : array of shape (n_samples,), optional
            Labels of samples, for a splitter such as `GroupKFold`. They have nothing to do with `groups`.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        ValueError
            If no pair is certified on every fold.

        Warns
        -----
        sklearn.exceptions.ConvergenceWarning
            If a fit misses `tol`.

        Examples
        --------
        Hold out one year of months at a time.

        >>> import numpy as np
        >>> from sklearn.model_selection import LeaveOneGroupOut
        >>> from sgl import SparseGroupLassoCV
        >>> X = np.random.default_rng(0).standard_normal((36, 4))
        >>> years = np.repeat([2001, 2002, 2003], 12)
        >>> model = SparseGroupLassoCV(groups=2, taus=0.5, alphas=[1.0, 0.01], cv=LeaveOneGroupOut())
        >>> model.fit(X, X[:, 0], cv_groups=years).alpha_
        0.01
        """
        samples = self._validated(X, y, sample_weight)
        folds = list(check_cv(self.cv).split(samples.X, samples.y, cv_groups))
        whole = samples.centred(self.fit_intercept)
        self.taus_ = np.unique(np.asarray(self.taus, dtype=float))
        self.alphas_ = np.array([self._alpha_grid(whole, tau) for tau in self.taus_])

        self.mse_path_, certified = self._cross_validate(samples, folds)
        if not certified.all():
            warnings.warn("Some fits missed tol and were left out of the choice.", ConvergenceWarning, stacklevel=2)

        fold_weights = None
        if sample_weight is not None:
            fold_weights = [samples.weight[test].sum() for _, test in folds]
        mean_errors = np.average(self.mse_path_, axis=2, weights=fold_weights)
        always_certified = np.all(certified, axis=2)
        tau_index, alpha_index = best_fit(mean_errors, always_certified)
        self.tau_ = float(self.taus_[tau_index])
        self.alpha_ = float(self.alphas_[tau_index, alpha_index])
        return self._fit_one(whole, self.tau_, self.alpha_)

    def _alpha_grid(self, data: Centred, tau: float) -> Floats:
        """The falling alphas to try with this τ. They come from all samples, so that the folds share them."""
        if self.alphas is None:
            count = self.n_alphas
        elif isinstance(self.alphas, Integral):
            count = int(self.alphas)
            require_number("alphas", count, 1, whole=True)
        else:
            return np.sort(lambda_values(self.alphas))[::-1]

        problem, _ = build_problem(data.X, data.y, self._grouping, tau, self.weights)
        largest = problem.lambda_max / data.total_weight
        if largest == 0:  # as for a constant y. Every alpha gives β = 0, so any positive grid will do
            largest = 1.0
        return largest * lambda_ratios(count, self.delta)

    def _cross_validate(self, samples: CheckedRows, folds: list[tuple[Any, Any]]) -> tuple[Floats, Flags]:
        """The held-out errors, and which fits were certified. Both are on (τ, alpha, fold)."""
        n_taus, n_alphas = self.alphas_.shape

        def jobs() -> Iterator[Any]:
            for train_rows, test_rows in folds:
                train = samples.take(train_rows).centred(self.fit_intercept)  # when it is due, and once for all τ
                for tau, alphas in zip(self.taus_, self.alphas_, strict=True):
                    yield delayed(self._score_path)(train, samples, test_rows, tau, alphas)

        # Not scikit-learn's Parallel, which resets the warning filters in each job. Threads would share the damage.
        # A large problem spends its time in kernels that free the GIL, and would be costly to send to a process.
        is_large = math.prod(samples.X.shape) >= FEWEST_VALUES_FOR_THREADS
        with threadpool_limits(1 if effective_n_jobs(self.n_jobs) > 1 else None):
            scores = Parallel(self.n_jobs, prefer="threads" if is_large else None)(jobs())

        errors = np.empty((n_taus, n_alphas, len(folds)))
        certified = np.empty(errors.shape, dtype=bool)
        for (fold_index, tau_index), score in zip(np.ndindex(len(folds), n_taus), scores, strict=True):
            errors[tau_index, :, fold_index] = score.errors
            certified[tau_index, :, fold_index] = score.certified
        return errors, certified

    def _score_path(
        self, train: Centred, samples: CheckedRows, test_rows: Any, tau: float, alphas: Floats
    ) -> _FoldScore:
        """Fit a path on a fold's training rows, and score it on its held-out rows."""
        path = self._path(quiet_sgl_path, train, tau, alphas)  # `fit` warns once, from the caller's thread

        used = np.unique(path.coefs.indices)
        test = samples._replace(X=samples.X[:, used]).take(test_rows)
        predictions = path.coefs[:, used] @ test.X.T  # on (alpha, sample)
        if sparse.issparse(predictions):
            predictions = predictions.toarray()
        predictions = predictions + train.intercept(path.coefs)[:, None]

        errors = (predictions - test.y) ** 2 @ test.weight
        test_weight = test.weight.sum()
        if test_weight > 0:  # a fold with no weight scores zero, and has no say in the choice
            errors /= test_weight
        return _FoldScore(errors, path.converged)
