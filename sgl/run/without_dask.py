"""Imported first by a job that reads nothing in chunks. xarray loads dask if it can, and that takes half a second."""

import sys

if "xarray" not in sys.modules:  # or it has seen dask already, and would fail without it
    sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
