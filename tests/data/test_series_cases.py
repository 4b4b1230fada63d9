"""The text and workbook rows of the shared table of cases."""

import csv
from pathlib import Path

import numpy as np
import pytest
import yaml

import sgl

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".dly", ".dat", ".rdb", ".xlsx")


def text_cases():
    if not CASES.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason="the cases are not in ../shared/cases"))]
    with (CASES / "expected.tsv").open(encoding="utf-8") as file:
        cases = [case for case in csv.DictReader(file, delimiter="\t") if case["file"].endswith(TEXT_SUFFIXES)]
    return [pytest.param(case, id=f"{case['file']} {case['keys']}") for case in cases]


@pytest.mark.parametrize("case", text_cases())
def test_expected_values(case):
    try:
        series = sgl.open_series(CASES / case["file"], **yaml.safe_load(case["keys"])).to_series().dropna()
    except sgl.InputError:
        if case["must"] == "read":
            raise
        return
    assert case["must"] != "refuse"
    assert len(series) == int(case["months"])
    assert [f"{date:%Y-%m}" for date in series.index[[0, -1]]] == [case["first"], case["last"]]
    np.testing.assert_allclose(series[f"{case['month']}-01"], float(case["value"]), rtol=1e-4, atol=1e-4)
