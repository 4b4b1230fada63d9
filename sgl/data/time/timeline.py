"""The dates of a whole record, from those of its files. A file of one month cannot tell how it is stamped."""

from collections.abc import Sequence

import numpy as np

from sgl.data.remedies import Remedies
from sgl.data.time.seasons import Spans
from sgl.data.time.stamps import LONGEST_SUBMONTHLY_STEP, Stamps, samples_needed, usual_step
from sgl.data.time.timing import Bounds, Timing
from sgl.errors import InputError
from sgl.guesses import guess

# In days. ERA5 stamps most monthly means 00:00 on the first, but those of accumulations 06:00.
ERA5_STREAMS = {0.0, 0.25}

_JANUARY = 0
_FEBRUARY = 1
# Of a day: about a second. Files with different origins round differently.
_DAY_DECIMALS = 5


def join_timings(timings: Sequence[Timing], stamped: str | None, remedies: Remedies, where: str) -> Stamps:
    """The stamps end to end, each within its period. Samples for the same period get the very same stamp."""
    stamps = _concatenate(timings)
    has_streams = set(np.unique(stamps.day)) == ERA5_STREAMS
    is_monthly = has_streams or _is_monthly(timings, stamps)
    for timing in timings:
        for day in ERA5_STREAMS if has_streams else [None]:
            own = timing.stamps if day is None else timing.stamps.take(timing.stamps.day == day)
            samples_needed(own, where, remedies.repeated)  # only different files may overlap

    if stamped is None and not has_streams:
        _doubt_stamps(timings, is_monthly, remedies, where)
    if is_monthly:
        closes_month_before = (stamps.day < 1) & (stamped == "end")
        return Stamps.of_months(stamps.month - closes_month_before)
    if stamped == "end":
        stamps = stamps.earlier(usual_step(stamps) / 2)
    return stamps


def join_spans(timings: Sequence[Timing]) -> Spans | None:
    """End to end, if every part states them."""
    stated = [timing.spans for timing in timings if timing.spans]
    if len(stated) < len(timings):
        return None
    firsts, lengths, may_end_early = zip(*stated, strict=True)
    return Spans(np.concatenate(firsts), np.concatenate(lengths), any(may_end_early))


def slots_of(stamps: Stamps) -> np.ndarray:
    """For each sample, the rank of its date among the distinct dates."""
    dates = np.stack([stamps.month, stamps.day.round(_DAY_DECIMALS)], axis=1)
    return np.unique(dates, axis=0, return_inverse=True)[1].ravel()


def _concatenate(timings: Sequence[Timing]) -> Stamps:
    return Stamps(*map(np.concatenate, zip(*(timing.stamps for timing in timings), strict=True)))


def _is_monthly(timings: Sequence[Timing], stamps: Stamps) -> bool:
    # File by file where they tell, since two monthly files with different days would pass for finer data.
    steps = [usual_step(timing.stamps) for timing in timings]
    if np.isfinite(steps).all() and min(steps) > LONGEST_SUBMONTHLY_STEP:
        return True
    return usual_step(stamps) > LONGEST_SUBMONTHLY_STEP


def _doubt_stamps(timings: Sequence[Timing], is_monthly: bool, remedies: Remedies, where: str) -> None:
    """Refuse or warn where stamps on the edge between two periods may belong to either."""
    if any(timing.bounds is Bounds.CONFLICTING for timing in timings):
        raise InputError(
            f"{where} has time bounds that are partly empty and disagree with its stamps. {remedies.stamps}"
        )
    unbounded = [timing for timing in timings if timing.bounds is not Bounds.USED]
    if not unbounded:
        return
    stamps = _concatenate(unbounded)
    is_on_edge = stamps.day < 1 if is_monthly else stamps.day % 1 == 0
    if not is_on_edge.all():
        return

    lost_bounds = any(timing.bounds is Bounds.LOST for timing in unbounded)
    sign = _sign_of_end_stamps(unbounded, stamps.month, lost_bounds) if is_monthly else None
    if lost_bounds and sign:
        raise InputError(f"{where} lacks the time bounds that it names, and {sign}. {remedies.stamps}")
    if lost_bounds:
        guess(f"{where} lacks the time bounds that it names, so each stamp is read as a start. {remedies.stamps}")
    elif sign:
        guess(f"{where} {sign}, but each stamp is read as a start. {remedies.stamps}")


def _sign_of_end_stamps(timings: Sequence[Timing], months: np.ndarray, lost_bounds: bool) -> str | None:
    first = months.min()
    if first % 12 == _FEBRUARY and months.max() % 12 == _JANUARY:
        return "runs from a February to a January, as means stamped at their end do"
    if model := next((timing.model for timing in timings if timing.model), None):
        return f"comes from {model}, which stamps means at their end"
    # Too weak a sign on its own: many files count their months from 1.
    if lost_bounds and any(timing.origin == first - 1 for timing in timings):
        return "starts a month after its origin, as means stamped at their end do"
    return None
