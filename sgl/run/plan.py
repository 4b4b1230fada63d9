"""What the workflow's rules need to know before a run: what is to be downloaded, what is shared, and its size."""

import hashlib
from pathlib import Path

from sgl.config.model import Config
from sgl.config.targets import Target
from sgl.data.sources import downloads_of
from sgl.guesses import collecting_guesses
from sgl.run.limits import design_gb, designs_in_memory
from sgl.run.paths import Paths
from sgl.run.preflight import preflight


class Plan(Paths):
    """Making one reads the files' headers, and refuses a run that cannot work."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        # Targets with the same limits on their predictors share one set of kernels.
        self.kernels_of = {folder: _name_of_limits(target) for folder, target in self.targets.items()}
        self.limits = {self.kernels_of[folder]: target.limits for folder, target in self.targets.items()}

        self.to_download = [download for download in downloads_of(config) if not Path(download.path).exists()]
        with collecting_guesses():  # the jobs make them again, and keep them with the results
            domain = preflight(config, list(self.variables.values()), list(self.targets.values()))
        self.design_mb = 1e3 * design_gb(domain)
        self.largest_job_in_designs = designs_in_memory(config)


def _name_of_limits(target: Target) -> str:
    return hashlib.sha256(repr(target.limits).encode()).hexdigest()[:12]
