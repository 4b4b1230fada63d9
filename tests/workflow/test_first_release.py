"""What the first release made still works. Its project then serves to test stale results."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest
import xarray as xr

from tests.mirror import mirror
from tests.workflow.releases import assert_same_results, contents, unpack
from tests.workflow.running import jobs, report_page, snakemake, summary

TARGET = "results/first/Dakar, (port)"
MOVED = 'targets=[{name: "Dakar, <port>", variable: air, lat: 45S, lon: 90E}]'


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpack("format-1", tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """The project's mirror does not exist, so any download would fail the run."""
    folder = unpack("format-1", tmp_path_factory.mktemp("rerun"))
    return folder, snakemake(folder, root=folder)


@pytest.fixture
def project(rerun, tmp_path):
    return shutil.copytree(rerun[0], tmp_path / "project")


def test_a_stored_project_reports_as_it_is(stored):
    page = report_page(stored, root=stored)
    assert page.count('src="data:image/png') == 9
    for words in ("Outlook for Dakar, &lt;port&gt;", "1962-01 (lead 1, issued 1961-12): 27.0 degC", "NOAA PSL"):
        assert words in page
    assert "out of date" not in page


def unrevised(table):
    """Format 1's intervals of skill were too narrow, and its baselines were tuned otherwise."""
    table = table.query("model in ('sgl', 'climatology')") if "model" in table else table
    return table.drop(columns=["msess_low", "msess_high", "correlation_low", "verdict"], errors="ignore")


def test_a_stored_project_reruns_without_a_download_to_the_same_files_and_numbers(stored, rerun):
    folder, printed = rerun
    assert "download_variable" not in jobs(printed)
    assert jobs(printed)["select_model"] == jobs(printed)["issue_forecasts"] == 1
    assert contents(folder / "resources") == contents(stored / "resources")
    (shelf,) = folder.glob("results/first/_outdated/*/*")
    assert contents(shelf) == contents(stored / TARGET)

    assert_same_results(folder / TARGET, stored / TARGET, unrevised)


def test_a_moved_target_is_reported_as_stale_and_then_parted_from_its_old_outlook(project):
    change = ["--config", MOVED, "forecast=null", "stability={same_month: false}"]
    page = report_page(project, *change, root=project)
    assert "out of date: they were made before a change to “targets”" in page
    assert "lat: 14.7" in page
    assert "-45" not in page.partition("<h2>Provenance")[2]

    before = contents(project / TARGET)
    printed = snakemake(project, *change, root=project)
    assert summary(project / TARGET)["lat"] == -45
    assert "Outlook" not in printed
    assert "out of date:" not in printed
    assert not [name for name in contents(project / TARGET) if "forecast" in name or "stability" in name]
    assert contents(max(project.glob("results/first/_outdated/*/*"))) == before


def test_a_changed_fit_takes_its_old_stability_map_along_and_leaves_the_forecasts(project):
    before = contents(project / TARGET)
    snakemake(project, f"{TARGET}/summary.json", "--config", "fit={taus: [1]}", root=project)
    assert contents(max(project.glob("results/first/_outdated/*/*"))) == {
        name: content for name, content in before.items() if not name.startswith("forecast")
    }
    assert not (project / TARGET / "stability.nc").exists()
    assert contents(project / TARGET)["forecast/outlook.csv"] == before["forecast/outlook.csv"]


def test_a_download_replaced_with_its_receipt_by_older_files_is_noticed(project):
    download = project / "resources/ncep-r1/air.mon.mean.nc"
    xr.load_dataset(download).assign_attrs(history="revised").to_netcdf("revised.nc")
    shutil.move("revised.nc", download)
    receipt = {"url": "http://127.0.0.1:1/air.nc", "sha256": hashlib.sha256(download.read_bytes()).hexdigest()}
    Path(f"{download}.json").write_text(json.dumps(receipt))
    os.utime(download, (1e9, 1e9))
    assert jobs(snakemake(project, "-n", root=project))["select_model"] == 1
    assert "before a change to an input file" in report_page(project, root=project)


def test_a_deleted_download_is_fetched_once_and_a_failure_leaves_the_results(project, tmp_path):
    shutil.move(project / "resources/ncep-r1/air.mon.mean.nc", tmp_path)
    before = contents(project / TARGET)
    with mirror(tmp_path, [404, 404]) as (url, _):
        arguments = [project, "--until", "survey_inputs", "--config", f"data={{mirrors: ['{url}']}}"]
        snakemake(project, *arguments[3:], root=project, succeeds=False)
        assert contents(project / TARGET) == before
        assert jobs(snakemake(*arguments, root=project)) == {"download_variable": 1, "survey_inputs": 1}
    assert "survey_inputs" not in jobs(snakemake(project, "-n", root=project))


def test_a_change_that_snakemake_cannot_see_is_pointed_out(project):
    shutil.rmtree(project / ".snakemake")
    assert "add --forceall" in snakemake(project, "--config", MOVED, root=project)
