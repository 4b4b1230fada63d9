import gc
import os
from pathlib import Path

import pytest

from sgl.run.job import collect_garbage_seldom

# Before numpy loads: the tests run in parallel, one thread each.
os.environ.setdefault("OMP_NUM_THREADS", "1")
collect_garbage_seldom()

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames or item.path.parent.name == "workflow":
            item.add_marker(pytest.mark.slow)
        # Tests that share a costly fixture go to one worker: by default, those of one file.
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    # The longest groups start first, and the short ones fill in at the end.
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def pytest_collection_finish():
    gc.freeze()  # all libraries are loaded by now, and none of that is garbage


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the real files that docs/data.md lists are not in ../shared/data")
    return REAL_DATA


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
