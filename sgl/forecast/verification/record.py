"""What happened in the period of a kept outlook."""

from typing import Any

import numpy as np
import xarray as xr

from sgl.forecast.probability.terciles import (
    LIMITS,
    PROBABILITIES,
    likeliest_tercile,
    observed_terciles,
    tercile_names,
)
from sgl.forecast.tables import SKILFUL_SCORES, TOLD_SCORES, sites_of
from sgl.forecast.verification.scores import ranked_probability
from sgl.months import months_of
from sgl.targets.predictand import Predictand

USUAL_ODDS = {name: np.array(1 / 3) for name in PROBABILITIES}


def outcome(outlook: xr.Dataset, predictand: Predictand) -> dict[str, Any]:
    """The columns of record.csv for one lead of an outlook. Empty until every month of its period has been observed.

    A series gets its value. A region gets scores over the area of the sites that were called skilful. Both get the
    same scores over all that was told.
    """
    sites = predictand.sites
    means = predictand.mean_over(int(months_of(outlook["valid"])), int(months_of(outlook["valid_end"])))
    by_site = xr.DataArray(means.reshape(sites.shape), {dim: sites.coords[dim] for dim in sites.dims}, sites.dims)
    observed = by_site.reindex({dim: outlook[dim].to_numpy() for dim in sites.dims}).to_numpy()
    if np.isnan(observed).all():
        return {}

    values = {name: outlook[name].to_numpy() for name in (*PROBABILITIES, *LIMITS)}
    tercile = observed_terciles(values | {"observed": observed})
    areas = sites_of(outlook).areas

    def scores(is_chosen: xr.DataArray) -> tuple[int, float, float]:
        is_counted = np.isfinite(tercile) & is_chosen.to_numpy().astype(bool)
        if not is_counted.any():
            return 0, np.nan, np.nan

        def mean(by_site: np.ndarray) -> float:
            return float(np.average(by_site[is_counted], weights=areas[is_counted]))

        ours, usual = (mean(ranked_probability(odds, tercile)) for odds in (values, USUAL_ODDS))
        return int(is_counted.sum()), mean(likeliest_tercile(values)[0] == tercile), 1 - ours / usual

    told = dict(zip(TOLD_SCORES, scores(outlook["told"]), strict=True))
    if sites.is_series:
        return {"observed": float(observed), "observed_tercile": str(tercile_names(tercile)) or None} | told
    return dict(zip(SKILFUL_SCORES, scores(outlook["skilful"]), strict=True)) | told
