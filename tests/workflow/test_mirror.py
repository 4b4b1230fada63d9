"""The shipped config against a small stand-in for NOAA, and what later runs redo."""

import base64
import hashlib
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
import xarray as xr

from sgl.project import WORKFLOW
from tests.mirror import Answer, mirror
from tests.workflow.running import ROOT, command, jobs, snakemake, summary

DAKAR = "{name: dakar, variable: air, lat: 14.7N, lon: 17.4W}"
FIGURES = {"draw_cv_error": 1, "draw_maps": 1, "write_report": 1}
ONE_TARGET = {"prepare_target": 1, "solve_path": 1, "select_model": 1} | FIGURES


pytestmark = pytest.mark.xdist_group("finished")


def test_the_shipped_config_runs(finished, served):
    folder, _, asked, _ = finished
    found = summary(folder / "results/paper/dakar")
    assert (found["n_samples"], found["n_features"], found["max_gap"] <= 1e-8) == (814, 7 * (13 * 24 - 1), True)
    assert dict(xr.load_dataset(folder / "results/paper/dakar/cv.nc").sizes) == {"tau": 11, "lambda_index": 100}
    assert (len(asked), "/slp.mon.mean.nc" in asked) == (7, False)
    checksums = {Path(source["path"]).name: source["sha256"] for source in found["provenance"]["sources"]}
    assert checksums == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in served.iterdir()}


def test_a_second_run_does_nothing_whatever_the_mirrors(finished):
    assert "Nothing to be done" in snakemake(
        finished.folder, "--config", "data={mirrors: ['http://127.0.0.1:1/']}", "-n"
    )


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (f"targets=[{DAKAR}, {{name: lima, variable: rhum, lat: 12S, lon: 77W}}]", ONE_TARGET),
        (f"targets=[{DAKAR.replace('14.7N', '44N')}]", ONE_TARGET),
        ("fit={taus: [0, 0.25]}", {"solve_path": 1, "select_model": 1} | FIGURES),
    ],
)
def test_a_changed_setting_reruns_only_what_depends_on_it(finished, change, expected):
    assert jobs(snakemake(finished.folder, *finished.config, change, "-n")) == expected


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("plots/geo.py", FIGURES),
        ("solver/newton.py", {"compile_solver": 1, "solve_path": 1, "select_model": 1} | FIGURES),
        ("forecast/models/dense.py", {}),
    ],
)
def test_a_changed_line_of_code_reruns_what_depends_on_it(finished, tmp_path, module, expected):
    shutil.copytree(ROOT / "sgl", tmp_path / "sgl", ignore=shutil.ignore_patterns("*.nb?"))
    with (tmp_path / "sgl" / module).open("r+") as file:
        file.read()
        file.write("CHANGED = True\n")
    assert jobs(snakemake(finished.folder, *finished.config, "-n", env={"PYTHONPATH": str(tmp_path)})) == expected


def test_an_input_replaced_by_an_older_file_is_noticed_and_not_downloaded(finished, tmp_path):
    copy = shutil.copytree(finished.folder, tmp_path / "copy")
    assert not jobs(snakemake(copy, *finished.config, "-n"))
    shutil.copy(copy / "resources/ncep-r1/air.mon.mean.nc", "air.nc")
    xr.load_dataset("air.nc").assign_attrs(history="edited").to_netcdf(copy / "resources/ncep-r1/air.mon.mean.nc")
    os.utime(copy / "resources/ncep-r1/air.mon.mean.nc", (1e9, 1e9))
    planned = jobs(snakemake(copy, *finished.config, "-n"))
    assert (planned["build_design"], planned["solve_path"], "download_variable" in planned) == (1, 1, False)


def test_a_killed_run_resumes_with_the_same_numbers(finished, tmp_path):
    copy = shutil.copytree(finished.folder, tmp_path / "copy")
    log = copy / "logs/paper/dakar/select_model.log"
    for file in [log, *copy.glob("results/paper/dakar/*.*")]:
        file.unlink()
    with subprocess.Popen(command(copy, *finished.config, cores=("--cores", 2)), start_new_session=True) as run:
        while not log.exists() and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    snakemake(copy, *finished.config, "--unlock", cores=())
    assert set(jobs(snakemake(copy, *finished.config))) == {"select_model", *FIGURES}
    assert summary(copy / "results/paper/dakar") == summary(finished.folder / "results/paper/dakar")


def test_a_mirror_that_is_down_is_explained_at_the_end(served, tmp_path):
    with mirror(served, [Answer(503, {"Retry-After": 3600})] * 99) as (url, _):
        printed = snakemake(
            tmp_path,
            "--config",
            f"data={{variables: [air], mirrors: ['{url}']}}",
            "--until",
            "download_variable",
            succeeds=False,
        )
    assert "make demo" in printed[-1500:]
    assert not list(tmp_path.glob("resources/*/*"))


INCLUDED = f"include: {str(WORKFLOW)!r}"
AS_MODULE = f"""
module climate:
    snakefile: {str(WORKFLOW)!r}
    config: config

use rule * from climate as climate_*
"""


@pytest.mark.parametrize(
    ("snakefile", "resources", "most"),
    [(INCLUDED, "mem_mb=64000", 2), (AS_MODULE, "sgl_connections=7", 2), (INCLUDED, "sgl_connections=1", 1)],
    ids=["included", "module", "fewer"],
)
def test_downloads_share_two_connections_and_write_no_password(served, tmp_path, snakefile, resources, most):
    (tmp_path / "Snakefile").write_text(snakefile)
    shutil.copytree(ROOT / "config", tmp_path / "config")
    names = ["air", "slp", "uwnd"][: most + 1]
    authorization = "Basic " + base64.b64encode(b"ann:hunter2").decode()
    with mirror(served, [Answer(delay=1.5)] * most, authorization) as (url, asked):
        config = f"data={{variables: [{', '.join(names)}], mirrors: ['{url.replace('//', '//ann:hunter2@')}']}}"
        files = [f"resources/ncep-r1/{name}.mon.mean.nc" for name in names]
        printed = snakemake(tmp_path, *files, "--resources", resources, "--config", config, root=tmp_path)
    assert (len(asked), asked.most_at_once) == (len(names), most)
    assert "hunter2" not in printed
    assert [file for file in tmp_path.rglob("*") if file.is_file() and b"hunter2" in file.read_bytes()] == []
