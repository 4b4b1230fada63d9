"""Whether events come about as often as their forecasts say."""

import numpy as np
import xarray as xr

from sgl.forecast.probability.terciles import PROBABILITIES, TERCILES, observed_terciles
from sgl.forecast.verification.intervals import ratio

N_BINS = 10  # of probability


def reliability_totals(hindcasts: xr.Dataset, is_counted: np.ndarray | bool = True) -> xr.DataArray:
    """On (total, model, tercile, bin): the forecasts' count, their sum, and how many came true. They add over sites."""
    tercile = observed_terciles(hindcasts.variables)
    is_counted = is_counted & np.isfinite(tercile)
    totals = np.zeros((3, hindcasts.sizes["model"], len(TERCILES), N_BINS))
    for category, name in enumerate(PROBABILITIES):
        came = tercile[is_counted] == category
        for model, probabilities in enumerate(hindcasts[name].to_numpy()):
            forecast = probabilities[is_counted]
            bins = np.clip(N_BINS * forecast, 0, N_BINS - 1).astype(int)
            totals[:, model, category] = [np.bincount(bins, weights, N_BINS) for weights in (None, forecast, came)]

    coords = {"model": hindcasts["model"].values, "tercile": list(TERCILES), "bin": (np.arange(N_BINS) + 0.5) / N_BINS}
    return xr.DataArray(totals, coords, ("total", *coords))


def reliability_table(totals: xr.DataArray) -> xr.Dataset:
    """On (model, tercile, bin): the count of forecasts, their mean, and how often the tercile came."""
    count, forecast_total, observed_total = totals.to_numpy()
    dims = totals.dims[1:]
    table = {
        "reliability_count": (dims, count.astype(int)),
        "reliability_forecast": (dims, ratio(forecast_total, count)),
        "reliability_observed": (dims, ratio(observed_total, count)),
    }
    return xr.Dataset(table, totals.coords)
