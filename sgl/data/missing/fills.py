"""Finding fills and flags that pass for values. Each block is summed up as it is read, and all are judged together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sgl.data.missing.packing import Code, stands_apart
from sgl.data.remedies import Remedies, as_key
from sgl.errors import InputError
from sgl.guesses import guess

# More distinct values than this outside the valid range are a tail of the data, and not flags.
MOST_FLAGS = 8
# Values that come within this share of a code make it one of them, as a depth of 999 m among others of 980.
NEAR_CODE = 0.05


@dataclass
class Examination:
    """Of some values: the usual fills at their ends, and how the others lie to the valid range.

    `span` and `valid_span` hold the least and the greatest of those others, and of the valid ones. Of the invalid
    values, `invalid` keeps enough of those nearest the range to tell flags from a tail.
    """

    codes: set[Code] = field(default_factory=set)
    span: list[float] = field(default_factory=list)
    valid_span: list[float] = field(default_factory=list)
    invalid: set[float] = field(default_factory=set)
    n_valid: int = 0
    n_invalid: int = 0
    negatives: Counter[float] = field(default_factory=Counter)  # counted only for rain

    def add(self, other: "Examination") -> None:
        self.codes |= other.codes
        self.span = _span(np.array(self.span + other.span))
        self.valid_span = _span(np.array(self.valid_span + other.valid_span))
        self.invalid |= other.invalid
        self.n_valid += other.n_valid
        self.n_invalid += other.n_invalid
        self.negatives += other.negatives


def examine(block: np.ndarray, low: np.ndarray, high: np.ndarray, suspects: Sequence[Code]) -> Examination:
    """`low` and `high` are the valid range, in a shape that broadcasts with the block."""
    span = _span(block)
    examination = Examination(span=span, valid_span=span, n_valid=int(np.count_nonzero(~np.isnan(block))))
    if span and (span[0] < low.max() or span[1] > high.min()):
        is_below = block < low
        is_above = block > high
        below = np.unique(block[is_below])[-MOST_FLAGS - 1 :]
        above = np.unique(block[is_above])[: MOST_FLAGS + 1]
        examination.invalid = {*below.tolist(), *above.tolist()}
        examination.n_invalid = int(np.count_nonzero(is_below | is_above))
        examination.n_valid -= examination.n_invalid
        examination.valid_span = _span(block[~(is_below | is_above)])

    # Only the ends are searched. A code among the other values could not be told from one of them.
    while code := next((code for code in suspects for end in examination.span if code.matches(end)), None):
        examination.codes.add(code)
        block = block[~code.matches(block.astype(float))]
        examination.span = _span(block)
    return examination


def judge_fills(examination: Examination, missing: Sequence[float] | None, remedies: Remedies, where: str) -> None:
    """Refuse an undeclared fill, or only warn of it if the user has declared others."""
    fills = [code for code in examination.codes if _is_fill(code, examination.span)]
    if not fills:
        return
    written = sorted({code.written for code in fills})
    codes = as_key([*(missing or []), *written])
    remedy = remedies.fill.format(codes=codes, kept=_test_without(fills, examination.span))
    message = f"{where} holds {written[0]:.10g}, which looks like a missing value but is not declared as one. {remedy}"
    if not missing:
        raise InputError(message)
    guess(message)


def judge_range(examination: Examination, limits: tuple[float, float], remedies: Remedies, where: str) -> None:
    """Refuse what looks like flags outside the valid range. Keep a tail that runs past it: many ranges are wrong."""
    # A range that no value is in belongs to other units.
    if not examination.n_invalid or not examination.n_valid:
        return
    low, high = examination.valid_span
    nearest = min(examination.invalid, key=lambda value: max(low - value, value - high))
    are_few = len(examination.invalid) <= MOST_FLAGS
    are_repeated = are_few and examination.n_invalid >= 2 * len(examination.invalid)
    are_apart = stands_apart(nearest, low, high) and (are_few or examination.n_invalid < examination.n_valid)

    tests = [f"(x {sign} {limit:.8g})" for sign, limit in zip((">=", "<="), limits, strict=True) if np.isfinite(limit)]
    remedy = remedies.valid_range.format(kept=" & ".join(tests))
    if are_repeated or are_apart:
        raise InputError(f"{where} holds {nearest:g}, which is outside its valid range and looks like a flag. {remedy}")
    guess(f"{where} runs past its valid range, as with {nearest:g}, and those values are kept. {remedy}")


def _is_fill(code: Code, span: list[float]) -> bool:
    if not span:
        return True
    low, high = span
    if code.value != code.written:
        # Unpacked, a stored code may be any number, so it takes a wider gap to tell.
        return stands_apart(code.value, low, high, least_gap=1)
    is_near = max(low - code.value, code.value - high) < NEAR_CODE * abs(code.value)
    is_only_negative = code.value < 0 <= low
    return is_only_negative or (stands_apart(code.value, low, high) and not is_near)


def _test_without(fills: Sequence[Code], span: list[float]) -> str:
    """In Python, what holds for all values but the fills. Not by equality, which unpacking may have spoilt."""
    low, high = span or (0, 0)
    below = [code.value for code in fills if code.value < low]
    above = [code.value for code in fills if code.value > high]
    tests = []
    if below:
        tests.append(f"(x > {(max(below) + low) / 2:g})")
    if above:
        tests.append(f"(x < {(min(above) + high) / 2:g})")
    return " & ".join(tests)


def _span(values: np.ndarray) -> list[float]:
    """The least and the greatest, or nothing if there are no values."""
    if not values.size:
        return []
    low = float(np.fmin.reduce(values, axis=None))
    return [] if np.isnan(low) else [low, float(np.fmax.reduce(values, axis=None))]
