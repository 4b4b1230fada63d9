"""Whether events come about as often as their forecasts say."""

import numpy as np
import xarray as xr

from sgl.forecast.probability.terciles import PROBABILITIES, TERCILES, observed_terciles
from sgl.forecast.verification.intervals import ratio

N_BINS = 10  # of probability


def reliability_table(hindcasts: xr.Dataset, is_counted: np.ndarray | bool = True) -> xr.Dataset:
    """On (model, tercile, bin), over all sites: the count of forecasts, their mean, and how often the tercile came."""
    tercile = observed_terciles(hindcasts.variables)
    is_counted = is_counted & np.isfinite(tercile)
    totals = np.zeros((3, hindcasts.sizes["model"], len(TERCILES), N_BINS))
    for category, name in enumerate(PROBABILITIES):
        came = tercile[is_counted] == category
        for model, probabilities in enumerate(hindcasts[name].to_numpy()):
            forecast = probabilities[is_counted]
            bins = np.clip(N_BINS * forecast, 0, N_BINS - 1).astype(int)
            totals[:, model, category] = [np.bincount(bins, weights, N_BINS) for weights in (None, forecast, came)]

    count, forecast_total, observed_total = totals
    dims = ("model", "tercile", "bin")
    table = {
        "reliability_count": (dims, count.astype(int)),
        "reliability_forecast": (dims, ratio(forecast_total, count)),
        "reliability_observed": (dims, ratio(observed_total, count)),
    }
    return xr.Dataset(
        table,
        {"model": hindcasts["model"].values, "tercile": list(TERCILES), "bin": (np.arange(N_BINS) + 0.5) / N_BINS},
    )
