"""The values of a country and of zones, from a grid and from gauges."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from shapely import box

import sgl
from sgl.commands.question import Question
from sgl.config.targets import GLOBE, Target
from sgl.errors import InputError
from sgl.guesses import collecting_guesses
from sgl.months import months_of
from sgl.run.configuration import check_config
from sgl.targets.gauge_zones import mean_of_anomalies
from sgl.targets.polygons import zones_of
from sgl.targets.sampling import sample_network, sample_target
from tests.data.boundaries.writing import geojson
from tests.geo.test_overlaps import by_exactextract

TIME = pd.date_range("1990", periods=240, freq="MS")
MONTHS = months_of(TIME)


def globe(step=2.5):
    lat, lon = np.arange(-60, 61, step), np.arange(0, 360, step)
    values = np.random.default_rng(0).gamma(4, 25, (40, len(lat), len(lon)))
    return xr.DataArray(values, {"time": TIME[:40], "lat": lat, "lon": lon})


def sample(field, **keys):
    with collecting_guesses() as guesses:
        values = sample_target(Target(name="t", variable="v", **keys), MONTHS[:40], field).values
    return values, " ".join(guesses)


@pytest.mark.parametrize("file", ["southern-africa.geojson", "kenya-counties-mercator.zip"])
def test_real_zones_have_the_means_of_exactextract(real_data, file):
    path = real_data / "gpcc-africa-precip.nc"
    target = Target(name="t", variable="precip", path=path, zones=real_data / "boundaries" / file)
    ours = sample_target(target, MONTHS).values
    maps = xr.load_dataset(path)["precip"].sel(time=TIME[:3]).to_numpy()
    theirs = [by_exactextract(shape, maps, -25, 40, 2.5) for shape in zones_of(target).shapes]
    # It gives all parts of a cell the same weight, where ours narrow towards the pole.
    np.testing.assert_allclose(ours[:3].T, theirs, rtol=5e-3)


def test_zones_with_little_or_no_data_are_named_and_stop_nothing():
    field = globe().where(lambda field: field.lon != 10)
    zones = {
        "half": box(6.25, 0, 11.25, 5),
        "sea": box(9, 0, 11, 5),
        "arctic": box(0, 80, 5, 85),
        "dot": box(20, 0, 20.1, 0.1),
    }
    values, warned = sample(field, zones=geojson(zones.items()))
    assert values["data_share"].values.tolist() == [0.5, 0, 0, 1]
    assert values.notnull().all("time").values.tolist() == [True, False, False, True]
    np.testing.assert_allclose(values.sel(zone="dot"), field.sel(lat=0, lon=20))
    assert "only a part of half (50%)" in warned
    assert "1 of the 4 zones is much smaller than a cell of the data (77,2" in warned


@pytest.mark.parametrize(
    ("country", "lons"), [("Fiji", [175, 177.5, 180, 182.5]), ("Ghana", [0, 357.5]), ("Nauru", [167.5])]
)
def test_a_countrys_map_has_the_cells_that_overlap_it(country, lons):
    field = globe()
    values, _ = sample(field, country=country)
    assert values["lon"].values.tolist() == lons
    (border,) = zones_of(Target(name="t", variable="v", country=country)).shapes
    for lat, lon in ((lat, lon) for lat in values["lat"].values for lon in lons):
        cells = [box(lon + turn - 1.25, lat - 1.25, lon + turn + 1.25, lat + 1.25) for turn in (-360, 0)]
        expected = field.sel(lat=lat, lon=lon) * (1 if border.intersects(cells).any() else np.nan)
        np.testing.assert_allclose(values.sel(lat=lat, lon=lon), expected)


def test_a_countrys_mean_is_that_of_exactextract():
    field = globe()
    (border,) = zones_of(Target(name="t", variable="v", country="Kenya")).shapes
    theirs = by_exactextract(border, field.values[:2, ::-1], -1.25, 61.25, 2.5)
    np.testing.assert_allclose(sample(field, country="Kenya", mean=True)[0][:2], theirs, rtol=1e-3)


def test_a_country_without_data_is_refused():
    with pytest.raises(InputError, match="has no data in Nauru"):
        sample(globe().where(lambda field: field.lon < 100), country="Nauru")
    with pytest.raises(InputError, match="Iceland lies in the box .* outside the grid"):
        sample(globe(), country="Iceland")


def gauges():
    """A dry, a middling and a wet one, with the same weather."""
    rng = np.random.default_rng(0)
    return np.array([100, 200, 600]) + 20 * rng.standard_normal((240, 1)) + rng.standard_normal((240, 3))


def test_while_all_gauges_report_a_zone_is_their_mean():
    np.testing.assert_allclose(mean_of_anomalies(gauges(), MONTHS), gauges().mean(axis=1))


def test_a_wet_gauge_that_closes_leaves_no_step_and_no_month_depends_on_a_later_one():
    gappy = gauges()
    gappy[120:, 2] = gappy[150:160, 0] = np.nan
    means = mean_of_anomalies(gappy, MONTHS)
    np.testing.assert_allclose(means, gauges().mean(axis=1), atol=4)
    np.testing.assert_array_equal(mean_of_anomalies(gappy[:155], MONTHS[:155]), means[:155])


def test_a_wet_gauge_that_opens_late_leaves_no_step_and_an_early_one_sets_the_level():
    late, early = gauges(), gauges()
    late[:100, 2] = early[:30, 2] = np.nan
    np.testing.assert_allclose(mean_of_anomalies(late, MONTHS), gauges()[:, :2].mean(axis=1), atol=6)
    np.testing.assert_allclose(mean_of_anomalies(early, MONTHS)[42:], gauges()[42:].mean(axis=1))
    places = {"lat": ("station", [0.5] * 3), "lon": ("station", [0.5] * 3)}
    network = xr.DataArray(late, {"time": TIME, "station": list("abc"), **places}, ("time", "station"))
    with pytest.warns(sgl.guesses.GuessWarning, match="In A, that is over 10% from the mean of all"):
        sample_network(Target(name="t", stations="s", zones=geojson([("A", box(0, 0, 1, 1))])), network)


def test_a_zones_rain_is_never_negative():
    values = gauges()
    values[200] = np.nan, np.nan, 0
    assert mean_of_anomalies(values, MONTHS)[200] == 0


def test_gauges_go_to_the_zone_that_they_lie_in():
    places = {"lat": ("station", [0.5, 0.5, 9]), "lon": ("station", [359.5, 0.5, 9])}
    network = xr.DataArray(gauges(), {"time": TIME, "station": list("abc"), **places}, ("time", "station"))
    zones = geojson([("both", box(-1, 0, 1, 1)), ("none", box(3, 3, 4, 4))])
    with pytest.warns(sgl.guesses.GuessWarning, match="are not used: c"):
        values = sample_network(Target(name="t", stations="s", zones=zones), network).values
    assert values["n_gauges"].values.tolist() == [2, 0]
    np.testing.assert_allclose(values.sel(zone="both"), gauges()[:, :2].mean(axis=1))


def test_a_country_is_its_mean_and_its_map_and_the_recorded_config_says_the_same():
    keys = {"targets": [{"name": "k", "variable": "air", "country": "KEN", "resolution": 5}], "forecast": {}}
    targets = check_config(keys).targets
    assert [(one.name, one.is_region) for one in targets] == [("k-mean", False), ("k", True)]
    assert check_config(keys | {"targets": [one.plain() for one in targets]}).targets == targets


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"country": "Kenya", "zones": "z"}, "zones does not go with country"),
        ({"zones": "z", "lat": 0, "lon": 0}, "lat does not go with zones"),
        ({"lat": 0, "lon": 0, "zone_name": "n"}, "zone_name has no effect without zones"),
        ({"zones": "z", "border": "b"}, "border has no effect without country"),
        ({"country": "Atlantis"}, "No country is called Atlantis"),
    ],
)
def test_keys_that_do_not_go_together(keys, message):
    with pytest.raises(InputError, match=message):
        check_config({"targets": [{"name": "k", "variable": "air", **keys}], "forecast": {}})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "expected"),
    [
        (Question("kenya"), {"name": "kenya-rain", "country": "Kenya"}),
        (Question("the World"), {"name": "world-rain", "field": GLOBE.plain()}),
        (Question("Brasil"), {"name": "brazil-rain", "country": "Brazil"}),
        (Question("Singapore"), {"name": "singapore-rain", "place": "Singapore"}),
        (Question("Panama", is_country=True), {"name": "panama-rain", "country": "Panama"}),
        (Question("", keys={"zones": "/a/My zones.zip"}), {"name": "my-zones-rain", "zones": "/a/My zones.zip"}),
    ],
)
def test_what_the_command_understands(question, expected):
    assert question.target(mirrored=[])[0] == expected | {"source": "gpcp", "variable": "precip"}
