"""The NMME from a server on the loopback address, laid out as CPC's."""

import shutil
import zlib
from pathlib import Path

import numpy as np
import pytest

import sgl
from sgl.config.data import Data, Gcm, Variable
from sgl.config.model import Forecast
from sgl.config.targets import Target
from sgl.data.gcms.kept import ensemble_means_within
from sgl.download.model_issues import fetch_issue, held_issue
from sgl.errors import InputError
from sgl.geo.windows import Window
from sgl.months import month_number
from sgl.run.model_starts import starts_to_issue
from sgl.targets.downloads import model_download
from tests.fine_sources import nmme_file, write_nmme
from tests.mirror import Answer, mirror

pytestmark = pytest.mark.usefixtures("clock")

LAT, LON = np.arange(3, -1, -1), np.arange(30, 35)
YEARS = {"CFSv2": range(2022, 2027), "GEM5.2_NEMO": range(2023, 2027)}
RAIN = Target(name="t", source="gpcp", variable="precip", lat=0, lon=30)


def maps(model, year, version=0):
    return np.random.default_rng([zlib.crc32(model.encode()), year, version]).gamma(2, 1e-5, (9, 4, 5))


def publish(root, issue, years=YEARS, version=0):
    for model, of_model in years.items():
        for year in of_model:
            write_nmme(nmme_file(root, issue, model, year), maps(model, year, version), LAT, LON)


@pytest.fixture
def served(tmp_path):
    publish(tmp_path / "served", "2026-09")
    return tmp_path / "served"


def fetch(url, start="2026-09", **keys):
    download, _ = model_download(Gcm(source="nmme", **keys), RAIN)
    return fetch_issue(download, month_number(start), Data(mirrors={"nmme": url}))


def files_sent(asked):
    sent = [path.rpartition("/")[2].removesuffix(".ENSMEAN.fcst.nc") for path in asked.sent if path.endswith(".nc")]
    asked.sent.clear()
    return sent


def years_of(issue):
    return {model: [int(start[:4]) for start in starts] for model, starts in issue.files.items()}


@pytest.mark.slow
@pytest.mark.parametrize("listing", ["apache", "names"])
def test_one_start_month_of_one_variable_arrives_at_its_leads(served, listing, capsys):
    publish(served, "2026-08")
    publish(served, "2026-09", {"NMME": [2026]})
    write_nmme(nmme_file(served, "2026-09", "CFSv2", 2026, "tmp2m"), maps("", 0), LAT, LON)
    with mirror(served, listing=listing) as (url, asked):
        issue = fetch(url)
        assert len(files_sent(asked)) == 9
        assert (fetch(url), files_sent(asked)) == (issue, [])
    assert years_of(issue) == {model: list(years) for model, years in YEARS.items()}
    assert capsys.readouterr().err.startswith("To fetch: 9 files of 2 NMME models, from Sep: about ")

    cube = ensemble_means_within([issue], Window(0, 3, 30, 34), 12).swap_dims(member="model")
    np.testing.assert_allclose(cube.sel(model="CFSv2", init="2024-09-01")[:9], maps("CFSv2", 2024)[:, ::-1], rtol=0.005)
    assert cube.sel(model="GEM5.2_NEMO", init="2022-09-01").isnull().all()
    assert issue.simulated and cube.attrs["simulated"]


def test_real_files_are_kept_in_a_third_of_their_size(tmp_path, real_data):
    originals = {model: next(real_data.glob(f"gcms/layouts/{model}.prate.*")) for model in YEARS}
    for model, file in originals.items():
        (copy := nmme_file(tmp_path / "served", "2024-07", model, 2024)).parent.mkdir(parents=True)
        shutil.copy(file, copy)
    with mirror(tmp_path / "served") as (url, _):
        cube = ensemble_means_within([fetch(url, "2024-07")], Window(-5, 5, -3, 3), 9)
    for member, (model, file) in enumerate(originals.items()):
        expected = sgl.open_gcm(file).sel(lat=cube["lat"], lon=cube["lon"]).reindex(lead=cube["lead"])
        np.testing.assert_allclose(cube.isel(member=[member]), expected, rtol=0.005)
        assert Path(f"resources/nmme/prate/{model}/2024-07.nc").stat().st_size < file.stat().st_size / 3


