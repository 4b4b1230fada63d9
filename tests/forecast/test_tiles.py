"""A wide field, fitted in tiles and blended."""

from functools import partial, partialmethod

import numpy as np
import pytest
import xarray as xr
from scipy.stats import false_discovery_control

import sgl
from sgl import InputError
from sgl.config.model import Forecast
from sgl.config.targets import GLOBE, Box, Target
from sgl.forecast import LIKENESS
from sgl.forecast.tables import skill_table
from sgl.forecast.tiles import layout
from sgl.forecast.tiles.blending import blend
from sgl.forecast.tiles.fitting import Lead
from sgl.forecast.tiles.layout import n_shares, tiles_on
from sgl.geo.grid import Grid
from sgl.run.storage.labelled import open_netcdf, spill_whole, write_netcdf
from tests.forecast.regions import TIME, N, field, following, predict, sea
from tests.forecast.test_region_leaks import AT_A_FIT, assert_same_until, rewritten

MODE, SST = sea()
LAT = np.array([0.0, 7.5])
LON = np.arange(0, 180, 7.5)  # two tiles, which overlap from 75°E to 97.5°E
WEST_ALONE, EAST_ALONE = slice(0, 67.5), slice(105, 180)


def centres(step, south=-90, north=90, west=0, east=360):
    return Grid(np.arange(south + step / 2, north, step), np.sort(np.arange(west + step / 2, east, step) % 360))


def weight_maps(grid):
    maps = np.zeros((len(tiles_on(grid)), *grid.shape))
    for one, tile in zip(maps, tiles_on(grid), strict=True):
        one[np.ix_(tile.rows, tile.columns)] = tile.weights
    return maps


def two_climates(seed=1):
    """The sea tells much of the west, and nothing of the east."""
    return field(following(MODE, np.broadcast_to(1.5 * (LON < 90), (len(LAT), len(LON))), seed), LAT, LON)


@pytest.fixture(scope="module")
def tiled():
    return predict(SST, two_climates()).isel(lead=0)


@pytest.mark.parametrize(
    ("grid", "n_tiles"),
    [
        (centres(2.5), 8),
        (Grid.regular(2.5), 8),
        (centres(2), 8),
        (centres(0.25, 0, 35, 60, 100), 1),
        (centres(2.5, -20, 20, 30, 290), 3),
        (centres(2.5, -20, 20, -100, 100), 2),
        (centres(2.5, -40, 40, -30, 60), 1),
        (centres(2.5, 40, 80, 25, 190), 1),
        (Grid.regular(30), 1),
    ],
)
def test_the_weights_add_up_to_one_and_never_jump(grid, n_tiles):
    maps = weight_maps(grid)
    assert len(maps) == n_tiles
    np.testing.assert_allclose(maps.sum(axis=0), 1)
    assert maps.min() >= 0
    is_ring = len(grid.lon) * grid.steps[1] == 360
    eastward = maps[..., np.argsort((grid.lon - grid.eastward[0]) % 360)]
    eastward = np.concatenate([eastward, eastward[..., :1]], axis=-1) if is_ring else eastward
    for axis in (1, 2):
        assert np.abs(np.diff(eastward, axis=axis)).max() <= grid.steps[0] / 14


def test_a_fine_grid_gets_smaller_tiles():
    tiles = tiles_on(centres(0.1, 0, 30, 0, 40))
    assert layout.LARGEST_TILE / 4 < max(tile.weights.size for tile in tiles) <= layout.LARGEST_TILE
    assert sum(tile.weights.sum() for tile in tiles) == pytest.approx(300 * 400)


def test_the_many_cells_around_the_poles_do_not_shrink_the_tiles_elsewhere():
    grid = centres(0.5)
    sizes = [tile.weights.size for tile in tiles_on(grid)]
    assert layout.LARGEST_TILE / 2 < np.median(sizes) <= max(sizes) <= layout.LARGEST_TILE
    np.testing.assert_allclose(weight_maps(centres(1.5)).sum(axis=0), 1)


def test_no_tiles_are_laid_out_for_a_grid_that_is_too_fine(monkeypatch):
    monkeypatch.delattr(layout, "tiles_on")
    assert n_shares(Target(name="a", variable="air", field=GLOBE, resolution=0.05), Forecast()) == 1


