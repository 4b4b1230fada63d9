"""Advice for a doubt: a key where the data come from a file, and a line of Python where they are in memory."""

from collections.abc import Sequence
from typing import NamedTuple

# Where an array's encoding notes that the user has settled which values are missing.
MISSING_IS_SETTLED = "sgl_missing_is_settled"
# Where the attributes or the encoding of a time coordinate say what the key of that name would.
STAMPS = "stamps"


class Remedies(NamedTuple):
    """Templates, each a sentence."""

    repeated: str
    disagreeing: str
    stamps: str
    fill: str
    valid_range: str
    negative: str


FOR_FILES = Remedies(
    repeated="Keep each date once in the file.",
    disagreeing="Keep one copy of each date, or leave those months out with start and end.",
    stamps="Set stamps: end if a stamp closes its period, or stamps: start if it opens it.",
    fill="Set missing: {codes}, or missing: [] if it is real.",
    valid_range="Set valid_range: apply to drop such values, or valid_range: ignore if they are real.",
    negative="Set trace: {codes} if it means a trace, missing: {missing} if it means no value, or else rain: false.",
)
# A series is read whole, whatever the period.
FOR_SERIES = FOR_FILES._replace(disagreeing="Keep one copy of each date.")
IN_MEMORY = Remedies(
    repeated="Keep each date once.",
    disagreeing="Keep one copy of each date.",
    stamps=f"Set its time coordinate's attrs[{STAMPS!r}] to 'end' if a stamp closes its period, or else to 'start'.",
    fill=f"Mask it with x.where({{kept}}), or set x.encoding[{MISSING_IS_SETTLED!r}] = True if it is real.",
    valid_range="Drop such values with x.where({kept}), or delete its valid_* attributes if they are real.",
    negative="Use x.clip(min=0) if it means a trace, or x.where(x >= 0) if it means no value.",
)


def as_key(codes: Sequence[float]) -> str:
    """As they are written in a config."""
    numbers = ", ".join(f"{code:.10g}" for code in codes)
    return numbers if len(codes) == 1 else f"[{numbers}]"
