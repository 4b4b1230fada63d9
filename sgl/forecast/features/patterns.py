"""The leading patterns of a region's own outcomes. Arrays are on (case, site)."""

import numpy as np

from sgl.forecast.features.kernels import LARGEST_IN_FLOAT64, leading_eigenvectors, leading_space

N_PATTERNS = 5
LEAST_COVER = 0.2  # of the best-observed month's sites. Fewer are not scaled up any further
PRIOR_CASES = 10.0  # a site with so many cases is taken to follow the patterns half as far as it seems to


def leading_patterns(y: np.ndarray) -> np.ndarray:
    """Orthonormal columns on (site, pattern), the strongest first. There are fewer if `y` holds fewer."""
    n_cases, n_sites = y.shape
    if n_sites < n_cases:
        return leading_eigenvectors(y.T @ y, N_PATTERNS)[1]
    if n_cases > LARGEST_IN_FLOAT64:  # a few mixtures of the cases hold the same leading patterns
        rough = y.astype(np.float32)
        y = leading_space(rough @ rough.T, N_PATTERNS).T @ y
    variances, in_time = leading_eigenvectors(y @ y.T, N_PATTERNS)
    return y.T @ in_time / np.sqrt(variances)


def fill_gaps(y: np.ndarray) -> np.ndarray:
    """Each NaN becomes the site's regression on the leading patterns, so that all sites can share their cases."""
    known = np.isfinite(y)
    if known.all():
        return y
    y = np.where(known, y, 0.0)
    if not y.any():
        return y
    # A gap counts as 0 here, so the scores of a month with few sites are scaled up.
    n_known = known.sum(axis=1, keepdims=True)
    scores = y @ leading_patterns(y) / np.maximum(n_known / n_known.max(), LEAST_COVER)
    scores /= np.sqrt(np.mean(scores**2, axis=0))

    gram_of_site = np.tensordot(known, scores[:, :, None] * scores[:, None, :], axes=(0, 0))
    slopes = np.linalg.solve(gram_of_site + PRIOR_CASES * np.eye(scores.shape[1]), (y.T @ scores)[:, :, None])
    return np.where(known, y, scores @ slopes[:, :, 0].T)
