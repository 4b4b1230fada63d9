"""A region as the forecasts take it: many sites, which are the cells of a field or the stations of a network."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from sgl.geo.grid import Grid
from sgl.months import months_of
from sgl.targets.metadata import Metadata
from sgl.targets.rain import Rain

FEWEST_SITE_MONTHS = 120


@dataclass(frozen=True)
class Region:
    """`observed` is on (time, lat, lon) or (time, station), over the predictors' months, with NaN in its gaps.

    `left_out` has a line for each station that gets no forecast. The rest is as in a `TargetSeries`.
    """

    metadata: Metadata
    observed: xr.DataArray
    grid: Grid
    allowed: np.ndarray
    rain: Rain | None = None
    thresholds: Sequence[str] = ()
    left_out: Sequence[str] = ()

    @property
    def months(self) -> np.ndarray:
        return months_of(self.observed["time"])

    @property
    def n_known_months(self) -> int:
        return int(np.isfinite(self.values).any(axis=1).sum())

    @cached_property
    def values(self) -> np.ndarray:
        """On (month, site), for the sites that have any value.

        Those that are too short stay in, so that no forecast depends on how long another site's record goes on.
        """
        return self.observed.to_numpy()[:, self._counts > 0].astype(float)

    @property
    def is_reported(self) -> np.ndarray:
        """Which columns of `values` are long enough for a forecast of their own."""
        return self._counts[self._counts > 0] >= FEWEST_SITE_MONTHS

    def placed(self, results: xr.Dataset) -> xr.Dataset:
        """With `site`, which runs over the reported sites, turned into `station`, or into `lat` and `lon`."""
        is_long = self._counts >= FEWEST_SITE_MONTHS
        places = self.observed.isel(time=0, drop=True)
        if "station" in places.dims:
            return results.rename(site="station").assign_coords(places[is_long].coords)
        placed = results.drop_dims("site").assign_coords(places.coords)
        for name, values in results.data_vars.items():
            if "site" in values.dims:
                blank = np.nan if values.dtype.kind == "f" else 0
                maps = np.full((*values.shape[:-1], *is_long.shape), blank, values.dtype)
                maps[..., is_long] = values.to_numpy()
                placed[name] = (*values.dims[:-1], "lat", "lon"), maps, values.attrs
        return placed

    @cached_property
    def _counts(self) -> np.ndarray:
        return np.isfinite(self.observed.to_numpy()).sum(axis=0)
