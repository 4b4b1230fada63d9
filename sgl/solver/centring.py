"""Sample weights and an intercept, turned into a problem that has neither: from equation (7) to equation (1)."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sgl.solver.arrays import Floats
from sgl.solver.sparse_design import SparseDesign

# `SparseDesign` centres after it multiplies, which loses digits as the mean outgrows the spread. A column whose mean
# makes up more of its sum of squares than this has zeros on under 1% of the weight, so filling it in costs little.
LARGEST_SHARE_OF_MEAN = 0.99


class Centred(NamedTuple):
    """X and y less their weighted means, with each row times the square root of its weight."""

    X: Any
    y: Floats
    x_mean: Floats
    y_mean: float
    total_weight: float  # n, if the samples are not weighted

    def intercept(self, coefs: Any) -> Any:
        """The intercept that goes with a vector of coefficients, or with each row of a matrix of them."""
        return self.y_mean - coefs @ self.x_mean


class CheckedRows(NamedTuple):
    """Checked rows of data. X is a float64 array, or a CSR or CSC matrix."""

    X: Any
    y: Floats
    weight: Floats

    def take(self, rows: Any) -> "CheckedRows":
        if isinstance(self.X, np.ndarray) and self.X.flags.f_contiguous:
            # Indexing would change the order to C, which is slow, and `centred` would change it back.
            X = self.X.T.take(np.arange(len(self.y))[rows], axis=1).T
        else:
            X = self.X[rows]
        return CheckedRows(X, self.y[rows], self.weight[rows])

    def centred(self, fit_intercept: bool) -> Centred:
        """Without an intercept the means count as zero. A dense X is copied only if it has to change."""
        total_weight = float(self.weight.sum())
        if fit_intercept:
            x_mean = self.X.T @ self.weight / total_weight
            y_mean = float(self.y @ self.weight / total_weight)
        else:
            x_mean = np.zeros(self.X.shape[1])
            y_mean = 0.0

        row_scales = np.sqrt(self.weight)
        is_weighted = (row_scales != 1).any()
        X = self.X
        if sparse.issparse(X):
            X = _centred_sparse(X, x_mean, row_scales)
        elif fit_intercept or is_weighted:
            X = np.subtract(X, x_mean, order="F")  # the order that the solver reads in place
            if is_weighted:
                X *= row_scales[:, None]
        y = (self.y - y_mean) * row_scales
        return Centred(X, y, x_mean, y_mean, total_weight)


def _centred_sparse(X: Any, x_mean: Floats, row_scales: Floats) -> SparseDesign:
    """Only the columns that lie far from zero have their means taken off their entries."""
    scaled = sparse.csc_array(sparse.diags_array(row_scales) @ X)
    squares_of_mean = x_mean**2 * (row_scales @ row_scales)
    is_far = squares_of_mean > LARGEST_SHARE_OF_MEAN * scaled.power(2).sum(axis=0)
    if not is_far.any():
        return SparseDesign(scaled, carrier=row_scales, offsets=x_mean)

    far = np.flatnonzero(is_far)
    near = np.flatnonzero(~is_far)
    filled = (X[:, far].toarray() - x_mean[far]) * row_scales[:, None]
    joined = sparse.hstack([scaled[:, near], sparse.csc_array(filled)], format="csc")
    first_order = np.argsort(np.concatenate([near, far]))
    return SparseDesign(joined[:, first_order], carrier=row_scales, offsets=np.where(is_far, 0.0, x_mean))
