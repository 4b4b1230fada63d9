"""CHIRPS by windows, against a server on the loopback address."""

import errno
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.data.sources import Download
from sgl.data.sources.chirps import FOLDER
from sgl.download import chirps
from sgl.download.fetching import fetch
from sgl.errors import InputError
from sgl.files import fingerprint
from sgl.geo.windows import Window
from sgl.targets.downloads import target_download
from tests.fine_sources import chirps_file, write_geotiff
from tests.mirror import Answer, mirror

pytestmark = pytest.mark.usefixtures("clock")

MONTHS = pd.period_range(end=pd.Period.now("M") - 2, periods=6, freq="M")
# It lies in four tiles of the files, which run from 10°N 20°E.
WANTED = Download("chirps", "precip", Window(3, 5, 26, 28))


def rain(month, version=0):
    values = np.random.default_rng([month.ordinal, version]).gamma(2, 50, (400, 400)).astype("f4")
    values[110:115, 150:] = np.nan
    return values


def publish(folder, month, version=0):
    write_geotiff(chirps_file(folder, month), rain(month, version), west=20, north=10, blocksize=128)


@pytest.fixture
def served(tmp_path):
    for month in MONTHS:
        publish(tmp_path / "served" / FOLDER, month)
    return tmp_path / "served"


def fetch_from(url, wanted=WANTED):
    fetch(wanted, Data(mirrors={"chirps": url}))
    return xr.load_dataarray(wanted.path)


def files_read(asked):
    return list(dict.fromkeys(path[-11:-4] for path in asked.sent if path.endswith(".cog")))


def label(month):
    return str(month).replace("-", ".")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "habits", "faults"),
    [
        (FOLDER, {}, []),
        ("", {}, []),
        ("", {"listing": "names"}, []),
        (FOLDER, {}, [Answer(), 502, "cut", Answer(), 429]),
        (FOLDER, {}, [Answer(ranges="ignored")] * 9),
    ],
)
def test_the_window_arrives_with_its_places_and_its_gaps(served, folder, habits, faults):
    with mirror(served, faults, **habits) as (url, _):
        found = fetch_from(url + folder)
    np.testing.assert_allclose(found, [rain(month)[100:140, 120:160] for month in MONTHS], rtol=1e-3)
    assert (found["lat"].values[[0, -1]].tolist(), found["lon"].values[[0, -1]].tolist()) == (
        [4.975, 3.025],
        [26.025, 27.975],
    )
    assert sgl.open_field(WANTED.path).attrs.items() >= {"units": "mm/month", "simulated": "true"}.items()
    assert {file.name for file in Path("resources/chirps").iterdir()} == {
        Path(WANTED.path).name + end for end in ("", ".json")
    }


@pytest.mark.slow
def test_only_the_needed_tiles_are_read_and_slowly_and_the_cost_is_said_first(served, clock, capsys, monkeypatch):
    monkeypatch.setattr("sgl.download.remote_file.LONGEST_GAP", 1000)
    with mirror(served) as (url, asked):
        fetch_from(url + FOLDER)
    assert asked.n_bytes < 0.4 * sum(file.stat().st_size for file in served.rglob("*.cog"))
    assert len(asked) == 1 + 3 * len(MONTHS)  # the index, and two rows of tiles
    assert clock.waits == [1] * (len(asked) - 1)
    said = capsys.readouterr().err
    assert said.startswith("To fetch: 6 months of CHIRPS v3 in 3N-5N-26E-28E: about ")
    assert "6/6" in said


@pytest.mark.slow
def test_a_server_with_no_listing_is_asked_month_by_month(served, monkeypatch):
    monkeypatch.setattr(
        chirps, "CHIRPS", chirps.CHIRPS.__class__(**vars(chirps.CHIRPS) | {"first_month": str(MONTHS[0] - 3)})
    )
    with mirror(served, listing=None) as (url, asked):
        assert len(fetch_from(url + FOLDER)) == len(MONTHS)
        asked.clear()
        fetch_from(url + FOLDER)
    assert not [path for path in asked if label(MONTHS[0] - 1) in path]


@pytest.mark.slow
def test_an_update_reads_only_new_and_revised_months(served):
    with mirror(served) as (url, asked):
        first = fetch_from(url + FOLDER)
        before = fingerprint(WANTED.path)
        asked.sent.clear()
        os.utime(chirps_file(served / FOLDER, MONTHS[1]), (0, 0))  # listed otherwise, but the same
        fetch_from(url + FOLDER)
        assert (files_read(asked), fingerprint(WANTED.path)) == ([], before)

        for month in (MONTHS[0], MONTHS[-1], MONTHS[-1] + 1):
            publish(served / FOLDER, month, version=1)
        os.utime(chirps_file(served / FOLDER, MONTHS[0]), (0, 0))
        found = fetch_from(url + FOLDER)
    assert files_read(asked) == list(map(label, (MONTHS[0], MONTHS[-1], MONTHS[-1] + 1)))
    np.testing.assert_allclose(found[0], rain(MONTHS[0], 1)[100:140, 120:160], rtol=1e-3)
    np.testing.assert_array_equal(found[1:5], first[1:5])


