"""ERA5 through ECMWF's client, against a stand-in on the loopback address."""

import json
import logging
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data, Variable
from sgl.config.targets import Target
from sgl.data.sources import Download
from sgl.data.survey import coverage_in_run
from sgl.download.fetching import fetch
from sgl.errors import InputError
from sgl.files import fingerprint
from sgl.targets.downloads import target_download
from tests.download.conftest import KEY, era5

T2M = Download("era5", "t2m")


@pytest.mark.slow
@pytest.mark.parametrize(("habits", "n_requests"), [({}, 1), ({"zips": True}, 1), ({"most_years": 30}, 4)])
def test_the_whole_record_arrives_and_the_key_is_written_nowhere(store, habits, n_requests, caplog, capsys):
    vars(store).update(habits)
    with caplog.at_level(logging.DEBUG):
        fetch(T2M, Data())
    assert len(store.requests) == n_requests
    expected = {"variable": ["2m_temperature"], "product_type": ["monthly_averaged_reanalysis"], "time": ["00:00"]}
    assert store.requests[0].items() >= expected.items()
    np.testing.assert_array_equal(sgl.open_field(T2M.path), store.dataset["t2m"][:, ::-1])

    files = sorted(Path().rglob("*.*"))
    assert [file.name for file in files] == ["t2m.mon.mean.nc", "t2m.mon.mean.nc.json"]
    assert not any(KEY.encode() in file.read_bytes() for file in files)
    assert KEY not in caplog.text + "".join(capsys.readouterr())


@pytest.mark.slow
def test_a_full_grid_is_coarsened_for_predictors_unless_the_config_asks(store):
    fetch(T2M, Data())
    variable = Variable(name="t2m", source="era5").model_copy(update={"path": T2M.path})
    assert coverage_in_run(variable, Data()).grid.steps == (2.5, 2.5)
    assert coverage_in_run(variable, Data(resolution=1)).grid.steps == (0.25, 0.25)


@pytest.mark.slow
def test_an_update_asks_the_catalogue_first(store):
    fetch(T2M, Data())
    before = fingerprint(T2M.path)
    fetch(T2M, Data())
    assert (len(store.requests), fingerprint(T2M.path)) == (1, before)
    store.dataset = era5("2026-11")
    fetch(T2M, Data())
    assert str(sgl.open_field(T2M.path)["time"].values[-1]).startswith("2026-11")


@pytest.mark.parametrize(
    ("habits", "remedy"),
    [
        ({"is_licensed": False}, "not accepted its licence.*datasets/reanalysis-era5-single-levels-monthly-means"),
        ({"key": "another"}, "the key was refused.*ecmwfdatastoresrc"),
        ({"fails": True}, r"no luck for \*\*\*"),
    ],
)
def test_a_refusal_gets_its_remedy_without_the_key(store, habits, remedy):
    vars(store).update(habits)
    with pytest.raises(InputError, match=remedy) as caught:
        fetch(T2M, Data())
    assert KEY not in str(caught.value)
    assert not list(Path().glob("resources/era5/*"))


def test_a_missing_key_is_explained_and_that_of_cdsapi_will_do(store, monkeypatch):
    monkeypatch.delenv("ECMWF_DATASTORES_KEY")
    with pytest.raises(InputError, match="needs your own key.*how-to-api.*ECMWF_DATASTORES_KEY"):
        fetch(T2M, Data())
    (Path.home() / ".cdsapirc").write_text(f"url: {store.url}\r\nkey: {KEY}\r\n", "utf-8-sig")
    fetch(T2M, Data())
    assert Path(T2M.path).exists()


def test_a_missing_client_names_the_extra(store, monkeypatch):
    monkeypatch.setitem(sys.modules, "ecmwf.datastores", None)
    with pytest.raises(InputError, match=r"sgl-climate\[era5\]"):
        fetch(T2M, Data())


def test_a_real_file_passes(store, real_data):
    store.dataset = xr.load_dataset(real_data / "era5/new-layout.nc")[["t2m"]]
    fetch(T2M, Data())
    assert float(sgl.open_field(T2M.path).mean()) == pytest.approx(float(store.dataset["t2m"].mean()), rel=1e-6)


def test_a_queued_job_outlasts_a_long_run_of_faults(store, clock):
    store.polls = ["accepted", 429, 429, *[502] * 12, "running", 503]
    store.downloads = [502]
    fetch(T2M, Data())
    assert (len(store.requests), store.polls, store.downloads) == (1, [], [])
    assert clock.waits[:3] == [1, 17, 17]
    assert sum(clock.waits) > 1800


def test_a_later_run_takes_the_job_up(store, clock):
    store.polls = ["accepted", *[502] * 30]
    with pytest.raises(InputError, match="HTTP 502.*the next run takes it up"):
        fetch(T2M, Data())
    assert sum(clock.waits) > 3000
    assert KEY not in next(Path("resources/era5").glob(".job-*")).read_text()
    store.polls = ["running"]
    fetch(T2M, Data())
    assert len(store.requests) == 1
    assert len(list(Path("resources/era5").iterdir())) == 2


@pytest.mark.slow
@pytest.mark.parametrize("habits", [{"polls": [404]}, {"polls": ["dismissed"] * 2}, {"expired": ["0"]}])
def test_a_job_that_the_store_has_dropped_since_is_submitted_again(store, clock, monkeypatch, habits):
    def killed(_):
        raise KeyboardInterrupt

    store.polls = ["accepted"]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(clock, "sleep", killed)
        fetch(T2M, Data())
    vars(store).update(habits)
    fetch(T2M, Data())
    assert len(store.requests) == 2


@pytest.mark.slow
def test_a_town_gets_a_small_area_at_the_full_resolution(store):
    town = Target(name="t", source="era5", variable="t2m", lat=2.3, lon=32.4)
    wanted = target_download(town, Data())
    fetch(wanted, Data())
    assert store.requests[0]["area"] == [5, 29, -1, 35]
    assert "grid" not in store.requests[0]
    fetch(T2M, Data())  # as for a predictor
    assert target_download(town.model_copy(update={"lat": 40}), Data()).window == (37, 43, 29, 35)


def test_a_project_of_an_earlier_release_that_has_the_globe_goes_on_with_it(store):
    town = Target(name="t", source="era5", variable="t2m", lat=2.3, lon=32.4)
    fetch(T2M, Data())
    assert target_download(town, Data()).window
    Path(f"{T2M.path}.json").write_text(json.dumps({"url": "", "sha256": ""}))  # as an earlier release wrote it
    fetch(T2M, Data())
    assert (len(store.requests), target_download(town, Data())) == (2, T2M)


def test_a_job_from_before_the_catalogue_moved_on_is_not_taken_up(store):
    store.polls = [502] * 30
    with pytest.raises(InputError):
        fetch(T2M, Data())
    store.dataset, store.polls = era5("2026-11"), []
    fetch(T2M, Data())
    assert len(store.requests) == 2
