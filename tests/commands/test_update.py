"""`sgl update`, against a mirror on the loopback address."""

import json
from pathlib import Path

import pytest

import sgl
from benchmarks.noaa_layout import write
from sgl.cli import main
from sgl.config.data import Data
from sgl.data.sources import Download, mirrors_of
from sgl.download.fetching import fetch
from sgl.files import fingerprint
from tests.mirror import Answer, mirror
from tests.stand_ins import live_sources

SEA, RAIN = Download("ersst", "sst"), Download("gpcp", "precip")
SEA_FILE, RAIN_FILE = "ersst/sst.mnmean.nc", "gpcp/precip.mon.mean.nc"
SOURCES = live_sources("2026-11", n_months=60)
DATED = {"ETag": None, "Last-Modified": "Mon, 02 Nov 2026 00:00:00 GMT"}


@pytest.fixture
def served(tmp_path):
    for path in (SEA_FILE, RAIN_FILE):
        write(SOURCES[path].isel(time=slice(-1)), tmp_path / "served" / path)
    return tmp_path / "served"


def start_project(url):
    data = {"source": "ersst", "mirrors": {"ersst": [f"{url}ersst"], "gpcp": [f"{url}gpcp"]}}
    Path("config").mkdir()
    target = {"name": "a", "source": "gpcp", "lat": 0, "lon": 30}
    Path("config/config.yaml").write_text(json.dumps({"data": data, "targets": [target]}))
    for download in (SEA, RAIN):
        fetch(download, Data(**data))


@pytest.mark.slow
@pytest.mark.parametrize("head", [True, False])
@pytest.mark.parametrize("headers", [{}, DATED])
def test_only_what_has_changed_is_downloaded(served, capsys, head, headers):
    with mirror(served, [Answer(headers=headers)] * (4 if head or headers else 0), head=head) as (url, asked):
        start_project(url)
        before = fingerprint(SEA.path), fingerprint(RAIN.path)
        main(["update"])
        assert (len(asked.sent), (fingerprint(SEA.path), fingerprint(RAIN.path))) == (2, before)
        assert "gpcp precip: unchanged, with data to 2026-10" in capsys.readouterr().out

        write(SOURCES[RAIN_FILE], served / RAIN_FILE)
        main(["update"])
    assert "gpcp precip: updated, with data to 2026-11 (was 2026-10)" in capsys.readouterr().out
    assert fingerprint(SEA.path) == before[0]
    assert Path(RAIN.path).read_bytes() == (served / RAIN_FILE).read_bytes()


@pytest.mark.slow
def test_a_revision_of_the_same_size_is_noticed(served):
    with mirror(served) as (url, _):
        start_project(url)
        revised = SOURCES[RAIN_FILE].isel(time=slice(-1)).copy(deep=True)
        revised["precip"][-1] = 7
        write(revised, served / RAIN_FILE)
        assert (served / RAIN_FILE).stat().st_size == Path(RAIN.path).stat().st_size
        main(["update"])
    assert (sgl.open_field(RAIN.path)[-1] == 7).all()


@pytest.mark.slow
@pytest.mark.parametrize("number", [1170, -999])
def test_a_value_outside_the_valid_range_fails_no_download_and_no_update(served, capsys, number):
    spoilt = SOURCES[RAIN_FILE].copy(deep=True)
    spoilt["precip"][30, 2, 3] = number
    write(spoilt.isel(time=slice(-1)), served / RAIN_FILE)
    with mirror(served) as (url, _):
        start_project(url)
        write(spoilt, served / RAIN_FILE)
        main(["update"])
    assert "gpcp precip: updated, with data to 2026-11 (was 2026-10)" in capsys.readouterr().out
    assert Path(RAIN.path).read_bytes() == (served / RAIN_FILE).read_bytes()
    assert sgl.open_field(RAIN.path).isnull().sum() == 1


@pytest.mark.slow
def test_a_receipt_of_format_1_costs_one_download_and_no_rerun(served):
    with mirror(served) as (url, asked):
        start_project(url)
        receipt = Path(f"{SEA.path}.json")
        receipt.write_text(json.dumps({key: json.loads(receipt.read_text())[key] for key in ("url", "sha256")}))
        before = fingerprint(SEA.path)
        main(["update"])
        main(["update"])
    assert (len(asked.sent), fingerprint(SEA.path)) == (3, before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda file: write(SOURCES[SEA_FILE].isel(time=slice(-3)), file), "shorter, and lacks 2026-09, 2026-10"),
        (lambda file: write(SOURCES[SEA_FILE].isel(time=slice(1, None)), file), "shorter, and lacks 2021-12"),
        (lambda file: write(SOURCES[SEA_FILE].isel(lat=slice(1, None)), file), "grid has changed, from 7 × 12"),
        (lambda file: file.write_bytes(file.read_bytes()[:9000]), "not readable"),
        (lambda file: file.write_text("<html>"), "not NetCDF"),
        (Path.unlink, "HTTP 404"),
    ],
)
def test_a_worse_file_is_refused_and_the_other_sources_still_update(served, monkeypatch, spoil, reason):
    monkeypatch.setattr("sgl.download.mirrors.SHORTEST_WAIT_SECONDS", 0)
    with mirror(served) as (url, _):
        start_project(url)
        before = {file: file.read_bytes() for file in Path("resources/ersst").iterdir()}
        spoil(served / SEA_FILE)
        write(SOURCES[RAIN_FILE], served / RAIN_FILE)
        with pytest.raises(SystemExit, match=f"sst.mon.mean.nc was not updated.*({reason})"):
            main(["update"])
    assert {file: file.read_bytes() for file in Path("resources/ersst").iterdir()} == before
    assert len(sgl.open_field(RAIN.path)) == 60


def test_a_source_with_mirrors_is_fetched_from_them_alone():
    data = Data(mirrors={"gpcp": "http://127.0.0.1:1/"})
    assert mirrors_of("gpcp", data) == ["http://127.0.0.1:1/"]
    assert mirrors_of("cmap", data)[0].endswith("/Datasets/cmap/std/")
    assert mirrors_of("ncep-r1", Data(mirrors=["http://127.0.0.1:2/"])) == ["http://127.0.0.1:2/"]


def test_a_folder_that_is_no_project_is_refused():
    with pytest.raises(SystemExit, match="is no project.*--directory"):
        main(["update"])
