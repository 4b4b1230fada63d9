import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xskillscore as xs
from scipy import stats
from scipy.signal import lfilter
from sklearn.linear_model import ElasticNet, Lasso, LinearRegression, Ridge

from sgl import InputError, sgl_path
from sgl.analysis.about import About
from sgl.analysis.columns import Columns
from sgl.config.model import Fit, Forecast, Stability
from sgl.data.grid import Grid
from sgl.forecast.cases import build_cases
from sgl.forecast.climatology import Climatology
from sgl.forecast.fold import Fold
from sgl.forecast.hindcast import forecast_lead
from sgl.forecast.models import MODELS
from sgl.forecast.models.base import HeldOutErrors, Model
from sgl.forecast.models.ridge import PENALTIES
from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule
from sgl.forecast.skill import TERCILES, block_resamples, msess_interval, reliability, score, verdict
from sgl.forecast.stability import forecast_stability
from sgl.forecast.tables import hindcast_table, outlook_table, skill_table
from sgl.forecast.tuning import tune
from sgl.forecast.verification import verify
from sgl.months import month_label, month_number

ABOUT = About("t", None, None, None, None, None, "1970-01", "2009-12", True, {"a": "a", "b": "b"})
N = 480
MONTHS = 12 * 1970 + np.arange(N)
SEASON = 5 * np.cos(2 * np.pi * MONTHS / 12)


def world(seed, link=1.0):
    """The target follows the fourth predictor, two months later."""
    rng = np.random.default_rng(seed)
    predictors = lfilter([1], [1, -0.3], rng.standard_normal((N, 24)), axis=0)
    return 20 + SEASON + link * np.roll(predictors[:, 3], 2) + rng.standard_normal(N), predictors + SEASON[:, None]


def in_pairs(predictors):
    present = np.ones((1, 12, 2), dtype=bool)
    return PredictorSeries(predictors, Columns(Grid(np.zeros(1), np.arange(12.0)), ["a", "b"], present))


def forecasts(values, predictors, lead=2, fit=None, **settings):
    settings = Forecast(**{"taus": [0.5], "refit_years": 7} | settings)
    casts = forecast_lead(values, in_pairs(predictors), Schedule(MONTHS, lead, settings), fit or Fit())
    return verify([casts], settings, ABOUT)


def run(*arguments, **settings):
    return hindcast_table(forecasts(*arguments, **settings))


def scores(table, model="sgl"):
    ours, normal = (xr.Dataset.from_dataframe(table[table.model == name]) for name in (model, "climatology"))
    return pd.Series(score(ours, normal, 12))


def cases_at(values, predictors, issues, **settings):
    return build_cases(values, in_pairs(predictors), Schedule(MONTHS, 2, Forecast(**settings)), np.array(issues))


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
    cases = cases_at(values, predictors, range(300, 310))
    n = len(cases.y)
    fold = cases.fold(np.arange(n), np.arange(n, n + 10))
    ours = fold.persistence + fold.new @ sgl_path(fold.X, fold.y, 1, lambdas=[20], tol=1e-13).coefs.toarray()[0]
    joint = np.column_stack([1e5 * cases.own, cases.X])  # so large a column has next to no penalty
    theirs = Lasso(20 / n, fit_intercept=False, tol=1e-13).fit(joint[:n], cases.y).predict(joint[n:])
    np.testing.assert_allclose(ours, theirs, atol=1e-5)


@pytest.mark.parametrize("p", [8, 50])
def test_baselines_agree_with_scikit_learn(p):
    rng = np.random.default_rng(5)
    X, y, new = rng.standard_normal((30, p)), rng.standard_normal(30), rng.standard_normal((4, p))
    candidates = {name: MODELS[name](None, Fit()).candidates(Fold(X, y, new, np.zeros(4))) for name in ("ridge", "pcr")}
    ridge = Ridge(PENALTIES[20] * np.sum(X**2), fit_intercept=False).fit(X, y)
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


def test_predictors_are_clipped_departures_from_their_last_ten_years():
    values, predictors = world(5)
    predictors += np.linspace(0, 4, N)[:, None]
    predictors[305, 0] = 1000
    cases = cases_at(values, predictors, range(300, 310), history=2)

    table = pd.DataFrame(predictors)
    known = table[:301].groupby(MONTHS[:301] % 12)
    anomalies = (table - known.mean().loc[MONTHS % 12].values) / known.std(ddof=0).loc[MONTHS % 12].values
    anomalies = anomalies.clip(-5, 5)
    last_ten_years = anomalies.rolling(120, min_periods=1)
    expected = (anomalies - last_ten_years.sum() / last_ten_years.count().clip(lower=60)).values
    rows = np.r_[cases.training, 300:310]
    np.testing.assert_allclose(cases.X[:, ::2], expected[rows], atol=1e-10)
    np.testing.assert_allclose(cases.X[:, 1::2], expected[rows - 1], atol=1e-10)


def test_the_targets_own_anomaly_is_clipped():
    values, predictors = world(5)
    values[[302, 305]] = 1000, -1000
    assert cases_at(values, predictors, [300, 302, 305]).own[-2:].tolist() == [5, -5]


