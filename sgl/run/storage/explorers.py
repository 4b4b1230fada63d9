"""What a reader can explore of each target, from the results on disk."""

from collections.abc import Sequence
from pathlib import Path

from sgl.forecast.tables import has_forecast
from sgl.report.explorer.content import Explorer
from sgl.report.findings import Findings
from sgl.run.storage.labelled import open_netcdf
from sgl.targets.cells import MOST_SITES

RESULTS = "_work/results.nc"


def stored_explorers(findings: Sequence[Findings]) -> dict[Path, Explorer]:
    """By the target's folder. Results of an earlier release have none, and nor has a map too large for a page."""
    explorers = {}
    for one in findings:
        if one.outlooks:
            with open_netcdf(str(one.folder / RESULTS)) as results:
                if "outlook_percentile" in results and int(has_forecast(results).sum()) <= MOST_SITES:
                    explorers[one.folder] = Explorer.of(results)
    return explorers
