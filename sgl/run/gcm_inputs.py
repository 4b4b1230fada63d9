"""A run's dynamical models, whether they are the user's own files or a source's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Gcm
from sgl.data.formats.containers import expand_path
from sgl.data.gcms.cube import ensemble_means, offers_in_files
from sgl.data.gcms.kept import ensemble_means_within, issues_in, offer_of
from sgl.data.gcms.offers import Offer
from sgl.data.sources.models import ModelDownload
from sgl.geo.windows import Window
from sgl.guesses import guess
from sgl.months import month_number, this_month

YEARS_EXPECTED = 45


class GcmInput(NamedTuple):
    """One that has a `download` is read from the files that its job has listed in `issues`, within a `window`."""

    entry: Gcm
    download: ModelDownload | None = None
    issues: str = ""
    window: Window | None = None

    @property
    def files(self) -> list[str]:
        return [self.issues] if self.download else [path for one in self.entry.path for path in expand_path(one)]

    def offers(self, is_to_come: bool = False) -> list[Offer]:
        """Before a source has been asked, it is taken to have every start up to today."""
        if not self.download:
            return offers_in_files([self.entry])
        n_leads = self.download.source.n_leads
        if not is_to_come:
            return [offer_of(self.entry.name, issues_in(self.issues), n_leads)]
        starts = month_number(this_month()) - np.arange(12 * YEARS_EXPECTED)
        return [Offer(self.entry.name, starts, np.arange(n_leads), 1, False)]

    def ensemble_means(self) -> xr.DataArray:
        if not (self.download and self.window):
            return ensemble_means(self.entry)
        issues = issues_in(self.issues)
        for note in (note for issue in issues for note in issue.notes):
            guess(note)
        return ensemble_means_within(issues, self.window, self.download.source.n_leads)


def whole_inputs(inputs: Sequence[GcmInput]) -> list[GcmInput]:
    """Each once, whatever windows the targets take from it."""
    return list({(one.entry.name, one.issues): one._replace(window=None) for one in inputs}.values())
