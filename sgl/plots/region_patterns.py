"""The state of the predictors that goes with a region's outlook."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.forecast.region.results import pattern_part
from sgl.geo.grid import Grid
from sgl.plots.patterns import MOST_BARS, most_telling, pattern_bar, pattern_panel, signed_bars
from sgl.plots.sites import Sites
from sgl.plots.style import about_region, along_lead, drawing
from sgl.plots.views import View, framed, whole_view
from sgl.targets.metadata import Metadata

REGION_COLOUR = "#00873c"  # neither end of the pattern's scale
SMALLEST_OUTLINE = 0.015  # of the map's width, so that a single station still shows

# In inches.
LONE_MAP_WIDTH = 7.5
MAP_WIDTH = 5.2
BARS_WIDTH = 2.3
ROW_MARGIN = 0.6
FRAME_HEIGHT = 1.25


def region_patterns(casts: xr.Dataset) -> Figure:
    """What `forecast_maps` draws for a field or stations."""
    metadata = about_region(casts, "pattern", "forecast_maps")
    casts = along_lead(casts)
    area = Sites(casts).area
    if area and area.width > 359 and area.height > 170:
        area = None  # the whole globe needs no outline
    patterns = pattern_part(casts).assign_coords(outlook_issued=casts["outlook_issued"])
    view = _view(Grid.of(patterns), metadata, area)
    variables = most_telling(patterns)
    has_indices = "index_pattern" in patterns

    map_width = MAP_WIDTH if len(variables) > 1 else LONE_MAP_WIDTH
    widths = [map_width] * len(variables)
    if has_indices:
        widths.append(BARS_WIDTH)
    row_height = float(np.clip((map_width - 0.5) / view.aspect, 1.5, 3.4)) + ROW_MARGIN
    leads = patterns["lead"].values
    size = max(sum(widths), LONE_MAP_WIDTH), len(leads) * row_height + FRAME_HEIGHT

    with drawing(f"{metadata.target}: what the outlook draws on", size, metadata.simulated) as figure:
        places = figure.add_gridspec(len(leads), len(widths), width_ratios=widths)
        maps = []
        for row, lead in enumerate(leads):
            at_lead = patterns.sel(lead=lead)
            for column, name in enumerate(variables):
                panel = pattern_panel(figure, places[row, column], view, at_lead, name)
                if area:
                    panel.outline(_at_least(area, SMALLEST_OUTLINE * view.width), REGION_COLOUR, 1.6)
                maps.append(panel.axes)
            if has_indices:
                _draw_indices(figure.add_subplot(places[row, -1]), at_lead)
        if maps:
            lines = [
                "Correlation with how much past forecasts resemble this outlook.",
                "Red: above normal there goes with an outlook like this one. Blue: below normal does.",
                "Rings: the sparse term's cells."
                + (" Green box: the region." if area else "")
                + " Grey: no predictor.",
            ]
            pattern_bar(figure, maps, "\n".join(lines))
    return figure


def _view(grid: Grid, metadata: Metadata, area: View | None) -> View:
    """The predictors' domain, with the region's middle in sight."""
    if area is None:
        return whole_view(grid, replace(metadata, lat=None, lon=None))
    return whole_view(grid, replace(metadata, lat=(area.south + area.north) / 2, lon=area.middle))


def _at_least(area: View, side: float) -> View:
    return framed(area, 0, side) if max(area.width, area.height) < side else area


def _draw_indices(axes: Axes, at_lead: xr.Dataset) -> None:
    correlations = at_lead["index_pattern"].to_series().sort_values(key=abs, ascending=False)
    signed_bars(axes, correlations.iloc[:MOST_BARS].to_dict())
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    axes.set_title(f"Lead {int(at_lead['lead'])}: indices\naround {issued}")
    axes.set(xlim=(-1, 1), xlabel="Correlation with an\noutlook like this one")
