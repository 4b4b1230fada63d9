"""Why the outlook says what it says: the pattern behind it, the climate now, and each predictor's part."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from sgl.forecast import STATE_YEARS
from sgl.forecast.tables import GCMS, OWN_PAST, as_whole
from sgl.geo.grid import Grid
from sgl.months import first_to_come, month_label, months_of
from sgl.plots.geo import MapPanel
from sgl.plots.positions import SitePositions
from sgl.plots.shading import OTHER_SHADES, RAIN_SHADES, Shades
from sgl.plots.style import (
    checked_metadata,
    drawing,
    is_of_region,
    literal,
    outlook_period,
    quantity_of,
)
from sgl.plots.views import View, framed, whole_view
from sgl.quantities import Quantity, decimals_for
from sgl.targets.metadata import Metadata

MOST_VARIABLES = 2
MOST_CELLS = 8  # of the sparse term. With an elastic-net term it can have thousands
MOST_BARS = 7
# Correlations within the middle band are mostly chance, and stay white.
LEVELS = (-1, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1)
COLOURS = colormaps["RdBu_r"]
REGION_COLOUR = "#00873c"  # neither end of the pattern's scale
SMALLEST_OUTLINE = 0.015  # of the map's width, so that a single station still shows

STATE_STEPS = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])
# The scale holds most of the cells with the strongest pattern. Storms far from them would leave those blank.
STRONGEST = 0.8
STATE_REACH = 0.9
ROUND_STEPS = (1, 2, 2.5, 4, 5, 10)

SERIES_KEY = "Correlation with past forecasts.\nRed: above normal there goes with a {more} forecast."
REGION_KEY = "Correlation with how much past forecasts resemble this outlook.\nRed: above normal there goes with it."

# In inches.
MAP_WIDTH = 5.3
ROW_MARGIN = 1.25
BAR_HEIGHT = 0.22
BARS_MARGIN = 0.85
FRAME_HEIGHT = 0.7


def forecast_maps(casts: xr.Dataset) -> Figure:
    """Map the pattern behind the outlook beside the predictors' anomalies now, and show what each predictor adds.

    One lead is drawn: the first whose period has not begun, as in the headline. Select another with `sel(lead=...)`.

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
    at_lead = _leading_outlook(as_whole(casts))
    is_region = is_of_region(at_lead)
    area = _area_to_outline(at_lead) if is_region else None
    if is_region:
        middle = ((area.south + area.north) / 2, area.middle) if area else (None, None)
        metadata = replace(metadata, lat=middle[0], lon=middle[1], box=None)
        at_lead = at_lead.drop_vars(["lat", "lon"]).drop_dims(["lat", "lon"], errors="ignore")
        at_lead = at_lead.rename(predictor_lat="lat", predictor_lon="lon")
    view = whole_view(Grid.of(at_lead), metadata)
    variables = _most_telling(at_lead)
    key = REGION_KEY if is_region else SERIES_KEY.format(more=quantity_of(at_lead, metadata).more)

    heights = [float(np.clip((MAP_WIDTH - 0.5) / view.aspect, 1.5, 3.6)) + ROW_MARGIN] * len(variables)
    n_bars = at_lead.sizes.get("index", 0) if is_region else at_lead.sizes["predictor"] + 1 + ("gcm" in at_lead.dims)
    if n_bars:
        heights.append(BAR_HEIGHT * min(n_bars, MOST_BARS + 2) + BARS_MARGIN)

    title = f"{metadata.title}: what the outlook for {outlook_period(at_lead)} draws on"
    with drawing(title, (2 * MAP_WIDTH, sum(heights) + FRAME_HEIGHT), metadata.simulated) as figure:
        if not heights:
            figure.text(0.5, 0.2, "The dynamical models alone. There are no observed predictors to map.", ha="center")
            return figure
        rows = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for row, name in zip(rows, variables, strict=False):
            places = row.add_gridspec(1, 2)
            panels = [_pattern_panel(row, places[0], view, at_lead, name, key)]
            if "state" in at_lead:  # the second release had none
                panels.append(_state_panel(row, places[1], view, at_lead, name))
            for panel in panels:
                if area:
                    panel.outline(_at_least(area, SMALLEST_OUTLINE * view.width), REGION_COLOUR, 1.6)
                else:
                    panel.mark_target(metadata, 5)
        if n_bars:
            bars = rows[-1].add_subplot(rows[-1].add_gridspec(1, 3, width_ratios=[1, 2, 1])[1])
            if is_region:
                _draw_indices(bars, at_lead)
            else:
                _draw_contributions(bars, at_lead, metadata)
        if variables:
            target = "" if metadata.lat is None else "Green box: the region. " if area else "Dot or box: the target. "
            rings = "Rings: single cells that the model uses too. " if _sparse_cells(at_lead) else ""
            figure.supxlabel(f"{target}{rings}Grey: no predictor.", fontsize=8)
    return figure


