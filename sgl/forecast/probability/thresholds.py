"""The limits of events other than the terciles."""

import numpy as np

LOWEST_FIFTH = "lowest_fifth"  # of rain, the one-in-five dry year
FIFTH = 0.2


def in_the_targets_units(threshold: str, to_mm: np.ndarray) -> np.ndarray:
    """In the shape of `to_mm`. A threshold in mm is a season's total."""
    if threshold.endswith("mm"):
        return np.asarray(float(threshold.removesuffix("mm")) / to_mm)
    return np.full(to_mm.shape, float(threshold))
