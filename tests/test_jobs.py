import errno
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sgl.experiments.dual_balls import dual_ball
from sgl.experiments.screening import active_shares, time_path
from sgl.experiments.simulation import paper_simulation
from sgl.files import replacing
from sgl.stages.storage import write_csv


def in_a_job(code, threads=1):
    script = f"import dask, numba, numpy\nfrom sgl.stages.job import job\nwith job('job.log', {threads}):\n    {code}"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env={})


def test_a_job_keeps_to_its_threads():
    pools = "[pool['num_threads'] for pool in threadpoolctl.threadpool_info()]"
    others = "numba.get_num_threads(), dask.config.get('num_workers')"
    code = f"import scipy.linalg, threadpoolctl; print([*{pools}, {others}])"
    assert set(json.loads(in_a_job(code).stdout)) == {1}


def test_a_full_disk_gets_one_line():
    run = in_a_job(f"raise OSError({errno.ENOSPC}, 'No space left on device')")
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "The disk is full" in run.stderr
    assert run.stderr in Path("job.log").read_text()


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other():
    Path("a.txt").write_text("old")
    with pytest.raises(OSError, match="full"), replacing("a.txt") as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert {file.name: file.read_text() for file in Path().iterdir()} == {"a.txt": "old"}


def test_tables_hold_no_formulas():
    write_csv("t.csv", pd.DataFrame({"variable": ["=1+1"], "coefficient": [-0.5]}), simulated=False)
    assert Path("t.csv").read_text().splitlines()[1] == "'=1+1,-0.5"


def test_a_slow_rule_is_marked_as_cut_off():
    task = paper_simulation(p=200)._replace(n_lambdas=5, delta=1)
    assert time_path(task, "none", 1e-6, limit=0)[1:] == (True, 0)
    assert time_path(task, "none", 1e-6, limit=np.inf)[1:] == (False, 4)


def test_more_passes_screen_more():
    shares = active_shares(paper_simulation(p=300)._replace(n_lambdas=6, delta=2), np.array([10, 300]))
    assert (shares[:, 1] <= shares[:, 0]).all()
    assert shares[:, 1].mean() < shares[:, 0].mean()


def test_dual_balls_are_a_cube_and_a_cylinder_at_the_ends():
    np.testing.assert_allclose(np.abs(dual_ball(1.0, 9)).max(axis=0), 1)
    x, y, z = dual_ball(0.0, 9)
    np.testing.assert_allclose(np.maximum(np.hypot(x, y), np.abs(z)), 1)