def _leading_outlook(results: xr.Dataset) -> xr.Dataset:
    starts, ends = (months_of(results[f"outlook_{name}"]) for name in ("valid", "valid_end"))
    return results.isel(lead=first_to_come(list(map(month_label, starts)), list(map(month_label, ends))))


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
    of_gcms = {GCMS: float(at_lead["outlook_from_gcms"])} if "gcm" in at_lead.dims else {}
    bars = {**of_gcms, OWN_PAST: float(at_lead["own_contribution"]), **parts.iloc[:MOST_BARS]}
    if len(parts) > MOST_BARS:
        bars["all others"] = parts.iloc[MOST_BARS:].sum()
    quantity = quantity_of(at_lead, metadata)
    bars = {name: quantity.scale * part for name, part in bars.items()}
    _signed_bars(axes, bars, RAIN_SHADES if quantity.is_rain else OTHER_SHADES)
    total = sum(bars.values())
    amount = f"{total:+.{decimals_for(abs(total))}f} {quantity.units}".rstrip()
    axes.set_title(literal(f"What moves the outlook from normal: {amount} in all"))
    axes.set_xlabel(literal(quantity.units or "Target's units"))


def _at_least(area: View, side: float) -> View:
    return framed(area, 0, side) if max(area.width, area.height) < side else area


def _draw_indices(axes: Axes, at_lead: xr.Dataset) -> None:
    correlations = at_lead["index_pattern"].to_series().sort_values(key=abs, ascending=False)
    _signed_bars(axes, correlations.iloc[:MOST_BARS].to_dict())
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    axes.set_title(f"Indices around {issued}")
    axes.set(xlim=(-1, 1), xlabel="Correlation with an outlook like this one")


def _most_telling(results: xr.Dataset) -> list[str]:
    """The variables with the strongest patterns, in their own order. That of the sparse term's best cell is one."""
    names = list(results["variable"].values)
    if len(names) <= MOST_VARIABLES:
        return names
    strength = (results["pattern"] ** 2).mean(["lat", "lon"]).fillna(0).to_numpy()
    largest = _coefficient_sizes(results).max(["lat", "lon"]).fillna(0).to_numpy()
    if largest.any():
        strength[np.argmax(largest)] = np.inf
    return [names[position] for position in sorted(np.argsort(-strength)[:MOST_VARIABLES])]


def _pattern_panel(figure: FigureBase, place: Any, view: View, at_lead: xr.Dataset, name: str, key: str) -> MapPanel:
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    panel = MapPanel(figure, place, view, literal(f"The pattern: {name} around {issued}"))
    _shade(panel, at_lead["pattern"].sel(variable=name), LEVELS, key)
    for lat, lon, label in _sparse_cells(at_lead):
        panel.ring(lat, lon, "" if label == name else literal(label))
    return panel


def _state_panel(figure: FigureBase, place: Any, view: View, at_lead: xr.Dataset, name: str) -> MapPanel:
    state = at_lead["state"].sel(variable=name)
    issued = at_lead["outlook_issued"].dt.strftime("%B %Y").item()
    panel = MapPanel(figure, place, view, literal(f"Now: {name} in {issued}"))
    strength = abs(at_lead["pattern"].sel(variable=name))
    where_it_matters = state.where(strength >= strength.quantile(STRONGEST).item())
    reach = float(abs(where_it_matters).quantile(STATE_REACH).fillna(0)) or 1.0
    step = MaxNLocator(STATE_STEPS[-1], steps=ROUND_STEPS).tick_values(0, reach)[1]
    units = Quantity.of(state["variable_units"].item(), to_mm=np.nan, normal=0).units
    anomaly = f"Anomaly ({literal(units)})" if units else "Anomaly"
    key = f"{anomaly}, against the same month\nof up to {STATE_YEARS} earlier years."
    _shade(panel, state, step * STATE_STEPS, key, extend="both")
    return panel


def _shade(panel: MapPanel, values: xr.DataArray, levels: ArrayLike, key: str, extend: Any = "neither") -> None:
    norm = BoundaryNorm(levels, COLOURS.N, extend=extend)
    panel.draw_cells(Grid.of(values), values.transpose("lat", "lon").to_numpy(), COLOURS, norm)
    style = {"location": "bottom", "shrink": 0.85, "aspect": 35, "pad": 0.02, "format": "%g"}
    scale = panel.axes.figure.colorbar(ScalarMappable(norm, COLOURS), ax=panel.axes, label=key, **style)
    scale.ax.tick_params(labelsize=7.5)


def _signed_bars(axes: Axes, bars: Mapping[str, float], shades: Shades = OTHER_SHADES) -> None:
    lowers, _, raises = (colours[-2] for colours in shades)
    values = list(bars.values())
    axes.barh(range(len(bars)), values, 0.6, color=[raises if value > 0 else lowers for value in values])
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
