"""A user's own folder of monthly GeoTIFFs."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine

import sgl
from sgl.cli import main
from sgl.config.targets import Target
from sgl.data.formats import geotiff_series
from sgl.errors import InputError
from sgl.months import months_of
from sgl.targets.sampling import sample_target
from tests.fine_sources import write_geotiff

MONTHS = pd.period_range("2001-11", periods=3, freq="M")
RAIN = np.random.default_rng(0).integers(0, 900, (3, 40, 50)).astype("f4")
RAIN[:, 3, 4] = np.nan


def write_all(name="rain.{:%Y.%m}.tif", values=RAIN, **options):
    files = [Path("tifs", name.format(month.start_time)) for month in MONTHS]
    for file, one in zip(files, values, strict=True):
        write_geotiff(file, one, **{"west": -2, "north": 10, "step": 0.1, "driver": "GTiff"} | options)
    return files


def packed():
    for file in write_all(values=np.nan_to_num(10 * RAIN, nan=65535).astype("u2"), nodata=65535):
        with rasterio.open(file, "r+") as stored:
            stored.scales = [0.1]


def gzipped():
    for file in write_all():
        Path(f"{file}.gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()


def as_points():
    for file in write_all():
        with rasterio.open(file, "r+") as stored:
            stored.update_tags(AREA_OR_POINT="Point")


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        write_all,
        lambda: write_all(
            "{0:%Y}/p_{0:%Y%m}01.TIF", tiled=True, blockxsize=16, blockysize=16, compress="deflate", predictor=3
        ),
        lambda: write_all("chirps-v3.0.{:%Y.%m}.cog", driver="COG", bigtiff="yes"),
        lambda: write_all(values=RAIN[:, ::-1], transform=Affine(0.1, 0, -2, 0, 0.1, 6)),
        packed,
        gzipped,
        as_points,
    ],
)
def test_every_kind_gives_the_same_field(write):
    write()
    Path("tifs/readme.txt").touch()
    field = sgl.open_field("tifs", "rain")
    assert field["time"].to_index().to_period("M").equals(MONTHS)
    on_the_files_grid = field.sel(
        lat=np.round(9.95 - np.arange(40) / 10, 2), lon=np.round((np.arange(50) / 10 - 1.95) % 360, 2)
    )
    np.testing.assert_allclose(on_the_files_grid, RAIN, rtol=1e-6)


@pytest.mark.parametrize("path", ["tifs", "tifs/*.tif"])
def test_inspect_shows_them(path, capsys):
    write_all()
    main(["inspect", path])
    printed = capsys.readouterr().out
    assert "3 monthly GeoTIFFs" in printed and "2001-11" in printed


def test_a_target_reads_only_its_window(monkeypatch):
    time = pd.date_range("2001", periods=40, freq="MS")
    values = np.random.default_rng(0).gamma(2, 50, (40, 30, 30)).astype("f4")
    for month, one in zip(time, values, strict=True):
        write_geotiff(Path(f"tifs/chirps-v3.0.{month:%Y.%m}.tif"), one, west=20, north=10, step=1, driver="GTiff")
    shapes = set()
    read = geotiff_series.read_geotiff
    monkeypatch.setattr(
        geotiff_series, "read_geotiff", lambda *given: (one := read(*given), shapes.add(one.values.shape))[0]
    )
    sample = sample_target(Target(name="t", path="tifs/", lat=-1.3, lon=36.8), months_of(time)).values
    np.testing.assert_allclose(sample, values[:, 11, 16])
    assert (shapes, sample.attrs["units"]) == ({(6, 6)}, "mm/month")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda files: files[1].rename("tifs/rain.2001.12.11.tif"), "names no single month"),
        (lambda files: files[1].rename("tifs/rain.200111.tif"), "both for 2001-11"),
        (lambda files: files[1].rename("tifs/other.2001.12.tif"), "two products"),
        (lambda files: files[1].write_bytes(files[1].read_bytes()[:900]), "2001.12.tif is not a readable GeoTIFF"),
        (lambda files: write_geotiff(files[1], RAIN[0], west=5, north=10, step=0.1), "on another grid"),
        (lambda files: write_all(crs="EPSG:32737"), "not on rows of latitude"),
    ],
)
def test_refusals_name_the_file(spoil, message):
    spoil(write_all())
    with pytest.raises(InputError, match=message):
        sgl.open_field("tifs", "rain")
