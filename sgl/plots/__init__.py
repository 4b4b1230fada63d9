"""Figures of what `sgl.analyse` and `sgl.predict` return.

Each function returns a matplotlib Figure, which a notebook shows and `savefig` writes. None needs pyplot or a network.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sgl.plots.calibration import reliability
    from sgl.plots.explanation import forecast_maps
    from sgl.plots.forecasts import hindcasts, skill
    from sgl.plots.maps import stability_map, support_map, variable_maps
    from sgl.plots.plume import outlook
    from sgl.plots.region_outlook import outlook_map
    from sgl.plots.region_skill import skill_map
    from sgl.plots.validation import cv_error

__all__ = [
    "cv_error",
    "forecast_maps",
    "hindcasts",
    "outlook",
    "outlook_map",
    "reliability",
    "skill",
    "skill_map",
    "stability_map",
    "support_map",
    "variable_maps",
]

# Relative names, which the workflow's digest of the code follows.
_MODULE_OF = {
    "cv_error": ".validation",
    "forecast_maps": ".explanation",
    "hindcasts": ".forecasts",
    "outlook": ".plume",
    "outlook_map": ".region_outlook",
    "reliability": ".calibration",
    "skill": ".forecasts",
    "skill_map": ".region_skill",
    "stability_map": ".maps",
    "support_map": ".maps",
    "variable_maps": ".maps",
}


def __getattr__(name: str) -> Any:
    # On first use, so that a job which draws one figure does not load cartopy and numba for the others.
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sgl.plots' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
