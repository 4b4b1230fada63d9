"""Fitting one lead of any target: as a whole, or tile by tile."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import xarray as xr

from sgl.config.model import Fit, Forecast
from sgl.errors import InputError
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.hindcast import fit_lead, problem_for
from sgl.forecast.models import with_model
from sgl.forecast.problem import ForecastProblem
from sgl.forecast.tiles.blending import as_piece, blend
from sgl.forecast.tiles.layout import TILES_PER_JOB, Tile, tiles_of
from sgl.targets.cells import MOST_SITES
from sgl.targets.predictand import Predictand


@dataclass(frozen=True)
class Lead:
    """All that one lead of a target is fitted from. See `problem_for`."""

    predictand: Predictand
    predictors: Predictors
    fields: Mapping[str, xr.DataArray]
    lead: int
    settings: Forecast
    limits: Fit
    gcms: Mapping[str, xr.DataArray]

    def problem(self, tile: Predictand | None = None) -> ForecastProblem:
        """That of the whole target, or of one of its tiles."""
        settings = with_model(self.settings, len(self.predictand.sites)) if tile else self.settings
        predictand = tile or self.predictand
        return problem_for(predictand, self.predictors, self.fields, self.lead, settings, self.limits, self.gcms)

    def count_windows(self) -> int:
        """For a progress bar. It refuses a lead that the record is too short for."""
        tiles = tiles_of(self.predictand, self.settings)
        problem = self.problem(tiles[0].cut_from(self.predictand) if tiles else None)
        return (len(problem.hindcast_blocks) + 1) * max(len(tiles), 1)

    def fit(
        self,
        share: int = 0,
        n_shares: int = 1,
        after_each_window: Callable[[], object] = lambda: None,
        keep: Callable[[xr.Dataset], xr.Dataset] = lambda piece: piece,
    ) -> xr.Dataset:
        """One job's share, which may be empty. The `blend` of all shares is the whole.

        A fine grid may give a share more tiles than were planned. Those go to `keep`, which may leave them on disk.
        """
        if tiles := tiles_of(self.predictand, self.settings):
            pieces = (self._fit_tile(tile, after_each_window) for tile in tiles[share::n_shares])
            return blend([*islice(pieces, TILES_PER_JOB), *map(keep, pieces)])
        n_sites = np.count_nonzero(self.predictand.n_months)
        if n_sites > MOST_SITES and not self.settings.tiles:
            raise InputError(
                f"Target {self.predictand.metadata.target} has {n_sites:,} cells with data, and one fit takes at most "
                f"{MOST_SITES:,}. Remove forecast.tiles, or give the target a coarser resolution."
            )
        return fit_lead(self.problem(), self.predictand, after_each_window) if share == 0 else xr.Dataset()

    def _fit_tile(self, tile: Tile, after_each_window: Callable[[], object]) -> xr.Dataset:
        part = tile.cut_from(self.predictand)
        fitted = fit_lead(self.problem(part), part, after_each_window)
        return as_piece(fitted, tile.cells(self.predictand)[part.is_reported], tile.weights.ravel()[part.is_reported])