@pytest.mark.slow
def test_next_year_costs_its_forecast_and_one_hindcast_to_compare(served):
    with mirror(served) as (url, asked):
        fetch(url)
        publish(served, "2027-09", {"CFSv2": [2022, 2023, 2027]})
        files_sent(asked)
        issue = fetch(url, "2027-09")
    assert files_sent(asked) == ["CFSv2.prate.202209", "CFSv2.prate.202709"]
    assert years_of(issue) == {"CFSv2": list(range(2022, 2028))}
    assert "late, or it has retired" in issue.absent["GEM5.2_NEMO"]


@pytest.mark.slow
@pytest.mark.parametrize("start", ["2026-09", "2027-09"])
def test_replaced_hindcasts_are_noticed_and_never_mixed_with_the_old(served, start):
    with mirror(served) as (url, _):
        fetch(url)
        shutil.rmtree(served / "sep2026ic/CFSv2")
        years = [2022, 2023, int(start[:4])]
        publish(served, start, {"CFSv2": years}, version=1)
        issue = fetch(url, start)
    assert years_of(issue)["CFSv2"] == years
    assert "CFSv2 have been replaced" in issue.notes[0]
    cube = ensemble_means_within([issue], Window(0, 3, 30, 34), 9).sel(init="2023-09-01", member=0)
    np.testing.assert_allclose(cube, maps("CFSv2", 2023, 1)[:, ::-1], rtol=0.005)


@pytest.mark.slow
def test_a_replacement_is_noticed_though_the_first_sample_is_half_there_or_else_doubted(served):
    with mirror(served) as (url, _):
        fetch(url)
        publish(served, "2027-09", {"CFSv2": [2022, 2023, 2027], "GEM5.2_NEMO": [2027]}, version=1)
        nmme_file(served, "2027-09", "CFSv2", 2022).write_bytes(b"CDF")
        replaced, doubted, *_ = fetch(url, "2027-09").notes
    assert "CFSv2 have been replaced" in replaced
    assert "no hindcast of NMME's GEM5.2_NEMO to compare" in doubted


@pytest.mark.slow
@pytest.mark.parametrize("gone", ["sep2026ic", "sep2026ic/CFSv2"])
def test_an_issue_that_leaves_the_server_stays_in_the_project(served, gone):
    publish(served, "2026-10")
    with mirror(served) as (url, _):
        issue = fetch(url)
        shutil.rmtree(served / gone)
        assert fetch(url) == issue


@pytest.mark.slow
def test_a_forecast_in_other_units_is_left_out(served):
    file = nmme_file(served, "2026-09", "CFSv2", 2026)
    file.write_bytes(file.read_bytes().replace(b"mm/s", b"mm/d"))
    with mirror(served) as (url, _):
        last = ensemble_means_within([fetch(url)], Window(0, 3, 30, 34), 9).isel(init=-1, member=0)
    assert last.isnull().all() and last["fault"] == "it is in mm/d, and its hindcasts are in mm/s"


@pytest.mark.slow
def test_a_late_model_a_half_file_and_missing_years_are_named_and_stop_nothing(served):
    publish(served, "2026-09", {"Late": [2024, 2025], "Half": [2025, 2026]})
    half = nmme_file(served, "2026-09", "Half", 2026)
    half.write_bytes(half.read_bytes()[:-200])
    nmme_file(served, "2026-09", "CFSv2", 2023).unlink()
    nmme_file(served, "2026-09", "CFSv2", 2024).write_text("<html>")
    with mirror(served) as (url, _):
        issue = fetch(url)
        assert set(issue.files) == set(YEARS)
        assert "has not come" in issue.absent["Late"] and "cut short" in issue.absent["Half"]
        assert issue.notes == ["NMME's CFSv2 lacks the starts of 2023-09, 2024-09. It is used without them."]
        faults = ensemble_means_within([issue], Window(0, 3, 30, 34), 9).swap_dims(member="model")["fault"]
        assert faults.sel(model="Late", init="2026-09-01") == issue.absent["Late"]

        publish(served, "2026-09", {"Late": [2026], "Half": [2026]})
        assert not fetch(url).absent


