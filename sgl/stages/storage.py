"""Writing results: whole or not at all, with the format version and any "simulated" label on each."""

import errno
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from sgl.files import FORMAT_VERSION, replacing


def write_netcdf(path: str, dataset: xr.Dataset, simulated: bool, compress: bool = False) -> None:
    attrs = {"Conventions": "CF-1.11", "format_version": FORMAT_VERSION}
    if simulated:
        attrs |= {"simulated": "true", "comment": "SIMULATED data: not observations"}
    encoding: dict[Any, Any] = {
        name: {"_FillValue": None} for name in dataset.coords if dataset[name].dtype.kind == "f"
    }
    encoding |= {name: {"zlib": compress} for name in dataset.data_vars}
    with replacing(path) as scratch:
        try:
            dataset.drop_encoding().assign_attrs(attrs).to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        except (RuntimeError, OSError) as error:  # NetCDF calls a full disk an "HDF error"
            if shutil.disk_usage(Path(path).parent).free < 2**20:
                raise OSError(errno.ENOSPC, "No space left on device") from error
            raise


def write_csv(path: str, table: pd.DataFrame, simulated: bool) -> None:
    table = table.assign(data="simulated") if simulated else table
    with replacing(path) as scratch:
        table.map(_as_text_to_spreadsheets).to_csv(scratch, index=False, float_format="%.10g")


def _as_text_to_spreadsheets(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell
