"""Array types, and the decorator that compiles the solver's loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with numba. It may call only compiled functions of its own file: numba's cache watches no other."""
    # Reassociation vectorises sums. The rest of fastmath would assume away NaN and infinity.
    options: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "nogil": True, "error_model": "numpy"}
    options["no_cfunc_wrapper"] = True  # none is called from C, and the wrapper takes time to compile
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return cast(_Function, numba.njit(**options)(function))
