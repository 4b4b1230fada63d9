"""Verifying a target's leads from the files of their fits."""

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.forecast.blocks import Keep, in_memory
from sgl.forecast.results import FILLING, hindcast_months, join_leads, verify_lead
from sgl.forecast.tiles.blending import blend
from sgl.run.job import side_by_side
from sgl.run.storage.labelled import open_netcdf, spill
from sgl.targets.predictand import Predictand


def verify_stored_leads(
    paths: Sequence[str], predictand: Predictand, settings: Forecast, scratch: str, n_processes: int
) -> xr.Dataset:
    """`paths` has each lead's shares in turn. A region's large results stay in the folder `scratch`."""
    n_shares = len(paths) // len(settings.leads)
    by_lead = [paths[first : first + n_shares] for first in range(0, len(paths), n_shares)]
    keep: Keep = in_memory
    if not predictand.sites.is_series:
        issued = reduce(np.union1d, (_months_of_lead(shares, predictand) for shares in by_lead))
        keep = partial(_keep_on_disk, issued=issued, scratch=scratch)

    def verify(shares: Sequence[str]) -> xr.Dataset:
        return verify_lead(blend(list(map(open_netcdf, shares))), predictand, settings, keep)

    return join_leads(side_by_side([partial(verify, shares) for shares in by_lead], n_processes), predictand, settings)


def _months_of_lead(shares: Sequence[str], predictand: Predictand) -> np.ndarray:
    """All shares have the same, and the first is never empty."""
    with open_netcdf(shares[0]) as fitted:
        return hindcast_months(fitted, predictand)


def _keep_on_disk(block: xr.Dataset, issued: np.ndarray, scratch: str) -> xr.Dataset:
    """With the months of all leads. Filling them in later would cut each array on disk into further pieces."""
    return spill(block.reindex(issued=issued, fill_value=FILLING), scratch)