@pytest.mark.parametrize(
    ("box", "tiles", "expected"),
    [(GLOBE, True, 4), (GLOBE, False, 1), (Box(south=5, north=5, west=10, east=10), True, 1)],
)
def test_the_number_of_jobs_follows_from_the_keys(box, tiles, expected):
    assert n_shares(Target(name="a", variable="air", field=box), Forecast(tiles=tiles)) == expected


@pytest.mark.slow
def test_the_forecast_is_the_weighted_mean_of_each_tiles_own(tiled):
    target = two_climates()
    west, east = (
        predict(SST, target.sel(lon=side), tiles=False).isel(lead=0) for side in (slice(0, 95), slice(76, 180))
    )
    of_east = xr.DataArray(np.clip((LON - 75) / 22.5, 0, 1), {"lon": LON})
    for name in ("forecast", "outlook_forecast"):
        parts = [one[name].reindex(lon=LON, fill_value=0) for one in (west, east)]
        xr.testing.assert_allclose(tiled[name], parts[0] * (1 - of_east) + parts[1] * of_east, atol=1e-5)
    np.testing.assert_array_equal(tiled["observed"].sel(lon=west.lon), west["observed"])


def test_skill_is_tested_once_over_the_whole_map(tiled):
    passes = false_discovery_control(tiled["p_value"].values, axis=None).reshape(len(LAT), -1) <= 0.025
    has_skill = tiled["season_msess"].sel(model="sgl", month=1) > 0
    np.testing.assert_array_equal(tiled["skilful"], passes & has_skill)
    assert tiled["skilful"].sel(lon=WEST_ALONE).all() and not tiled["skilful"].sel(lon=EAST_ALONE).any()


@pytest.mark.slow
def test_the_size_of_the_blocks_that_are_verified_changes_nothing(tiled, monkeypatch):
    monkeypatch.setattr("sgl.forecast.blocks.SITES_AT_A_TIME", 5)
    monkeypatch.setattr("sgl.forecast.tiles.blending.CELLS_AT_A_TIME", 7)
    xr.testing.assert_allclose(predict(SST, two_climates()).isel(lead=0), tiled)


@pytest.mark.slow
def test_tiles_that_wait_on_disk_give_the_same_forecast(tiled, monkeypatch, tmp_path):
    monkeypatch.setattr("sgl.forecast.tiles.fitting.TILES_PER_JOB", 1)
    monkeypatch.setattr(Lead, "fit", partialmethod(Lead.fit, keep=partial(spill_whole, folder=".", simulated=True)))
    xr.testing.assert_identical(predict(SST, two_climates()).isel(lead=0), tiled)
    assert len(list(tmp_path.glob("*.nc"))) == 1


def test_blending_in_shares_gives_the_blend_of_all():
    rng = np.random.default_rng(0)
    predictors = rng.standard_normal((9, 4))

    def piece(cells):
        likeness = rng.standard_normal(9)
        pattern = [np.dot(likeness, one) / np.linalg.norm(likeness) / np.linalg.norm(one) for one in predictors.T]
        by_site = {"cell": cells, "weight": rng.random(len(cells)), "anomaly": rng.random(len(cells))}
        shared = {LIKENESS: ("season", likeness), "pattern": ("x", pattern), "uncertified": 1, "max_gap": rng.random()}
        return xr.Dataset({name: ("site", values) for name, values in by_site.items()} | shared)

    pieces = [piece(cells) for cells in ([0, 2, 3], [2, 3, 7], [3, 7, 9])]
    whole = blend(pieces).load()
    for number, share in enumerate([blend(pieces[::2]), blend([]), pieces[1]]):
        write_netcdf(f"{number}.nc", share, simulated=True)
    xr.testing.assert_allclose(blend([open_netcdf(f"{number}.nc") for number in range(3)]).load(), whole)
    at_3 = np.array([[one[name][one["cell"] == 3].item() for one in pieces] for name in ("anomaly", "weight")])
    assert whole["anomaly"][2] == pytest.approx(np.average(at_3[0], weights=at_3[1]))
    likeness = sum(one[LIKENESS].values for one in pieces)
    cosines = likeness @ predictors / np.linalg.norm(likeness) / np.linalg.norm(predictors, axis=0)
    np.testing.assert_allclose(whole["pattern"], cosines)
    assert (whole["uncertified"], whole["max_gap"]) == (3, max(one["max_gap"] for one in pieces))


