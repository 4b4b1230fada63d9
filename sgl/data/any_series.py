"""A target's series, from whichever kind of file it is in."""

from pathlib import Path

import pandas as pd

from sgl.config.files import SERIES_KEYS
from sgl.config.targets import Target
from sgl.data.fields.series import read_container_series
from sgl.data.formats.signatures import is_container
from sgl.data.tables.reader import read_series
from sgl.errors import InputError
from sgl.files import matching

TABLE_KEYS = [key for key in SERIES_KEYS if key not in ("column", "where")]


def read_any_series(options: Target) -> pd.Series:
    """Means by month number. `attrs` has "units" if they are known, and "simulated" if the file says so."""
    return read_container_series(options) if is_in_container(options) else read_series(options)


def is_in_container(options: Target) -> bool:
    """Whether `series` is NetCDF, Zarr or GRIB. If so, the keys of a table are refused."""
    paths = matching(str(options.series))
    if not paths or not is_container(Path(paths[0])):
        return False
    for key in TABLE_KEYS:
        if getattr(options, key) is not None:
            raise InputError(f"{options.series} is NetCDF, Zarr or GRIB, on which {key} has no effect. Remove it.")
    return True
