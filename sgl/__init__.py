"""Which parts of the planet predict a place? A certified Sparse-Group Lasso, and climate analyses built on it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sgl import plots
    from sgl.analysis.analyse import analyse
    from sgl.data.gcms.cube import open_gcm
    from sgl.data.opening import open_field, open_series, open_stations
    from sgl.data.sources.simulated import simulated_planet
    from sgl.errors import InputError
    from sgl.estimators import SparseGroupLasso, SparseGroupLassoCV
    from sgl.forecast.predict import predict
    from sgl.forecast.verification.triggers import triggers
    from sgl.report.describe import describe
    from sgl.solver.path import SGLPath, sgl_path

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "SGLPath",
    "SparseGroupLasso",
    "SparseGroupLassoCV",
    "analyse",
    "describe",
    "open_field",
    "open_gcm",
    "open_series",
    "open_stations",
    "plots",
    "predict",
    "sgl_path",
    "simulated_planet",
    "triggers",
]

_MODULE_OF = {
    "InputError": "sgl.errors",
    "SGLPath": "sgl.solver.path",
    "SparseGroupLasso": "sgl.estimators",
    "SparseGroupLassoCV": "sgl.estimators",
    "analyse": "sgl.analysis.analyse",
    "describe": "sgl.report.describe",
    "open_field": "sgl.data.opening",
    "open_gcm": "sgl.data.gcms.cube",
    "open_series": "sgl.data.opening",
    "open_stations": "sgl.data.opening",
    "predict": "sgl.forecast.predict",
    "sgl_path": "sgl.solver.path",
    "simulated_planet": "sgl.data.sources.simulated",
    "triggers": "sgl.forecast.verification.triggers",
}


def __getattr__(name: str) -> Any:
    # On first use, so that a program pays for numba, xarray or matplotlib only if it needs them.
    if name == "plots":
        return import_module("sgl.plots")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sgl' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