@pytest.mark.slow
@pytest.mark.parametrize("east", ["constant", "blank", "late", "closed"])
def test_a_tile_with_little_to_learn_from_harms_no_other(east, tiled):
    target = two_climates()
    is_east = target.lon > 75
    if east == "constant":
        target = target.where(~is_east, 271.35)
    else:
        months = {"blank": TIME[:0], "late": TIME[160:], "closed": TIME[:200]}[east]
        target = target.where(~is_east | target.time.isin(months))
    results = predict(SST, target).isel(lead=0)
    np.testing.assert_array_equal(results["issued"], tiled["issued"])
    assert results["outlook_issued"] == TIME[-1]
    assert results["msess"].sel(model="sgl", lon=WEST_ALONE).min() > 0.4
    assert not results["skilful"].sel(lon=EAST_ALONE).any()
    assert results["outlook_forecast"].sel(lon=EAST_ALONE).isnull().all() == (east == "blank")


@pytest.mark.slow
def test_rewriting_the_future_moves_no_tiled_forecast():
    target = two_climates() + np.linspace(0, 3, N)[:, None, None]  # a trend, so that the climatology has work to do
    later_sst, later_target = (one.copy(data=rewritten(one.values, AT_A_FIT, seed=1)) for one in (SST, target))
    assert_same_until(AT_A_FIT, predict(SST, target), predict(later_sst, later_target))


@pytest.mark.slow
def test_a_dynamical_model_is_merged_in_each_tile():
    rng = np.random.default_rng(5)
    weather = rng.standard_normal((N + 1, 1, 1)) * np.where(LON < 90, 1, -1) * np.ones((len(LAT), 1))
    target = field(weather[:N] + 0.5 * rng.standard_normal((N, len(LAT), len(LON))), LAT, LON)
    starts = np.append(TIME, TIME[-1] + np.timedelta64(31, "D"))
    coords = {"init": starts, "lead": [0], "member": [0], "lat": LAT, "lon": LON}
    cube = xr.DataArray(280 + weather[:, None, None], coords, attrs={"units": "K"})
    results = predict(SST, target, gcms={"model": cube}).isel(lead=0)
    assert results["msess"].sel(model="sgl").min() > 0.5 > 0.1 > results["msess"].sel(model="statistical").max()
    parts = sum(results[f"outlook_from_{name}"] for name in ("gcms", "predictors", "own_past"))
    np.testing.assert_allclose(parts, results["outlook_forecast"] - results["outlook_normal"], atol=1e-4)


def test_one_fit_of_too_many_cells_is_refused(monkeypatch):
    monkeypatch.setattr("sgl.forecast.tiles.fitting.MOST_SITES", 40)
    with pytest.raises(InputError, match="48 cells with data.*Remove forecast.tiles"):
        predict(SST, two_climates(), tiles=False)


def test_tiles_beat_one_fit_of_the_indo_pacific_and_show_no_seam(real_data):
    sst = sgl.open_field(real_data / "ersst/*.nc", "sst", resolution=4)
    rain = sgl.open_field(real_data / "cmap-indo-pacific.nc")[:, ::2]
    tiled, whole = (
        sgl.predict({"sst": sst}, rain, leads=[1], season=3, refit_years=3, tiles=tiles, progress=False)
        for tiles in (True, False)
    )
    scores = [skill_table(one).set_index("model").loc["sgl", ["msess", "rpss"]] for one in (tiled, whole)]
    assert (scores[0] > scores[1]).all()

    def steps(results):
        """How much the chance of a dry season differs from each column of cells to the next."""
        return abs(results["p_below"].sel(model="sgl").diff("lon")).mean(["lead", "issued", "lat"])

    # A hard border between the same tiles gives 1.7.
    assert (steps(tiled) / steps(whole)).max() < 1.35
