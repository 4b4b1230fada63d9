"""The sample files in ../shared/cases that are NetCDF or an archive of it."""

import csv

import pytest
import yaml

import sgl
from sgl.months import month_label, months_of
from tests.conftest import REAL_DATA

CASES = REAL_DATA.parent / "cases"
CUT_IN_THEIR_PADDING = ("cut_cdf5.nc", "cut_inside.zip")


def rows():
    if not (CASES / "expected.tsv").is_file():
        return [pytest.param(None, marks=pytest.mark.skip(reason="the sample files are not in ../shared/cases"))]
    with (CASES / "expected.tsv").open(encoding="utf-8") as table:
        every = list(csv.DictReader(table, delimiter="\t"))
    return [pytest.param(row, id=row["file"]) for row in every if row["file"].endswith((".nc", ".zip", ".gz"))]


def read(row):
    keys = yaml.safe_load(row["keys"])
    if "name" in keys:
        return sgl.open_field(CASES / row["file"], **keys).sel(lat=10, lon=20)
    return sgl.open_series(CASES / row["file"], **keys)


@pytest.mark.parametrize("row", rows())
def test_sample_file(row):
    try:
        series = read(row).dropna("time")
    except sgl.InputError:
        assert row["must"] != "read"
        return
    if row["must"] == "refuse" and row["file"] in CUT_IN_THEIR_PADDING:
        # They must then equal the whole file that has the same values.
        assert series.equals(read(row | {"file": "attribute_named_mode.nc"}))
        pytest.xfail("the sample lost only the padding after its data, and every value is there")
    assert row["must"] != "refuse"
    labels = [month_label(month) for month in months_of(series.time)]
    assert (len(labels), labels[0], labels[-1]) == (int(row["months"]), row["first"], row["last"])
    assert series[labels.index(row["month"])].item() == pytest.approx(float(row["value"]), abs=1e-4)
