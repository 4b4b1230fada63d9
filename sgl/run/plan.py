"""What the rules need to know before a run, and all that can be refused from the config and the files' headers."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from sgl.config.data import Data, Variable
from sgl.config.model import Config
from sgl.config.targets import Target
from sgl.data.boundaries.files import megabytes, refuse_large_file
from sgl.data.domain import Domain
from sgl.data.gcms.offers import Offer, refuse_unmatched
from sgl.data.sources import SIMULATED, download_at
from sgl.data.sources.chirps import coarsening
from sgl.data.sources.era5 import FULL_RESOLUTION
from sgl.data.sources.simulated import simulated_extent
from sgl.data.survey import Coverage, coverage_in_run, shared_domain
from sgl.forecast.models import with_model
from sgl.forecast.schedule import for_season, refuse_short_record
from sgl.forecast.tiles.layout import n_shares
from sgl.geo.grid import Grid
from sgl.guesses import collecting_guesses
from sgl.months import month_number, this_month
from sgl.run.gcm_inputs import whole_inputs
from sgl.run.limits import design_gb, designs_in_memory, refuse_large_design
from sgl.run.paths import Paths
from sgl.season import Season
from sgl.targets.cells import MOST_SITES, allowed_cells, field_grid, target_cells
from sgl.targets.polygons import Overlay
from sgl.targets.sampling import sample_target

QUICK_TO_READ_MB = 10  # larger boundaries are read only by their job, and not at every start


class Plan(Paths):
    """Making one reads the files' headers, and refuses a run that cannot work."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        # Targets with the same limits on their predictors share one set of kernels.
        self.kernels_of = {folder: _name_of_limits(target) for folder, target in self.targets.items()}
        self.limits = {self.kernels_of[folder]: target.limits for folder, target in self.targets.items()}
        # The tiles of a large field are shared among several jobs for each lead.
        self.n_shares = {folder: n_shares(target, config.forecast) for folder, target in self.targets.items()}

        self.to_download = [download for download in self.downloads if not Path(download.path).exists()]
        with collecting_guesses():  # the jobs make them again, and keep them with the results
            coverages = {variable.key: _coverage(variable, config.data) for variable in self.variables.values()}
            offers = [offer for gcm in whole_inputs(list(self.gcms.values())) for offer in gcm.offers(is_to_come=True)]
            domain = shared_domain(coverages, config.data, offers)
            refuse_large_design(domain, config)
            for target in self.targets.values():
                _refuse_unfit_target(target, domain, coverages, offers, config)
        self.design_mb = 1e3 * design_gb(domain)
        self.largest_job_in_designs = designs_in_memory(config)


def _name_of_limits(target: Target) -> str:
    return hashlib.sha256(repr(target.limits).encode()).hexdigest()[:12]


def _refuse_unfit_target(
    target: Target, domain: Domain, coverages: Mapping[str, Coverage], offers: list[Offer], config: Config
) -> None:
    if target.boundaries:
        refuse_large_file(target.boundaries)
    months, season = _months_with_values(target, domain, coverages)
    allowed_cells(target, domain.grid)
    if config.forecast:
        most_sites = MOST_SITES if target.is_region else 1
        settings = for_season(with_model(config.forecast, most_sites), season, target.name)
        # A network's season may be known only once it is read, and a season needs fewer years than months do.
        settings = settings.without("season_start") if target.stations and not season else settings
        refuse_short_record(target.name, months, season, settings)
        if season or not target.stations:
            refuse_unmatched(offers, settings)


def _coverage(variable: Variable, data: Data) -> Coverage:
    """What a variable's files cover, or will cover once they are there."""
    if data.source == SIMULATED and not (variable.series or variable.source):
        return Coverage("the simulated planet", *simulated_extent(data))
    if variable.source and not Path(str(variable.path)).exists():
        return _expected(str(variable.path), data.end)
    return coverage_in_run(variable, data)


def _expected(path: str, end: str | None) -> Coverage:
    """Of an archive that is yet to be downloaded. It may have grown, so a later `end` is for the file to refuse."""
    download = download_at(path)
    archive = download.archive
    last = month_number(max(archive.last_month or this_month(), end or ""))
    months = np.arange(month_number(archive.first_month), last + 1)
    if window := download.window:
        grid = window.grid(coarsening(window) * archive.resolution if archive.is_by_month else FULL_RESOLUTION)
    else:
        grid = Grid.regular(archive.resolution)
    # Which cells have data is not known yet, so none counts against a field's size until the file is read.
    has_data = xr.DataArray(np.zeros(grid.shape, dtype=bool), {"lat": grid.lat, "lon": grid.lon})
    return Coverage(archive.title, months, grid, has_data=has_data)


def _months_with_values(
    target: Target, domain: Domain, coverages: Mapping[str, Coverage]
) -> tuple[np.ndarray, Season | None]:
    """With any season, as far as headers tell. A target outside its grid, or with too many cells, is refused."""
    if target.stations:  # a table has no header that tells, and may take seconds to read
        return domain.all_months, Season.parse(target.covers) if target.covers else None
    if target.series:
        values = sample_target(target, domain.all_months).values
        return domain.all_months[np.isfinite(values.to_numpy())], Season.of(values.attrs)
    if target.own_file:
        is_to_come = not Path(str(target.path)).exists()
        own = _expected(str(target.path), None) if target.source and is_to_come else Coverage.of_files(target.own_file)
        assert own.grid
        _locate(target, own.grid, own)
        return np.intersect1d(domain.all_months, own.months), own.season
    _locate(target, domain.grid, coverages[str(target.variable)])
    return domain.all_months, None


def _locate(target: Target, grid: Grid, coverage: Coverage) -> None:
    if target.has_polygons:
        if not target.boundaries or megabytes(target.boundaries) < QUICK_TO_READ_MB:
            Overlay.of(target, grid)
    elif target.field:
        field_grid(target, grid, coverage.has_data)
    else:
        target_cells(target, grid)
