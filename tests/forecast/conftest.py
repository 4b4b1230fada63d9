import numpy as np
import pytest

from tests.forecast.worlds import problem_of, world


@pytest.fixture(scope="module")
def problem():
    values, predictors = world(3, n_series=26)
    values[[50, 51, 130]] = np.nan
    return problem_of(values[:200], predictors[:200], season=2, refit_years=5)
