"""Which sites are called skilful."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

from sgl.forecast.verification.significance import chance_of_correlation, claims_of_skill, discoveries, judge_outlook
from sgl.forecast.verification.verdict import JUDGED
from sgl.months import first_days
from tests.forecast.regions import N, field, predict, sea


def test_discoveries_are_those_of_benjamini_and_hochberg():
    rng = np.random.default_rng(0)
    p_values = rng.permutation(np.concatenate([rng.uniform(0, 0.01, 30), rng.uniform(0, 0.3, 70), [np.nan] * 50]))
    is_tested = np.isfinite(p_values)
    found = discoveries(p_values)
    np.testing.assert_array_equal(found[is_tested], multipletests(p_values[is_tested], 0.025, "fdr_bh")[0])
    assert 0 < found.sum() < np.sum(p_values < 0.025)
    assert not found[~is_tested].any()
    assert not discoveries(np.full(3, np.nan)).any()


def test_p_values_are_spearmans_or_more_cautious():
    rng = np.random.default_rng(0)
    said = rng.standard_normal((60, 20))
    happened = 0.7 * said + rng.standard_normal(said.shape)
    happened[rng.random(said.shape) < 0.2] = np.nan
    tests = [
        stats.spearmanr(*pair, nan_policy="omit", alternative="greater")
        for pair in zip(said.T, happened.T, strict=True)
    ]
    expected = np.array([test.pvalue for test in tests])
    too_far_apart_to_persist = 36 * np.arange(60)
    np.testing.assert_allclose(chance_of_correlation(said, happened, too_far_apart_to_persist), expected)
    assert (chance_of_correlation(said, happened, np.arange(60)) >= expected * (1 - 1e-9)).all()


def test_persistent_noise_is_not_significant_too_often():
    said, happened = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((2, 200, 1000)), axis=1)
    assert np.mean(chance_of_correlation(said, happened, np.arange(200)) < 0.05) == pytest.approx(0.05, abs=0.025)


def test_an_outlook_is_judged_by_its_own_season_and_must_beat_the_climatology():
    issues = 12 * 1980 + np.arange(480)
    observed = np.random.default_rng(0).standard_normal((480, 3))
    in_winter = np.isin(issues % 12, [11, 0, 1])[:, None]
    ours = np.where(in_winter == [True, False, True], observed, -observed)
    season_msess = np.ones((2, 12, 3)) * [1, 1, -1]  # the third site's forecasts are in order, but far off
    arrays = {
        "forecast": (("model", "issued", "site"), [ours, 0 * ours]),
        "observed": (("issued", "site"), observed),
        **{name: (("model", "site"), np.ones((2, 3))) for name in JUDGED},
        **{f"season_{name}": (("model", "month", "site"), season_msess) for name in JUDGED},
        "outlook_forecast": ("site", np.zeros(3)),
        "outlook_closed": ("site", np.zeros(3, dtype=bool)),
        "outlook_issued": np.datetime64("2020-01-01", "s"),
    }
    coords = {"model": ["sgl", "climatology"], "issued": first_days(issues), "month": range(1, 13)}
    assert judge_outlook(claims_of_skill(xr.Dataset(arrays, coords), 1, False), False)["skilful"].values.tolist() == [
        True,
        False,
        False,
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "season"), [(0, 1), (1, 3)])
def test_no_cell_of_white_noise_is_skilful(seed, season):
    noise = np.random.default_rng(10 + seed).standard_normal((N, 10, 15))
    results = predict(sea(seed)[1], field(noise, np.arange(10.0), np.arange(15.0)), season=season)
    assert (results.p_value < 0.025).any()  # so a test of each cell by itself would have made a claim
    assert not results.skilful.any()
    assert not results.coefficient.any()
