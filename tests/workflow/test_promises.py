"""What the first release made, and what it documented, still work. Its project then serves to test stale results."""

import hashlib
import inspect
import json
import os
import shutil
import tarfile
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import sgl
from sgl.config.model import Config
from sgl.config.section import Section
from tests.mirror import mirror
from tests.workflow.running import ROOT, jobs, report_page, snakemake, summary

PROMISED = yaml.safe_load((ROOT / "tests/releases/format-1.yaml").read_text())
TARGET = "results/first/Dakar, (port)"
MOVED = 'targets=[{name: "Dakar, <port>", variable: air, lat: 45S, lon: 90E}]'


def unpack(folder):
    with tarfile.open(ROOT / "tests/releases/format-1.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def contents(folder):
    files = (file for file in folder.rglob("*.*") if "_work" not in file.parts)
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """The project's mirror does not exist, so any download would fail the run."""
    folder = unpack(tmp_path_factory.mktemp("rerun"))
    return folder, snakemake(folder, root=folder)


@pytest.fixture
def project(rerun, tmp_path):
    return shutil.copytree(rerun[0], tmp_path / "project")


@pytest.mark.parametrize("name", PROMISED["api"])
def test_the_api_takes_the_same_arguments(name):
    thing = sgl
    for part in name.split("."):
        thing = getattr(thing, part)
    positional, keyword = PROMISED["api"][name].values()
    signature = inspect.signature(thing)
    bound = signature.bind(*positional, **{key: key for key in keyword})
    assert bound.arguments == {key: key for key in positional + keyword}


@pytest.mark.parametrize("path", PROMISED["config"])
def test_every_config_key_is_still_known(path):
    section = Config
    for key in filter(None, path.split(".")):
        annotation = section.model_fields[key].annotation
        (section,) = (
            kind for kind in (annotation, *get_args(annotation)) if isinstance(kind, type) and issubclass(kind, Section)
        )
    assert set(PROMISED["config"][path]) <= set(section.model_fields)


def test_every_rule_is_still_there(stored):
    listed = snakemake(stored, "--list-rules", root=stored)
    assert set(PROMISED["rules"]) <= {line.split()[0] for line in listed.splitlines() if line.strip()}


def test_a_stored_project_reports_as_it_is(stored):
    page = report_page(stored, root=stored)
    assert page.count('src="data:image/png') == 9
    for words in ("Outlook for Dakar, &lt;port&gt;", "1962-01 (lead 1, issued 1961-12): 27.0 degC", "NOAA PSL"):
        assert words in page
    assert "out of date" not in page


def assert_holds(new, old, where):
    """All that `old` has, `new` has too."""
    if isinstance(old, dict):
        for key in old.keys() - {"versions"}:
            assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        for one, other in zip(new, old, strict=True):
            assert_holds(one, other, where)
    else:
        assert new == (pytest.approx(old, rel=1e-3, abs=1e-8) if isinstance(old, float) else old), where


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

    for name in contents(stored / TARGET):
        old, new = stored / TARGET / name, folder / TARGET / name
        assert new.exists()
        if old.suffix == ".csv":
            table = pd.read_csv(old)
            assert set(table) <= set(pd.read_csv(new))
            pd.testing.assert_frame_equal(
                unrevised(pd.read_csv(new)[table.columns]), unrevised(table), rtol=1e-3, atol=1e-6
            )
        elif old.suffix == ".nc":
            before, after = xr.load_dataset(old), xr.load_dataset(new)
            xr.testing.assert_allclose(after[list(before)], before, rtol=1e-3, atol=1e-6)
            assert_holds(
                *({key: np.asarray(x).tolist() for key, x in one.attrs.items()} for one in (after, before)), name
            )
        elif old.suffix == ".json":
            assert_holds(json.loads(new.read_text("utf-8")), json.loads(old.read_text("utf-8")), name)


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
