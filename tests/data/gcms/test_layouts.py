"""Every layout gives the same starts, leads and values, and a lead that cannot be told is refused."""

import numpy as np
import pandas as pd
import pytest

import sgl
from sgl.cli import main
from sgl.guesses import GuessWarning
from tests.data.gcms.layouts import (
    LAT,
    LON,
    OCT_DEC,
    STARTS,
    VALUES,
    c3s,
    cfgrib,
    climpred,
    cpc,
    cpt,
    iri,
    pycpt,
    saved,
)

MONTHS = ([0, 1, 2, 3], 1)
SEASON = ([1], 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("contents", "keys", "expected", "leads"),
    [
        ([iri(pointwidth=1.0)], {}, VALUES, MONTHS),
        ([iri()], {}, VALUES, MONTHS),
        ([iri(OCT_DEC, [2.5], pointwidth=3.0)], {}, OCT_DEC, SEASON),
        ([iri(OCT_DEC, [2.5])], {"covers": "OND"}, OCT_DEC, SEASON),
        ([iri(OCT_DEC, [2.5]).squeeze("L", drop=True)], {"covers": "OND"}, OCT_DEC, SEASON),
        ([c3s()], {}, VALUES, MONTHS),
        ([c3s("indexing_time", "leadtime_month")], {}, VALUES, MONTHS),
        ([c3s().isel(number=0), c3s().isel(number=1)], {}, VALUES, MONTHS),
        ([cfgrib()], {}, VALUES, MONTHS),
        ([climpred()], {}, VALUES, MONTHS),
        ([climpred([1, 2, 3, 4], units="months")], {}, VALUES, ([1, 2, 3, 4], 1)),
        ([climpred([1, 2, 3, 4])], {"first_lead": 0}, VALUES, MONTHS),
        ([pycpt().isel(T=[3]), pycpt().isel(T=slice(3))], {}, OCT_DEC[:, :, :1], SEASON),
        ([pycpt().drop_vars("S")], {"first_lead": 1}, OCT_DEC[:, :, :1], SEASON),
        ([cpt()], {}, OCT_DEC[:, :, :1], SEASON),
        (list(cpc()), {}, np.concatenate([VALUES, np.nan * VALUES[:, :1]], axis=1)[:, :, :1], ([0, 1, 2, 3, 4], 1)),
    ],
)
def test_each_layout_gives_the_same_cube_and_keeps_it_when_saved(contents, keys, expected, leads):
    first = sgl.open_gcm(saved(*contents), **keys)
    for cube in (first, sgl.open_gcm(saved(first))):
        assert cube.dims == ("init", "lead", "member", "lat", "lon")
        assert (cube.lead.values.tolist(), cube.n_months) == leads
        assert (cube.lat.values.tolist(), cube.lon.values.tolist()) == (LAT, LON)
        np.testing.assert_array_equal(cube.init, STARTS)
        np.testing.assert_allclose(cube, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (iri(OCT_DEC, [2.5]), {}, "how many months each of its leads is for.*covers: Oct-Dec"),
        (iri(OCT_DEC, [2.5]), {"covers": "Nov-Jan"}, "has forecasts for Oct-Dec, and not only for Nov-Jan"),
        (iri(leads=[1, 2, 3, 4], pointwidth=1.0), {}, "cannot be told.*first_lead"),
        (climpred([1, 2, 3, 4]), {}, "cannot be told.*first_lead"),
        (climpred(units="years"), {}, "leads in years"),
        (climpred().assign_coords(init=STARTS - pd.Timedelta(days=7)), {}, "starts within a month.*first_lead"),
        (pycpt().drop_vars("S"), {}, "in which month its forecasts start.*first_lead"),
        (c3s().assign(w=lambda made: made.v), {}, "2 variables.*variable: to one of v, w"),
        (c3s().expand_dims(level=[500, 850]), {}, "runs along level"),
    ],
)
def test_refusals(content, keys, message):
    with pytest.raises(sgl.InputError, match=message):
        sgl.open_gcm(saved(content), **keys)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda last: last.mean(["Y", "X"], keep_attrs=True), "it has lost its grid"),
        (lambda last: last.assign_coords(X=last.X + 2), "it is on another grid than its hindcasts"),
        (lambda last: last.assign(v=last.v.assign_attrs(units="m/s")), "it is in m/s, and its hindcasts are in mm/day"),
    ],
)
def test_a_forecast_unlike_its_hindcasts_is_blank_and_says_why(spoil, fault):
    with pytest.warns(GuessWarning, match=f"1994-09 are left out, as {fault}"):
        cube = sgl.open_gcm(saved(spoil(iri().isel(S=[3])), iri().isel(S=slice(3))))
    assert cube.fault.values.tolist() == ["", "", "", fault]
    assert cube[3].isnull().all()
    np.testing.assert_allclose(cube[:3], VALUES[:3], rtol=1e-6)


def test_models_in_one_file_keep_their_names_and_lose_their_junk():
    values = VALUES.copy()
    values[0, 0, 0, 0] = 8e34, 3e9, -999
    cube = sgl.open_gcm(saved(iri(values).assign_coords(M=["CFSv2", "SPEAR"])))
    assert cube.model.values.tolist() == ["CFSv2", "SPEAR"]
    assert np.argwhere(cube.isnull().values).tolist() == [[0, 0, 0, 0, column] for column in range(3)]


def test_inspect_shows_starts_leads_members_and_gaps(capsys):
    main(["inspect", saved(iri(OCT_DEC, [2.5], pointwidth=3.0).isel(S=[0, 1, 3]))])
    printed = capsys.readouterr().out
    for words in ("1991-09 to 1994-09, 3 in all", "Leads    2, each for 3 months", "Members  2", "Gaps     1993-09"):
        assert words in printed
    assert "data: {gcms: [{name: model, path: model-*}]}" in printed
    assert "forecast: {leads: [2], season: 3, season_start: 10}" in printed


@pytest.mark.parametrize(
    ("path", "keys", "first_start", "leads", "shape"),
    [
        ("layouts/CFSv2.prate*", {}, "2024-07", (0, 8, 1), (1, 9, 1, 181, 360)),
        ("layouts/dec_cancm.nc", {}, "1981-12", (4, 10, 1), (1, 7, 1, 5, 11)),
        ("layouts/*ukmo.grib", {}, "2016-01", (0, 2, 1), (2, 3, 28, 6, 11)),
        ("layouts/nmme_n34a*", {"variable": "n34a"}, "1991-06", (0, 11, 1), (36, 12, 7)),
        ("layouts/sascof_f.nc", {"covers": "Jun-Sep"}, "2022-04", (2, 2, 4), (1, 1, 4, 181, 360)),
        ("tanzania-ond/cansipsv2*", {}, "1982-09", (1, 1, 3), (39, 1, 1, 48, 48)),
        ("pacific-sst-jjas/SEAS51b*", {}, "1990-06", (0, 0, 4), (28, 1, 1, 20, 61)),
        ("us-northeast-jjas/SPEAR*", {}, "1992-05", (1, 1, 4), (31, 1, 1, 3, 3)),
    ],
)
def test_real_files(real_data, path, keys, first_start, leads, shape):
    cube = sgl.open_gcm(real_data / "gcms" / path, **keys)
    assert (str(cube.init.values[0])[:7], cube.shape) == (first_start, shape)
    assert (cube.lead[0], cube.lead[-1], cube.n_months) == leads
    assert float(abs(cube).max()) < 1e6
