"""Values outside the valid range: masked in a built-in source's file, and judged as ever in any other."""

from pathlib import Path

import numpy as np
import pytest

import sgl
from benchmarks.noaa_layout import HEADERS, psl_dataset, write
from sgl.config.data import Variable
from sgl.data.missing.masked import MASKED
from sgl.data.survey import Coverage
from sgl.errors import InputError
from sgl.guesses import collecting_guesses
from tests.data.made import VALUES, assert_holds, opened, planted

CMAP = "resources/cmap/precip.mon.mean.nc"
ERSST = "resources/ersst/sst.mon.mean.nc"
LAT, LON = [0.0, 5, 10], [0.0, 5, 10, 15]


def save_rain(values, path=CMAP, **header):
    write(psl_dataset("precip", values, LAT, LON, "1991-01", HEADERS["cmap"] | header), path)


@pytest.mark.slow
@pytest.mark.parametrize("number", [1170.24, 70.01, -0.5, -999])
def test_a_built_in_source_is_masked_with_one_warning(number):
    save_rain(planted(number))
    with collecting_guesses() as guesses:
        rain = sgl.open_field(CMAP)
        part = sgl.open_field(CMAP, start="1991-03", end="1992-01")
        sgl.open_field(CMAP, resolution=10)
    assert_holds(rain, planted(np.nan))
    assert rain.attrs[MASKED] == part.attrs[MASKED] == "1991-05 5 10"
    assert guesses == [
        f"precip in {CMAP} has values outside its valid range (0 to 70 mm/day), which are read as missing. "
        "If they are real, set valid_range: ignore."
    ]


def test_months_without_such_values_give_no_warning():
    save_rain(planted(1170))
    assert MASKED not in opened(CMAP, "precip", start="1991-06").attrs


@pytest.mark.parametrize(("key", "expected", "n_impossible"), [("ignore", 1170, 1), ("apply", np.nan, 0)])
def test_the_key_overrules_and_silences(key, expected, n_impossible):
    save_rain(planted(1170))
    assert_holds(opened(CMAP, "precip", n_impossible, valid_range=key), planted(expected))


@pytest.mark.parametrize("path", ["precip.mon.mean.nc", "cmap/precip.mon.mean.nc", "resources/cmap/mine.nc"])
def test_a_file_of_the_users_is_still_refused(path):
    save_rain(planted(1170), path)
    with pytest.raises(InputError, match="looks like a flag"):
        sgl.open_field(path)


def test_a_download_is_known_from_any_folder(monkeypatch):
    save_rain(planted(1170))
    assert_holds(opened(Path(CMAP).absolute(), "precip", guesses=1), planted(np.nan))
    monkeypatch.chdir("resources/cmap")
    assert_holds(opened("*.nc", "precip", guesses=1), planted(np.nan))


def test_a_series_from_a_download_is_masked_too():
    save_rain(planted(1170))
    with collecting_guesses() as guesses:
        series = sgl.open_series(CMAP, where={"lat": 5, "lon": 10})
    assert_holds(series, planted(np.nan)[:, 1, 2])
    assert len(guesses) == 1
    assert MASKED not in series.attrs


def test_a_masked_value_enters_no_coarser_cell():
    save_rain(planted(1170))
    coarse = opened(CMAP, "precip", guesses=1, resolution=10)
    assert_holds(coarse, opened(CMAP, "precip", valid_range="apply", resolution=10))
    assert coarse.attrs[MASKED].splitlines() == ["1991-05 0 10", "1991-05 10 10"]


def test_the_survey_sees_neither_a_masked_code_nor_a_masked_last_month():
    save_rain(planted(-999, planted(500, at=-1), at=(18, 0, 0)))
    assert len(Coverage.of_files(Variable(name="precip", path=CMAP)).months) == 35


@pytest.mark.slow
@pytest.mark.parametrize("values_type", ["f4", "f8"])
@pytest.mark.parametrize("range_type", ["f4", "f8"])
def test_ice_on_the_lower_limit_is_kept(values_type, range_type):
    values = planted(-1.8, at=(slice(None), 2))
    header = HEADERS["ersst"] | {"valid_range": np.array([-1.8, 45], range_type)}
    sea = psl_dataset("sst", values, LAT, LON, "1991-01", header)
    sea["sst"] = sea["sst"].copy(data=values[:, ::-1].astype(values_type))
    write(sea, ERSST)
    assert_holds(opened(ERSST, "sst"), values)


@pytest.mark.parametrize(("values", "guesses"), [(VALUES, 0), (planted(200, at=(0, 0, 0)), 1)])
def test_a_range_in_other_units_masks_nothing(values, guesses):
    save_rain(values, valid_range=np.float32([185, 331]))
    assert_holds(opened(CMAP, "precip", guesses=guesses), values)


@pytest.mark.slow
def test_downloads_that_disagree_are_still_refused():
    save_rain(VALUES)
    save_rain(planted(50), "resources/gpcp/precip.mon.mean.nc")
    with pytest.raises(InputError, match="repeats dates in 1991-05, with other values"):
        sgl.open_field("resources/*/precip.mon.mean.nc")
