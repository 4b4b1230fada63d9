"""Negative numbers among the samples of rain. They are codes, for a trace or for a missing value."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sgl.data.remedies import Remedies, as_key
from sgl.errors import InputError
from sgl.guesses import guess

# More kinds of negative value than this are not codes: they are anomalies, or what an interpolation left.
MOST_CODES = 4
FEWEST_USES = 3
# Packing leaves amounts just below zero, and no code is that small.
SMALLEST_CODE = 0.01
_DECIMALS = 3


def count_negatives(values: np.ndarray) -> Counter[float]:
    """How often each comes. Of very many kinds, only enough are kept to show that they are many."""
    negatives = values[values < -0.99 * SMALLEST_CODE].astype(float).round(_DECIMALS)
    kinds, counts = np.unique(negatives, return_counts=True)
    return Counter(dict(zip(kinds[: MOST_CODES + 1].tolist(), counts.tolist(), strict=False)))


def judge_negatives(
    counts: Counter[float], missing: Sequence[float], is_averaged: bool, remedies: Remedies, where: str
) -> None:
    """Refuse a code. Warn of a stray value if it `is_averaged`, since the check of the months would not see it.

    `missing` are the codes that are taken as missing already. The advice must keep them.
    """
    if not counts or len(counts) > MOST_CODES:
        return
    codes = sorted(counts, reverse=True)
    remedy = remedies.negative.format(codes=as_key(codes), missing=as_key([*missing, *codes]))
    times = "once" if counts.total() == 1 else f"{counts.total():,} times"
    message = f"{where} holds {as_key(codes)} ({times}), but rain is never negative. {remedy}"
    if max(counts.values()) >= FEWEST_USES:
        raise InputError(message)
    if is_averaged:
        guess(message)
