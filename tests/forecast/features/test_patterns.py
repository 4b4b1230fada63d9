"""A region's leading patterns."""

import numpy as np
import pytest

from sgl.forecast.features.patterns import leading_patterns


@pytest.mark.parametrize(
    ("n_cases", "n_sites", "rank"), [(60, 90, 60), (300, 400, 300), (300, 400, 3), (300, 280, 280)]
)
def test_they_are_the_leading_singular_vectors(n_cases, n_sites, rank):
    rng = np.random.default_rng(0)
    y = rng.standard_normal((n_cases, rank)) / np.arange(1, rank + 1) ** 0.3 @ rng.standard_normal((rank, n_sites))
    expected = np.linalg.svd(y)[2][: min(rank, 5)]
    np.testing.assert_allclose(np.abs(expected @ leading_patterns(y)), np.eye(len(expected)), atol=1e-5)
