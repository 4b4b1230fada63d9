"""One value a year is a season, however a file says so."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data
from sgl.guesses import GuessWarning, collecting_guesses
from sgl.season import Season
from sgl.targets.inputs import gather_inputs

YEARS = np.arange(1981, 1993)
VALUES = np.random.default_rng(0).uniform(10, 30, (len(YEARS), 2, 3)).round(1)
PLACES = {"lat": [0.0, 5], "lon": [0.0, 5, 10]}
DAYS = {"units": "days since 1981-01-01"}
INDEX = {
    "index": xr.DataArray(
        np.random.default_rng(1).normal(size=168), {"time": pd.date_range("1980", periods=168, freq="MS")}
    )
}


def dates(month, day=1):
    """In each of the years. A month beyond 12 is in the next."""
    return pd.DatetimeIndex([pd.Timestamp(year, 1, day) + pd.DateOffset(months=month - 1) for year in YEARS])


def days(month, day=1):
    return (dates(month, day) - pd.Timestamp("1981")).days.to_numpy()


def grid(time, attrs=DAYS, name="time", **more):
    return xr.Dataset({"v": ((name, "lat", "lon"), VALUES), **more}, {name: (name, time, attrs), **PLACES})


def bounded(stamp, start, end):
    return grid(stamp, DAYS | {"bounds": "edges"}, edges=(("time", "two"), np.stack([start, end], axis=1)))


def iri(centre, width):
    return grid(
        12 * (YEARS - 1960) + centre, {"units": "months since 1960-01-01", "calendar": "360", "pointwidth": width}, "T"
    )


def pycpt():
    return grid(days(7, 31) + 0.5, name="T").assign_coords(Ti=("T", days(6), DAYS), Tf=("T", days(9, 30), DAYS))


def cpt_grid(label, tags=""):
    lines = ["xmlns:cpt=http://iri.columbia.edu/CPT/v10/", "cpt:nfields=1"]
    for year, values in zip(YEARS, VALUES, strict=True):
        time = label.format(y=year, z=year + 1)
        lines += [f"cpt:field=v, cpt:T={time}, cpt:nrow=2, cpt:ncol=3, cpt:row=Y, cpt:col=X, cpt:missing=-1{tags}"]
        lines += ["\t0\t5\t10", *(f"{lat}\t" + "\t".join(map(str, values[row])) for row, lat in ((1, 5), (0, 0)))]
    return "\n".join(lines) + "\n"


def saved(content):
    if isinstance(content, str):
        Path("a").write_text(content)
    else:
        content.to_netcdf("a")
    return "a"


def assert_seasons(values, covers, middle, expected=VALUES):
    assert values.attrs.get("covers") == covers
    known = values.dropna("time", how="all")
    np.testing.assert_array_equal(known.time, dates(middle))
    np.testing.assert_allclose(known, expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "keys", "covers", "middle"),
    [
        (bounded(days(11, 16), days(10), days(13)), {}, "Oct-Dec", 11),
        (bounded(days(13), days(10), days(13)), {}, "Oct-Dec", 11),
        (bounded(days(12), days(12), days(15) - 1), {"covers": "DJF"}, "Dec-Feb", 13),
        (iri(10.5, 3), {}, "Oct-Dec", 11),
        (iri(7.0, 4), {}, "Jun-Sep", 8),
        (pycpt(), {}, "Jun-Sep", 7),
        (cpt_grid("{y}-10/12"), {}, "Oct-Dec", 11),
        (cpt_grid("{y}-12/{z}-02"), {}, "Dec-Feb", 13),
        (cpt_grid("{y}-06-01/{y}-09-30"), {}, "Jun-Sep", 7),
        (cpt_grid("{y}"), {"covers": "Oct-Dec"}, "Oct-Dec", 11),
        (bounded(days(11), days(10), days(12)).assign_attrs(CDO="2.4"), {"covers": "Oct-Dec"}, "Oct-Dec", 11),
        (grid(days(11)), {"covers": "Oct-Dec"}, "Oct-Dec", 11),
        (grid(days(10)), {"covers": "october to december"}, "Oct-Dec", 11),
        (grid(days(12, 31)), {"covers": "JJAS"}, "Jun-Sep", 7),
        (grid(days(1)), {"covers": [6, 8]}, "Jun-Aug", 7),
        (grid(days(13)), {"covers": "Oct-Dec", "stamps": "end"}, "Oct-Dec", 11),
        (iri(10.5, 1), {"covers": "Oct-Dec"}, "Oct-Dec", 11),
        (grid(YEARS, {}, "year"), {"covers": "Nov"}, "Nov", 11),
        (grid(YEARS, {}, "year"), {"covers": "Dec-Feb", "water_year": "start"}, "Dec-Feb", 13),
        (grid(YEARS, {}), {"covers": "Dec-Feb", "water_year": "end"}, "Dec-Feb", 1),
    ],
)
def test_a_grid_has_its_season_and_keeps_it_when_saved(content, keys, covers, middle):
    with collecting_guesses() as guesses:
        field = sgl.open_field(saved(content), **keys)
        field.to_netcdf("again.nc")
        assert_seasons(field, covers, middle)
        assert_seasons(sgl.open_field("again.nc"), covers, middle)
    assert guesses == []


def column(label, header="Year,v\n"):
    return header + "".join(
        f"{label.format(y=year, z=year + 1)},{value}\n" for year, value in zip(YEARS, VALUES[:, 0, 0], strict=True)
    )


CPT = "cpt:field=v, cpt:nrow=12, cpt:ncol=1, cpt:row=T, cpt:col=station\n\tA\n"


@pytest.mark.parametrize(
    ("content", "keys", "covers", "middle"),
    [
        (column("{y}-12/{z}-02", CPT).replace("2,", "2\t").replace("=12\t", "=12,"), {}, "Dec-Feb", 13),
        (CPT + column("{y}", "").replace(",", "\t"), {"covers": "OND"}, "Oct-Dec", 11),
        (column("{y}"), {"covers": "Mar-May"}, "Mar-May", 4),
        (column("{z}"), {"covers": "Nov-Mar", "water_year": "end"}, "Nov-Mar", 13),
        (column("{y}/{z}"), {"covers": "Jan-Mar"}, "Jan-Mar", 14),
        (column("{y}/{z}"), {"covers": "Nov-Mar"}, "Nov-Mar", 13),
        (column("{y}-10-01"), {"covers": "OND"}, "Oct-Dec", 11),
        (column("{y},DJF", "Year,Season,v\n"), {"water_year": "start"}, "Dec-Feb", 13),
        (column("{y},JJAS", "Year,Season,v\n"), {}, "Jun-Sep", 7),
        (column("{y},1,2,3", "Year,DJF,MAM,JJA,SON\n"), {"covers": "Sep-Nov"}, "Sep-Nov", 10),
        (iri(10.5, 3).isel(lat=0, lon=0), {}, "Oct-Dec", 11),
    ],
)
def test_a_series_has_its_season(content, keys, covers, middle):
    with collecting_guesses() as guesses:
        assert_seasons(sgl.open_series(saved(content), **keys), covers, middle, VALUES[:, 0, 0])
    assert guesses == []


@pytest.mark.parametrize(("content", "read"), [(grid(days(11)), sgl.open_field), (column("{y}-11"), sgl.open_series)])
def test_where_nothing_says_the_warning_names_the_key(content, read):
    with pytest.warns(GuessWarning, match="one value a year.*of Nov alone.*covers: Oct-Dec"):
        assert "covers" not in read(saved(content)).attrs


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (iri(10.5, 3), {"covers": "Sep-Nov"}, "covers Oct-Dec, and not Sep-Nov"),
        (grid(days(11)), {"covers": "Mar-May"}, "dated 1981-11, outside Mar-May"),
        (grid(np.arange(12) * 31), {"covers": "OND"}, "several values a year.*season: 3, season_start: 10"),
        (grid(YEARS, {}), {}, "whole years.*covers: Oct-Dec"),
        (grid(YEARS, {}), {"covers": "DJF"}, "runs across New Year.*water_year"),
        (grid(days(11)), {"covers": "OND", "water_year": "end"}, "water_year: has no effect"),
        (grid(days(11)), {"covers": "spring"}, "not a season"),
        (cpt_grid("{y}-10/12")[:-20], {}, "line 4[0-9]: .*grid"),
        (cpt_grid("{y}-10/12").replace(str(VALUES[0, 0, 0]), "x", 1), {}, "line 6: a value is not a number"),
        (CPT + "1981-01\t1\n", {}, "CPT file of stations.*stations: or series:"),
    ],
)
def test_refusals(content, keys, message):
    with pytest.raises(sgl.InputError, match=message):
        sgl.open_field(saved(content), **keys)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (bounded(days(11), days(10), days(12)).assign_attrs(CDO="2.4"), {}, "covers: Oct-Nov or covers: Oct-Dec"),
        (grid(days(1)), {"covers": "DJF"}, "1981-01 is taken to lie in its season.*water_year"),
    ],
)
def test_a_season_that_may_be_another_is_warned_of(content, keys, message):
    with pytest.warns(GuessWarning, match=message):
        sgl.open_field(saved(content), **keys)


def test_a_cpt_grid_has_its_gaps_and_its_members():
    first, second = (cpt_grid("{y}-10/12", f", cpt:M={member}") for member in (1, 2))
    saved(first.replace(f"\t{VALUES[0, 0, 0]}", "\t-1", 1) + second)
    assert np.isnan(sgl.open_field("a", level=1)[0, 0, 0])
    assert_seasons(sgl.open_field("a", level=2), "Oct-Dec", 11)


def in_memory():
    decoded = xr.decode_cf(pycpt())["v"]
    opened = sgl.open_field(saved(pycpt()))
    by_year = grid(YEARS, {}, "year")["v"]
    keys = {"covers": "Jun-Sep"}
    yield from (
        decoded,
        decoded[:, 0, 0],
        decoded[:, 0].rename(lon="station").drop_vars("lat"),
        opened,
        opened[:, 0, 0],
    )
    yield from (
        {"field": opened.drop_attrs(), **keys},
        {"field": by_year, **keys},
        {"series": by_year[:, 0, 0], **keys},
    )
    yield {"stations": pd.DataFrame(VALUES[:, 0], YEARS), **keys}


@pytest.mark.slow
def test_arrays_have_their_season_as_files_do():
    for target in in_memory():
        predictand = gather_inputs(INDEX, target, Data()).predictand
        assert predictand.season == Season(6, 4)
        np.testing.assert_array_equal(predictand.months[predictand.known], 12 * YEARS + 6)
        np.testing.assert_allclose(predictand.observed[predictand.known, 0], VALUES[:, 0, 0])


def test_a_season_is_a_predictor_only_once_it_has_ended():
    seasons = sgl.open_series(saved(column("{y}")), covers="OND")
    index = gather_inputs({"ond": seasons}, INDEX["index"], Data()).fields["ond"].dropna("time")
    np.testing.assert_array_equal(index.time, dates(12)[:-1])
    with pytest.raises(sgl.InputError, match="one value a year, for Jun-Sep, and a predictor needs one a month"):
        gather_inputs({"v": sgl.open_field(saved(pycpt()))}, INDEX["index"], Data())
