"""A region's scores, from its own hindcasts by other means, and which of its sites are called skilful."""

import numpy as np
import pytest
import xarray as xr
import xskillscore as xs
from scipy import stats
from scipy.signal import lfilter
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_auc_score
from statsmodels.stats.multitest import multipletests

from sgl.forecast.region.significance import chance_of_correlation, discoveries
from sgl.forecast.region.verification import judge_outlook
from sgl.months import first_days
from tests.forecast.regions import N, field, following, gauges, predict, sea

TERCILES = ("below", "normal", "above")


@pytest.fixture(scope="module")
def casts():
    mode, sst = sea()
    return predict(sst, gauges(mode)).isel(lead=0)


def verified(casts, model, station):
    """The hindcasts that have an observation, with the category that it fell in."""
    rows = casts.sel(model=model, station=station)
    rows = rows[
        ["forecast", "low", "high", "observed", "lower_tercile", "upper_tercile", *(f"p_{t}" for t in TERCILES)]
    ]
    rows = rows.dropna("issued").astype(float)
    return rows.assign(category=(rows.observed >= rows.lower_tercile) * 1 + (rows.observed > rows.upper_tercile))


def ranked_probability(rows):
    said = xr.concat([rows[f"p_{tercile}"] for tercile in TERCILES], "tercile").rename(tercile="category")
    happened = xr.DataArray(np.eye(3)[rows.category], dims=("issued", "category"))
    return xs.rps(happened, said.drop_vars(said.coords), category_edges=None, input_distributions="p")


def generalised_roc(rows):
    """Mason and Weigel (2009), for probabilities of ordered categories."""
    below, above = rows.p_below.values.round(6), rows.p_above.values.round(6)
    said = np.column_stack([below, 1 - below - above, above])
    lower, higher = np.nonzero(np.less.outer(rows.category.values, rows.category.values))
    joint = said[lower, :, None] * said[higher, None, :]
    in_order = np.triu(joint, 1).sum(axis=(1, 2))
    reversed_order = np.tril(joint, -1).sum(axis=(1, 2))
    return np.mean(0.5 + 0.5 * np.sign((in_order - reversed_order).round(14)))


def expected_scores(rows, normal):
    said = rows.forecast - normal.forecast
    happened = rows.observed - normal.forecast
    return {
        "n": rows.sizes["issued"],
        "msess": 1 - xs.mse(rows.observed, rows.forecast) / xs.mse(rows.observed, normal.forecast),
        "correlation": xs.pearson_r(said, happened),
        "rpss": 1 - ranked_probability(rows) / ranked_probability(normal),
        "rmse": xs.rmse(rows.observed, rows.forecast),
        "coverage": ((rows.low <= rows.observed) & (rows.observed <= rows.high)).mean(),
        "roc_below": roc_auc_score(rows.category == 0, rows.p_below.round(6)),
        "roc_above": roc_auc_score(rows.category == 2, rows.p_above.round(6)),
        "groc": generalised_roc(rows),
        "two_afc": (1 + stats.somersd(happened, said).statistic) / 2,
    }


@pytest.mark.parametrize(("model", "station"), [("sgl", "gappy"), ("cca", "closed"), ("persistence", "colder")])
@pytest.mark.parametrize(("month", "pooled"), [(None, range(1, 13)), (1, (12, 1, 2)), (7, (6, 7, 8))])
def test_scores_agree_with_other_libraries_and_with_their_definitions(casts, model, station, month, pooled):
    in_season = casts.isel(issued=casts.valid.dt.month.isin(pooled).values)
    expected = expected_scores(verified(in_season, model, station), verified(in_season, "climatology", station))
    here = casts.sel(model=model, station=station)
    found = {name: float(here[f"season_{name}"].sel(month=month) if month else here[name]) for name in expected}
    assert found == pytest.approx({name: float(value) for name, value in expected.items()}, abs=1e-5)


