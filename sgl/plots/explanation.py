"""Why the outlook says what it says: the pattern behind it, the sparse term's cells, and each predictor's part."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.geo.grid import Grid
from sgl.plots.patterns import MOST_BARS, most_telling, pattern_bar, pattern_panel, signed_bars
from sgl.plots.region_patterns import region_patterns
from sgl.plots.style import along_lead, drawing, is_of_region, literal, metadata_of, outlook_period, quantity_of
from sgl.plots.views import whole_view
from sgl.quantities import decimals_for
from sgl.targets.metadata import Metadata

# In inches.
WIDTH = 11.0
BARS_WIDTH = 2.3
ROW_MARGIN = 0.65
FRAME_HEIGHT = 1.1


def forecast_maps(casts: xr.Dataset) -> Figure:
    """Map the pattern behind the forecast at each lead, beside what each predictor adds to this outlook.

    The pattern is each cell's correlation with the forecasts made at the outlook's time of year, for the two variables
    that show it best. Rings mark the cells of the sparse term.

    For a field or stations, it is the correlation with how much those forecasts resemble this outlook: a high value in
    a red cell goes with an outlook like this one. The region is outlined, and bars give the same for any indices.

    Parameters
    ----------
    casts : xarray.Dataset
        What `sgl.predict` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air", "pr_wtr"]]
    >>> casts = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[3])
    >>> sgl.plots.forecast_maps(casts).savefig("forecast_maps.png")
    """
    if is_of_region(casts):
        return region_patterns(casts)
    metadata = metadata_of(casts, "pattern", "sgl.predict")
    casts = along_lead(casts)
    view = whole_view(Grid.of(casts), metadata)
    variables = most_telling(casts)
    leads = casts["lead"].values
    map_width = (WIDTH - BARS_WIDTH) / max(len(variables), 1.5)
    row_height = float(np.clip((map_width - 0.5) / view.aspect, 1.5, 3.2)) + ROW_MARGIN
    size = map_width * len(variables) + BARS_WIDTH * (1 if variables else 3), len(leads) * row_height + FRAME_HEIGHT

    with drawing(f"{metadata.target}: what the outlook draws on", size, metadata.simulated) as figure:
        widths = [map_width] * len(variables) + [BARS_WIDTH - 0.7]
        places = figure.add_gridspec(len(leads), len(widths), width_ratios=widths)
        maps = []
        for row, lead in enumerate(leads):
            at_lead = casts.sel(lead=lead)
            for column, name in enumerate(variables):
                panel = pattern_panel(figure, places[row, column], view, at_lead, name)
                panel.mark_target(metadata, 5)
                maps.append(panel.axes)
            _draw_contributions(figure.add_subplot(places[row, -1]), at_lead, metadata)
        if maps:
            key = "Rings: the sparse term's cells." + ("" if metadata.lat is None else " Dot or box: the target.")
            label = "Correlation with the forecast. Red: above normal there goes with a high forecast."
            pattern_bar(figure, maps, f"{label}\n{key} Grey: no predictor.")
    return figure


def _draw_contributions(axes: Axes, at_lead: xr.Dataset, metadata: Metadata) -> None:
    valid = outlook_period(at_lead)
    if at_lead["outlook_forecast"].isnull():
        axes.set_axis_off()
        axes.text(0.5, 0.5, f"No outlook for {valid}", ha="center", transform=axes.transAxes)
        return
    parts = at_lead["contribution"].to_series().sort_values(key=abs, ascending=False)
    bars = {"own past": float(at_lead["own_contribution"]), **parts.iloc[:MOST_BARS]}
    if len(parts) > MOST_BARS:
        bars["all others"] = parts.iloc[MOST_BARS:].sum()
    quantity = quantity_of(at_lead, metadata)
    bars = {name: quantity.scale * part for name, part in bars.items()}
    signed_bars(axes, bars)
    total = sum(bars.values())
    axes.set_title(f"{valid}:\n{total:+.{decimals_for(abs(total))}f} from normal", fontsize=8.5)
    axes.set_xlabel(literal(quantity.units or "Target's units"))
