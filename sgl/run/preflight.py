"""Everything that can be refused from the config and the files' headers, before any job starts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sgl.analysis.region_targets import field_grid
from sgl.analysis.targets import sample_series
from sgl.config.data import Data, Variable
from sgl.config.model import Config
from sgl.config.targets import Target
from sgl.data.domain import Domain
from sgl.data.sources import ARCHIVES, SIMULATED
from sgl.data.sources.simulated import simulated_extent
from sgl.data.survey import Coverage, coverage_in_run, shared_domain
from sgl.forecast.schedule import refuse_short_record
from sgl.geo.grid import Grid
from sgl.months import month_number, this_month
from sgl.run.limits import refuse_large_design
from sgl.targets.cells import allowed_cells, target_cells


def preflight(config: Config, variables: Sequence[Variable], targets: Sequence[Target]) -> Domain:
    """The layout that the run will have. Each of the `variables` has the path of its file."""
    domain = shared_domain({variable.key: _coverage(variable, config.data) for variable in variables}, config.data)
    refuse_large_design(domain, config)
    for target in targets:
        months = _months_with_values(target, domain)
        allowed_cells(target, domain.grid)
        if config.forecast:
            settings = config.forecast.for_regions if target.is_region else config.forecast
            refuse_short_record(target.name, len(months), settings)
    return domain


def _coverage(variable: Variable, data: Data) -> Coverage:
    """What a variable's files cover, or will cover once they are there."""
    if data.source == SIMULATED and not (variable.series or variable.source):
        return Coverage("the simulated planet", *simulated_extent(data))
    if variable.source and not Path(str(variable.path)).exists():
        return _expected(variable.source, data.end)
    return coverage_in_run(variable, data)


def _expected(source: str, end: str | None) -> Coverage:
    """Of an archive that is yet to be downloaded. It may have grown, so a later `end` is for the file to refuse."""
    archive = ARCHIVES[source]
    last = month_number(max(archive.last_month or this_month(), end or ""))
    months = np.arange(month_number(archive.first_month), last + 1)
    return Coverage(archive.title, months, Grid.regular(archive.resolution))


def _months_with_values(target: Target, domain: Domain) -> np.ndarray:
    """As far as headers tell. A target that lies outside its grid, or has too many cells, is refused."""
    if target.stations:  # a table has no header that tells, and may take seconds to read
        return domain.months
    locate = field_grid if target.field else target_cells
    if target.series:
        return domain.months[np.isfinite(sample_series(target, domain.months).values)]
    if target.own_file:
        is_to_come = not Path(str(target.path)).exists()
        own = _expected(target.source, None) if target.source and is_to_come else Coverage.of_files(target.own_file)
        assert own.grid
        locate(target, own.grid)
        return np.intersect1d(domain.months, own.months)
    locate(target, domain.grid)
    return domain.months
