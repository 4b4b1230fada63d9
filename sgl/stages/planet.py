"""Writing the simulated planet."""

from collections.abc import Mapping
from typing import Any

from sgl.config.model import Data
from sgl.data.simulate import simulate_planet, simulated_extent
from sgl.stages.storage import write_netcdf


def write_planet(data: Mapping[str, Any], output: str) -> None:
    settings = Data.model_validate(data)
    write_netcdf(output, simulate_planet(*simulated_extent(settings), settings.seed), simulated=True)
