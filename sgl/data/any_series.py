"""A target's series, from whichever kind of file it is in."""

from pathlib import Path

import pandas as pd

from sgl.config.files import SERIES_KEYS
from sgl.config.targets import Target
from sgl.data.container_series import read_container_series
from sgl.data.formats import is_container
from sgl.data.series.reader import read_series
from sgl.errors import InputError
from sgl.files import matching

TABLE_KEYS = [key for key in SERIES_KEYS if key not in ("column", "where")]


def read_any_series(options: Target) -> pd.Series:
    """Means by month number. `attrs` has "units" if they are known, and "simulated" if the file says so."""
    paths = matching(str(options.series))
    if paths and is_container(Path(paths[0])):
        for key in TABLE_KEYS:
            if getattr(options, key) is not None:
                raise InputError(f"{options.series} is NetCDF, Zarr or GRIB, on which {key} has no effect. Remove it.")
        return read_container_series(options)
    return read_series(options)
