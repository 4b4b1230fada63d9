"""Verifying a target's leads from the files of their fits."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import xarray as xr

from sgl.config.model import Forecast
from sgl.forecast.blocks import in_memory
from sgl.forecast.results import join_leads, verify_lead
from sgl.forecast.tiles.blending import blend
from sgl.run.job import side_by_side
from sgl.run.storage.labelled import open_netcdf, spill
from sgl.targets.predictand import Predictand

SCRATCH = "verifying-"


def scratch_folder(work: Path) -> TemporaryDirectory[str]:
    """Within a target's folder `work`. A job that was killed has left its own there, which may hold gigabytes."""
    for stale in work.glob(f"{SCRATCH}*"):
        shutil.rmtree(stale, ignore_errors=True)
    return TemporaryDirectory(prefix=SCRATCH, dir=work)


def verify_stored_leads(
    paths: Sequence[str], predictand: Predictand, settings: Forecast, scratch: str, n_processes: int
) -> xr.Dataset:
    """`paths` has each lead's shares in turn. A region's large results stay in the folder `scratch`."""
    n_shares = len(paths) // len(settings.leads)
    keep = in_memory if predictand.sites.is_series else partial(spill, folder=scratch)

    def verify(shares: Sequence[str]) -> xr.Dataset:
        return verify_lead(blend(list(map(open_netcdf, shares))), predictand, settings, keep)

    tasks = [partial(verify, paths[first : first + n_shares]) for first in range(0, len(paths), n_shares)]
    return join_leads(side_by_side(tasks, n_processes), predictand, settings)
