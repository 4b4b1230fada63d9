"""Rain, the probabilities that users ask for, and how honest the uncertainty is."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.text import Text
from scipy import optimize, stats

import sgl
from sgl import InputError
from sgl.data.quantity.rain import Rain
from sgl.forecast.probability.calibration import Outcomes, calibrate_each_site
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.probability.gamma import gamma_cdf, gamma_quantile
from sgl.forecast.tables import hindcast_table, outlook_table
from sgl.guesses import GuessWarning
from tests.forecast import regions
from tests.forecast.worlds import DEFAULT, MONTHS, SEASON, SPARSE, forecasts, world


def gamma_noise(seed, shape=1.5):
    return np.random.default_rng(seed).gamma(shape, (60 + 6 * SEASON) / shape)


@pytest.mark.parametrize("model", [DEFAULT, SPARSE])
@pytest.mark.slow
def test_gamma_noise_gets_thirds_honest_intervals_and_no_claim(model):
    results = [forecasts(gamma_noise(seed), world(0)[1], rain=Rain(1), **model) for seed in range(6)]
    rows = pd.concat(map(hindcast_table, results))
    ours = rows[rows.model == "sgl"]
    assert ours.observed_tercile.value_counts(normalize=True).between(0.29, 0.38).all()
    assert np.mean([casts.coverage.sel(model="sgl") for casts in results]) == pytest.approx(0.8, abs=0.03)
    assert (rows.low >= 0).all()
    assert (rows.high - rows.forecast > rows.forecast - rows.low).all()
    assert ours.forecast.mean() == pytest.approx(60, rel=0.05)
    assert not any(casts.skilful for casts in results)


@pytest.mark.slow
def test_a_dry_season_has_hindcasts_but_no_terciles_and_no_outlook():
    per_day = gamma_noise(0) / 30 * np.where(MONTHS % 12 < 3, 0.08, 1)  # 5 to 7 mm a month
    casts = forecasts(per_day, world(0)[1], rain=Rain(1, True), **DEFAULT)
    rows = hindcast_table(casts)
    is_dry = rows.valid.str[5:].isin(["01", "02", "03"])
    assert (rows.p_below.isna() == is_dry).all()
    assert ((rows.low >= 0) & (rows.low <= rows.forecast) & (rows.forecast <= rows.high)).all()
    assert casts.rpss.notnull().all()
    outlook = outlook_table(casts).iloc[0]
    assert (outlook.dry, outlook.skilful, np.isnan(outlook.forecast), "dry season" in outlook.verdict) == (
        True,
        False,
        True,
        True,
    )
    assert outlook.to_mm == 28.25
    assert not forecasts(per_day, world(0)[1], rain=Rain(1, True), dry_mm=3, **DEFAULT).outlook_dry


@pytest.mark.slow
def test_daily_rain_in_millimetres_is_not_taken_for_a_desert():
    days = pd.date_range("1991", "2010-12-31")
    pd.Series(np.random.default_rng(0).gamma(0.5, 6, len(days)), days, name="gauge").to_csv("gauge.csv")
    daily = pd.read_csv("gauge.csv", index_col=0, parse_dates=True).rename_axis("time").to_xarray().gauge
    daily.assign_attrs(units="mm").to_netcdf("gauge.nc")
    with pytest.warns(GuessWarning, match="averaged, not summed"):
        from_netcdf = sgl.open_series("gauge.nc")
    planet = sgl.simulated_planet(start=1991, end=2010, resolution=60)
    for target in (from_netcdf, {"series": "gauge.csv", "units": "mm"}):
        casts = sgl.predict(planet, target, leads=1, refit_years=9)
        assert float((casts.outlook_normal * casts.outlook_to_mm)[0]) == pytest.approx(93, rel=0.15)


@pytest.mark.slow
def test_quantiles_thresholds_and_terciles_tell_of_one_distribution():
    asked = {"quantiles": [0.1, 0.5], "thresholds": ["200 mm", 2], "base_period": "1981-2000"}
    values = gamma_noise(1, shape=4) / 30
    casts = forecasts(values, world(0)[1], rain=Rain(1, True), season=3, **DEFAULT, **asked)
    row = hindcast_table(casts).query("model == 'sgl' and valid == '2005-06'").iloc[0]
    shape = optimize.brentq(lambda k: stats.gamma.ppf(0.9, k, scale=row.forecast / k) - row.high, 1, 500)
    said = stats.gamma(shape, scale=row.forecast / shape)
    assert [row["q0.1"], row["q0.5"], row.low] == pytest.approx(said.ppf([0.1, 0.5, 0.1]))
    assert [row.p_under_200mm, row.p_under_2] == pytest.approx(said.cdf([200 / 92, 2]))

    summers = np.sort(values.reshape(40, 12)[11:31, 5:8].mean(axis=1))
    assert summers[5] < row.lower_tercile_fixed < summers[7] < summers[12] < row.upper_tercile_fixed < summers[14]
    assert [row.p_below_fixed, 1 - row.p_above_fixed] == pytest.approx(
        said.cdf([row.lower_tercile_fixed, row.upper_tercile_fixed])
    )
    assert {"q0.5", "p_under_200mm", "p_above_fixed"} <= set(outlook_table(casts))
    plain = forecasts(values, world(0)[1], rain=Rain(1, True), season=3, **DEFAULT)
    xr.testing.assert_equal(plain[["forecast", "p_below", "rpss"]], casts[["forecast", "p_below", "rpss"]])


@pytest.mark.parametrize(
    ("asked", "message"), [({"base_period": [2001, 2030]}, "under 80%"), ({"thresholds": "9mm"}, "not rain")]
)
def test_what_cannot_be_given_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        forecasts(*world(0), refit_years=30, **asked)


def test_calibration_learns_the_slope_and_each_seasons_spread():
    issues = np.arange(72, 479)
    ones = np.ones((len(issues), 1))
    normals = Normals(0 * ones, ones, 1000 * ones, False, np.nan * ones, ones == 0)
    said, noise = np.random.default_rng(0).standard_normal((2, *ones.shape))
    spread = 1 + 0.6 * np.cos(2 * np.pi * issues[:, None] / 12)
    observed = said + spread * noise
    learnt = calibrate_each_site(Prediction(2 * said, 0.8), Outcomes(issues, 2, observed, observed, normals))
    assert (learnt.anomaly[0], learnt.error[0]) == (2 * said[0], 0.8)
    np.testing.assert_allclose(learnt.anomaly[-60:], said[-60:], rtol=0.15)
    assert learnt.error[-60:].mean() == pytest.approx(1, abs=0.12)
    assert np.corrcoef(learnt.error[-60:, 0], spread[-60:, 0])[0, 1] > 0.9


def very_skewed(shape):
    return np.random.default_rng(0).gamma(0.12, 26 / 0.12, shape)


@pytest.mark.slow
def test_tied_terciles_are_named_and_get_no_probabilities_but_keep_their_amounts():
    values = np.where(MONTHS % 12 < 6, very_skewed(len(MONTHS)), gamma_noise(0, shape=4))
    results = forecasts(values, world(0)[1], rain=Rain(1), thresholds=["20 mm"], base_period="1971-2000", **DEFAULT)
    ours = hindcast_table(results).query("model == 'sgl'")
    is_skewed = ours.valid.str[5:].astype(int) <= 6
    assert ours[is_skewed].p_normal.isna().mean() > 0.9
    assert ours[~is_skewed].p_normal.notna().all()
    assert ours.p_normal.max() < 0.4
    assert (ours.p_normal.isna() == (ours.observed_tercile == "")).all()

    outlook = outlook_table(results).iloc[0]
    assert outlook.tied and not outlook.dry
    assert outlook[["forecast", "high", "p_under_20mm"]].notna().all()
    words = " ".join(sgl.describe(results).split())
    assert "t: Feb 2010. The terciles tie, so there is no lean" in words and "nan" not in words
    assert "Terciles tie: no lean" in [text.get_text() for text in sgl.plots.outlook(results).axes[1].texts]


@pytest.mark.slow
def test_a_region_counts_and_marks_its_tied_cells():
    values = very_skewed((regions.N, 3, 4))
    values[:, 0] = np.random.default_rng(1).gamma(4, 25, (regions.N, 4))
    results = regions.predict(regions.sea()[1], regions.field(values, name="rain", units="mm"), dry_mm=0)
    assert results.outlook_tied.sum("lon").values.tolist() == [[0, 4, 4]]
    assert "The terciles tie at 8," in " ".join(sgl.describe(results).split())
    assert "Terciles tie: no lean" in [text.get_text() for text in sgl.plots.outlook_map(results).findobj(Text)]


@pytest.mark.slow
def test_later_rainless_years_tie_no_earlier_terciles():
    values = np.where(MONTHS >= 12 * 1995, 0, gamma_noise(0, shape=4))
    rows = hindcast_table(forecasts(values, world(0)[1], rain=Rain(1), refit_years=30))
    assert rows.query("issued < '1995-01'").p_below.notna().all()
    assert rows.query("issued > '2009-01'").p_below.isna().all()


@pytest.mark.parametrize("level", [0.001, 0.1, 1 / 3, 0.9, 0.999])
def test_gamma_quantiles_are_scipys_to_nine_digits(level):
    shapes = np.append(np.geomspace(9e-4, 1e8, 500), np.nan)
    expected = stats.gamma.ppf(level, shapes) / shapes
    for n_sites in (1, 500):  # a large map takes a compiled loop
        on_map = np.tile(shapes, (n_sites, 1))
        np.testing.assert_allclose(gamma_quantile(on_map, level), np.tile(expected, (n_sites, 1)), rtol=1e-9)


def test_the_gamma_chances_of_a_large_map_are_scipys():
    shapes = np.append(np.geomspace(0.03**2, 1e8, 400), np.nan)[:, None]
    values = np.concatenate([[0, 1e-90, 1e100, np.nan], np.geomspace(1e-4, 300, 200), np.linspace(0.9, 1.1, 50)])
    expected = stats.gamma.cdf(values * shapes, shapes)
    np.testing.assert_allclose(gamma_cdf(shapes, values), expected, rtol=1e-10, atol=1e-300)