@pytest.mark.parametrize(("season_start", "step"), [(None, 1), (7, 12)])
def test_the_climatology_follows_the_last_ten_years_that_were_observed(season_start, step):
    values = np.linspace(0, 20, N) + world(6, link=0)[0]
    schedule = Schedule(MONTHS, 2, Forecast(season_start=season_start))
    issue = 12 * 35 + 4
    expected = Climatology.fit(values, schedule, 239).expected[issue]

    def moves_it(month):
        nudged = values.copy()
        nudged[month] += 1
        return not np.isclose(Climatology.fit(nudged, schedule, 239).expected[issue], expected, rtol=0, atol=1e-9)

    observed = [month for month in range(issue - 119, issue + 1) if step == 1 or month % 12 == 6]
    assert [month for month in range(240, N) if moves_it(month)] == observed


def test_an_uncertified_fit_is_never_chosen_and_is_reported():
    starved = forecasts(*world(0), fit=Fit(tol=1e-300, max_iter=1), l2=[0])
    outlook = outlook_table(starved).iloc[0]
    assert outlook.uncertified > 0
    assert outlook.max_gap > 1e-8
    assert f"{outlook.uncertified} candidates missed fit.tol" in outlook.verdict
    np.testing.assert_allclose(starved.forecast.sel(model="sgl"), starved.forecast.sel(model="persistence"))


@pytest.mark.parametrize(("gains", "l2"), [([0.1, 0.1, 0.1, 0.12, 0.08], 0), ([0.3, -0.1, 0.2, -0.1, 0.2], 50)])
def test_a_smaller_l2_has_to_be_clearly_better(gains, l2):
    cases = cases_at(*world(0), [300], taus=[0.5], n_lambdas=2)
    model = MODELS["sgl"](cases, Fit())
    tune({"sgl": model}, cases)
    by_fold = np.column_stack([np.full(5, 2), np.ones(5), np.full(5, 2), 1 - np.array(gains)])
    model.choose(HeldOutErrors(by_fold, np.ones(5)))
    assert (model.choice.penalties.l2, model.choice.sparsest.l2) == (l2, 0)


def test_a_new_model_is_one_entry_and_is_tuned_like_the_rest(monkeypatch):
    class Guesses(Model):
        label = "Guesses"

        def candidates(self, fold):
            return np.stack([fold.persistence + 9, fold.persistence, fold.persistence - 9])

    monkeypatch.setitem(MODELS, "guesses", Guesses)
    skill = skill_table(forecasts(*world(0))).set_index("model")
    pd.testing.assert_series_equal(skill.loc["guesses"], skill.loc["persistence"], check_names=False)


def test_tuning_averages_the_folds_and_weighs_their_errors_by_size():
    cases = cases_at(*world(0), [40, 41], folds=4)
    forecasts, errors = [], []
    for fitted, held in cases.schedule.folds(cases.training):
        line = LinearRegression(fit_intercept=False).fit(cases.own[fitted, None], cases.y[fitted])
        forecasts.append(line.predict(cases.own[-2:, None]))
        errors.extend(line.predict(cases.own[held, None]) - cases.y[held])
    tuned = tune({"p": MODELS["persistence"](cases, Fit())}, cases)["p"]
    np.testing.assert_allclose(tuned.forecasts, np.mean(forecasts, axis=0))
    assert tuned.error == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_the_climatologys_interval_is_the_textbook_one_for_a_new_year():
    values, predictors = world(7, link=0)
    first = run(values, predictors, season_start=7).query("model == 'climatology'").iloc[0]
    julys = values[6:240:12]
    new_year = stats.t(19, julys.mean(), julys.std(ddof=1) * np.sqrt(1 + 1 / 20))
    found = first[["low", "lower_tercile", "forecast", "upper_tercile", "high"]].astype(float)
    np.testing.assert_allclose(found, new_year.ppf([0.1, 1 / 3, 0.5, 2 / 3, 0.9]))


def test_forecast_stability_scales_both_penalties_to_each_resample(monkeypatch):
    asked = []

    def spy(X, y, groups, tau, fit, lambdas, l2):
        asked.append((len(y), tau, lambdas[0], l2))
        return sgl_path(X, y, groups, tau, lambdas, l2=l2)

    monkeypatch.setattr("sgl.forecast.stability.quiet_path", spy)
    values, predictors = world(0)
    model = xr.Dataset({"sparsest_tau": 0.7, "sparsest_alpha": 0.2, "sparsest_l2": 3.0})
    schedule = Schedule(MONTHS, 2, Forecast())
    frequency = forecast_stability(values, in_pairs(predictors), schedule, model, Fit(), Stability(resamples=4))
    n, tau, lam, l2 = np.transpose(asked)
    np.testing.assert_allclose([tau, lam, l2], [np.full(4, 0.7), 0.2 * np.sqrt(478 * n), 3 * n])
    assert frequency.values.tolist() == [[0, 1, *[0] * 10]]


