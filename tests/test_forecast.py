import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xskillscore as xs
from scipy.signal import lfilter
from sklearn.linear_model import Lasso, LinearRegression, Ridge

from sgl import sgl_path
from sgl.config.model import Forecast
from sgl.forecast.cases import Fold, Predictors, build_cases
from sgl.forecast.climatology import Climatology
from sgl.forecast.hindcast import hindcast
from sgl.forecast.models import RIDGE_PENALTIES, baseline_candidates
from sgl.forecast.schedule import Schedule
from sgl.forecast.skill import TERCILES, block_resamples, msess_interval, reliability, score, verdict
from sgl.months import month_label, month_number

N = 480
MONTHS = 12 * 1970 + np.arange(N)
SEASON = 5 * np.cos(2 * np.pi * MONTHS / 12)


def world(seed, link=1.0):
    """The target follows the fourth predictor, two months later."""
    rng = np.random.default_rng(seed)
    predictors = lfilter([1], [1, -0.3], rng.standard_normal((N, 24)), axis=0)
    return 20 + SEASON + link * np.roll(predictors[:, 3], 2) + rng.standard_normal(N), predictors + SEASON[:, None]


def run(values, predictors, lead=2, **settings):
    schedule = Schedule(MONTHS, lead, Forecast(taus=[0.5], refit_years=7, **settings))
    return hindcast(values, Predictors(predictors, np.arange(24) // 2), schedule, {"tol": 1e-8})[0]


def scores(table, model="sgl"):
    return pd.Series(score(table[table.model == model], table[table.model == "climatology"], 12))


@pytest.fixture(scope="module")
def table():
    return run(*world(0))


@pytest.mark.parametrize("settings", [{}, {"season": 3, "history": 2}, {"season": 3, "season_start": 7}])
@pytest.mark.parametrize("cut", [244, 328, 400])
def test_rewriting_the_future_moves_no_forecast_issued_by_then(settings, cut):
    values, predictors = world(1)
    values += np.linspace(0, 3, N)
    before = run(values, predictors, **settings)
    rng = np.random.default_rng(2)
    values[cut + 1 :] = rng.normal(100, 30, N - cut - 1)
    predictors[cut + 1 :] = rng.normal(-50, 20, (N - cut - 1, 24))
    predictors[cut + 1 :, 3:9] = np.nan
    after = run(values, predictors, **settings)
    issued = (before.issued <= month_label(MONTHS[cut])).to_numpy()
    said = before.columns.drop(["observed", "observed_tercile"])
    assert issued.any()
    pd.testing.assert_frame_equal(before[issued][said], after[issued][said], rtol=1e-9)
    assert not np.allclose(before[~issued].forecast, after[~issued].forecast)


def test_dates_and_observations_of_one_season_a_year():
    values, predictors = world(0)
    rows = run(values, predictors, season=3, season_start=7).query("model == 'sgl'")
    assert (rows.issued.iloc[0], rows.valid.iloc[0], rows.valid_end.iloc[0], len(rows)) == (
        "1990-05",
        "1990-07",
        "1990-09",
        20,
    )
    np.testing.assert_allclose(rows.observed, values.reshape(40, 12)[20:, 6:9].mean(axis=1))


def test_months_without_a_target_are_left_out():
    values, predictors = world(0)
    values[[100, 101, 300]] = np.nan
    rows = run(values, predictors).query("model == 'sgl'")
    assert set(MONTHS[242:]) - set(rows.valid.map(month_number)) == {MONTHS[300]}
    assert rows.notna().all(axis=None)


def test_a_dry_season_is_forecast_as_dry():
    values, predictors = world(0)
    rows = run(np.where(MONTHS % 12 < 3, 0, values), predictors)
    assert (rows[rows.valid.str.endswith("-02")].forecast == 0).all()
    assert scores(rows).msess > 0.3


def test_folds_share_no_target_month():
    schedule = Schedule(MONTHS, 4, Forecast(season=3))
    training = schedule.training(np.zeros(300))
    assert training[-1] + 6 == 299
    for fitted, held in schedule.folds(training):
        touched = [{t + k for t in training[part] for k in (0, 4, 5, 6)} for part in (fitted, held)]
        assert not touched[0] & touched[1]


def test_a_planted_link_gives_skill_at_its_lead_only(table):
    assert scores(table).msess == pytest.approx(1.1 / 2.1, abs=0.12)
    assert "beat the climatology" in verdict(scores(table))
    assert abs(scores(table, "persistence").msess) < 0.05
    assert scores(run(*world(0), lead=6)).msess < 0.02


def test_white_noise_gets_no_claim_and_honest_intervals():
    results = [scores(run(*world(seed, link=0))) for seed in range(8)]
    assert all("Use the climatology" in verdict(result) for result in results)
    assert np.mean([result.coverage for result in results]) == pytest.approx(0.8, abs=0.025)


@pytest.mark.parametrize("seed", range(4))
def test_a_trend_alone_gets_no_claim(seed):
    values, predictors = world(seed, link=0)
    trend = np.linspace(0, 3, N)
    rows = run(values + trend, predictors + trend[:, None])
    assert "cannot be told from zero" in verdict(scores(rows))
    normal = rows[rows.model == "climatology"]
    assert abs((normal.observed - normal.forecast).mean()) < 0.65  # a stale climatology would be 1.3 too low


def test_the_climatology_of_white_noise_is_not_noisy():
    schedule = Schedule(MONTHS, 1, Forecast())
    expected = [
        Climatology.fit(np.random.default_rng(seed).standard_normal(N), schedule, 359).expected for seed in range(20)
    ]
    assert np.mean(np.square(expected)[:, 360:]) < 1.2 / 30


def test_projecting_out_the_own_value_leaves_it_unpenalised():
    values, predictors = world(4)
    cases = build_cases(
        values, Predictors(predictors, np.arange(24)), Schedule(MONTHS, 2, Forecast()), np.arange(300, 310)
    )
    n = len(cases.y)
    fold = cases.without_own(np.arange(n), np.arange(n, n + 10))
    ours = fold.persistence + fold.new @ sgl_path(fold.X, fold.y, 1, lambdas=[20], tol=1e-13).coefs.toarray()[0]
    joint = np.column_stack([1e5 * cases.own, cases.X])  # so large a column has next to no penalty
    theirs = Lasso(20 / n, fit_intercept=False, tol=1e-13).fit(joint[:n], cases.y).predict(joint[n:])
    np.testing.assert_allclose(ours, theirs, atol=1e-5)


@pytest.mark.parametrize("p", [8, 50])
def test_baselines_agree_with_scikit_learn(p):
    rng = np.random.default_rng(5)
    X, y, new = rng.standard_normal((30, p)), rng.standard_normal(30), rng.standard_normal((4, p))
    candidates = baseline_candidates(Fold(X, y, new, np.zeros(4)))
    ridge = Ridge(RIDGE_PENALTIES[20] * np.sum(X**2), fit_intercept=False).fit(X, y)
    np.testing.assert_allclose(candidates["ridge"][21], ridge.predict(new))
    axes = np.linalg.svd(X)[2][:3].T
    np.testing.assert_allclose(
        candidates["pcr"][3], LinearRegression(fit_intercept=False).fit(X @ axes, y).predict(new @ axes)
    )


def test_scores_agree_with_xskillscore(table):
    ours, normal = (
        xr.Dataset.from_dataframe(table[table.model == m].set_index("valid")) for m in ("sgl", "climatology")
    )
    happened = xr.concat([ours.observed < ours.lower_tercile, ours.observed > ours.upper_tercile], "category")
    happened = xr.concat([happened[0], ~happened.any("category"), happened[1]], "category").astype(float)

    def rps(rows):
        said = xr.concat([rows[f"p_{tercile}"] for tercile in TERCILES], "category")
        return xs.rps(happened, said, category_edges=None, input_distributions="p")

    expected = {
        "rmse": xs.rmse(ours.observed, ours.forecast),
        "msess": 1 - xs.mse(ours.observed, ours.forecast) / xs.mse(ours.observed, normal.forecast),
        "correlation": xs.pearson_r(ours.observed - normal.forecast, ours.forecast - normal.forecast),
        "rpss": 1 - rps(ours) / rps(normal),
    }
    assert scores(table)[list(expected)].to_dict() == pytest.approx({k: float(v) for k, v in expected.items()})
    np.testing.assert_allclose(normal.p_above, 1 / 3)
    theirs = xs.reliability(happened[2] > 0, ours.p_above, probability_bin_edges=np.linspace(0, 1, 6))
    np.testing.assert_allclose(
        reliability(ours.p_above.values, happened[2].values)[1], theirs.dropna("forecast_probability")
    )


def test_the_bootstrap_interval_covers_the_truth_despite_autocorrelation():
    rng, hits = np.random.default_rng(6), []
    for _ in range(60):
        signal, noise = lfilter([1], [1, -0.8], rng.standard_normal((2, 360)), axis=1)
        low, high = msess_interval(noise**2, (signal + noise) ** 2, block_resamples(360, 24))
        hits.append(low < 0.5 < high)
    assert np.mean(hits) > 0.82
