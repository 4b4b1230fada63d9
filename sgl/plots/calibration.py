"""The reliability of the tercile probabilities."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.forecast import OURS
from sgl.forecast.tables import as_whole, hindcasts_at, sites_of
from sgl.forecast.verification.reliability import reliability_table, reliability_totals
from sgl.plots.style import CCA_COLOUR, OUR_COLOUR, RIVAL, TERCILE_TITLES, checked_metadata, drawing
from sgl.targets.sites import NOUNS

FEWEST_JOINED = 20  # forecasts in a bin. The frequency among fewer is mostly chance
SMALLEST_DOT = 4  # in square points
ALL_DOTS = 500


def reliability(casts: xr.Dataset) -> Figure:
    """Draw how often each tercile came about, against the probability that our hindcasts gave it.

    For a field or stations, the hindcasts of all cells or stations are pooled, and CCA's stand beside ours.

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
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[1])
    >>> sgl.plots.reliability(results).savefig("reliability.png")
    """
    metadata = checked_metadata(casts, "skilful", "sgl.predict")
    results = as_whole(casts)
    leads = results["lead"].values
    noun = NOUNS.get(sites_of(results).dims)
    pooled = f"all {noun}s and seasons" if noun else "all seasons"
    colours = {
        model: colour for model, colour in {RIVAL: CCA_COLOUR, OURS: OUR_COLOUR}.items() if model in results["model"]
    }
    title = f"{metadata.title}: reliability of the tercile probabilities, over {pooled}"
    with drawing(title, (9, 2.7 * len(leads) + 1.1), metadata.simulated) as figure:
        panels = figure.subplots(len(leads), len(TERCILE_TITLES), sharex=True, sharey=True, squeeze=False)
        for row, lead in zip(panels, leads, strict=True):
            # A series' result that an earlier release made has only its hindcasts.
            bins = (
                results.sel(lead=lead)
                if "reliability_count" in results
                else reliability_table(reliability_totals(hindcasts_at(results, lead)))
            )
            for axes, (tercile, name) in zip(row, TERCILE_TITLES.items(), strict=True):
                axes.plot([0, 1], [0, 1], color="black", linewidth=0.7, label="Perfect")
                for model, colour in colours.items():
                    _draw_bins(
                        axes, bins.sel(tercile=tercile, model=model), colour, results["label"].sel(model=model).item()
                    )
                axes.set(title=f"{name}, lead {lead}", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
                axes.grid(alpha=0.25)
            row[0].set_ylabel("Observed frequency")
        for axes in panels[-1]:
            axes.set_xlabel("Forecast probability")
        key = f"A dot's area shows its share of the forecasts. Lines join those of {FEWEST_JOINED} forecasts or more."
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, title=key)
    return figure


def _draw_bins(axes: Axes, bins: xr.Dataset, colour: str, label: str) -> None:
    count = bins["reliability_count"].to_numpy()
    forecast = bins["reliability_forecast"].to_numpy()
    observed = bins["reliability_observed"].to_numpy()
    is_joined = count >= FEWEST_JOINED
    axes.plot(forecast[is_joined], observed[is_joined], color=colour, linewidth=1.3, label=label)
    areas = SMALLEST_DOT + ALL_DOTS * count / max(count.sum(), 1)
    axes.scatter(forecast, observed, areas, color=colour, alpha=0.6, linewidths=0)