def test_only_the_chosen_models_are_fetched(served):
    with mirror(served) as (url, _):
        issue = fetch(url, models=["cfsv2", "SPEAR"])
    assert list(issue.files) == ["CFSv2"]
    assert "It lists CFSv2, GEM5.2_NEMO" in issue.absent["SPEAR"]


def test_before_the_issue_is_out_and_for_a_past_one(served):
    with mirror(served) as (url, _):
        assert years_of(fetch(url, "2024-09")) == {"CFSv2": [2022, 2023, 2024], "GEM5.2_NEMO": [2023, 2024]}
        waiting = fetch(url, "2026-10")
        with pytest.raises(InputError, match="lists no folder such as oct2026ic/. Check data.mirrors"):
            fetch(f"{url}elsewhere/", "2026-10")
    assert (waiting.files, set(waiting.absent)) == ({}, set(YEARS))


@pytest.mark.slow
def test_a_server_that_fails_midway_leaves_no_issue_and_the_next_run_goes_on(served):
    download, _ = model_download(Gcm(source="nmme"), RAIN)
    with mirror(served, [Answer()] * 7 + [500, 500]) as (url, asked):
        with pytest.raises(InputError, match="NMME is not complete.*HTTP 500"):
            fetch(url)
        assert (len(files_sent(asked)), held_issue(download, month_number("2026-09"))) == (4, None)
        fetch(url)
    assert len(files_sent(asked)) == 5


@pytest.mark.parametrize(
    ("keys", "variable"),
    [
        ({"source": "ghcn-cams", "variable": "air", "name": "rain-forest"}, "tmp2m"),
        ({"series": "nino34.csv", "units": "degC"}, "tmpsfc"),
        ({"source": "era5", "variable": "t2m"}, "tmp2m"),
        ({"source": "era5", "variable": "tp"}, "prate"),
        ({"source": "ersst", "variable": "sst"}, "tmpsfc"),
        ({"series": "gauge.csv", "units": "mm", "column": "lluvia"}, "prate"),
        ({"series": "gauge.csv", "units": "degC"}, "tmp2m"),
    ],
)
def test_each_target_gets_its_own_quantity(keys, variable):
    download, window = model_download(Gcm(source="nmme"), Target(**{"name": "t", "lat": 0, "lon": 179} | keys))
    assert (download.entry.variable, window) == (variable, (-11, 11, 168, 190))


def test_a_target_of_no_known_quantity_or_place_is_refused():
    with pytest.raises(InputError, match="cannot tell what the target t measures.*prate, tmp2m, tmpsfc"):
        model_download(Gcm(source="nmme"), Target(name="t", variable="slp", lat=0, lon=0))
    with pytest.raises(InputError, match="has no place"):
        model_download(Gcm(source="nmme"), Target(name="t", series="rain.csv"))


def test_the_start_is_the_month_after_the_predictors_last():
    Path("sea.csv").write_text("date,v\n" + "".join(f"{2020 + at // 12}-{at % 12 + 1},{at % 7}\n" for at in range(80)))
    sea = [Variable(name="sea", series="sea.csv")]  # to August 2026
    assert starts_to_issue(sea, Data(), Forecast(), 9) == [month_number("2026-09")]
    assert starts_to_issue(sea, Data(end="2025-12"), Forecast(), 9) == [month_number("2026-01")]
    october = Forecast(season_start=10, leads=[1, 2, 4])
    assert starts_to_issue(sea, Data(), october, 9) == list(map(month_number, ["2025-10", "2026-07", "2026-09"]))
