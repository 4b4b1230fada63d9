"""A project that the second release made with `sgl forecast`, a field and gauges, goes on under today's code."""

import pandas as pd
import pytest

from tests.workflow.releases import assert_same_results, contents, unpack
from tests.workflow.running import jobs, report_page, sgl

TARGETS = ("nairobi-rain", "kenya", "gauges")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpack("87f9126", tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """The project's mirror is gone, so any download would fail the run."""
    folder = unpack("87f9126", tmp_path_factory.mktemp("rerun"))
    return folder, sgl(folder, ["run"])


def test_it_reports_as_it_is(stored):
    page = report_page(stored, root=stored)
    assert page.count('src="data:image/png') == 16
    for words in ("drier than normal: a 91% chance", "Expect about 161 mm", "drier than normal at 6 of the 6 cells"):
        assert words in page
    assert "out of date" not in page


def test_it_runs_again_with_no_download(stored, rerun):
    folder, printed = rerun
    assert "download_variable" not in jobs((folder / "logs/snakemake.log").read_text("utf-8"))
    assert contents(folder / "resources") == contents(stored / "resources")
    assert "Expect about 161 mm" in printed


@pytest.mark.parametrize("target", TARGETS)
def test_its_files_come_back_with_the_same_numbers(stored, rerun, target):
    (shelf,) = rerun[0].glob(f"results/seasonal/_outdated/{target}/*")
    assert contents(shelf) == contents(stored / "results/seasonal" / target)
    assert_same_results(rerun[0] / "results/seasonal" / target, stored / "results/seasonal" / target)


def test_its_kept_outlooks_are_untouched_and_still_compared(stored, rerun):
    assert contents(rerun[0] / "outlooks") == contents(stored / "outlooks")
    for target, outcome in zip(TARGETS, ("observed", "n_sites", "n_sites"), strict=True):
        record = pd.read_csv(rerun[0] / "results/seasonal" / target / "forecast/record.csv")
        assert record[outcome].notna().tolist() == [True, False]
        assert record["note"].isna().all()
