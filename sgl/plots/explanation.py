"""Why the outlook says what it says: the pattern behind it, the sparse term's cells, and each predictor's part."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from sgl.forecast.tables import as_whole
from sgl.geo.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.sites import SitePositions
from sgl.plots.style import checked_metadata, drawing, is_of_region, literal, outlook_period, quantity_of
from sgl.plots.views import View, framed, whole_view
from sgl.quantities import decimals_for
from sgl.targets.metadata import Metadata

MOST_VARIABLES = 2
MOST_CELLS = 8  # of the sparse term. With an elastic-net term it can have thousands
MOST_BARS = 7
# Correlations within the middle band are mostly chance, and stay white.
LEVELS = (-1, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1)
COLOURS = colormaps["RdBu_r"]
RAISES = "#b2182b"
LOWERS = "#2166ac"
REGION_COLOUR = "#00873c"  # neither end of the pattern's scale
SMALLEST_OUTLINE = 0.015  # of the map's width, so that a single station still shows

SERIES_KEY = "Correlation with the forecast. Red: above normal there goes with a high forecast."
REGION_KEY = (
    "Correlation with how much past forecasts resemble this outlook.\n"
    "Red: above normal there goes with an outlook like this one. Blue: below normal does."
)

# In inches.
WIDTH = 11.0
BARS_WIDTH = 2.3
ROW_MARGIN = 0.65
FRAME_HEIGHT = 1.2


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
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[3])
    >>> sgl.plots.forecast_maps(results).savefig("forecast_maps.png")
    """
    metadata = checked_metadata(casts, "pattern", "sgl.predict")
    results = as_whole(casts)
    is_region = is_of_region(results)
    area = _area_to_outline(results) if is_region else None
    if is_region:
        middle = ((area.south + area.north) / 2, area.middle) if area else (None, None)
        metadata = replace(metadata, lat=middle[0], lon=middle[1], box=None)
        results = results.drop_vars(["lat", "lon"]).drop_dims(["lat", "lon"], errors="ignore")
        results = results.rename(predictor_lat="lat", predictor_lon="lon")
    view = whole_view(Grid.of(results), metadata)
    variables = _most_telling(results)
    leads = results["lead"].values
    has_bars = not is_region or "index_pattern" in results
    map_width = (WIDTH - BARS_WIDTH * has_bars) / max(len(variables), 1.5)
    row_height = float(np.clip((map_width - 0.5) / view.aspect, 1.5, 3.2)) + ROW_MARGIN
    width = map_width * len(variables) + BARS_WIDTH * (has_bars if variables else 3)

    title = f"{metadata.target}: what the outlook draws on"
    with drawing(title, (width, len(leads) * row_height + FRAME_HEIGHT), metadata.simulated) as figure:
        widths = [map_width] * len(variables) + [BARS_WIDTH - 0.7] * has_bars
        places = figure.add_gridspec(len(leads), len(widths), width_ratios=widths)
        maps = []
        for row, lead in enumerate(leads):
            at_lead = results.sel(lead=lead)
            for column, name in enumerate(variables):
                panel = _pattern_panel(figure, places[row, column], view, at_lead, name)
                if area:
                    panel.outline(_at_least(area, SMALLEST_OUTLINE * view.width), REGION_COLOUR, 1.6)
                else:
                    panel.mark_target(metadata, 5)
                maps.append(panel.axes)
            if not is_region:
                _draw_contributions(figure.add_subplot(places[row, -1]), at_lead, metadata)
            elif has_bars:
                _draw_indices(figure.add_subplot(places[row, -1]), at_lead)
        if maps:
            target = "" if metadata.lat is None else " Green box: the region." if area else " Dot or box: the target."
            key = REGION_KEY if is_region else SERIES_KEY
            key += f"\nRings: the sparse term's cells.{target} Grey: no predictor."
            scale = ScalarMappable(BoundaryNorm(LEVELS, COLOURS.N), COLOURS)
            figure.colorbar(scale, ax=maps, label=key, location="bottom", shrink=0.7, aspect=45, pad=0.02)
    return figure


def _area_to_outline(results: xr.Dataset) -> View | None:
    """The whole globe needs no outline."""
    area = SitePositions(results).area
    return None if area and area.width > 359 and area.height > 170 else area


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
    _signed_bars(axes, bars)
    total = sum(bars.values())
    axes.set_title(f"{valid}:\n{total:+.{decimals_for(abs(total))}f} from normal", fontsize=8.5)
    axes.set_xlabel(literal(quantity.units or "Target's units"))


def _at_least(area: View, side: float) -> View:
    return framed(area, 0, side) if max(area.width, area.height) < side else area


def _draw_indices(axes: Axes, at_lead: xr.Dataset) -> None:
    correlations = at_lead["index_pattern"].to_series().sort_values(key=abs, ascending=False)
    _signed_bars(axes, correlations.iloc[:MOST_BARS].to_dict())
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    axes.set_title(f"Lead {int(at_lead['lead'])}: indices\naround {issued}")
    axes.set(xlim=(-1, 1), xlabel="Correlation with an\noutlook like this one")


def _most_telling(results: xr.Dataset) -> list[str]:
    """The variables with the strongest patterns, in their own order. That of the sparse term's best cell is one."""
    names = list(results["variable"].values)
    if len(names) <= MOST_VARIABLES:
        return names
    strength = (results["pattern"] ** 2).mean(["lead", "lat", "lon"]).fillna(0).to_numpy()
    largest = _coefficient_sizes(results).max(["lead", "lat", "lon"]).fillna(0).to_numpy()
    if largest.any():
        strength[np.argmax(largest)] = np.inf
    return [names[position] for position in sorted(np.argsort(-strength)[:MOST_VARIABLES])]


def _pattern_panel(figure: Figure, place: Any, view: View, at_lead: xr.Dataset, name: str) -> MapPanel:
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    panel = MapPanel(figure, place, view, literal(f"Lead {int(at_lead['lead'])}: {name} around {issued}"))
    pattern = at_lead["pattern"].sel(variable=name).transpose("lat", "lon").to_numpy()
    panel.draw_cells(Grid.of(at_lead), pattern, COLOURS, BoundaryNorm(LEVELS, COLOURS.N))
    for lat, lon, label in _sparse_cells(at_lead):
        panel.ring(lat, lon, "" if label == name else literal(label))
    return panel


def _signed_bars(axes: Axes, bars: Mapping[str, float]) -> None:
    values = list(bars.values())
    axes.barh(range(len(bars)), values, 0.6, color=[RAISES if value > 0 else LOWERS for value in values])
    axes.set_yticks(range(len(bars)), map(literal, bars))
    axes.axvline(0, color="black", linewidth=0.7)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=3)
    axes.tick_params(axis="x", labelsize=7)


def _sparse_cells(at_lead: xr.Dataset) -> list[tuple[float, float, str]]:
    """The place and the variable of the largest coefficients."""
    sizes = _coefficient_sizes(at_lead).to_series()
    largest = sizes[sizes > 0].nlargest(MOST_CELLS).reset_index()
    return [(row.lat, row.lon, row.variable) for row in largest.itertuples()]


def _coefficient_sizes(results: xr.Dataset) -> xr.DataArray:
    sizes = abs(results["coefficient"])
    return sizes.max("months_back") if "months_back" in sizes.dims else sizes
