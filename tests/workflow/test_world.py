"""`sgl forecast world`, from a source that has only land."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks.noaa_layout import HEADERS, psl_dataset, write
from sgl import open_field, predict
from sgl.geo.coastlines import land_share
from sgl.geo.grid import Grid
from tests.mirror import mirror
from tests.stand_ins import live_sources
from tests.workflow.running import jobs, sgl

LAST_MONTH = pd.Period.now("M") - 1
N_MONTHS = 192
GRID = Grid(np.arange(-84, 90, 12.0), np.arange(6, 360, 12.0))
IS_LAND = (land_share(GRID) > 0.5) & (GRID.lat > -60)[:, None]
FORECAST = {"leads": [1, 2], "season": 3, "refit_years": 10}


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    sea = live_sources(str(LAST_MONTH), N_MONTHS)["ersst/sst.mnmean.nc"]
    swing = np.roll(sea["sst"].sel(lon=210).mean("lat").to_numpy() - 25, 2)[:, None, None]
    noise = np.random.default_rng(0).standard_normal((N_MONTHS, *GRID.shape))
    rain = np.where(IS_LAND, 3 * np.exp(0.3 * (swing * np.sin(np.radians(GRID.lon)) + noise)), np.nan)
    first = str(LAST_MONTH - (N_MONTHS - 1))
    write(sea, folder / "served/sst.mnmean.nc")
    write(psl_dataset("precip", rain, GRID.lat, GRID.lon, first, HEADERS["gpcp"]), folder / "served/precip.mon.mean.nc")
    with mirror(folder / "served") as (url, _):
        keys = {"data": {"mirrors": {"ersst": [url], "gpcp": [url]}}, "forecast": FORECAST}
        (folder / "more.yaml").write_text(json.dumps(keys))
        printed = sgl(folder, ["forecast", "the", "World", "--configfile", "more.yaml"])
    project = folder / "forecasts"
    files = project / "results/seasonal/world-rain/forecast"
    return SimpleNamespace(project=project, files=files, printed=" ".join(printed.split()))


def test_the_world_is_one_map_of_the_land_made_by_many_jobs(world):
    assert world.printed.startswith("Place: the whole world")
    assert "Rain around the world: " in world.printed
    assert f"{IS_LAND.sum()} cells in the whole world" in world.printed
    assert jobs((world.project / "logs/snakemake.log").read_text("utf-8"))["issue_region_forecasts"] == 2 * 4
    outlook = xr.load_dataset(world.files / "outlook.nc")
    np.testing.assert_array_equal(outlook["forecast"].notnull().all("lead"), IS_LAND)
    assert 'class="explorer"' in (world.project / "results/seasonal/report.html").read_text("utf-8")


def test_the_files_hold_the_librarys_numbers(world):
    sea, rain = (open_field(world.project / f"resources/{name}.mon.mean.nc") for name in ("ersst/sst", "gpcp/precip"))
    results = predict({"sst": sea}, rain, **FORECAST)
    for file, prefix, names in (
        ("hindcast", "", ["forecast", "p_below"]),
        ("skill", "", ["msess", "season_rpss", "reliability_forecast"]),
        ("outlook", "outlook_", ["p_above", "track_hits"]),
        ("outlook", "", ["skilful"]),
        ("pattern", "", ["pattern"]),
    ):
        stored = xr.load_dataset(world.files / f"{file}.nc")
        for name in names:
            np.testing.assert_allclose(stored[name], results[prefix + name], rtol=1e-4, atol=1e-5, err_msg=name)
