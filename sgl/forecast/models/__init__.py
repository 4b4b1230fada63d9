"""The forecast models. Each works on (issue, site), and all get the same training windows and calibration."""

from importlib import import_module
from typing import TYPE_CHECKING

from sgl.config.model import SPARSE, Forecast, SparseSettings
from sgl.errors import InputError
from sgl.forecast import REFERENCE

if TYPE_CHECKING:
    from sgl.forecast.models.protocol import Baseline, OurModel

POOLED = "pooled"

# A new model is a module with a `MODEL`, and a line here. Each is loaded on first use, since most need numba.
# `forecast.model` chooses one of ours, and the results call it "sgl".
OUR_MODELS = {
    "single": ".single",
    POOLED: ".pooled",
    SPARSE: ".sparse.model",
}
# These stand beside it in the results, under their own names.
BASELINES = {
    REFERENCE: ".climatology",
    "persistence": ".persistence",
    "ridge": ".ridge",
    "pcr": ".pcr",
    "cca": ".cca",
}


def with_model(settings: Forecast, n_sites: int, prefers_pooled: bool = False) -> Forecast:
    """The settings that hold for a target, with `model` filled in.

    Several sites are always pooled. One site gets the model that is asked for. By default that is the single fit.
    A site `prefers_pooled` if it has neighbours, or only one value a year, with which the single fit is too bold.
    """
    if settings.model not in (None, *OUR_MODELS):
        raise InputError(f"forecast.model: there is no model {settings.model!r}. Choose {', '.join(OUR_MODELS)}.")
    if n_sites > 1:
        return settings.without(*SparseSettings._fields).model_copy(update={"model": POOLED})
    default = POOLED if prefers_pooled else "single"
    return settings.model_copy(update={"model": settings.model or (SPARSE if settings.sparse_keys else default)})


def unused_settings(settings: Forecast, n_sites: int) -> list[str]:
    """A warning for each key that `with_model` overrules."""
    used = with_model(settings, n_sites)
    keys = [key for key, value in settings if value is not None and value != getattr(used, key)]
    return [f"forecast.{key} has no effect on a region, whose sites are always pooled." for key in keys]


def our_model(settings: Forecast) -> "OurModel":
    return import_module(OUR_MODELS[str(settings.model)], __name__).MODEL


def baselines(is_series: bool) -> dict[str, "Baseline"]:
    every = {name: import_module(module, __name__).MODEL for name, module in BASELINES.items()}
    return {name: model for name, model in every.items() if (model.for_series if is_series else model.for_regions)}
