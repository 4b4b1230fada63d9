"""What a reader can explore of each target, from the results on disk."""

from collections.abc import Sequence
from pathlib import Path

from sgl.report.explorer.content import Explorer
from sgl.report.findings import Findings
from sgl.run.storage.labelled import open_netcdf

RESULTS = "_work/results.nc"


def stored_explorers(findings: Sequence[Findings]) -> dict[Path, Explorer]:
    """By the target's folder. Results of an earlier release have none."""
    explorers = {}
    for one in findings:
        if one.outlooks:
            with open_netcdf(str(one.folder / RESULTS)) as results:
                if "outlook_percentile" in results:
                    explorers[one.folder] = Explorer.of(results)
    return explorers
