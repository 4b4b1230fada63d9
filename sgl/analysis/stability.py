"""How often each group is chosen when whole blocks of years are left out."""

from collections.abc import Callable

import numpy as np

from sgl.config.model import Stability
from sgl.errors import InputError
from sgl.solver.path import SGLPath


def selection_frequency(
    fit: Callable[[np.ndarray, float], SGLPath], months: np.ndarray, lam: float, groups: np.ndarray, settings: Stability
) -> np.ndarray:
    """For each column, the share of resamples that choose its group. `fit` takes samples and λ.

    A resample is half of the blocks. λ shrinks with the root of the sample size, as the noise in Xᵀρ does.
    """
    rng, years = np.random.default_rng(0), (months - months[0]) // 12
    block_years = min(settings.block_years, max((years[-1] + 1) // 4, 1))
    chosen = np.zeros(len(groups))
    for _ in range(settings.resamples):
        blocks = (years + rng.integers(block_years)) // block_years
        names = np.unique(blocks)
        samples = np.flatnonzero(np.isin(blocks, rng.choice(names, len(names) // 2, replace=False)))
        path = fit(samples, lam * np.sqrt(len(samples) / len(months)))
        if not path.converged.all():
            raise InputError("A fit to a resample missed fit.tol. Raise fit.max_iter or fit.tol.")
        chosen += np.isin(groups, groups[path.coefs.indices])
    return chosen / settings.resamples
