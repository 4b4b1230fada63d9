"""How much memory a run needs, and whether the machine has it."""

import math
from pathlib import Path

import psutil

from sgl.config.model import Config
from sgl.data.domain import Domain
from sgl.errors import InputError
from sgl.geo.grid import resolution_with_cells_of

CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory_gb() -> float:
    """Physical memory, or a container's limit if that is less."""
    limits = [psutil.virtual_memory().total]
    for path in map(Path, CONTAINER_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdecimal():
            limits.append(int(text))
    return min(limits) / 1e9


def designs_in_memory(config: Config) -> float:
    """The largest job's memory, in designs."""
    if config.forecast:  # the raw fields, their anomalies for each past month, and one fold of those
        return 1 + 2 * config.forecast.sparse.history
    return 2.0  # the design, and a copy of it for a target with gaps


def design_gb(domain: Domain) -> float:
    """At most: masked cells take no room."""
    n_values = len(domain.months) * math.prod(domain.grid.shape) * domain.n_fields
    return 8 * n_values / 1e9


def refuse_large_design(domain: Domain, config: Config) -> None:
    needed = designs_in_memory(config) * design_gb(domain)
    available = config.memory_gb or machine_memory_gb()
    if needed <= available:
        return
    resolution = resolution_with_cells_of(math.prod(domain.grid.steps) * needed / available)
    raise InputError(
        f"{len(domain.months)} months of {domain.n_fields} variables on {domain.grid.areas.size:,} cells "
        f"need {needed:.3g} GB, and there are {available:.3g}. Set data.resolution: {resolution:g}, or set "
        "memory_gb if the jobs run on a larger machine."
    )