@pytest.mark.slow
def test_a_ban_stops_at_once_and_until_it_is_over_and_loses_nothing(served):
    with mirror(served, [Answer()] * 7 + [403]) as (url, asked):
        for _ in range(2):
            with pytest.raises(InputError, match=r"HTTP 403.*four hours, so come back after \d{4}-\d\d-\d\d \d\d:\d\d"):
                fetch_from(url + FOLDER)
            assert len(asked) == 8
        assert not Path(WANTED.path).exists()

        ban = Path("resources/chirps/banned.json")
        ban.write_text(json.dumps(json.loads(ban.read_text()) | {"until": "2000-01-01T00:00:00+00:00"}))
        asked.sent.clear()
        assert len(fetch_from(url + FOLDER)) == len(MONTHS)
    assert files_read(asked) == list(map(label, MONTHS[3:]))


@pytest.mark.slow
def test_after_a_full_disk_no_month_is_read_again(served, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    with mirror(served) as (url, asked):
        with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
            patch.setattr(xr.Dataset, "to_netcdf", full)
            fetch_from(url + FOLDER)
        asked.sent.clear()
        assert len(fetch_from(url + FOLDER)) == len(MONTHS)
    assert files_read(asked) == []


@pytest.mark.slow
@pytest.mark.parametrize("kept_bytes", [100, 200_000])
def test_a_month_that_is_half_on_the_server_is_never_used(served, kept_bytes):
    last = chirps_file(served / FOLDER, MONTHS[-1])
    last.write_bytes(last.read_bytes()[:kept_bytes])
    with mirror(served) as (url, _):
        assert len(fetch_from(url + FOLDER)) == len(MONTHS) - 1
        publish(served / FOLDER, MONTHS[-1] + 1)
        with pytest.raises(InputError, match=f"is not complete.*{label(MONTHS[-1])}"):
            fetch_from(url + FOLDER)


@pytest.mark.slow
def test_a_listed_month_that_is_not_served_leaves_no_hole(served):
    with mirror(served, [Answer()] * 3 + [404]) as (url, _):
        with pytest.raises(InputError, match=f"is not complete.*{label(MONTHS[1])}.*404"):
            fetch_from(url + FOLDER)
        assert len(fetch_from(url + FOLDER)) == len(MONTHS)


@pytest.mark.slow
def test_a_file_that_changes_while_it_is_read_is_read_again(served):
    with mirror(served, [Answer(), Answer(), Answer(headers={"ETag": '"newer"'})]) as (url, asked):
        fetch_from(url + FOLDER)
    assert sum(label(MONTHS[0]) in path for path in asked) == 4


def test_a_window_crosses_180_and_a_large_one_is_kept_as_block_means(tmp_path, monkeypatch, capsys):
    values = np.random.default_rng(0).gamma(2, 50, (20, 7200)).astype("f4")
    write_geotiff(chirps_file(tmp_path / "served", MONTHS[0]), values, west=-180, north=-16)
    monkeypatch.setattr("sgl.data.sources.chirps.MOST_CELLS", 300)
    with mirror(tmp_path / "served") as (url, _):
        found = fetch_from(url, WANTED._replace(window=Window(-17, -16, 179, 181)))
    assert found["lon"].values[[0, -1]].round(2).tolist() == [179.05, 180.95]
    expected = np.hstack([values[:, -20:], values[:, :20]]).reshape(10, 2, 20, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(found[0], expected, rtol=1e-3)
    assert "kept at 0.1°" in capsys.readouterr().err


def test_targets_within_a_held_window_share_it():
    def download(planned=(), **keys):
        return target_download(Target(name="t", source="chirps", variable="precip", **keys), Data(), planned)

    kenya = download(country="Kenya")
    assert kenya.path == "resources/chirps/precip.5S-6N-33E-42E.mon.mean.nc"
    assert download([kenya, download(lat=0, lon=35)], lat=0, lon=35) == kenya
    Path(kenya.path).parent.mkdir(parents=True)
    Path(kenya.path).touch()
    assert download(lat=-1.3, lon=36.8) == kenya
    assert download(lat=-4.05, lon=39.7) == kenya
    assert download(lat=-1.3, lon=43).window == (-4, 2, 40, 46)
    assert download(country="Fiji").window == (-22, -12, 174, 182)
    with pytest.raises(InputError, match="only from 60°S to 60°N"):
        download(country="Iceland")
