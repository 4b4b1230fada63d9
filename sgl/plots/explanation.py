"""Why the outlook says what it says: the pattern behind it, the sparse term's cells, and each predictor's part."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from sgl.analysis.about import About
from sgl.data.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.style import about_of, along_lead, drawing, literal
from sgl.plots.views import whole_view

MOST_VARIABLES = 2
MOST_CELLS = 8  # of the sparse term. With an elastic-net term it can have thousands
MOST_BARS = 7
# Correlations within the middle band are mostly chance, and stay white.
LEVELS = (-1, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1)
RAISES = "#b2182b"
LOWERS = "#2166ac"

# In inches.
WIDTH = 11.0
BARS_WIDTH = 2.3
ROW_MARGIN = 0.65
FRAME_HEIGHT = 1.1


def forecast_maps(casts: xr.Dataset) -> Figure:
    """Map the pattern behind the forecast at each lead, beside what each predictor adds to this outlook.

    The pattern is each cell's correlation with the forecasts made at the outlook's time of year, for the two variables
    that show it best. Rings mark the cells of the sparse term.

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
    about = about_of(casts, "pattern", "sgl.predict")
    casts = along_lead(casts)
    grid = Grid.of(casts)
    view = whole_view(grid, about)
    variables = _most_telling(casts)
    leads = casts["lead"].values
    map_width = (WIDTH - BARS_WIDTH) / max(len(variables), 1.5)
    row_height = float(np.clip((map_width - 0.5) / view.aspect, 1.5, 3.2)) + ROW_MARGIN
    size = map_width * len(variables) + BARS_WIDTH * (1 if variables else 3), len(leads) * row_height + FRAME_HEIGHT

    cmap = colormaps["RdBu_r"]
    norm = BoundaryNorm(LEVELS, cmap.N)
    with drawing(f"{about.target}: what the outlook draws on", size, about.simulated) as figure:
        widths = [map_width] * len(variables) + [BARS_WIDTH - 0.7]
        places = figure.add_gridspec(len(leads), len(widths), width_ratios=widths)
        maps = []
        for row, lead in enumerate(leads):
            at_lead = casts.sel(lead=lead)
            for column, name in enumerate(variables):
                panel = MapPanel(figure, places[row, column], view, literal(_title(at_lead, name)))
                pattern = at_lead["pattern"].sel(variable=name).transpose("lat", "lon").to_numpy()
                cells = panel.draw_cells(grid, pattern, cmap, norm)
                panel.mark_target(about, 5)
                for lat, lon, label in _sparse_cells(at_lead):
                    panel.ring(lat, lon, "" if label == name else literal(label))
                maps.append(panel.axes)
            _draw_contributions(figure.add_subplot(places[row, -1]), at_lead, about)
        if maps:
            key = "Rings: the sparse term's cells." + ("" if about.lat is None else " Dot or box: the target.")
            label = "Correlation with the forecast. Red: above normal there goes with a high forecast."
            figure.colorbar(
                cells,
                ax=maps,
                label=f"{label}\n{key} Grey: no predictor.",
                location="bottom",
                shrink=0.7,
                aspect=45,
                pad=0.02,
            )
    return figure


def _most_telling(casts: xr.Dataset) -> list[str]:
    """The variables with the strongest patterns, in their own order. That of the sparse term's best cell is one."""
    names = list(casts["variable"].values)
    if len(names) <= MOST_VARIABLES:
        return names
    strength = (casts["pattern"] ** 2).mean(["lead", "lat", "lon"]).fillna(0).to_numpy()
    largest = abs(casts["coefficient"]).max(["lead", "months_back", "lat", "lon"]).fillna(0).to_numpy()
    if largest.any():
        strength[np.argmax(largest)] = np.inf
    return [names[position] for position in sorted(np.argsort(-strength)[:MOST_VARIABLES])]


def _title(at_lead: xr.Dataset, name: str) -> str:
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    return f"Lead {int(at_lead['lead'])}: {name} around {issued}"


def _sparse_cells(at_lead: xr.Dataset) -> list[tuple[float, float, str]]:
    """The place and the variable of the largest coefficients."""
    sizes = abs(at_lead["coefficient"]).max("months_back").to_series()
    largest = sizes[sizes > 0].nlargest(MOST_CELLS).reset_index()
    return [(row.lat, row.lon, row.variable) for row in largest.itertuples()]


def _draw_contributions(axes: Axes, at_lead: xr.Dataset, about: About) -> None:
    valid = at_lead["outlook_valid"].dt.strftime("%Y-%m").item()
    if at_lead["outlook_forecast"].isnull():
        axes.set_axis_off()
        axes.text(0.5, 0.5, f"No outlook for {valid}", ha="center", transform=axes.transAxes)
        return
    parts = at_lead["contribution"].to_series().sort_values(key=abs, ascending=False)
    bars = {"own past": float(at_lead["own_contribution"]), **parts.iloc[:MOST_BARS]}
    if len(parts) > MOST_BARS:
        bars["all others"] = parts.iloc[MOST_BARS:].sum()
    values = list(bars.values())
    axes.barh(range(len(bars)), values, 0.6, color=[RAISES if value > 0 else LOWERS for value in values])
    axes.set_yticks(range(len(bars)), map(literal, bars))
    axes.axvline(0, color="black", linewidth=0.7)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=3)
    axes.tick_params(axis="x", labelsize=7)
    axes.set_title(f"Outlook for {valid}:\n{sum(values):+.2g} from normal", fontsize=8.5)
    axes.set_xlabel(literal(about.units or "Target's units"))
