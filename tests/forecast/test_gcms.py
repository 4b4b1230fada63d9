"""Forecasts with made-up dynamical models, whose skill is known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from shapely import box

import sgl
from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.forecast.gcms.correction import Cases, merge
from sgl.forecast.gcms.ensembles import Anomalies
from sgl.forecast.tables import gcm_table
from sgl.run.kept_outlooks import keep_outlook, record_table
from sgl.targets.inputs import gather_inputs

pytestmark = pytest.mark.slow

MONTHS = pd.date_range("1982", "2010-12", freq="MS")
PLACES = {"lat": [0.0, 5, 10], "lon": [0.0, 5, 10, 15]}
rng = np.random.default_rng(0)
SEA = xr.DataArray(rng.normal(size=len(MONTHS)), {"time": MONTHS})
# Each month follows the sea two months before, and has weather that only a dynamical model can know.
WEATHER = xr.DataArray(20 + rng.normal(size=(len(MONTHS), 3, 4)), {"time": MONTHS, **PLACES})
AIR = (WEATHER + 0.7 * SEA.shift(time=2, fill_value=0)).rename("air")
OCTOBER = {"leads": [2], "season_start": 10, "refit_years": 3}


def model(seed, error=1.0, knows=WEATHER, starts=MONTHS[:-3]):
    """It knows the month after its start, but for the `error`, and nothing of the others."""
    values = np.random.default_rng(seed).normal(size=(len(starts), 3, 1, 3, 4))
    truth = knows.reindex(time=starts + pd.DateOffset(months=1)).fillna(20).to_numpy()
    values[:, 1, 0] = truth - 20 + error * values[:, 1, 0]
    return xr.DataArray(290 + 2 * values, {"init": starts, "lead": [0, 1, 2], "member": [0], **PLACES})


def predict(gcms, target=AIR, predictors=None, **keys):
    return sgl.predict({"sea": SEA} if predictors is None else predictors, target, gcms=gcms, **OCTOBER | keys)


def skill(results, name="sgl"):
    msess = results["msess"].sel(model=name)
    return msess.mean([dim for dim in msess.dims if dim != "lead"])


@pytest.fixture(scope="module")
def two():
    return predict({"a": model(1), "b": model(2)})


@pytest.mark.parametrize("target", [AIR, AIR[:, 1, 1]], ids=["field", "series"])
def test_the_truth_scores_near_one_at_its_lead_and_nothing_beside_it(target):
    results = predict(
        {"truth": model(1, error=0, knows=AIR), "noise": model(2, error=99)},
        target,
        {},
        leads=[1, 2, 3],
        season_start=None,
    )
    before, right, after = skill(results).values
    assert right > 0.95
    assert max(abs(before), abs(after)) < 0.03


def test_the_truth_of_a_season_is_joined_to_a_network_of_seasons():
    seasons = AIR[:, 0].rolling(time=3).mean()[11::12].rename(lon="station").assign_coords(lat=("station", [0.0] * 4))
    seasons = seasons.assign_coords(lon=("station", PLACES["lon"]))
    starts = ("S", seasons.time.values - np.timedelta64(91, "D"))
    lead = ("L", [2.5], {"pointwidth": 3, "units": "months"})
    truth = xr.DataArray(seasons.values[:, None, None], {"S": starts, "L": lead, "Y": [0.0], "X": PLACES["lon"]})
    assert skill(predict({"truth": truth}, {"stations": seasons, "covers": "OND"}, {})) > 0.9
    with pytest.raises(sgl.InputError, match="truth has seasons of 3 months at our leads 2"):
        predict({"truth": truth}, {"stations": seasons, "covers": "OND"}, {}, leads=[1, 3])


def test_the_merge_beats_its_parts_and_leaves_the_statistical_forecast_as_it_was(two):
    assert skill(two) > max(skill(two, "statistical"), skill(two, "gcm_mean")) + 0.03
    alone = predict(None)
    for name in ("forecast", "p_above"):
        np.testing.assert_allclose(two[name].sel(model="statistical"), alone[name].sel(model="sgl"), rtol=1e-5)
    assert 0.72 < two["coverage"].sel(model="sgl").mean() < 0.88


def test_the_three_parts_add_up_and_each_model_has_its_own_skill(two):
    parts = [two[f"outlook_from_{name}"] for name in ("gcms", "predictors", "own_past")]
    np.testing.assert_allclose(sum(parts), two["outlook_forecast"] - two["outlook_normal"], atol=1e-4)
    table = gcm_table(two)
    assert (table["from_own_past"] < table[["from_gcms", "from_predictors"]].min(axis=1)).all()
    assert table["correlation"].between(0.25, 0.5).all()  # smoothing mixes in cells that are unrelated here
    assert "The 2 dynamical models" in sgl.describe(two)


def test_the_figure_of_the_outlooks_sources_needs_no_observed_predictor():
    series = sgl.plots.forecast_maps(predict({"a": model(1)}, AIR[:, 1, 1], {}))
    assert [label.get_text() for label in series.axes[0].get_yticklabels()] == ["dynamical models", "own past"]
    region = sgl.plots.forecast_maps(predict({"a": model(1)}, AIR, {}))
    assert any("no observed predictors" in text.get_text() for text in region.texts)


def test_no_hindcast_depends_on_a_later_start_or_month():
    """The cut is in January, the month in which the models are fitted."""

    def rewritten(values, dim, last):
        return values.where(
            values[dim] <= np.datetime64(last), 0.9 * values.isel({dim: slice(None, None, -1)}).values + 1
        )

    gcms = {name: rewritten(model(seed) - 290, "init", "2003-02-01") + 290 for name, seed in (("a", 1), ("b", 2))}
    other = predict(
        gcms, rewritten(AIR, "time", "2003-01-01"), {"sea": rewritten(SEA, "time", "2003-01-01")}, season_start=3
    )
    two = predict({"a": model(1), "b": model(2)}, season_start=3)
    for name in ("forecast", "p_below", "low"):
        xr.testing.assert_allclose(
            other[name].sel(issued=slice("2003-01")), two[name].sel(issued=slice("2003-01")), atol=1e-4
        )
    assert not np.allclose(
        other["forecast"].sel(model="gcm_mean", issued="2004-01"),
        two["forecast"].sel(model="gcm_mean", issued="2004-01"),
    )


def spoilt(change):
    cube = model(2)
    cube[-1] = change(cube[-1])
    return cube


def test_a_bad_model_is_named_and_the_outlook_is_that_of_the_others():
    bad = {
        "late": model(2)[:-1],
        "blank": spoilt(lambda last: np.nan),
        "celsius": spoilt(lambda last: last - 273),
        "new": model(3)[-60:],
    }
    results = predict({"a": model(1), **bad})
    without = predict({"a": model(1)})
    for name in ("outlook_forecast", "outlook_low", "outlook_p_above", "outlook_track_n", "p_value", "outlook_inputs"):
        xr.testing.assert_equal(results[name], without[name])
    assert skill(results) > skill(without) + 0.02  # the hindcasts have them all
    words = " ".join(sgl.describe(results).split())
    for fault in (
        "late, as it has no start in 2010-09",
        "blank, as it has no values",
        "celsius, as its values are far",
        "new, as it has 4 verified",
    ):
        assert fault in words


def test_models_that_are_newer_than_the_predictors_issue_the_outlook_alone():
    results = predict({"a": model(1)}, predictors={"sea": SEA[:-24]})
    assert results["outlook_issued"].dt.strftime("%Y-%m").item() == "2010-08"
    assert results["issued"].dt.year.max() == 2008
    assert results["outlook_inputs"].item() == "a"
    assert not results["outlook_from_predictors"].any()
    assert predict({"a": model(1)}, end="2009-07")["outlook_issued"].dt.strftime("%Y-%m").item() == "2008-08"


def test_an_outlook_is_kept_again_only_when_a_model_has_arrived(two):
    early = two.assign(outlook_inputs=two["outlook_inputs"].copy(data=["observations, a"]))
    target = Target(name="air", variable="air", path="air.nc", field={"south": 0, "north": 10, "west": 0, "east": 15})
    for results in (early, early, two, early, two):
        keep_outlook("kept", results, target, Data())
    record = record_table("kept", gather_inputs({"sea": SEA}, AIR, Data()).predictand, target, Data())
    assert record[["issued", "inputs"]].values.tolist() == [
        ["2010-08", "observations, a"],
        ["2010-08", "observations, a, b"],
    ]


def squared_errors(seed, link, n_sites, n_years=24, n_models=3):
    """Of the statistical and the merged forecast, in new years. All sites share their weather."""
    rng = np.random.default_rng(seed)
    foreseen, hidden, weather = rng.normal(size=(3, n_years + 40, 1)) * np.ones(n_sites) * [[[0.5]], [[0.6]], [[0.6]]]
    y = foreseen + hidden + weather
    said = [link * (foreseen + hidden) + rng.normal(size=(len(y), 1)) for _ in range(n_models)]
    models = [Anomalies(*[(one / one.std()).astype(np.float32)] * 3) for one in said]
    cases = Cases(12 * np.arange(len(y)), y[:n_years], np.ones((n_years, n_sites), dtype=bool), foreseen)
    kept, added, _ = merge(cases, models)
    return [
        np.mean((y[n_years:] - forecast) ** 2) for forecast in (foreseen[n_years:], kept * foreseen[n_years:] + added)
    ]


@pytest.mark.parametrize("n_sites", [1, 5])
def test_noise_costs_under_a_hundredth_and_skill_gains_much(n_sites):
    (alone, with_noise), (_, with_skill) = (
        np.mean([squared_errors(seed, link, n_sites) for seed in range(150)], axis=0) for link in (0, 1.5)
    )
    assert with_noise - alone < 0.01
    assert alone - with_skill > 0.1


def test_a_model_is_averaged_over_a_zone_as_the_observations_are():
    """The cell at the middle of the first zone is only a twelfth of it."""
    zones = {"all": box(-2.5, -2.5, 17.5, 12.5), "corner": box(-1, -1, 1, 1), "abroad": box(50, 0, 51, 1)}
    results = predict({"truth": model(1, error=0, knows=AIR)}, {"variable": AIR, "zones": zones}, {})
    assert results["gcm_correlation"].min() > 0.95
    assert results["msess"].sel(model="sgl").min() > 0.7


def test_models_with_one_start_a_year_are_judged_by_that_start():
    """As when only the month of issue is fetched. The other months' hindcasts have no skill at all."""
    januaries = pd.date_range("1983", "2011", freq="YS")
    noise = {"sea": SEA.copy(data=np.random.default_rng(5).normal(size=len(SEA)))}
    results = predict({"a": model(1, error=0.1, knows=AIR, starts=januaries)}, AIR[:, 1, 1], noise, season_start=None)
    assert results["outlook_valid"].dt.strftime("%Y-%m").item() == "2011-02"
    assert skill(results).item() < 0.15
    assert results["outlook_by_model_starts"].item() and "MSESS 0.9" in results["verdict"].item()
    assert "over all seasons:" not in sgl.describe(results)
