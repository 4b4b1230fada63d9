"""The climatology that follows the trend."""

import numpy as np
import pytest

from sgl.config.model import Forecast
from sgl.forecast.features.climatology import Climatology
from sgl.forecast.features.smoothing import smooth_means, smooth_spreads
from sgl.forecast.schedule import Schedule
from tests.forecast.worlds import MONTHS, SEASON, N, world


def fit(values, schedule, origin):
    return Climatology.fit(values, schedule.outcomes(values), schedule, origin)


def test_the_climatology_of_white_noise_is_not_noisy():
    schedule = Schedule(MONTHS, 1, Forecast())
    expected = [fit(np.random.default_rng(seed).standard_normal((N, 1)), schedule, 359).expected for seed in range(20)]
    assert np.mean(np.square(expected)[:, 360:]) < 1.2 / 30


@pytest.mark.slow
@pytest.mark.parametrize(("season_start", "step"), [(None, 1), (7, 12)])
def test_the_climatology_follows_the_last_ten_years_that_were_observed(season_start, step):
    values = np.linspace(0, 20, N) + world(6, link=0)[0]
    schedule = Schedule(MONTHS, 2, Forecast(season_start=season_start))
    issue = 12 * 35 + 4
    expected = fit(values[:, None], schedule, 239).expected_at(issue)

    def moves_it(month):
        nudged = values.copy()
        nudged[month] += 1
        return not np.isclose(fit(nudged[:, None], schedule, 239).expected_at(issue), expected, rtol=0, atol=1e-9)

    observed = [month for month in range(issue - 119, issue + 1) if step == 1 or month % 12 == 6]
    assert [month for month in range(240, N) if moves_it(month)] == observed


def test_a_recent_level_that_is_within_its_error_is_not_followed():
    followed = []
    for seed in range(40):
        values = np.random.default_rng(seed).standard_normal(N) + np.linspace(0, 0.2, N)
        followed.append(np.ptp(fit(values[:, None], Schedule(MONTHS, 1, Forecast()), 359).expected[::12]) > 0)
    assert 0 < np.mean(followed) < 0.3


def test_a_trend_is_not_taken_for_the_targets_latest_anomaly():
    values = np.linspace(0, 8, N) + np.random.default_rng(0).standard_normal(N)
    standardised = (values[360:].mean() - values[:360].mean()) / values[:360].std()
    assert fit(values[:, None], Schedule(MONTHS, 1, Forecast()), 359).latest[360:].mean() < standardised / 3


def test_smoothing_takes_out_noise_and_keeps_a_sharp_monsoon():
    rng = np.random.default_rng(0)
    wave, monsoon = SEASON[:12], np.array([0, 0, 0, 1, 5, 200, 300, 250, 40, 3, 0, 0.0])
    for truth, spread, most in ((wave, np.ones(12), 0.7), (monsoon, 0.3 * monsoon, 1.5)):
        samples = truth + spread * rng.standard_normal((100, 25, 12))
        smooth = [smooth_means(one.mean(axis=0), one.std(axis=0), np.full(12, 25)) for one in samples]
        assert (((smooth - truth) ** 2).mean(axis=0) <= most * spread**2 / 25 * 1.3).all()
    spreads = smooth_spreads(0.3 * monsoon, np.full(12, 25))
    np.testing.assert_allclose(spreads, 0.3 * monsoon, rtol=0.24)
