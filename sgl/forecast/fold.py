"""One fit within a training window, as every model sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

BLOCK = 2048  # columns worked on at a time, so that no temporary array is as large as X
NEGLIGIBLE_VARIANCE = 1e-10  # as a share of the first component's; less is rounding error


class Components(NamedTuple):
    """The principal components of X, the largest first.

    `terms` is on (new case, component). Divided by the `variances`, they add up to the least-squares forecast.
    """

    variances: np.ndarray
    terms: np.ndarray


@dataclass(frozen=True)
class Fold:
    """`y` is what damped persistence leaves for `X` to explain.

    `new` has the predictors of the cases to forecast, and `persistence` their damped persistence.
    """

    X: np.ndarray
    y: np.ndarray
    new: np.ndarray
    persistence: np.ndarray

    @classmethod
    def without_own(cls, X: np.ndarray, y: np.ndarray, own: np.ndarray, new: np.ndarray, new_own: np.ndarray) -> "Fold":
        """The target's own value is unpenalised, which is the same as projecting it out of X and y.

        `X` and `new` are overwritten.
        """
        to_slope = own / (own @ own) if own.any() else own
        slopes = to_slope @ X
        damping = to_slope @ y
        for start in range(0, X.shape[1], BLOCK):
            block = slice(start, start + BLOCK)
            X[:, block] -= np.outer(slopes[block], own).T
        new -= np.outer(new_own, slopes)
        return cls(X, y - damping * own, new, damping * new_own)

    @cached_property
    def components(self) -> Components:
        """From the smaller of XXᵀ and XᵀX. Ridge and principal-component regression share them."""
        n_cases, n_columns = self.X.shape
        is_wide = n_cases <= n_columns
        variances, vectors = np.linalg.eigh(self.X @ self.X.T if is_wide else self.X.T @ self.X)
        kept = np.flatnonzero(variances > NEGLIGIBLE_VARIANCE * variances[-1])[::-1]
        vectors = vectors[:, kept]
        if is_wide:
            terms = (self.new @ self.X.T @ vectors) * (self.y @ vectors)
        else:
            terms = (self.new @ vectors) * (self.y @ self.X @ vectors)
        return Components(variances[kept], terms)
