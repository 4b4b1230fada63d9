"""Wide fields of real data: in tiles, and as one fit."""

from collections.abc import Iterator
from pathlib import Path

import xarray as xr

import sgl
from benchmarks.comparison import Row
from sgl.forecast.tables import skill_table


def rows(folder: Path) -> Iterator[Row]:
    """Three-month seasons at lead 1, from the sea."""
    sea = sgl.open_field(folder / "ersst/*.nc", "sst").load()
    fields = {
        "Indo-Pacific rain": sgl.open_field(folder / "cmap-indo-pacific.nc"),
        "The global sea": sgl.open_field(folder / "ersst/*.nc", "sst", resolution=6),
        "Pacific pressure": sgl.open_field(folder / "ncep-pacific/slp.mon.mean.nc", resolution=5),
    }
    for name, field in fields.items():
        tiled, whole = (
            sgl.predict({"sst": sea}, field, leads=[1], season=3, tiles=tiles, progress=False)
            for tiles in (True, False)
        )
        row: Row = {"problem": name, "cells": int(tiled["outlook_normal"].count())}
        for fit, results in (("tiles", tiled), ("one fit", whole)):
            scores = skill_table(results).set_index("model").loc["sgl"]
            row |= {f"{score}, {fit}": scores[score] for score in ("msess", "rpss")}
        yield row | {"seam": max(float((_steps(tiled, axis) / _steps(whole, axis)).max()) for axis in ("lat", "lon"))}


def _steps(results: xr.Dataset, axis: str) -> xr.DataArray:
    """How much the chance of "below normal" differs from each row or column of cells to the next, on average."""
    steps = abs(results["p_below"].sel(model="sgl").diff(axis))
    return steps.mean([dim for dim in steps.dims if dim != axis])
