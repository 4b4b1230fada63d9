"""The three categories of a seasonal outlook: which one was observed, and which one a forecast leans to."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

TERCILES = ("below", "normal", "above")
BELOW, NORMAL, ABOVE = range(3)
PROBABILITIES = tuple(f"p_{tercile}" for tercile in TERCILES)
LIMITS = ("lower_tercile", "upper_tercile")
LEAST_LEAN = 0.395  # what rounds to 40%, where outlook maps customarily begin to shade
BANDS = (40, 50, 60)  # where each begins, in per cent. A lean is compared with the past ones of its band


def observed_terciles(values: Mapping[Any, Any]) -> np.ndarray:
    """`BELOW`, `NORMAL`, `ABOVE` or NaN, from `observed` and the two `LIMITS`."""
    observed = values["observed"]
    terciles = NORMAL + 1.0 * (observed > values["upper_tercile"]) - (observed < values["lower_tercile"])
    return np.where(np.isfinite(observed + values["lower_tercile"]), terciles, np.nan)


def tercile_names(terciles: np.ndarray) -> np.ndarray:
    """Empty where there is none."""
    return np.array([*TERCILES, ""])[np.nan_to_num(terciles, nan=len(TERCILES)).astype(int)]


def likeliest_tercile(values: Any, prefix: str = "") -> tuple[np.ndarray, np.ndarray]:
    """Its position in `TERCILES` and its probability, which is NaN where there is no forecast."""
    probabilities = np.array([values[f"{prefix}{name}"] for name in PROBABILITIES])
    return np.nan_to_num(probabilities).argmax(axis=0), probabilities.max(axis=0)


def band_of(chance: ArrayLike) -> np.ndarray:
    """Its position in `BANDS`, once it is rounded as it is shown. It is −1 for no lean."""
    return np.digitize(np.nan_to_num(chance), [LEAST_LEAN + (start - BANDS[0]) / 100 for start in BANDS]) - 1
