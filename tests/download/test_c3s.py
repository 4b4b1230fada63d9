"""A seasonal system of C3S through ECMWF's client, against a stand-in on the loopback address."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sgl.config.data import Data, Gcm
from sgl.config.loading import parse
from sgl.config.targets import Target
from sgl.data.gcms.kept import ensemble_means_within
from sgl.download.model_issues import fetch_issue
from sgl.errors import InputError
from sgl.geo.windows import Window
from sgl.months import month_number
from sgl.targets.downloads import model_download
from tests.stand_ins import START

pytestmark = pytest.mark.usefixtures("clock")

AIR = Target(name="t", source="ghcn-cams", variable="air", lat=10, lon=-75)


def system(years):
    coords = {
        "number": [0, 1],
        START: (START, pd.to_datetime([f"{year}-09-01" for year in years]), {"standard_name": START}),
        "forecastMonth": np.arange(1, 7),
        "latitude": [11.0, 10],
        "longitude": [-76.0, -75],
    }
    values = np.random.default_rng(0).normal(300, 1, (2, len(years), 6, 2, 2)).astype("f4")
    return xr.Dataset({"t2m": (list(coords), values, {"units": "K"})}, coords, {"simulated": "true"})


def fetch(start="2026-09", **keys):
    download, _ = model_download(Gcm(source="c3s", **keys), AIR)
    return fetch_issue(download, month_number(start), Data())


@pytest.mark.slow
def test_system_51_is_asked_for_one_start_month_around_the_target_and_only_once(store):
    store.systems = {("ecmwf", "51"): system(range(1981, 2028))}
    issue = fetch()
    assert [(one["year"][0], one["year"][-1]) for one in store.requests] == [
        ("2026",) * 2,
        ("1981", "2016"),
        ("2017", "2025"),
    ]
    expected = {
        "month": ["09"],
        "variable": ["2m_temperature"],
        "area": [21, -86, -1, -64],
        "product_type": ["monthly_mean"],
    }
    assert store.requests[0].items() >= (expected | {"leadtime_month": list("123456")}).items()
    assert (len(issue.files["ecmwf-51"]), fetch(), len(store.requests)) == (46, issue, 3)
    fetch("2027-09")
    assert [one["year"] for one in store.requests[3:]] == [["2027"]]


@pytest.mark.parametrize("zips", [False, True])
def test_a_real_answer_gives_the_members_mean_at_its_leads(store, real_data, zips):
    real = xr.load_dataset(real_data / "gcms/colombia-t2m/seas5_caribean.nc")
    store.systems, store.zips = {("ecmwf", "51"): real}, zips
    cube = ensemble_means_within([fetch("2016-03")], Window(8, 11, -77, -73), 6)
    expected = real["t2m"].sel({START: "2001-03-01", "forecastMonth": 2}).mean("number")[::-1]
    np.testing.assert_allclose(cube.sel(init="2001-03-01", lead=1, member=0), expected, atol=0.02)


@pytest.mark.slow
def test_years_that_a_system_lacks_are_named_and_not_asked_for_again(store):
    store.systems = {("ukmo", "610"): system([*(year for year in range(1993, 2017) if year not in (1995, 2010)), 2026])}
    issue = fetch(centre="UKMO", system=610)
    assert len(issue.files["ukmo-610"]) == 23
    assert "lacks the starts of 1995-09, 2010-09" in issue.notes[0]
    n_submitted = store.n_submitted
    fetch(centre="ukmo", system=610)
    assert store.n_submitted == n_submitted


@pytest.mark.slow
def test_a_forecast_that_has_not_come_stops_nothing(store):
    store.systems = {("ecmwf", "51"): system(range(1981, 2026))}
    assert "has not come" in fetch().absent["ecmwf-51"]
    store.systems = {("ecmwf", "51"): system(range(1981, 2027))}
    assert len(fetch().files["ecmwf-51"]) == 46


@pytest.mark.slow
def test_a_known_system_with_nothing_yet_for_a_new_month_stops_nothing(store):
    store.systems = {("ukmo", "610"): system([*range(1993, 2017), 2026])}
    fetch(centre="ukmo", system=610)
    assert "has not come" in fetch("2026-10", centre="ukmo", system=610).absent["ukmo-610"]
    assert store.n_submitted < 12


def test_an_unknown_system_is_told_where_to_look(store):
    store.systems = {("ecmwf", "51"): system([2026])}
    with pytest.raises(InputError, match="centre ukmo, system 600.*look up.*datasets/seasonal-monthly-single-levels"):
        fetch(centre="ukmo", system=600)
    assert store.n_submitted < 10
    with pytest.raises(InputError, match="give the system of dwd.*look it up"):
        parse(Gcm, {"source": "c3s", "centre": "dwd"}, "config")


def test_its_own_licence_is_named(store):
    store.is_licensed = False
    with pytest.raises(InputError, match="not accepted its licence.*datasets/seasonal-monthly-single-levels"):
        fetch()
