"""A region's scores, from its own hindcasts by other means, and which of its sites are called skilful."""

import numpy as np
import pytest
import xarray as xr
import xskillscore as xs
from scipy import stats
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_auc_score

from sgl import plots
from sgl.forecast.tables import summarise
from tests.forecast.regions import field, following, gauges, predict, sea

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


@pytest.mark.slow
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


def test_a_regions_means_weigh_each_cell_by_its_area():
    mode, sst = sea()
    values = following(mode, np.array([[2, 2], [1, 1], [0, 0]]))
    values[:, 1, 1] = np.nan
    results = predict(sst, field(values, [0.0, 35, 70], [0.0, 10]))
    msess = results.msess.sel(model="sgl", lead=1)
    expected = float(msess.weighted(np.cos(np.radians(msess.lat))).mean())
    assert expected > msess.mean() + 0.05
    assert summarise(results)["skill"][0]["msess"] == pytest.approx(expected)
    assert f"Ours, lead 1: mean MSESS {expected:.2f}" in [
        axes.get_title("left") for axes in plots.skill_map(results).axes
    ]
