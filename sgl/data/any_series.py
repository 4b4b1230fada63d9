"""A target's series, from whichever kind of file it is in."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sgl.config.targets import Target
from sgl.data.container_series import read_container_series
from sgl.data.formats import is_container
from sgl.data.series.reader import read_series
from sgl.errors import InputError
from sgl.files import matching

TABLE_KEYS = ("table", "decimal", "date_order", "first_year")
CONTAINER_KEYS = ("stamps", "valid_range")


def read_any_series(options: Target) -> pd.Series:
    """Means by month number. `attrs` has "units" if they are known, and "simulated" if the file says so."""
    paths = matching(str(options.series))
    if paths and is_container(Path(paths[0])):
        _refuse_idle(options, TABLE_KEYS, "NetCDF, Zarr or GRIB")
        return read_container_series(options)
    if paths:
        _refuse_idle(options, CONTAINER_KEYS, "a table")
    return read_series(options)


def _refuse_idle(options: Target, keys: Sequence[str], kind: str) -> None:
    for key in keys:
        if getattr(options, key) is not None:
            raise InputError(f"{options.series} is {kind}, on which {key} has no effect. Remove it.")
