"""The Sparse-Group Lasso, certified by its duality gap, and a climate workflow built on it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sgl.estimators import SparseGroupLasso, SparseGroupLassoCV
    from sgl.solver.path import SGLPath, sgl_path

__version__ = "0.1.0"
__all__ = ["SGLPath", "SparseGroupLasso", "SparseGroupLassoCV", "sgl_path"]


def __getattr__(name: str) -> Any:
    # On first use, so that a workflow job pays for numba or scikit-learn only if it needs them.
    if name not in __all__:
        raise AttributeError(f"module 'sgl' has no attribute {name!r}")
    return getattr(import_module("sgl.estimators" if name.startswith("Sparse") else "sgl.solver.path"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
