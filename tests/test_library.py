"""`sgl.analyse`, `sgl.predict` and the plots, as a notebook calls them."""

import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg

import sgl
from sgl.plots.maps import SIGNED, STRENGTH
from sgl.preprocessing.maps import predictor_table
from tests import oracles

PLANET = sgl.simulated_planet(start=1991, end=2010, resolution=30)[["air", "uwnd"]]
CELL = {"variable": "air", "lat": 25, "lon": -35}
SERIES = PLANET["air"].sel(lat=30, lon=330)
FIT = {"taus": [0.5], "n_lambdas": 8, "delta": 1}


@pytest.fixture(scope="module")
def found():
    return sgl.analyse(PLANET, CELL, **FIT, stability={"resamples": 4})


@pytest.fixture(scope="module")
def casts():
    return sgl.predict(PLANET, CELL, leads=[1, 4], season=2, refit_years=2, stability={"resamples": 2})


def test_the_analysis_agrees_with_one_made_from_xarray_and_cvxpy():
    small = PLANET.sel(lat=[0, 30], lon=[0, 210, 300, 330])
    found = sgl.analyse(small, CELL, **FIT)
    by_month = small.groupby("time.month")
    anomalies = ((by_month - by_month.mean()).groupby("time.month") / by_month.std()).drop_vars("month")
    table = anomalies.to_dataarray().stack(column=["lat", "lon", "variable"]).astype(float)
    table = table.assign_coords(time=np.arange(240))
    table = table - xr.polyval(table.time, table.polyfit("time", 1).polyfit_coefficients)
    y = table.sel(lat=30, lon=330, variable="air").values
    others = table.isel(column=slice(-2))

    ratio = 10 ** (-found.attrs["lambda_index"] / 7)
    lambda_max = sgl.sgl_path(others.values, y, 2, 0.5, n_lambdas=1).lambda_max
    beta = oracles.cvxpy_fit(others.values, y, np.arange(14) // 2, 0.5, ratio * lambda_max)
    ours = found["coefficient"].stack(column=["lat", "lon", "variable"])
    np.testing.assert_allclose(ours, [*beta, np.nan, np.nan], atol=2e-4)
    assert found.attrs["baseline_mse"] == pytest.approx(np.mean(y[120:] ** 2), rel=1e-4)
    assert found.attrs["validation_mse"] == found["mse"].min()
    assert found.attrs["n_active_groups"] == (abs(found["coefficient"]).max("variable") > 0).sum()


def as_a_weather_service_writes_it(planet):
    planet = planet.rename(lat="latitude", lon="longitude", time="valid_time").isel(latitude=slice(None, None, -1))
    planet = planet.assign_coords(longitude=(planet.longitude + 180) % 360 - 180).sortby("longitude")
    return planet.assign_coords(valid_time=planet.valid_time + np.timedelta64(14, "D")).assign(crs=0)


SAME_QUESTION = {
    "mapping": lambda: (dict(PLANET.items()), CELL),
    "other conventions": lambda: (as_a_weather_service_writes_it(PLANET), CELL),
    "dask": lambda: (PLANET.chunk(time=50), CELL),
    "model calendar": lambda: (PLANET.convert_calendar("noleap"), SERIES.convert_calendar("noleap")),
    "selected series": lambda: (PLANET, SERIES),
    "in other units": lambda: (PLANET, (1.8 * SERIES + 32).round(4)),
    "coordinates as xarray gives them": lambda: (PLANET, CELL | {"lat": SERIES.lat, "lon": SERIES.lon}),
    "series in a mapping": lambda: (PLANET, {"series": SERIES, "name": "a/b", "units": "K"}),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", SAME_QUESTION)
def test_every_way_to_ask_gives_the_same_answer(found, case):
    again = sgl.analyse(*SAME_QUESTION[case](), **FIT)
    xr.testing.assert_allclose(again[["mse", "coefficient"]], found[["mse", "coefficient"]], atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("index", [lambda dates: dates.to_period("M"), lambda dates: dates.date])
def test_a_copy_of_a_cell_with_no_place_is_warned_of(index):
    series = SERIES.to_series()
    with pytest.warns(UserWarning, match="a copy of its strongest predictor, air at 30°N 30°W"):
        sgl.analyse(PLANET, series.set_axis(index(series.index)), **FIT)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["point", "box", "selected"])
def test_a_target_from_a_coarsened_predictor_keeps_its_own_values_and_is_left_out(kind):
    fine = sgl.simulated_planet(start=1991, end=2010, resolution=10)[["air"]]
    fine.to_netcdf("fine.nc")
    cell = fine["air"].sel(lat=20, lon=320)
    target = {
        "point": {"variable": "air", "path": "fine.nc", "lat": 20, "lon": 320},
        "box": {"variable": "air", "path": "fine.nc", "box": {"south": 19, "north": 21, "west": 319, "east": 321}},
        "selected": cell,
    }[kind]
    absent = sgl.analyse(fine, target, resolution=30, **FIT)["coefficient"].isnull()
    assert absent.sum() == absent.sel(lat=30, lon=330).sum() == 1
    casts = sgl.predict(fine, target, resolution=30, leads=1, refit_years=9).sel(lead=1)
    np.testing.assert_allclose(casts["observed"], cell.sel(time=casts["valid"]), rtol=1e-6)


def test_a_station_keeps_the_cell_that_it_stands_in():
    station = SERIES + np.random.default_rng(0).normal(0, 0.3, 240)
    assert sgl.analyse(PLANET, station, **FIT)["coefficient"].notnull().all()


@pytest.mark.slow
@pytest.mark.parametrize("with_a_field", [True, False])
def test_an_index_is_a_predictor_with_no_place(with_a_field):
    index, noise = (
        SERIES.drop_vars(["lat", "lon"]).copy(data=one) for one in np.random.default_rng(0).normal(size=(2, 240))
    )
    index[7] = np.nan
    predictors = xr.Dataset({"wwv": index[3:]} | ({"air": PLANET["air"][3:]} if with_a_field else {}))
    target = index.fillna(0) + 0.5 * noise
    found = sgl.analyse(predictors, target, **FIT, stability={"resamples": 2})
    assert found.attrs["strongest"][0].startswith("the index wwv (+0.")
    assert (found.attrs["n_groups"], found.attrs["start"]) == (1 + 84 * with_a_field, "1991-04")
    assert found["index_frequency"].sel(index="wwv") == 1
    for plot in (sgl.plots.support_map, sgl.plots.variable_maps, sgl.plots.stability_map):
        assert plot(found).get_supxlabel().startswith("Indices: wwv ")
    casts = sgl.predict(predictors, target, leads=1, refit_years=9)
    assert "wwv" in [
        label.get_text() for axes in sgl.plots.forecast_maps(casts).axes for label in axes.get_yticklabels()
    ]


@pytest.mark.slow
def test_a_daily_target_is_averaged_and_its_gaps_left_out():
    daily = SERIES.resample(time="D").ffill().drop_sel(time=pd.date_range("2000-03-01", "2000-03-20"))
    found = sgl.analyse(PLANET, daily.drop_vars(["lat", "lon"]), start=1992, **FIT)
    assert (found.attrs["start"], found.attrs["end"], found.attrs["n_samples"]) == ("1992-01", "2010-11", 226)


@pytest.mark.slow
def test_the_inputs_are_left_as_they_were():
    planet, keys = PLANET.copy(deep=True), {"series": SERIES.copy(), "name": "a"}
    sgl.predict(planet, keys, leads=1, refit_years=9)
    xr.testing.assert_identical(planet, PLANET)
    assert list(keys) == ["series", "name"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("predictors", "target", "keys", "message"),
    [
        (PLANET, CELL, {"n_lambda": 3}, "analyse: unknown key 'n_lambda'. Did you mean 'n_lambdas'"),
        (PLANET, CELL, {"taus": np.array([0, 2])}, r"taus\[1\]: it should be less than or equal to 1"),
        (PLANET, CELL | {"variable": "sst"}, {}, r"'sst' is not among the predictors \(air, uwnd\)"),
        (PLANET, {"variable": "air", "lat": 3}, {}, "both lat and lon"),
        (PLANET, PLANET["air"], {}, "must be one series along time"),
        (PLANET, SERIES.values, {}, "The target is a ndarray"),
        (PLANET, SERIES.drop_vars("time"), {}, "has no dates"),
        (PLANET, SERIES[:20], {}, "has 20 whole months"),
        (PLANET.drop_isel(time=30), CELL, {}, "The predictor air lacks 1993-07"),
        (PLANET.where(PLANET.time != PLANET.time[30]), CELL, {}, "The predictor air lacks 1993-07"),
        (PLANET.expand_dims(level=[500, 850]), CELL, {}, "2 values of level"),
        ({"air": PLANET["air"].values}, CELL, {}, "Give a DataArray"),
        ([PLANET["air"]], CELL, {}, "Give a Dataset"),
        ({}, CELL, {}, "no variable"),
        (PLANET.sel(lat=slice(60, -60)), CELL, {}, "no values along lat"),
        (PLANET, SERIES.to_dataset(), {}, "The target is a Dataset"),
    ],
)
def test_bad_input_is_explained(predictors, target, keys, message):
    with pytest.raises(sgl.InputError, match=message):
        sgl.analyse(predictors, target, **keys)


def test_the_strongest_predictors_are_ranked_by_size_with_their_distance(found):
    maps = found["coefficient"] * 0
    maps.loc["air", 30, 0], maps.loc["uwnd", -60, 330] = 0.1, -0.5
    table = predictor_table(maps.to_dataset(), 30, 330)
    assert table.values.tolist()[0] == ["uwnd", "60°S 30°W", -60, 330, -0.5, round(6371 * np.pi / 2)]


def test_uncertified_fits_are_left_out_of_the_choice_and_reported():
    with pytest.warns(UserWarning, match="fits missed fit.tol and were left out"):
        starved = sgl.analyse(PLANET, CELL, **FIT, tol=1e-300, max_iter=1)
    assert starved["converged"].sel(tau=0.5, lambda_index=starved.attrs["lambda_index"])
    assert starved["mse"].min() < starved.attrs["validation_mse"]
    assert starved.attrs["max_gap"] == starved["gap"].max() > 1e-8


def test_a_lambda_at_the_edge_of_the_grid_warns():
    with pytest.warns(UserWarning, match="lower edge"):
        sgl.analyse(PLANET, CELL, taus=1, n_lambdas=2, delta=0.1)


@pytest.mark.slow
def test_forecasts_are_dated_and_observed_in_the_targets_units(casts):
    assert casts["forecast"].dims == ("model", "lead", "issued")
    assert casts["msess"].dims == ("model", "lead")
    assert casts["forecast"].units == casts["outlook_low"].units == "degC"
    one = casts.sel(lead=4, issued="2005-11-01")
    assert [str(one[name].values)[:7] for name in ("valid", "valid_end", "trained")] == [
        "2006-03",
        "2006-04",
        "2005-01",
    ]
    assert float(one["observed"]) == pytest.approx(float(SERIES.sel(time=slice("2006-03", "2006-04")).mean()))
    assert casts["outlook_valid_end"].dt.strftime("%Y-%m").values.tolist() == ["2011-02", "2011-05"]
    assert (
        casts["n"].sel(model="sgl").values.tolist() == casts["observed"].count("issued").values.tolist() == [118, 115]
    )


@pytest.mark.slow
def test_the_outlook_is_what_a_hindcast_from_that_month_would_be(casts):
    then = sgl.predict(PLANET, CELL, leads=[1, 4], season=2, refit_years=2, end="2009-01")
    hindcast = casts.sel(model="sgl", issued="2009-01-01")
    for name in ("forecast", "low", "p_above", "upper_tercile"):
        np.testing.assert_allclose(then[f"outlook_{name}"], hindcast[name], rtol=1e-5)


@pytest.mark.slow
def test_forecasts_keep_to_the_targets_limits_and_may_use_its_own_cell():
    limits = {"box": {"south": 0, "north": 30, "west": -60, "east": -30}}
    offered = sgl.predict(PLANET, CELL | {"predictors": limits}, leads=1, refit_years=9)["coefficient"].notnull()
    assert int(offered.sum()) == int(offered.sel(lat=[0, 30], lon=[300, 330]).sum()) == 8


@pytest.mark.slow
def test_a_model_run_from_year_one():
    early = PLANET.assign_coords(time=xr.date_range("0001", periods=240, freq="MS", calendar="360_day"))
    casts = sgl.predict(early, CELL, leads=1, refit_years=9)
    assert str(casts["outlook_valid"].values[0]).startswith("0021-01")


@pytest.mark.slow
@pytest.mark.parametrize(("terminal", "notebook"), [(False, False), (True, False), (False, True)])
def test_progress_is_shown_only_where_someone_watches(terminal, notebook, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    if notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    sgl.analyse(PLANET, CELL, **FIT)
    sgl.predict(PLANET, CELL, leads=1, refit_years=9)
    printed = capsys.readouterr().err
    assert ("analysis: 100%" in printed, "Forecasts: 100%" in printed) == (terminal or notebook,) * 2


@pytest.mark.slow
def test_results_survive_netcdf_and_are_drawn_as_simulated_without_touching_the_users_style(found, casts):
    before = dict(mpl.rcParams)
    for results, plot in [(found, sgl.plots.variable_maps), (casts, sgl.plots.hindcasts)]:
        results.to_netcdf("results.nc")
        stored = xr.load_dataset("results.nc")
        for name, values in results.variables.items():
            np.testing.assert_array_equal(stored[name], values)
        figure = plot(stored)
        assert figure.get_suptitle().startswith("SIMULATED DATA · air: ")
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert dict(mpl.rcParams) == before


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["skill", "hindcasts", "reliability", "forecast_maps", "stability_map"])
def test_one_selected_lead_can_be_drawn(casts, plot):
    assert getattr(sgl.plots, plot)(casts.sel(lead=4)).axes[0].has_data()


def test_a_plot_names_the_call_that_it_needs(found, casts):
    with pytest.raises(sgl.InputError, match="what sgl.predict returns"):
        sgl.plots.skill(found)
    with pytest.raises(sgl.InputError, match="what sgl.analyse returns"):
        sgl.plots.support_map(casts)


def colour_at(figure, lat, lon):
    """Of the first panel as it is really drawn, with cartopy's own idea of where a place is."""
    import cartopy.crs as ccrs

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    axes = figure.axes[0]
    x, y = axes.transData.transform(axes.projection.transform_point(lon, lat, ccrs.PlateCarree()))
    return np.asarray(canvas.buffer_rgba())[-round(y), round(x), :3] / 255


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["support_map", "variable_maps", "forecast_maps", "stability_map"])
def test_maps_draw_a_cell_where_it_is(found, casts, plot):
    results = (casts if plot == "forecast_maps" else found).copy(deep=True)
    for name in ("coefficient", "frequency"):
        results[name][:] = 0
        results[name].loc[{"lat": -30, "lon": 240}] = 1
    results["pattern"] = results["coefficient"].isel(months_back=0, missing_dims="ignore").copy()
    if plot == "forecast_maps":
        results["coefficient"][:] = 0
    figure = getattr(sgl.plots, plot)(results)
    darkest = {"variable_maps": SIGNED, "forecast_maps": mpl.colormaps["RdBu_r"]}.get(plot, STRENGTH)(1.0)
    np.testing.assert_allclose(colour_at(figure, -30, -120), darkest[:3], atol=0.01)
    assert colour_at(figure, 22, -128).min() > 0.99  # open sea, mirrored north to south
    assert colour_at(figure, 30, -30) == pytest.approx([0, 0x57 / 255, 0xE7 / 255], abs=0.01)  # the target
    assert colour_at(figure, 62, 100) == pytest.approx([0xF0 / 255, 0xED / 255, 0xE6 / 255], abs=0.01)  # Siberia


def test_charts_draw_the_numbers_of_the_result(found, casts):
    lines = {line.get_label(): line for line in sgl.plots.skill(casts).axes[0].lines}
    np.testing.assert_array_equal(lines["Ridge"].get_ydata(), casts["msess"].sel(model="ridge"))

    lines = {line.get_label(): line for line in sgl.plots.hindcasts(casts).axes[1].lines}
    at_lead = casts.sel(lead=4).dropna("issued", subset=["observed"])
    normal = at_lead["forecast"].sel(model="climatology")
    np.testing.assert_allclose(lines["Observed"].get_ydata(), at_lead["observed"] - normal)
    assert lines["Observed"].get_xdata()[0] == pytest.approx(2001 + 4.5 / 12)

    ours = at_lead.sel(model="sgl")
    bins = (ours["observed_tercile"] == "above").groupby((10 * ours["p_above"]).astype(int)).mean()
    for shown in (casts, casts.drop_dims("bin")):  # the latter as the second release returned it
        dots = sgl.plots.reliability(shown).axes[5].collections[0].get_offsets()
        np.testing.assert_allclose(np.ma.compress_rows(dots)[:, 1], bins)

    (star,) = (line for line in sgl.plots.cv_error(found).axes[0].lines if line.get_label() == "chosen")
    assert star.get_xydata()[0] == pytest.approx([10 ** (-found.attrs["lambda_index"] / 7), found["mse"].values.min()])