def test_the_climatology_has_even_odds_and_no_skill(casts):
    normal = casts.sel(model="climatology", station=["warmer", "gappy", "closed"])
    np.testing.assert_allclose(normal[["p_below", "p_normal", "p_above"]].to_dataarray(), 1 / 3, rtol=1e-6)
    np.testing.assert_allclose(normal[["msess", "rpss"]].to_dataarray(), 0, atol=1e-12)
    np.testing.assert_allclose(normal[["roc_below", "roc_above", "groc", "two_afc"]].to_dataarray(), 0.5)


@pytest.mark.parametrize("model", ["sgl", "cca"])
def test_reliability_pools_every_station(casts, model):
    rows = [verified(casts, model, station) for station in casts.station.values]
    for category, tercile in enumerate(TERCILES):
        said = np.concatenate([one[f"p_{tercile}"] for one in rows]).clip(0, 1)
        happened = np.concatenate([one.category == category for one in rows])
        frequency, mean_said = calibration_curve(happened, said, n_bins=10)
        bins = casts.sel(model=model, tercile=tercile)
        np.testing.assert_array_equal(bins.reliability_count, np.histogram(said, 10, (0, 1))[0])
        np.testing.assert_allclose(bins.reliability_observed.dropna("bin"), frequency)
        np.testing.assert_allclose(bins.reliability_forecast.dropna("bin"), mean_said, atol=1e-6)


def test_a_planted_link_is_forecast_as_well_as_it_can_be(casts):
    linked = casts.sel(station=["warmer", "colder", "gappy"])
    for model in ("sgl", "cca"):
        assert linked.msess.sel(model=model).mean() == pytest.approx(4 / 5, abs=0.15)
    assert abs(linked.msess.sel(model="persistence")).max() < 0.05
    assert linked.coverage.sel(model="sgl").mean() == pytest.approx(0.8, abs=0.08)
    assert linked.skilful.all()
    assert linked.outlook_p_above.sel(station="warmer") > 0.8
    assert linked.outlook_p_below.sel(station="colder") > 0.8


def test_persistence_finds_a_sites_own_memory():
    values = lfilter([1], [1, -0.8], np.random.default_rng(3).standard_normal((N, 3, 4)), axis=0)
    msess = predict(sea()[1], field(values)).msess.mean(["lead", "lat", "lon"])
    np.testing.assert_allclose(msess.sel(model=["persistence", "sgl"]), 0.8**2, atol=0.1)


@pytest.mark.parametrize(("seed", "season"), [(0, 1), (1, 3)])
def test_no_cell_of_white_noise_is_skilful(seed, season):
    noise = np.random.default_rng(10 + seed).standard_normal((N, 10, 15))
    casts = predict(sea(seed)[1], field(noise, np.arange(10.0), np.arange(15.0)), season=season)
    assert (casts.p_value < 0.025).any()  # so a test of each cell by itself would have made a claim
    assert not casts.skilful.any()
    assert not casts.coefficient.any()


def test_a_narrow_link_is_found_by_the_sparse_term():
    lat, lon = np.linspace(-30, 30, 7), np.arange(0.0, 360, 10)
    sst = field(np.random.default_rng(4).standard_normal((N, len(lat), len(lon))), lat, lon, "sst")
    links = np.array([[1.5] * 4, [-1.5] * 4, [0] * 4])
    casts = predict(sst, field(following(sst.sel(lat=10, lon=200).values, links))).isel(lead=0)
    coefficient = casts.coefficient.sel(variable="sst")
    assert coefficient.sel(predictor_lat=10, predictor_lon=200) > 0.8 * coefficient.sum()
    assert casts.uncertified == 0
    msess = casts.msess.sel(lat=[0, 5]).mean(["lat", "lon"])
    assert msess.sel(model="sgl") > 0.5
    assert msess.sel(model="cca") < 0.1
    np.testing.assert_array_equal(casts.skilful, links != 0)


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
        "season_msess": (("model", "month", "site"), season_msess),
        "outlook_forecast": ("site", np.zeros(3)),
        "outlook_issued": np.datetime64("2020-01-01", "s"),
    }
    coords = {"model": ["sgl", "climatology"], "issued": first_days(issues), "month": range(1, 13)}
    assert judge_outlook(xr.Dataset(arrays, coords), lead=1)["skilful"].values.tolist() == [True, False, False]
