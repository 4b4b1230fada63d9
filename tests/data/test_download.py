import hashlib
from pathlib import Path

import pytest
import xarray as xr

from benchmarks.noaa_layout import write_noaa_files
from sgl.data.download import download, origin
from sgl.data.sources import ARCHIVES
from sgl.errors import InputError
from tests.mirror import mirror

FAULTS = [404, 503, "html", "cut", "cut, with no length", "stall"]
SAVED = Path("resources/slp.mon.mean.nc")


def fetch(name, destination, mirrors, timeout):
    download(name, ARCHIVES["ncep-r1"].files[name], destination, mirrors, timeout)


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr("sgl.data.download.time.sleep", lambda seconds: None)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirror")
    write_noaa_files(folder, resolution=30, n_months=48)
    (folder / "air.mon.mean.nc").rename(folder / "air.sig995.mon.mean.nc")
    xr.load_dataset(folder / "slp.mon.mean.nc").expand_dims(level=[1000, 850], axis=1).rename(slp="rhum").to_netcdf(
        folder / "rhum.mon.mean.nc"
    )
    return folder


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_moves_on_to_the_next_mirror(served, fault):
    with mirror(served, [fault]) as (bad, _), mirror(served) as (good, _):
        fetch("slp", SAVED, [bad, good], timeout=0.5)
    assert SAVED.read_bytes() == (served / SAVED.name).read_bytes()
    assert origin(SAVED, hashlib.sha256(SAVED.read_bytes()).hexdigest()) == good + SAVED.name
    assert origin(SAVED, hashlib.sha256(b"another file").hexdigest()) is None


@pytest.mark.parametrize("fault", [503, "cut", "cut, with no length", "stall"])
def test_a_passing_fault_is_retried(served, fault):
    with mirror(served, [fault]) as (url, asked):
        fetch("slp", SAVED, [url], timeout=0.5)
    assert len(asked) == 2
    assert SAVED.read_bytes() == (served / SAVED.name).read_bytes()


@pytest.mark.parametrize("fault", FAULTS)
def test_failure_leaves_nothing_and_names_the_ways_on(served, fault):
    with mirror(served, [fault] * 9) as (url, _), pytest.raises(InputError, match=f"make demo.*by hand as {SAVED}"):
        fetch("slp", SAVED, [url], timeout=0.5)
    assert not list(Path("resources").glob("*"))


def test_the_longer_name_is_tried_second(served):
    with mirror(served) as (url, asked):
        fetch("air", "air.nc", [url.rstrip("/")], timeout=5)
    assert asked == ["/air.mon.mean.nc", "/air.sig995.mon.mean.nc"]


def test_a_file_on_pressure_levels_is_not_accepted(served):
    with mirror(served) as (url, _), pytest.raises(InputError, match="2 values of level"):
        fetch("rhum", "rhum.nc", [url], timeout=5)
    assert not list(Path().iterdir())
