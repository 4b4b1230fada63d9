"""Figures of what `sgl.analyse` and `sgl.predict` return.

Each function returns a matplotlib Figure, which a notebook shows and `savefig` writes. None needs pyplot or a network.
"""

from sgl.plots.explanation import forecast_maps
from sgl.plots.forecasts import hindcasts, reliability, skill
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
