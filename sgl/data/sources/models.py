"""The centres that publish dynamical models, and what one run asks of them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from sgl.config.data import C3S, NMME, Gcm
from sgl.data.sources.era5 import COPERNICUS_NOTICE
from sgl.geo.windows import Window

RAIN, AIR, SEA = "rain", "air", "sea"


class ModelSource(NamedTuple):
    """`variables` has its names for rain, and for the air's and the sea's temperature. A start has `n_leads` months."""

    title: str
    credit: str
    variables: Mapping[str, str]
    n_leads: int
    day_of_arrival: int
    mirrors: Sequence[str] = ()
    dataset: str | None = None


MODEL_SOURCES = {
    NMME: ModelSource(
        title="NMME",
        credit="The North American Multi-Model Ensemble (Kirtman et al., 2014) is provided by NOAA CPC.",
        variables={RAIN: "prate", AIR: "tmp2m", SEA: "tmpsfc"},
        n_leads=12,
        day_of_arrival=9,
        mirrors=["https://ftp.cpc.ncep.noaa.gov/International/nmme/netcdf/"],
    ),
    C3S: ModelSource(
        title="C3S",
        credit=f"Seasonal forecasts: {COPERNICUS_NOTICE}",
        variables={RAIN: "total_precipitation", AIR: "2m_temperature", SEA: "sea_surface_temperature"},
        n_leads=6,
        day_of_arrival=9,
        dataset="seasonal-monthly-single-levels",
    ),
}


class ModelDownload(NamedTuple):
    """An entry of `data.gcms` with its `variable` filled in. NMME is kept whole, and so has no `window`."""

    entry: Gcm
    window: Window | None

    @property
    def source(self) -> ModelSource:
        return MODEL_SOURCES[str(self.entry.source)]

    @property
    def title(self) -> str:
        system = f" {self.entry.centre} {self.entry.system}" if self.entry.centre else ""
        return self.source.title + system

    @property
    def folder(self) -> Path:
        """It has a folder for each model, with a file for each start."""
        parts = [self.entry.source, self.entry.variable, self.window and self.window.label]
        return Path("resources", *filter(None, parts))
