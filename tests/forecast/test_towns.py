"""A point on a grid, forecast among its neighbours, and all that is told of its outlook."""

import numpy as np
import pytest
import xarray as xr

import sgl
from sgl.forecast.tables import analogue_table, hindcast_table, outlook_table
from tests.forecast.regions import TIME, field, following, predict, sea

pytestmark = pytest.mark.slow

MODE, SST = sea()
AIR = field(290 + following(MODE, np.full((5, 5), 0.45)), 2.5 * np.arange(5), 2.5 * np.arange(5))
TOWN = {"variable": AIR, "lat": 5, "lon": 5}


@pytest.fixture(scope="module")
def town():
    return predict(SST, TOWN)


def test_neighbours_bring_the_forecast_nearer_to_the_true_signal(town):
    alone = predict(SST, TOWN, model="single")
    xr.testing.assert_allclose(alone["forecast"], predict(SST, AIR.sel(lat=5, lon=5))["forecast"])
    signal = 0.45 * xr.DataArray(MODE, {"issued": TIME})

    def miss(results):
        departure = results["forecast"].sel(model="sgl") - results["forecast"].sel(model="climatology")
        return float(((departure - signal) ** 2).mean())

    assert miss(town) < 0.8 * miss(alone)
    for name in ("observed", "lower_tercile"):
        xr.testing.assert_allclose(town[name], alone[name])


def test_the_contributions_still_add_up_and_stability_is_mapped(town):
    departure = town["outlook_forecast"] - town["outlook_normal"]
    assert town["contribution"].item() > 0.5 * departure.item() > 0
    assert predict(SST, TOWN, stability={"resamples": 2})["frequency"].notnull().any()


def test_the_state_is_the_last_month_less_the_same_month_of_the_years_before(town):
    december = SST.sel(time=SST.time.dt.month == 12)
    np.testing.assert_allclose(town["state"].squeeze(), december[-1] - december[:-1].mean("time"), atol=1e-5)
    assert town["variable_units"].values.tolist() == ["K"]


@pytest.mark.parametrize("model", ["pooled", "single", "sparse"])
def test_the_first_analogue_is_the_year_that_this_one_copies(model):
    sst = SST.copy()
    sst[-24:] = SST.sel(time=slice("1990", "1991")).values
    table = analogue_table(predict(sst, TOWN, model=model, leads=[2], season=2))
    assert table.loc[0, ["issued", "valid", "valid_end"]].tolist() == ["1991-12", "1992-02", "1992-03"]
    assert table["likeness"].is_monotonic_decreasing and 0.6 < table["likeness"][0] <= 1
    assert table["issued"].str.endswith("-12").all()
    air = AIR.sel(lat=5, lon=5)
    followed = [float(air.sel(time=slice(row.valid, row.valid_end)).mean()) for row in table.itertuples()]
    assert table["observed"].tolist() == pytest.approx(followed)


def test_an_analogues_tercile_is_by_the_normal_of_its_own_time():
    warming = AIR + xr.DataArray(np.linspace(0, 8, len(TIME)), {"time": TIME})
    results = predict(SST, TOWN | {"variable": warming}).isel(lead=0)
    table = analogue_table(results.expand_dims("lead"))
    half_width = float(results["outlook_upper_tercile"] - results["outlook_normal"])
    position = np.digitize(table["observed"] - table["normal"], [-half_width, half_width])
    assert table["observed_tercile"].tolist() == np.array(["below", "normal", "above"])[position].tolist()
    assert ((table["observed"] < float(results["outlook_lower_tercile"])) & (position > 0)).any()


def test_the_track_record_can_be_counted_from_the_table_of_hindcasts(town):
    outlook = outlook_table(town).iloc[0]
    of_its_own = hindcast_table(town).query("model == 'sgl' and 0.495 <= p_above < 0.595")
    assert len(of_its_own) < 20 <= outlook["track_n"] and outlook["track_nearby"]
    assert "50 to 59% here or in the cells around" in " ".join(sgl.describe(town).split())

    lone = predict(SST, (AIR + 1.5 * xr.DataArray(np.roll(MODE, 1), {"time": TIME})).sel(lat=5, lon=5))
    table = hindcast_table(lone).query("model == 'sgl' and p_above >= 0.595")
    hits, years = (table["observed_tercile"] == "above").sum(), table["issued"].str[:4].nunique()
    words = f"here, at any time of year, that came {hits} times in {len(table)}. "
    words += f"Those forecasts gave {table['p_above'].mean():.0%} on average, and are from {years} years."
    assert words in " ".join(sgl.describe(lone).split())


def test_the_mask_hides_an_unproven_outlook_and_changes_no_number(town):
    masked = predict(SST, TOWN, mask="skilful")
    assert not town["skilful"].item() and town["some_skill"].item()
    told, hidden = (" ".join(sgl.describe(results).split()) for results in (town, masked))
    assert "leans towards warmer than normal" in told and "There is some skill" in told
    assert "climatology." not in told and "expect the usual odds" not in told
    assert "expect the usual odds. The model leans warmer" in hidden and "Use the climatology." in hidden
    assert "not proven" in hidden and " some " not in hidden
    assert sgl.plots.outlook(masked.sel(lead=1)).axes[1].get_yticklabels()[0].get_text().endswith("not proven)")
    differing = ["verdict", "outlook_told"]
    xr.testing.assert_equal(town.drop_vars(differing), masked.drop_vars(differing))


def test_noise_that_the_neighbours_share_seldom_leans_and_gets_no_claim():
    """Skewed noise on a short record is the hardest kind. The skill suite measures longer ones."""
    bold = []
    for rng in map(np.random.default_rng, range(4)):
        noise = 0.8 * rng.standard_normal((len(TIME), 1, 1)) + 0.6 * rng.standard_normal(AIR.shape)
        rain = AIR.copy(data=100 * np.exp(noise / 2)).assign_attrs(units="mm")
        ours = predict(SST, TOWN | {"variable": rain}, season=3).sel(model="sgl")
        bold.append(np.maximum(ours["p_below"], ours["p_above"]) >= 0.45)
        assert not ours["skilful"].item()
    assert np.mean(bold) < 0.03


@pytest.mark.parametrize(
    ("keys", "title"),
    [({"place": "lagos"}, "Temperature in Lagos"), ({"lat": 5, "lon": 5}, "my-name")],
)
def test_the_title_says_what_and_where(keys, title):
    results = predict(SST, {"variable": AIR, "name": "my-name", **keys}, model="single")
    assert f"\n{title}: " in sgl.describe(results)
    assert sgl.plots.outlook(results).get_suptitle().startswith(f"{title}: ")