@pytest.mark.parametrize(
    ("low", "high", "correlation_low", "words"),
    [(-0.3, -0.1, 0.1, "No skill"), (-0.01, 0.3, 0.1, "told from zero \\("), (0.1, 0.3, -0.01, "only lessen")],
)
def test_verdicts(low, high, correlation_low, words):
    measured = {"msess": 0, "msess_low": low, "msess_high": high, "correlation": 0, "correlation_low": correlation_low}
    assert re.search(words, verdict(measured))


def test_probabilities_are_those_of_the_distribution_that_gives_the_interval():
    first = run(*world(0), season_start=7).query("model == 'sgl'").iloc[0]
    said = stats.t(19, first.forecast, (first.high - first.forecast) / stats.t(19).ppf(0.9))
    assert (first.p_below, first.p_above) == pytest.approx(
        (said.cdf(first.lower_tercile), said.sf(first.upper_tercile))
    )


def test_the_interval_of_skill_is_95_percent_and_allows_for_persistent_errors():
    def width(repeats):
        """Of 4,800 months in which each independent error stands so many times."""
        errors = np.repeat(np.random.default_rng(0).standard_normal(4800 // repeats), repeats)
        rows = pd.DataFrame({"observed": 1.0, "forecast": 1 + errors, "low": 0, "high": 0, "observed_tercile": "above"})
        rows[["p_below", "p_normal", "p_above"]] = 1 / 3
        found = score(rows.to_xarray(), rows.assign(forecast=0.0).to_xarray(), 12)
        return (found["msess_high"] - found["msess_low"]) / (2 * 1.96 * np.std(errors**2) / np.sqrt(4800 / repeats))

    assert width(1) == pytest.approx(1, abs=0.08)
    assert width(4) == pytest.approx(1, abs=0.2)  # month by month it would be 0.5


def test_a_recent_level_that_is_within_its_error_is_not_followed():
    followed = []
    for seed in range(40):
        values = np.random.default_rng(seed).standard_normal(N) + np.linspace(0, 0.2, N)
        followed.append(np.ptp(Climatology.fit(values, Schedule(MONTHS, 1, Forecast()), 359).expected[::12]) > 0)
    assert 0 < np.mean(followed) < 0.3


def test_a_trend_is_not_taken_for_the_targets_latest_anomaly():
    values = np.linspace(0, 8, N) + np.random.default_rng(0).standard_normal(N)
    standardised = (values[360:].mean() - values[:360].mean()) / values[:360].std()
    assert Climatology.fit(values, Schedule(MONTHS, 1, Forecast()), 359).latest[360:].mean() < standardised / 3


def test_the_outlooks_coefficients_are_the_mean_of_the_folds_elastic_nets():
    values, predictors = world(0)
    casts = forecasts(values, predictors, lead=1, taus=[1], l2=[0.5], history=2, refit_years=30).sel(lead=1)
    cases = build_cases(values, in_pairs(predictors), Schedule(MONTHS, 1, Forecast(history=2)), np.array([N - 1]))
    strength = float(casts.alpha) + 0.5
    net = ElasticNet(strength, l1_ratio=float(casts.alpha) / strength, fit_intercept=False, tol=1e-12)
    folds = [cases.fold(fitted) for fitted, _ in cases.schedule.folds(cases.training)]
    expected = np.mean([net.fit(fold.X, fold.y).coef_ for fold in folds], axis=0)
    np.testing.assert_allclose(
        casts.coefficient.stack(column=["lat", "lon", "variable", "months_back"]), expected, atol=1e-4
    )
    assert casts.coefficient.sel(months_back=1, variable="b", lon=1) == casts.coefficient.max()


def test_the_outlook_is_issued_when_the_target_ends():
    values, predictors = world(0)
    values[-5:] = np.nan
    assert outlook_table(forecasts(values, predictors)).issued.tolist() == ["2009-07"]


def test_a_time_of_year_with_no_climatology_gets_no_forecast():
    values, predictors = world(0)
    values[(MONTHS % 12 < 3) | (MONTHS % 12 > 9)] = np.nan
    values[[12 * 30 + 1, 12 * 31 + 1]] = 20  # two Februaries, both after the first training window
    casts = forecasts(values, predictors)
    outlook = outlook_table(casts).iloc[0]
    assert outlook[["forecast", "low", "high", "p_below", "p_normal", "p_above", "lower_tercile"]].isna().all()
    assert (outlook.valid, outlook.verdict[:10]) == ("2009-12", "No outlook")
    assert set(hindcast_table(casts).valid.str[5:].astype(int)) == set(range(4, 11))
    assert outlook_table(forecasts(values, predictors, lead=6)).forecast.item() == pytest.approx(20, abs=4)


def test_a_long_lead_on_a_short_record_is_a_result_or_one_line():
    values, predictors = world(0)
    values[240:] = np.nan
    assert skill_table(forecasts(values, predictors, lead=36)).msess.notna().all()
    with pytest.raises(InputError, match="too short for lead 60"):
        forecasts(values, predictors, lead=60)
