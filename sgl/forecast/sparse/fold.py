"""One fit within a training window."""

from dataclasses import dataclass

import numpy as np

from sgl.forecast.kernels import BLOCK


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
