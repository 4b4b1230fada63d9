"""No fill or flag may pass for a value, and no value may be taken for one."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from sgl.config.data import Variable
from sgl.data.fields.in_memory import gridded_variables
from sgl.data.survey import Coverage
from sgl.errors import InputError
from tests.data.made import MONTHS, VALUES, assert_holds, made, opened, planted

GAP = planted(np.nan)
STORED = (VALUES * 100).round().astype("int16")
PERCENT = VALUES.astype("int8")


@pytest.mark.slow
@pytest.mark.parametrize("code", [-999, -1000, -99.9, 9999, 999.9])
def test_an_undeclared_fill_in_one_month(code):
    made(planted(code).astype("float32")).to_netcdf("a.nc")
    Coverage.of_files(Variable(name="v", path="a.nc"))  # headers do not tell
    with pytest.raises(InputError, match=f"missing: {code},"):
        opened()
    assert_holds(opened(missing=code), GAP)
    assert_holds(opened(missing=[]), planted(code))
    assert_holds(opened(start="1992-01"), VALUES[12:], MONTHS[12:])


def test_a_second_code_is_named():
    made(planted(-1000, planted(-999), at=(9, 0, 0))).to_netcdf("a.nc")
    with pytest.raises(InputError, match=re.escape("missing: [-1000, -999]")):
        opened()
    opened(missing=-999, guesses=1)


def test_a_fill_close_below_rain():
    made(planted(-99.9, VALUES * 50 - 500)).to_netcdf("a.nc")
    with pytest.raises(InputError, match="missing: -99.9"):
        opened()


@pytest.mark.parametrize("others", [VALUES - 1020, VALUES - 1000, VALUES * 50 - 1490])
def test_real_values_near_a_code(others):
    values = planted(-999, others, at=(18, 0, 0))
    made(values).to_netcdf("a.nc")
    Coverage.of_files(Variable(name="v", path="a.nc"))
    assert_holds(opened(), values)


@pytest.mark.parametrize(("offset", "unpacked"), [(0, -99.99), (273.15, 173.16)])
def test_a_packed_code_is_given_either_way(offset, unpacked):
    made(planted(-9999, STORED), scale_factor=np.float32(0.01), add_offset=np.float32(offset)).to_netcdf("a.nc")
    with pytest.raises(InputError, match="missing:"):
        opened()
    for code in (-9999, unpacked):
        assert_holds(opened(missing=code), GAP + offset)


def test_cells_never_written():
    made(planted(-32767, planted(-32767, STORED), at=-1), scale_factor=0.01).to_netcdf("a.nc")
    assert_holds(opened(), GAP[:-1], MONTHS[:-1])


def test_packing_over_the_whole_type_keeps_its_least_value():
    stored = planted(-32767, ((VALUES - 20) * 3200).astype("int16"))
    made(stored, scale_factor=0.001, add_offset=32.767).to_netcdf("a.nc")
    assert_holds(opened(), stored * 0.001 + 32.767)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stored", "attrs", "scale"),
    [
        (planted(120, PERCENT), {"valid_range": np.int8([0, 100])}, 1),
        (planted(120, PERCENT), {"valid_max": np.int8(100)}, 1),
        (planted(120, PERCENT), {"valid_range": np.int8([0, 100]), "scale_factor": 0.5}, 0.5),
        (planted(120, PERCENT), {"valid_range": [0.0, 50.0], "scale_factor": 0.5}, 0.5),
    ],
)
def test_a_flag_outside_the_valid_range(stored, attrs, scale):
    made(stored, **attrs).to_netcdf("a.nc")
    with pytest.raises(InputError, match="valid_range: apply"):
        opened()
    assert_holds(opened(valid_range="apply"), planted(np.nan, PERCENT * float(scale)))
    assert_holds(opened(valid_range="ignore"), stored * scale)


@pytest.mark.parametrize(("limits", "guesses"), [([0.0, 50.0], 0), ([150.0, 350.0], 0), ([0.0, 25.0], 1)])
def test_unpacked_and_wrong_ranges_lose_no_value(limits, guesses):
    made(STORED, scale_factor=0.01, valid_range=limits).to_netcdf("a.nc")
    assert_holds(opened(guesses=guesses))


@pytest.mark.parametrize("data", [made(planted(-99.99)), made(planted(77), valid_range=[0.0, 40.0])])
def test_the_advice_for_an_array_works(data):
    def read(array):
        (gridded,) = gridded_variables(array).values()
        return gridded.monthly(gridded.months(), gridded.grid)

    with pytest.raises(InputError) as refusal:
        read(data.v)
    advice = re.search(r"x\.where\(.*\)(?=,)", str(refusal.value))[0]
    assert_holds(read(eval(advice, {"x": data.v})), GAP)


def test_an_array_that_is_still_packed():
    (gridded,) = gridded_variables(made(planted(-5, STORED), scale_factor=0.01, _FillValue=-5)).values()
    assert_holds(gridded.monthly(gridded.months(), gridded.grid), GAP)


def to_zarr(values, fill):
    encoding = {"v": {"chunks": (1, 3, 4), "fill_value": fill, "_FillValue": None}}
    made(values).to_zarr("a.zarr", encoding=encoding, consolidated=False)


@pytest.mark.parametrize("values", [VALUES + 270, VALUES - 20])
def test_a_lost_zarr_chunk_is_not_read_as_zeros(values):
    to_zarr(values, 0.0)
    shutil.rmtree("a.zarr/v/c/7")
    with pytest.raises(InputError, match="lacks 1 of its 36 chunks"):
        opened("a.zarr")


@pytest.mark.slow
@pytest.mark.parametrize("fill", [0.0, np.nan])
def test_zarr_chunks_left_out_for_being_all_fill(fill):
    values = planted(fill, VALUES - 10, at=7)
    to_zarr(values, fill)
    assert not Path("a.zarr/v/c/7/0/0").exists()
    assert_holds(opened("a.zarr", guesses=1), values)
    xr.testing.assert_equal(opened("a.zarr", missing=[]), opened("a.zarr", guesses=1))


def test_the_fill_of_merra_in_single_precision():
    made(planted(1e15).astype("float32")).to_netcdf("a.nc")
    with pytest.raises(InputError, match=re.escape("missing: 1e+15,")):
        opened()
    assert_holds(opened(missing="1e+15"), GAP)  # YAML reads the advice as text
