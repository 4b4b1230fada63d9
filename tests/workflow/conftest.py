"""One run from the wheel, on a cold cache and against a stand-in for NOAA, which many tests look at."""

import shutil
import sys
import sysconfig
import venv
from typing import NamedTuple

import pytest

from benchmarks.noaa_layout import write_noaa_files
from tests.mirror import mirror
from tests.workflow.running import ROOT, output_of, snakemake


class Finished(NamedTuple):
    folder: object
    config: list
    asked: list
    printed: str


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """An environment that cannot see the checkout. Dependencies are borrowed from this one, which saves minutes."""
    folder = tmp_path_factory.mktemp("installed")
    output_of(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    output_of(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", *folder.glob("*.whl"))
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert (packages / "sgl/py.typed").exists()
    return folder / "env/bin"


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirror")
    write_noaa_files(folder, resolution=15)
    return folder


@pytest.fixture(scope="session")
def finished(installed, served, tmp_path_factory):
    """One file is put in place by hand. The mirror is gone after the first run, so nothing can download again."""
    folder = tmp_path_factory.mktemp("run")
    output_of(installed / "sgl", "init", folder)
    (folder / "resources/ncep-r1").mkdir(parents=True)
    shutil.copy(served / "slp.mon.mean.nc", folder / "resources/ncep-r1")

    # A file in the place of __pycache__ makes the package unwritable to numba, even for root.
    (cache,) = installed.parent.glob("lib/*/site-packages/sgl/solver/__pycache__")
    cache.rename(cache.with_name("unused"))
    cache.touch()
    env = {"NUMBA_DEBUG_CACHE": "1", "XDG_CACHE_HOME": str(tmp_path_factory.mktemp("home") / "cache")}
    with mirror(served, [503]) as (url, asked):
        config = ["--config", f"data={{mirrors: ['{url}']}}"]
        printed = snakemake(folder, *config, root=folder, python=installed / "python", env=env)
    return Finished(folder, config, asked, printed)
