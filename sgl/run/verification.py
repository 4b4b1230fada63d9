"""Verifying a target's leads from the files of their fits."""

from collections.abc import Sequence
from functools import partial

import xarray as xr

from sgl.config.model import Forecast
from sgl.forecast.results import in_memory, join_leads, verify_lead
from sgl.forecast.tiles.blending import blend
from sgl.run.job import in_processes
from sgl.run.storage.labelled import open_netcdf, spill
from sgl.targets.predictand import Predictand


def verify_stored_leads(
    paths: Sequence[str], predictand: Predictand, settings: Forecast, scratch: str, n_processes: int
) -> xr.Dataset:
    """`paths` has each lead's shares in turn. A region's large results stay in the folder `scratch`."""
    n_shares = len(paths) // len(settings.leads)
    keep = in_memory if predictand.sites.is_series else partial(spill, folder=scratch)

    def verify(position: int) -> xr.Dataset:
        shares = [open_netcdf(path) for path in paths[position * n_shares :][:n_shares]]
        return verify_lead(blend(shares), predictand, settings, keep)

    return join_leads(in_processes(verify, len(settings.leads), n_processes), predictand, settings)
