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
from sgl.forecast.tables import sites_of
from sgl.forecast.verification.scores import ranked_probability
from sgl.months import months_of
from sgl.targets.predictand import Predictand

USUAL_ODDS = {name: np.array(1 / 3) for name in PROBABILITIES}


def outcome(outlook: xr.Dataset, predictand: Predictand) -> dict[str, Any]:
    """The columns of record.csv for one lead of an outlook. Empty until every month of its period has been observed.

    A series gets its value. A region gets scores over the area of the sites that were called skilful.
    """
    sites = predictand.sites
    labels = {"month": predictand.months} | {dim: sites.coords[dim] for dim in sites.dims}
    record = xr.DataArray(predictand.observed.reshape(-1, *sites.shape), labels)
    period = np.arange(int(months_of(outlook["valid"])), int(months_of(outlook["valid_end"])) + 1)
    kept_sites = {dim: outlook[dim].to_numpy() for dim in sites.dims}
    observed = record.reindex({"month": period, **kept_sites}).mean("month", skipna=False).to_numpy()
    if np.isnan(observed).all():
        return {}

    values = {name: outlook[name].to_numpy() for name in (*PROBABILITIES, *LIMITS)}
    tercile = observed_terciles(values | {"observed": observed})
    if sites.is_series:
        return {"observed": float(observed), "observed_tercile": str(tercile_names(tercile)) or None}

    is_counted = np.isfinite(tercile) & outlook["skilful"].to_numpy().astype(bool)
    if not is_counted.any():
        return {"n_sites": 0}

    areas = sites_of(outlook).areas

    def mean(by_site: np.ndarray) -> float:
        return float(np.average(by_site[is_counted], weights=areas[is_counted]))

    return {
        "n_sites": int(is_counted.sum()),
        "hit_rate": mean(likeliest_tercile(values)[0] == tercile),
        "rpss": 1 - mean(ranked_probability(values, tercile)) / mean(ranked_probability(USUAL_ODDS, tercile)),
    }
