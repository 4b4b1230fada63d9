"""How much memory a run needs, and whether the machine has it."""

from pathlib import Path

import psutil

from sgl.config.model import Config
from sgl.data.survey import Layout
from sgl.errors import InputError

RESOLUTIONS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 30)


def machine_memory_gb() -> float:
    """Physical memory, or a container's limit if that is less."""
    limits = [psutil.virtual_memory().total]
    for path in map(Path, ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")):
        if path.exists() and (text := path.read_text().strip()).isdecimal():
            limits.append(int(text))
    return min(limits) / 1e9


def designs_in_memory(config: Config) -> float:
    """The largest job's memory, in designs."""
    if config.forecast:  # the raw fields, their anomalies for each past month, and one fold of those
        return 1 + 2 * config.forecast.history
    return 2.0  # the design, and a copy of it for a target with gaps


def design_gb(layout: Layout, n_variables: int) -> float:
    """At most: masked cells take no room."""
    return 8e-9 * len(layout.months) * layout.grid.shape[0] * layout.grid.shape[1] * n_variables


def refuse_large_design(layout: Layout, n_variables: int, memory_gb: float, copies: float) -> None:
    needed = copies * design_gb(layout, n_variables)
    if needed > memory_gb:
        lat_step, lon_step = layout.grid.steps
        enough = (lat_step * lon_step * 1.1 * needed / memory_gb) ** 0.5
        resolution = next((step for step in RESOLUTIONS if step >= enough), 60)
        raise InputError(
            f"{len(layout.months)} months of {n_variables} variables on {layout.grid.areas.size:,} cells "
            f"need {needed:.3g} GB, and there are {memory_gb:.3g}. Set data.resolution: {resolution:g}, or set "
            "memory_gb if the jobs run on a larger machine."
        )
