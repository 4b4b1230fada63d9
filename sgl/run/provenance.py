"""What a result was made from: its files, its config and the versions of the code."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from sgl import __version__
from sgl.config.model import Config
from sgl.season import COVERS

LIBRARIES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "dask", "snakemake")


def provenance(config: Config, sources: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    """`config` is that of one target, and `sources` are its input files."""
    versions = {"sgl": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in LIBRARIES}
    recorded = recorded_config(config)
    has_own_season = any(COVERS in source for source in sources)
    if has_own_season and config.forecast and "season" not in config.forecast.model_fields_set:
        del recorded["forecast"]["season"]  # written out, the default would contradict the target
    return {"sources": list(sources), "config": recorded, "versions": versions}


def recorded_config(config: Config) -> dict[str, Any]:
    """The sections that a result can depend on, as they would be written in a config file."""
    sections = {"data": {"source", "variables", "gcms", "start", "earliest", "end", "resolution", "seed"}}
    recorded: dict[str, Any] = sections | {"targets": True, "fit": True, "forecast": True}
    config = config.model_copy(update={"targets": [target.as_written for target in config.targets]})
    return config.model_dump(mode="json", include=recorded, exclude_none=True)
