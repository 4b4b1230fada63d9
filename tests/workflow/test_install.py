"""The wheel, in an environment that cannot see the checkout."""

import re
import subprocess
import sys
import sysconfig
import venv
from collections import Counter

import pytest

from sgl import __version__
from tests.workflow.running import ROOT, snakemake, summary


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Dependencies are borrowed from this environment, which saves minutes."""
    folder = tmp_path_factory.mktemp("installed")
    output_of(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    output_of(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", *folder.glob("*.whl"))
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert (packages / "sgl/py.typed").exists()
    return folder / "env/bin"


def test_version_and_help(installed):
    assert output_of(installed / "sgl", "--version") == f"sgl {__version__}\n"
    assert "init" in output_of(installed / "sgl", "--help")


def test_init_overwrites_nothing(installed, tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    assert f"kept  {tmp_path}/Snakefile" in output_of(installed / "sgl", "init", tmp_path)
    assert (tmp_path / "Snakefile").read_text() == "mine"
    assert (tmp_path / "config/config.yaml").read_bytes() == (ROOT / "config/config.yaml").read_bytes()


def test_a_new_project_runs_on_a_cold_cache_and_compiles_once(installed, tmp_path):
    output_of(installed / "sgl", "init", tmp_path)
    smaller = [
        "--config",
        "data={resolution: 15, variables: [air, uwnd]}",
        "fit={taus: [0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 1]}",
    ]
    # A file in the place of __pycache__ makes the package unwritable to numba, even for root.
    (cache,) = installed.parent.glob("lib/*/site-packages/sgl/solver/__pycache__")
    cache.rename(cache.with_name("unused"))
    cache.touch()
    env = {"NUMBA_DEBUG_CACHE": "1", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    printed = snakemake(
        tmp_path, "--configfile", "config/demo.yaml", *smaller, root=tmp_path, python=installed / "python", env=env
    )
    assert summary(tmp_path / "results/demo/dakar")["strongest"][0]["place"] == "0°N 150°W"
    compiled = Counter(re.findall(r"data saved to '.*?/cache/numba/.*?/(\w+\.\w+)-", printed))
    assert set(compiled.values()) == {1}
