"""Everything that can be refused from the config and the files' headers, before any job starts."""

from collections.abc import Sequence

import numpy as np

from sgl.analysis.targets import allowed_cells, target_cells
from sgl.config.model import Config, Variable
from sgl.data.grid import Grid
from sgl.data.simulate import simulated_extent
from sgl.data.survey import Coverage, Layout, coverage_of, shared_layout
from sgl.forecast.schedule import refuse_short_record
from sgl.months import month_number
from sgl.stages.limits import designs_in_memory, machine_memory_gb, refuse_large_design
from sgl.stages.target import series_values

NCEP_FIRST_MONTH = "1948-01"


def preflight(config: Config, on_disk: Sequence[Variable]) -> Layout:
    """The layout that the run will have. For files not yet downloaded it is the one that NOAA publishes."""
    data, coverages = config.data, list(map(coverage_of, on_disk))
    if data.source == "simulated":
        coverages = [Coverage("the simulated planet", *simulated_extent(data))]
    elif not coverages:
        first, last = month_number(NCEP_FIRST_MONTH), month_number(data.end or "2026-12")
        coverages = [Coverage("NCEP/NCAR Reanalysis 1", np.arange(first, max(first, last) + 1), Grid.regular(2.5))]
    layout = shared_layout(coverages, data)
    refuse_large_design(layout, len(data.variables), config.memory_gb or machine_memory_gb(), designs_in_memory(config))
    for target in config.targets:
        months = layout.months
        if target.series:
            months = months[np.isfinite(series_values(target, months))]
        elif target.own_file:
            own = coverage_of(target.own_file)
            target_cells(target, own.grid)
            months = np.intersect1d(months, own.months)
        else:
            target_cells(target, layout.grid)
        allowed_cells(target, layout.grid)
        if config.forecast:
            refuse_short_record(target.name, len(months), config.forecast)
    return layout
