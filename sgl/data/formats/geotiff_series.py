"""A folder of GeoTIFFs with a month each, as one dataset. The files' names give the months."""

import gzip
import re
from collections.abc import Sequence
from pathlib import Path
from typing import IO, cast

import dask
import dask.array
import numpy as np
import xarray as xr

from sgl.data.formats.geotiff import Map, read_geotiff
from sgl.data.formats.signatures import is_container
from sgl.errors import DamagedFileError, InputError
from sgl.geo.grid import Grid, lat_lon_attributes
from sgl.geo.windows import Window
from sgl.months import NUMPY_EPOCH, month_label

ENDINGS = (".tif", ".tiff", ".cog", ".tif.gz")
# As 2024.07, 2024_07 or 202407, perhaps with the first day after it.
MONTH_IN_A_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[._-]?(0[1-9]|1[0-2])(?:[._-]?01)?(?![._-]?\d)")
CHIRPS_ATTRS = {"long_name": "precipitation", "units": "mm/month"}


def geotiffs_among(paths: Sequence[str]) -> list[Path]:
    """Each path is a file, or a folder that may have folders of its own. Beside other gridded files, none count."""
    if any(is_container(Path(path)) for path in paths if not path.lower().endswith(ENDINGS)):
        return []
    files = [file for path in map(Path, paths) for file in (path.rglob("*") if path.is_dir() else [path])]
    return sorted(file for file in files if file.name.lower().endswith(ENDINGS) and not file.name.startswith("."))


def open_geotiffs(files: Sequence[Path], name: str, window: Window | None) -> xr.Dataset:
    """Lazily, and with the months as numbers. A GeoTIFF does not name its variable, so any `name` will do."""
    by_month = _by_month(files)
    first = _read(files[0], window)

    def values_of(file: Path) -> np.ndarray:
        one = _read(file, window)
        if not Grid(one.lat, one.lon).matches(Grid(first.lat, first.lon)):
            raise InputError(f"{file} is on another grid than {files[0].name}. Keep only files of one product.")
        return one.values

    maps = [
        dask.array.from_delayed(dask.delayed(values_of)(file), first.values.shape, "f4") for file in by_month.values()
    ]
    attrs = CHIRPS_ATTRS if files[0].name.lower().startswith("chirps") else {}
    return monthly_maps(dask.array.stack(maps), list(by_month), first, attrs).to_dataset(name=name)


def monthly_maps(values: dask.array.Array, months: Sequence[int], like: Map, attrs: dict[str, str]) -> xr.DataArray:
    days = (np.array(months) - NUMPY_EPOCH).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    coords = {"time": ("time", days, {"units": "days since 1970-01-01", "calendar": "proleptic_gregorian"})}
    coords |= {axis: (axis, getattr(like, axis), of_axis) for axis, of_axis in lat_lon_attributes().items()}
    return xr.DataArray(values, coords, attrs=attrs | ({"simulated": "true"} if like.is_simulated else {}))


def month_in(name: str) -> int | None:
    found = MONTH_IN_A_NAME.search(name)
    return 12 * int(found[1]) + int(found[2]) - 1 if found else None


def _by_month(files: Sequence[Path]) -> dict[int, Path]:
    by_month: dict[int, Path] = {}
    for file in files:
        if (month := month_in(file.name)) is None:
            raise InputError(
                f"{file} names no single month. Name each file as rain.2024.07.tif, or use a glob as path."
            )
        if month in by_month:
            raise InputError(f"{by_month[month]} and {file} are both for {month_label(month)}. Keep one a month.")
        # Such as versions 2 and 3 of CHIRPS, of which the older is drier.
        if _product(file) != _product(files[0]):
            raise InputError(f"{files[0].name} and {file.name} seem to be of two products. Choose one with a glob.")
        by_month[month] = file
    return dict(sorted(by_month.items()))


def _product(file: Path) -> str:
    return MONTH_IN_A_NAME.split(file.name.lower())[0]


def _read(file: Path, window: Window | None) -> Map:
    try:
        with gzip.open(file) if file.suffix == ".gz" else file.open("rb") as stream:
            return read_geotiff(cast(IO[bytes], stream), str(file), window)
    except OSError as error:
        raise DamagedFileError(f"{file} cannot be read ({error.strerror or error}). Copy it again.") from None
