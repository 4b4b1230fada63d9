"""Forecasts of rain from one value a year: their skill on real seasons, and what they make of noise."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import sgl
from benchmarks.comparison import Row
from sgl.season import Season

GPCC = "gpcc-africa-precip.nc"
CMAP = "cmap-indo-pacific.nc"
YEARS = np.arange(1982, 2016)
# The file, the season, and the south, north, west and east of a box.
REGIONS = (
    (GPCC, "Oct-Dec", -10, 5, 30, 45),
    (GPCC, "Mar-May", -10, 5, 30, 45),
    (GPCC, "Dec-Feb", -30, -12, 20, 38),
    (GPCC, "Jul-Sep", 8, 18, 0, 35),
    (CMAP, "Sep-Nov", -10, 5, 100, 135),
    (CMAP, "Feb-Apr", 5, 20, 115, 130),
    (CMAP, "Jun-Sep", 8, 20, 70, 88),
)
CELLS_PER_REGION = 3
N_NOISES = 21
BOLD = 0.45


def rows(data: Path) -> Iterator[Row]:
    """At lead 2, from the sea."""
    sea = sgl.open_field(data / "ersst5-40-modes.nc", "sst", start=1975, end=2015, resolution=10)
    rng = np.random.default_rng(1)
    fields = [_seasons(data / file, Season.parse(covers), *box) for file, covers, *box in REGIONS]
    cells = [cell for field in fields for cell in _wet_cells(field, rng)]
    noises = [
        {"series": pd.Series(rng.gamma(8, 40, len(YEARS)), YEARS), "covers": "Oct-Dec", "units": "mm"}
        for _ in range(N_NOISES)
    ]
    yield _scores("regions", sea, fields)
    for name, targets in (("single cells", cells), ("simulated noise", noises)):
        yield _scores(name, sea, targets)
        yield _scores(f"{name}, model: single", sea, targets, model="single")


def _seasons(path: Path, season: Season, south: float, north: float, west: float, east: float) -> xr.DataArray:
    monthly = sgl.open_field(path, "precip", start=int(YEARS[0]), end=int(YEARS[-1]))
    monthly = monthly.sel(lat=slice(south, north), lon=slice(west, east))
    means = monthly.rolling(time=season.length).mean().shift(time=1 - season.length)
    means = means.sel(time=means["time"].dt.month == season.first).dropna("time", how="all")
    return means.assign_attrs(covers=str(season), units="mm/day" if path.name == CMAP else "mm/month")


def _wet_cells(field: xr.DataArray, rng: np.random.Generator) -> Iterator[xr.DataArray]:
    """Chosen at random from the wetter half, each without its place and so without neighbours."""
    cells = field.stack(cell=("lat", "lon")).dropna("cell").drop_vars(["cell", "lat", "lon"])
    means = cells.mean("time").to_numpy()
    for position in rng.choice(np.flatnonzero(means > np.median(means)), CELLS_PER_REGION, replace=False):
        yield cells.isel(cell=position)


def _scores(name: str, sea: xr.DataArray, targets: list[Any], **keys: Any) -> Row:
    by_target = []
    for target in targets:
        ours = sgl.predict({"sst": sea}, target, leads=[2], progress=False, **keys).sel(model="sgl")
        chances = np.fmax(ours["p_below"].to_numpy(), ours["p_above"].to_numpy())
        scores = {score: float(ours[score].mean()) for score in ("msess", "rpss", "coverage")}
        by_target.append(scores | {"bold leans": np.mean(chances[np.isfinite(chances)] >= BOLD)})
    return {"problem": name, "targets": len(targets), **pd.DataFrame(by_target).mean().to_dict()}
