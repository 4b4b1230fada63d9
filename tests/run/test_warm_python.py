"""Scripts in forks of one Python."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from sgl.run.job import CAN_FORK
from sgl.run.warm_python import WarmPython

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CAN_FORK, reason="jobs are forked only on Linux")]


@pytest.fixture(scope="module")
def python():
    python = WarmPython()
    yield python
    python.close()


def run(python, code, name="script.py", **environment):
    Path(name).write_text(code)
    return python.run(name, os.environ | environment)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("import sys; assert __name__ == '__main__' and 'xarray' in sys.modules", 0),
        ("raise SystemExit('Error: mend this')", 1),
        ("1 / 0", 1),
        ("import os; os.kill(os.getpid(), 9)", -signal.SIGKILL),
        ("import signal; signal.raise_signal(signal.SIGINT)", 1),
    ],
)
def test_a_script_ends_as_in_a_new_python_and_the_next_one_runs(python, code, expected):
    assert run(python, code) == expected
    assert run(python, "pass") == 0


def test_a_script_has_the_callers_folder_and_variables_and_leaves_nothing_behind(python, tmp_path):
    code = (
        "import os, tempfile, numpy; numpy.LEFT = 1; open('seen', 'w').write(os.environ['A'] + tempfile.gettempdir())"
    )
    assert run(python, code, A="a", TMPDIR=str(tmp_path)) == 0
    assert (tmp_path / "seen").read_text() == f"a{tmp_path}"
    assert run(python, "import os, numpy; assert 'A' not in os.environ and not hasattr(numpy, 'LEFT')") == 0


def test_scripts_run_side_by_side_and_each_gets_its_own_answer(python):
    os.mkfifo("pipe")
    scripts = {
        "reads.py": "raise SystemExit(int(open('pipe').read()))",
        "writes.py": "print(7, file=open('pipe', 'w'))",
    }
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, [python] * 2, scripts.values(), scripts)) == [7, 0]


def test_a_server_that_is_gone_says_whether_it_started_the_script():
    python = WarmPython()
    assert run(python, "import os; os.kill(os.getppid(), 9)") == -signal.SIGKILL
    assert run(python, "open('ran', 'w')") is None
    assert not Path("ran").exists()
    python.close()


def test_a_script_that_is_killed_takes_its_workers_with_it(python):
    code = """
import os, time
from sgl.run import job
job.usable_threads = lambda granted: granted
def kill_the_job():
    os.kill(os.getppid(), 9)
    time.sleep(5)
    open("outlived", "w")
    os._exit(0)
def wait():
    time.sleep(5)
    os._exit(0)
job.side_by_side([kill_the_job, wait], 2)
"""
    assert run(python, code) == -signal.SIGKILL
    assert not Path("outlived").exists()
