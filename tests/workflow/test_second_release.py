"""A project that the second release made with `sgl forecast`, a field and gauges, goes on under today's code."""

import re

import pandas as pd
import pytest

from sgl import open_field, predict
from sgl.config.loading import read_yaml
from sgl.forecast.tables import hindcast_table, outlook_table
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
    assert "Rain in Nairobi: " in printed


def is_from_the_pooled_model(file, name):
    """That model has been revised, and a point now gets it too."""
    of_models = r"forecast|low|high|p_|q0|.*msess|.*correlation|.*rpss|.*rmse|.*coverage|.*roc|.*afc"
    of_fits = r"contribution|pattern|coefficient|alpha|sparsest|max_gap|n_skilful|n_below|n_normal|n_above"
    of_judging = "reliability_|skilful|verdict"
    is_revised = file.startswith("forecast") and not file.endswith(("record.csv", "provenance.json"))
    return is_revised and bool(re.match(f"{of_models}|{of_fits}|{of_judging}", name))


@pytest.mark.parametrize("target", TARGETS)
def test_its_files_come_back_whole_and_with_much_the_same_odds(stored, rerun, target):
    (shelf,) = rerun[0].glob(f"results/seasonal/_outdated/{target}/*")
    before, after = (project / "results/seasonal" / target for project in (stored, rerun[0]))
    assert contents(shelf) == contents(before)
    assert_same_results(after, before, has_moved=is_from_the_pooled_model)
    chances = [pd.read_csv(folder / "forecast/outlook.csv")["p_below"].tolist() for folder in (after, before)]
    assert chances[0] == pytest.approx(chances[1], abs=0.1)


def test_the_single_model_and_the_mask_give_its_towns_outlook_as_it_was(stored, monkeypatch):
    monkeypatch.chdir(stored)
    settings = read_yaml("config/config.yaml")["forecast"] | {"model": "single", "mask": "skilful"}
    sea = open_field("resources/ersst/sst.mon.mean.nc", "sst")
    results = predict({"sst": sea}, {"place": "Nairobi", "source": "gpcp"}, **settings)
    for name, table in (("outlook", outlook_table(results)), ("hindcast", hindcast_table(results))):
        then = pd.read_csv(f"results/seasonal/nairobi-rain/forecast/{name}.csv").drop(columns="data")
        pd.testing.assert_frame_equal(
            table[then.columns].reset_index(drop=True), then, check_dtype=False, rtol=1e-3, atol=1e-6
        )


def test_its_kept_outlooks_are_untouched_and_still_compared(stored, rerun):
    assert contents(rerun[0] / "outlooks") == contents(stored / "outlooks")
    for target, outcome in zip(TARGETS, ("observed", "n_sites", "n_sites"), strict=True):
        record = pd.read_csv(rerun[0] / "results/seasonal" / target / "forecast/record.csv")
        assert record[outcome].notna().tolist() == [True, False]
        assert record["note"].isna().all()
