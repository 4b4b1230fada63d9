"""What must hold of each of our models, for a single series."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xskillscore as xs
from scipy import stats
from sklearn.metrics import log_loss

from sgl import InputError
from sgl.config.model import Fit, Forecast
from sgl.data.quantity.rain import Rain
from sgl.forecast.models import BASELINES, unused_settings, with_model
from sgl.forecast.probability.terciles import TERCILES
from sgl.forecast.schedule import Schedule
from sgl.forecast.tables import contribution_table, hindcast_table, outlook_table, skill_table
from sgl.forecast.verification.verdict import skill_in_words
from sgl.months import month_label, month_number
from tests.forecast.worlds import DEFAULT, MONTHS, SEASON, SPARSE, N, forecasts, run, scores, world

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[DEFAULT, SPARSE], ids=["single", "sparse"])
def model(request):
    return request.param


@pytest.fixture(scope="module")
def table(model):
    return run(*world(0), **model)


ASKED = {"quantiles": [0.05], "thresholds": [21]}


@pytest.mark.parametrize(
    "settings",
    [
        SPARSE,
        SPARSE | {"season": 3, "history": 2},
        SPARSE | {"season": 3, "season_start": 7},
        ASKED,
        DEFAULT | {"model": "pooled"},
        DEFAULT | {"season": 3, "season_start": 7},
        DEFAULT | ASKED | {"season": 3, "rain": Rain(0.5)},
    ],
)
@pytest.mark.parametrize(
    "cut", [pytest.param(244, marks=pytest.mark.slow), 328, pytest.param(400, marks=pytest.mark.slow)]
)
def test_rewriting_the_future_moves_no_forecast_issued_by_then(settings, cut):
    values, predictors = world(1, n_series=26)
    values += np.linspace(0, 3, N) + 0.7 * np.roll(predictors[:, 25] - SEASON, 2)
    values[[100, 200]] = predictors[150, [5, 24]] = np.nan
    before = run(values, predictors, **settings)
    rng = np.random.default_rng(2)
    values[cut + 1 :] = rng.normal(100, 30, N - cut - 1)
    predictors[cut + 1 :] = rng.normal(-50, 20, (N - cut - 1, 26))
    predictors[cut + 1 :, [3, 4, 5, 6, 7, 8, 24]] = np.nan
    after = run(values, predictors, **settings)
    issued = (before.issued <= month_label(MONTHS[cut])).to_numpy()
    said = before.columns.drop(["observed", "observed_tercile"])
    assert issued.any()
    pd.testing.assert_frame_equal(before[issued][said], after[issued][said], rtol=1e-9)
    assert not np.allclose(before[~issued].forecast, after[~issued].forecast)


def test_not_even_the_records_length_moves_a_forecast_of_the_default_model():
    values, predictors = world(1, n_series=26)
    whole, cut = (run(values[:n], predictors[:n]).set_index(["model", "issued"]) for n in (N, 330))
    shared = whole.index.intersection(cut.index)
    assert len(shared) > 400
    pd.testing.assert_frame_equal(whole.loc[shared], cut.loc[shared], rtol=1e-6)


@pytest.mark.parametrize("key", ["history", "taus", "l2", "n_lambdas", "delta", "refit_years", "folds"])
def test_the_keys_that_select_the_sparse_model(key):
    settings = Forecast(**{key: 1 if key == "taus" else 2})
    assert with_model(settings, n_sites=1).model == ("single" if key in ("refit_years", "folds") else "sparse")
    assert with_model(settings, n_sites=2).model == "pooled"
    assert len(unused_settings(settings, n_sites=2)) == (key not in ("refit_years", "folds"))


def test_a_model_that_cannot_be_had_is_refused():
    with pytest.raises(InputError, match="no model 'dense'. Choose single, pooled, sparse"):
        with_model(Forecast(model="dense"), n_sites=1)
    with pytest.raises(ValueError, match="history is for model: sparse"):
        Forecast(model="single", history=2)


def test_dates_and_observations_of_one_season_a_year(model):
    values, predictors = world(0)
    rows = run(values, predictors, season=3, season_start=7, **model).query("model == 'sgl'")
    assert (rows.issued.iloc[0], rows.valid.iloc[0], rows.valid_end.iloc[0], len(rows)) == (
        "1990-05",
        "1990-07",
        "1990-09",
        20,
    )
    np.testing.assert_allclose(rows.observed, values.reshape(40, 12)[20:, 6:9].mean(axis=1))


def test_months_without_a_target_are_left_out(model):
    values, predictors = world(0)
    values[[100, 101, 300]] = np.nan
    rows = run(values, predictors, **model).query("model == 'sgl'")
    assert set(MONTHS[242:]) - set(rows.valid.map(month_number)) == {MONTHS[300]}
    assert rows.notna().all(axis=None)


def test_a_dry_season_is_forecast_as_dry(model):
    values, predictors = world(0)
    rows = run(np.where(MONTHS % 12 < 3, 0, values), predictors, **model)
    assert (rows[rows.valid.str.endswith("-02")].forecast == 0).all()
    assert scores(rows).msess > 0.3


def test_folds_share_no_target_month():
    schedule = Schedule(MONTHS, 4, Forecast(season=3))
    training = np.arange(294)
    assert len(schedule.folds(training)) == 5
    for fitted, held in schedule.folds(training):
        touched = [{t + k for t in training[part] for k in (0, 4, 5, 6)} for part in (fitted, held)]
        assert not touched[0] & touched[1]


def test_a_planted_link_gives_skill_at_its_lead_only(table, model):
    assert scores(table).msess == pytest.approx(1.1 / 2.1, abs=0.12)
    assert "beat the climatology" in skill_in_words(scores(table))
    assert abs(scores(table, "persistence").msess) < 0.05
    assert scores(run(*world(0), lead=6, **model)).msess < 0.02


def test_white_noise_gets_no_claim_and_honest_intervals(model):
    results = [scores(run(*world(seed, link=0), **model)) for seed in range(8)]
    assert not any("beat the climatology" in skill_in_words(result) for result in results)
    assert np.mean([result.coverage for result in results]) == pytest.approx(0.8, abs=0.025)


@pytest.mark.parametrize("seed", range(4))
def test_a_trend_alone_gets_no_claim(seed, model):
    values, predictors = world(seed, link=0)
    trend = np.linspace(0, 3, N)
    rows = run(values + trend, predictors + trend[:, None], **model)
    assert "cannot be told from zero" in skill_in_words(scores(rows))
    normal = rows[rows.model == "climatology"]
    assert abs((normal.observed - normal.forecast).mean()) < 0.65  # a stale climatology would be 1.3 too low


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
        "brier_below": xs.brier_score(happened[0], ours.p_below),
        "brier_above": xs.brier_score(happened[2], ours.p_above),
        "ignorance": log_loss(ours.observed_tercile, np.transpose([ours.p_above, ours.p_below, ours.p_normal]))
        / np.log(2),
    }
    assert scores(table)[list(expected)].to_dict() == pytest.approx(
        {k: float(v) for k, v in expected.items()}, rel=1e-5
    )
    np.testing.assert_allclose(normal.p_above, 1 / 3)


def test_a_new_model_is_one_entry_and_is_calibrated_like_the_rest(monkeypatch):
    monkeypatch.setitem(BASELINES, "again", ".persistence")
    skill = skill_table(forecasts(*world(0), **DEFAULT)).set_index("model")
    pd.testing.assert_series_equal(skill.loc["again"], skill.loc["persistence"], check_names=False)


def test_an_uncertified_fit_is_never_used_and_is_reported(model):
    starved = forecasts(*world(0), fit=Fit(tol=1e-300, max_iter=1), **model | ({"l2": [0]} if model is SPARSE else {}))
    outlook = outlook_table(starved).iloc[0]
    assert outlook.uncertified > 0
    assert outlook.max_gap > 1e-8
    assert f"{outlook.uncertified} candidates missed fit.tol" in outlook.verdict
    assert not starved.coefficient.any()
    if model is SPARSE:
        np.testing.assert_allclose(starved.msess.sel(model="sgl"), starved.msess.sel(model="persistence"), atol=0.01)


@pytest.mark.parametrize("model", [DEFAULT, SPARSE, DEFAULT | {"model": "pooled"}])
def test_the_outlook_is_explained_by_the_series_behind_it(model):
    values, predictors = world(0, link=2, n_series=26)
    predictors[-1, 3] += 3
    casts = forecasts(values, predictors, **model).isel(lead=0)
    assert casts.pattern.sel(variable="b", lon=1) == casts.pattern.max() > 0.9
    assert casts.coefficient.sel(variable="b", lon=1) == casts.coefficient.max()
    parts = contribution_table(casts.expand_dims("lead")).set_index("predictor").contribution
    departure = float(casts.outlook_forecast - casts.outlook_normal)
    assert parts.sum() == pytest.approx(departure)
    assert parts["b"] == pytest.approx(departure, rel=0.1)
    assert list(parts.index) == ["a", "b", "index0", "index1", "own past"]


def test_the_climatologys_interval_is_the_textbook_one_for_a_new_year():
    values, predictors = world(7, link=0)
    first = run(values, predictors, season_start=7, **SPARSE).query("model == 'climatology'").iloc[0]
    julys = values[6:240:12]
    new_year = stats.t(19, julys.mean(), julys.std(ddof=1) * np.sqrt(1 + 1 / 20))
    found = first[["low", "lower_tercile", "forecast", "upper_tercile", "high"]].astype(float)
    np.testing.assert_allclose(found, new_year.ppf([0.1, 1 / 3, 0.5, 2 / 3, 0.9]))


def test_probabilities_are_those_of_the_distribution_that_gives_the_interval():
    first = run(*world(0), season_start=7, **SPARSE).query("model == 'sgl'").iloc[0]
    said = stats.t(19, first.forecast, (first.high - first.forecast) / stats.t(19).ppf(0.9))
    assert (first.p_below, first.p_above) == pytest.approx(
        (said.cdf(first.lower_tercile), said.sf(first.upper_tercile))
    )


@pytest.mark.parametrize(("behind", "issued"), [(6, "2009-12"), (7, "2009-05")])
def test_a_late_target_is_issued_from_the_newest_predictors_and_an_ended_one_from_its_end(behind, issued):
    values, predictors = world(0)
    values[-behind:] = np.nan
    assert outlook_table(forecasts(values, predictors, **DEFAULT)).issued.tolist() == [issued]


@pytest.mark.parametrize("settings", [DEFAULT, SPARSE, DEFAULT | {"model": "pooled", "season": 3, "rain": Rain(0.5)}])
def test_the_hindcasts_of_a_late_target_lack_its_latest_months_too(settings):
    values, predictors = world(1)
    values[-4:] = np.nan
    before = run(values, predictors, **settings).set_index("issued")
    cut = 330
    values[cut - 3 : -4] += 10
    after = run(values, predictors, **settings).set_index("issued")
    said = before.columns.drop(["observed", "observed_tercile"])
    issued = before.index <= month_label(MONTHS[cut])
    pd.testing.assert_frame_equal(before[issued][said], after[issued][said], rtol=1e-9)
    next_month = month_label(MONTHS[cut + 1])
    assert not np.allclose(before.forecast[next_month], after.forecast[next_month])


def test_a_late_target_keeps_its_dates_its_terciles_and_the_newest_predictors():
    values, predictors = world(0)
    settings = DEFAULT | {"base_period": (1971, 2000)}
    on_time = run(values, predictors, **settings)
    late = run(np.append(values[:-4], [np.nan] * 4), predictors, **settings)
    shared = on_time[on_time.valid <= "2009-08"].set_index(["model", "issued"]).sort_index()
    same = late.set_index(["model", "issued"]).loc[shared.index]
    for name in ("valid", "observed", "lower_tercile_fixed"):
        assert same[name].tolist() == shared[name].tolist()
    assert abs(same.forecast["climatology"] - shared.forecast["climatology"]).max() < 0.6
    assert scores(late).msess > 0.3  # the link is to the month of issue


@pytest.mark.parametrize(("season_start", "issued", "delay"), [(1, "2009-11", 3), (9, "2009-07", 0)])
def test_one_season_a_year_is_delayed_only_as_far_as_its_month_of_issue_is(season_start, issued, delay):
    values, predictors = world(0)
    values[-4:] = np.nan
    results = forecasts(values, predictors, season_start=season_start, **DEFAULT)
    assert (outlook_table(results).issued.item(), results["outlook_delay"].item()) == (issued, delay)


def test_a_time_of_year_with_no_climatology_gets_no_forecast(model):
    values, predictors = world(0)
    values[(MONTHS % 12 < 3) | (MONTHS % 12 > 9)] = np.nan
    values[[12 * 30 + 1, 12 * 31 + 1]] = 20  # two Februaries, both after the first training window
    casts = forecasts(values, predictors, **model)
    outlook = outlook_table(casts).iloc[0]
    assert outlook[["forecast", "low", "high", "p_below", "p_normal", "p_above", "lower_tercile"]].isna().all()
    assert (outlook.valid, outlook.verdict[:10]) == ("2010-02", "No outlook")
    assert not outlook.skilful
    assert set(hindcast_table(casts).valid.str[5:].astype(int)) == set(range(4, 11))
    assert outlook_table(forecasts(values, predictors, lead=4, **model)).forecast.item() == pytest.approx(20, abs=4)


def test_a_long_lead_on_a_short_record_is_a_result_or_one_line(model):
    values, predictors = world(0)
    values[240:] = np.nan
    assert skill_table(forecasts(values, predictors, lead=36, **model)).msess.notna().all()
    with pytest.raises(InputError, match="need 22 years"):
        forecasts(values, predictors, lead=60, **SPARSE)
