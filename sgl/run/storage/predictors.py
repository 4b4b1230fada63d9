"""The forecasts' predictors as intermediate files, at the paths named anomalies, columns and kernels."""

from collections.abc import Mapping

import numpy as np

from sgl.files import replacing
from sgl.forecast.features.kernels import BASELINE_KERNELS, RECIPES, Kernels
from sgl.forecast.features.predictors import Predictors
from sgl.run.storage.arrays import load_arrays, load_columns, save_arrays, save_columns


def save_predictors(paths: Mapping[str, str], predictors: Predictors) -> None:
    save_columns(paths["columns"], predictors.columns)
    with replacing(paths["anomalies"]) as scratch:
        np.save(scratch, predictors.anomalies)
    kernels = predictors.kernels
    arrays = {"tropical_weights": kernels.tropical_weights, **kernels.matrices}
    arrays |= {f"{name}_scales": scales for name, scales in kernels.span_scales.items()}
    arrays |= {f"{name}_components": scores for name, scores in kernels.components.items()}
    save_arrays(paths["kernels"], arrays)


def load_predictors(paths: Mapping[str, str]) -> Predictors:
    """The anomalies stay on disk, where jobs that run side by side share their pages."""
    stored = load_arrays(paths["kernels"])
    kernels = Kernels(
        matrices={name: stored[name] for name in RECIPES},
        span_scales={name: stored[f"{name}_scales"] for name in RECIPES},
        tropical_weights=stored["tropical_weights"],
        components={name: stored[f"{name}_components"] for name in BASELINE_KERNELS},
    )
    return Predictors(np.asarray(np.load(paths["anomalies"], mmap_mode="r")), load_columns(paths["columns"]), kernels)
