"""The wheel, in an environment that cannot see the checkout."""

import re
from collections import Counter

import pytest

from sgl import __version__
from tests.workflow.running import ROOT, jobs, output_of, snakemake, summary

pytestmark = pytest.mark.xdist_group("finished")


def test_version_and_help(installed):
    assert output_of(installed / "sgl", "--version") == f"sgl {__version__}\n"
    assert "init" in output_of(installed / "sgl", "--help")


def test_init_overwrites_nothing(installed, tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    assert f"kept  {tmp_path}/Snakefile" in output_of(installed / "sgl", "init", tmp_path)
    assert (tmp_path / "Snakefile").read_text() == "mine"
    assert (tmp_path / "config/config.yaml").read_bytes() == (ROOT / "config/config.yaml").read_bytes()


def test_a_new_project_runs_on_a_cold_cache_and_compiles_once(finished):
    assert summary(finished.folder / "results/paper/dakar")["strongest"][0]["place"] == "0°N 150°W"
    compiled = Counter(re.findall(r"data saved to '.*?/cache/numba/.*?/(\w+\.\w+)-", finished.printed))
    assert set(compiled.values()) == {1}


def test_a_new_project_can_run_the_demo(installed, finished):
    where = {"root": finished.folder, "python": installed / "python"}
    planned = jobs(snakemake(finished.folder, "-n", "--configfile", finished.folder / "config/demo.yaml", **where))
    assert (planned["simulate_planet"], "download_variable" in planned) == (1, False)
