"""The forecasts' predictors as intermediate files, at paths with the names that `save_predictors` uses."""

from collections.abc import Mapping

import numpy as np

from sgl.files import replacing
from sgl.forecast.features.kernels import BASELINE_KERNELS, RECIPES, Kernels
from sgl.forecast.features.predictors import Predictors
from sgl.run.storage.arrays import load_arrays, load_columns, map_array, save_arrays, save_columns


def save_predictors(paths: Mapping[str, str], predictors: Predictors) -> None:
    kernels = predictors.kernels
    large = {
        "anomalies": predictors.anomalies,
        "matrices": np.array([kernels.matrices[name] for name in RECIPES]),
        "components": np.array([kernels.components[name] for name in BASELINE_KERNELS]),
    }
    for name, values in large.items():
        with replacing(paths[name]) as scratch:
            np.save(scratch, values)
    save_columns(paths["columns"], predictors.columns)
    save_arrays(paths["weights"], {"tropical_weights": kernels.tropical_weights, **kernels.span_scales})


def load_predictors(paths: Mapping[str, str]) -> Predictors:
    """The large arrays stay on disk, where jobs that run side by side share their pages."""
    weights = load_arrays(paths["weights"])
    kernels = Kernels(
        matrices=dict(zip(RECIPES, map_array(paths["matrices"]), strict=True)),
        span_scales={name: weights[name] for name in RECIPES},
        tropical_weights=weights["tropical_weights"],
        components=dict(zip(BASELINE_KERNELS, map_array(paths["components"]), strict=True)),
    )
    return Predictors(map_array(paths["anomalies"]), load_columns(paths["columns"]), kernels)
