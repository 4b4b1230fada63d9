"""What `sgl run` says when Snakemake cannot start."""

import platform
import subprocess
import sys
from pathlib import Path

import pytest

from sgl.commands.run import LOG, UNDER_WAY, _was_killed
from tests.workflow.running import sgl


@pytest.mark.slow
def test_a_folder_that_is_locked_gets_the_remedy():
    sgl(Path(), ["init", "."])
    Path("config/config.yaml").write_text(
        "data: {source: simulated}\ntargets: {name: a, variable: air, lat: 0, lon: 0}"
    )
    Path(".snakemake/locks").mkdir(parents=True)
    Path(".snakemake/locks/0.output.lock").write_text("results/default/report.html\n")
    assert "type: snakemake --unlock" in sgl(Path(), ["run"], succeeds=False)


def test_only_the_lock_of_a_dead_run_of_ours_is_lifted():
    assert not _was_killed()
    UNDER_WAY.parent.mkdir()
    UNDER_WAY.write_text("another machine")
    assert not _was_killed()
    UNDER_WAY.write_text(platform.node())
    with subprocess.Popen([sys.executable, "-c", "input()", "snakemake"], stdin=subprocess.PIPE) as alive:
        assert not _was_killed()
        alive.communicate(b"\n")
    with LOG.open("w"):
        assert not _was_killed()
    with LOG.open():  # as `tail -f` does
        assert _was_killed()


@pytest.mark.slow
def test_starting_snakemake_leaves_the_callers_cleanup_to_the_caller():
    program = """
import atexit, os, tempfile
from sgl.commands.launch import launch_snakemake
atexit.register(lambda: print("ended", file=open("ends", "a")))
with tempfile.TemporaryDirectory() as mine:
    output, wait = launch_snakemake(["--version"])
    print(bool(output.read()), wait(), os.path.exists(mine))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True 0 True\n"
    assert Path("ends").read_text() == "ended\n"
