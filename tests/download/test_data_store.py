"""ERA5 through ECMWF's client, against a stand-in on the loopback address."""

import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data, Variable
from sgl.data.sources import Download
from sgl.data.survey import coverage_in_run
from sgl.download.fetching import fetch
from sgl.errors import InputError
from sgl.files import fingerprint
from tests.stand_ins import Store, data_store

KEY = "0123-secret-4567"
T2M = Download("era5", "t2m")


def era5(last="2026-10"):
    time = pd.date_range("1940", last, freq="MS")
    coords = {"valid_time": time, "latitude": np.arange(5, -0.1, -0.25), "longitude": np.arange(30, 35.1, 0.25)}
    values = np.random.default_rng(0).normal(290, 1, (len(time), 21, 21)).astype("f4")
    return xr.Dataset({"t2m": (list(coords), values, {"units": "K"})}, coords)


@pytest.fixture
def store(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.delenv("ECMWF_DATASTORES_RC_FILE", raising=False)
    with data_store(Store(era5(), KEY)) as running:
        monkeypatch.setenv("ECMWF_DATASTORES_URL", running.url)
        monkeypatch.setenv("ECMWF_DATASTORES_KEY", KEY)
        yield running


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


def test_a_full_grid_is_coarsened_for_predictors_unless_the_config_asks(store):
    fetch(T2M, Data())
    variable = Variable(name="t2m", source="era5").model_copy(update={"path": T2M.path})
    assert coverage_in_run(variable, Data()).grid.steps == (2.5, 2.5)
    assert coverage_in_run(variable, Data(resolution=1)).grid.steps == (0.25, 0.25)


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
    assert not list(Path("resources/era5").iterdir())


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
