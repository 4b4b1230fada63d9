"""The choice of τ and λ from a table of validation errors."""

import numpy as np

# Errors this close are the same fit solved twice, as every τ is when groups have one column.
TIE = 1e-9


def best_fit(errors: np.ndarray, certified: np.ndarray) -> tuple[int, int]:
    """The row (τ, rising) and column (λ, falling) of the least certified error.

    Ties go to the larger λ, then to the smaller τ.
    """
    usable = np.where(certified, errors, np.inf)
    if not np.isfinite(usable).any():
        raise ValueError("No fit reached its tolerance, so none can be chosen. Raise tol or max_iter.")
    is_best = usable <= usable.min() * (1 + TIE)
    column = np.flatnonzero(is_best.any(axis=0))[0]
    row = np.flatnonzero(is_best[:, column])[0]
    return int(row), int(column)
