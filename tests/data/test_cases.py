"""Each sample file of ../shared/cases gives the values that its table lists, or is refused for the right reason."""

import csv
import re

import pytest
import yaml

import sgl
from tests.conftest import REAL_DATA

CASES = REAL_DATA.parent / "cases"
FOLDERS = (CASES, CASES / "more")

# What the message must say of each file that may be refused: first the cause, and then the key that settles it.
REFUSALS = {
    "day_rows_months_indonesian.csv": r"water_year: has no effect.*Remove it",
    "forecasts_overlap.grib": r"several forecasts for one date.*Keep one step",
    "installed_date_before_date.csv": r"Fecha holds the dates.*use another column",
    "row_pasted_twice.csv": r"repeats dates in 2001-.*Keep one row",
    "trace_as_minus1.csv": r"holds -1 .*never negative.*trace: -1 .*missing: \[-999, -1\]",
    "end_stamps_bounds_dropped.nc": r"lacks the time bounds .*February to a January.*stamps: end",
    "fill_in_few_months.nc": r"holds -999, .*not declared.*missing: -999\b",
    "fill_positive.nc": r"holds 9999, .*not declared.*missing: 9999\b",
    "fill_under_ice.nc": r"holds -1000, .*not declared.*missing: -1000\b",
    "first_bound_empty.nc": r"time bounds that are partly empty.*stamps: end",
    "fixed_width_two_tables.txt": r"has 2 tables.*table: .*\b1 \(.*\b2 \(",
    "outside_valid_range.nc": r"outside its valid range.*valid_range: apply.*valid_range: ignore",
    "repeated_column_names.txt": r"2 columns named 'ANOM'.*column: .*\b4 \(.*\b6 \(",
    "twelve_stations_one_season.txt": r"one value a year for each station.*series: monthly or daily",
    "two_blocks_percent.txt": r"has 2 tables.*table: .*\b1 \(.*\b2 \(",
    "two_stations_stacked.csv": r"2 series \(Alpha, Beta\).*where: \{station: Alpha\}",
    "year_rows_column_ignored.csv": r"column: 'JJAS' picks no series.*runs across the columns.*Remove it",
}

pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the sample files are not in ../shared/cases")


def read_table():
    rows = []
    for folder in FOLDERS:
        with (folder / "expected.tsv").open(encoding="utf-8", newline="") as table:
            rows += [row | {"path": folder / row["file"]} for row in csv.DictReader(table, delimiter="\t")]
    return rows


def cases():
    if not CASES.is_dir():
        return [None]  # an empty list would skip too, but without our reason
    return [pytest.param(case, id=f"{case['file']} {case['keys']}") for case in read_table()]


def read(case):
    """The months that have a value. A grid is read at one cell."""
    path = case["path"]
    keys = yaml.safe_load(case["keys"])
    if keys.pop("stations", False):
        station = keys.pop("station")
        values = sgl.open_stations(path, **keys).sel(station=station)
    else:
        values = sgl.open_field(path, **keys).sel(lat=10, lon=20) if "name" in keys else sgl.open_series(path, **keys)
    return {f"{date:%Y-%m}": value for date, value in values.to_series().dropna().items()}


@pytest.mark.slow
@pytest.mark.parametrize("case", cases())
def test_a_sample_file_is_read_rightly_or_refused_for_its_reason(case):
    try:
        values = read(case)
    except sgl.InputError as refusal:
        if case["must"] == "read":
            raise
        assert case["file"] in REFUSALS, f"REFUSALS has no reason for this refusal: {refusal}"
        assert re.search(REFUSALS[case["file"]], str(refusal))
        return

    assert case["must"] in ("read", "either"), "it must be refused, but was read"
    assert (len(values), min(values), max(values)) == (int(case["months"]), case["first"], case["last"])
    # The table rounds to six digits, which for a value over 100 is coarser than 1e-4. Packing is coarser still.
    rounding = 2e-5 if case["file"].startswith("rain_mm") else 5e-6
    assert values[case["month"]] == pytest.approx(float(case["value"]), abs=1e-4, rel=rounding)


def test_each_reason_belongs_to_a_file_that_may_be_refused():
    assert set(REFUSALS) <= {case["file"] for case in read_table() if case["must"] != "read"}
