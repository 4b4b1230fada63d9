"""Forecasts of a target that has one value a year."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data
from sgl.forecast.probability.calibration import Outcomes, calibrate_pooled
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.verification.record import outcome
from sgl.targets.inputs import gather_inputs

YEARS = np.arange(1987, 2011)
MONTHS = pd.date_range("1986", "2013-09", freq="MS")
rng = np.random.default_rng(0)
SEA = xr.DataArray(rng.normal(size=len(MONTHS)), {"time": MONTHS})
AUGUST = SEA.sel(time=[f"{year}-08-01" for year in YEARS]).to_numpy()
RAIN = 300 + 60 * AUGUST[:, None] + rng.normal(0, 20, (len(YEARS), 4))


def gauge(values=RAIN[:, 0], **keys):
    return {"series": pd.Series(values, YEARS[: len(values)]), "covers": "Oct-Dec", "units": "mm", **keys}


def network(values=RAIN):
    return {"stations": pd.DataFrame(values, YEARS), "covers": "Oct-Dec", "units": "mm"}


def predict(target, sea=SEA, **settings):
    return sgl.predict({"sea": sea}, target, **{"leads": [2], "refit_years": 4} | settings)


@pytest.fixture(scope="module")
def results():
    return predict(gauge(), leads=[1, 2])


@pytest.mark.slow
def test_it_is_forecast_for_its_own_season_from_the_newest_predictors(results):
    at_lead = results.sel(lead=2).dropna("issued", subset=["observed"])
    assert set(at_lead["valid"].dt.month.values) == {10}
    np.testing.assert_allclose(at_lead["observed"], RAIN[at_lead["valid"].dt.year - 1987, 0])
    assert results["outlook_issued"].dt.strftime("%Y-%m").values.tolist() == ["2013-09", "2013-08"]
    assert set(results["outlook_valid_end"].dt.strftime("%Y-%m").values) == {"2013-12"}
    assert results.season == 3


@pytest.mark.slow
def test_it_has_skill_only_at_the_lead_that_knows(results):
    unknowing, knowing = results["msess"].sel(model="sgl")
    assert knowing > 0.6
    assert knowing > unknowing + 0.3


@pytest.mark.slow
def test_last_years_season_is_a_predictor():
    alternating = 300 + 60 * (-1.0) ** YEARS + (RAIN[:, 0] - 60 * AUGUST - 300)
    assert predict(gauge(alternating))["msess"].sel(model="sgl") > 0.1  # so few years shrink the slope much


@pytest.mark.slow
def test_millimetres_are_the_seasons_total(results):
    assert (results["outlook_normal"] * results["outlook_to_mm"]).values == pytest.approx(RAIN[:, 0].mean(), rel=0.08)
    rates = predict(gauge(RAIN[:, 0] / 92, units="mm/day"), season=3, season_start=10)  # keys that agree change nothing
    total = rates["outlook_forecast"] * rates["outlook_to_mm"]
    assert total.item() == pytest.approx(results["outlook_forecast"].sel(lead=2).item())


@pytest.mark.slow
@pytest.mark.parametrize("target", [gauge, network])
def test_a_season_that_is_under_way_is_not_known(target):
    """At lead 11 the issue is in November, where the value of that year's season is stamped."""
    values = RAIN if target is network else RAIN[:, 0]
    changed = values.copy()
    changed[YEARS >= 2005] *= 3
    first, second = (predict(target(one), leads=[11], refit_years=1)["forecast"] for one in (values, changed))
    xr.testing.assert_allclose(first.sel(issued=slice("2005-11")), second.sel(issued=slice("2005-11")))
    assert not np.allclose(first.sel(issued="2006-11"), second.sel(issued="2006-11"))


def test_a_gauge_is_closed_only_if_the_others_went_on():
    values = RAIN.copy()
    values[-1, 1] = values[9:, 2] = np.nan
    results = predict(network(values))
    assert results["outlook_closed"].values.ravel().tolist()[:2] == [False, True]
    assert results.left_out == "2: 9 seasons in the period, of the 10 needed"


@pytest.mark.parametrize(("key", "value"), [("season", 1), ("season", 4), ("season_start", 11)])
def test_keys_must_agree_with_the_season(key, value):
    with pytest.raises(sgl.InputError, match=f"for Oct-Dec, and forecast.{key} is {value}"):
        predict(gauge(), **{key: value})


@pytest.mark.slow
def test_a_short_record_is_counted_in_seasons_and_an_unnamed_one_is_told_the_key():
    assert predict(gauge(RAIN[:20, 0]))["n"].min() >= 8
    with pytest.raises(sgl.InputError, match="has 19 seasons, and these forecasts need 20 years"):
        predict(gauge(RAIN[:19, 0]))
    with pytest.raises(sgl.InputError, match=r"has 24 whole months.*covers: Oct-Dec"):
        predict(pd.Series(RAIN[:, 0], pd.to_datetime([f"{year}-11" for year in YEARS])))


@pytest.mark.slow
def test_a_kept_outlook_is_verified_once_its_season_has_ended():
    kept = predict(gauge(), end="2008-08").isel(lead=0)
    names = [name for name in kept.variables if name.startswith("outlook_")]
    kept = xr.Dataset({name.removeprefix("outlook_"): kept[name] for name in [*names, "skilful"]})

    def observed(end):
        return outcome(kept, gather_inputs({"sea": SEA}, gauge(), Data(end=end)).predictand).get("observed")

    assert (observed("2008-11"), observed("2008-12")) == (None, RAIN[2008 - 1987, 0])


def test_a_fit_to_seasons_is_trusted_by_half_until_it_has_been_verified():
    ones = np.ones((2, 1))
    normals = Normals(ones, ones, 20 * ones, False, ones, ones == 0)
    outcomes = Outcomes(np.array([0, 12]), 4, 2 * ones, ones, normals, is_yearly=True)
    first, verified_once = calibrate_pooled(Prediction(ones), outcomes).anomaly[:, 0]
    assert first == 0.5 < verified_once < 1
    assert calibrate_pooled(Prediction(ones), outcomes._replace(is_yearly=False)).anomaly[0, 0] == 1
