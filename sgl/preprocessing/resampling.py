"""How often each group is chosen when whole blocks of years are left out."""

from collections.abc import Callable, Iterator

import numpy as np

from sgl.config.model import Stability
from sgl.errors import InputError
from sgl.solver.path import SGLPath

FEWEST_BLOCKS = 4  # a short record gets shorter blocks, so that the resamples still differ

Refit = Callable[[np.ndarray, float], SGLPath]
"""Fits the samples at these positions, at this λ."""


def selection_frequency(
    refit: Refit, months: np.ndarray, lam: float, groups: np.ndarray, settings: Stability
) -> np.ndarray:
    """For each column, the share of resamples that choose its group. `lam` is the penalty on all of `months`."""
    times_chosen = np.zeros(len(groups))
    for samples in _half_samples(months, settings):
        # λ has to hold back the noise in Xᵀρ, which grows with the root of the sample size.
        path = refit(samples, lam * np.sqrt(len(samples) / len(months)))
        if not path.converged.all():
            raise InputError("A fit to a resample missed fit.tol. Raise fit.max_iter or fit.tol.")
        chosen_groups = groups[path.coefs.indices]
        times_chosen += np.isin(groups, chosen_groups)
    return times_chosen / settings.resamples


def _half_samples(months: np.ndarray, settings: Stability) -> Iterator[np.ndarray]:
    """For each resample, the positions in a random half of the blocks of years."""
    rng = np.random.default_rng(0)
    years = (months - months[0]) // 12
    n_years = years[-1] + 1
    block_years = min(settings.block_years, max(n_years // FEWEST_BLOCKS, 1))
    for _ in range(settings.resamples):
        shift = rng.integers(block_years)  # so that the cuts fall in other years each time
        block_of_month = (years + shift) // block_years
        blocks = np.unique(block_of_month)
        kept = rng.choice(blocks, len(blocks) // 2, replace=False)
        yield np.flatnonzero(np.isin(block_of_month, kept))
