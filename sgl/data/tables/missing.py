"""The numbers that stand for a missing value."""

import re
from collections.abc import Sequence

import numpy as np

from sgl.data.remedies import as_key
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table
from sgl.errors import InputError
from sgl.guesses import guess

CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0)
# These are also ordinary values, as 999.9 hPa is. They count as missing only far from the rest.
SMALL_DOUBTFUL_CODES = (-9.0, -9.9, -9.99, -9.999, 99.0, 99.9, 99.99)
LARGE_DOUBTFUL_CODES = (999.0, 999.9, 999.99, 8888.0, 9999.0, 9999.9, 99999.0, 32767.0, 999999.0)
RARE_CODES = (-99.999, -999.999, -888.0, -8888.0, -9999.99, -99999.9, -999999.0)
DOUBTFUL_CODES = SMALL_DOUBTFUL_CODES + LARGE_DOUBTFUL_CODES + RARE_CODES
# ECA&D and USGS, known by a column of theirs, have one code each and never write another.
SOLE_CODES = {"souid": -9999.0, "agency_cd": -999999.0}
# Even in such a format, a code below this has been put there by the owner of the file.
LOWEST_EXTREME = -999.0
# How far outside the ordinary values a code could still be real, as a share of their range.
CODE_MARGIN = 0.25
DOUBTFUL_CODE_MARGIN = 0.5
# Nothing measured is this large, and fill values such as 1e20 and 9.97e36 are.
SMALLEST_FILL_VALUE = 1e19

# Only nines are believed, since prose about missing data holds other numbers too.
_STATED = re.compile(r"missing[^\d]{0,120}?(-99+(?:\.9*0*)?)(?!\d)", re.IGNORECASE)
_LONE_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?")


def stated_codes(table: Table) -> tuple[float, ...]:
    """The codes that the words above a table call missing, and that of its publisher."""
    codes = tuple(float(code) for row in table.above for code in _STATED.findall(row.text))
    return codes + sole_code(table)


def sole_code(table: Table) -> tuple[float, ...]:
    """The one code of the table's publisher, if that is known."""
    return tuple(code for name, code in SOLE_CODES.items() if name in table.columns_by_name)


def code_in_footer(table: Table) -> tuple[float, ...]:
    """PSL states its missing value on a line of its own under the table."""
    footer = table.below[0].cells if table.below else []
    if len(footer) == 1 and _LONE_NUMBER.fullmatch(footer[0]):
        return (float(footer[0].replace(",", ".")),)
    return ()


def mask_missing(values: np.ndarray, given: Sequence[float] | None, samples: Samples, where: str) -> np.ndarray:
    """NaN in place of fill values, and of the codes that the user has `given` or the file has stated.

    Other codes are guessed if `given` is None, but not if it is empty.
    """
    stated = samples.missing_codes
    values = np.where(np.abs(values) < SMALLEST_FILL_VALUE, values, np.nan)
    values = np.where(np.isin(values, [*(given or []), *stated]), np.nan, values)
    far, near = _codes_among(values, bool(stated))
    if samples.has_no_other_codes:
        far = [code for code in far if code in CODES and code < LOWEST_EXTREME]
    if given is not None:
        if given and (overlooked := [code for code in far if code in CODES]):
            guess(f"{where}: {as_key(overlooked)} is used as a value. If it is a code, add it to missing:.")
        return values

    # A file has one code as a rule. If that is known, the -99 among its values is one of them.
    if near and not stated and not any(code in CODES for code in far):
        raise InputError(
            f"{where}: {as_key(near)} may be a value or may mean missing. "
            f"Set missing: {as_key(far + near)}, or missing: {as_key(far)} if real."
        )
    if near and not stated:
        guess(
            f"{where}: {as_key(far)} is taken as missing, and {as_key(near)} as a value. "
            f"If both mean missing, set missing: {as_key(far + near)}."
        )
    elif far:
        guess(f"{where}: {as_key(far)} is taken as missing. Set missing: to confirm it, or missing: [] if real.")
    return np.where(np.isin(values, far), np.nan, values)


def _codes_among(values: np.ndarray, file_states_code: bool) -> tuple[list[float], list[float]]:
    """The usual codes that lie too far from the other values to be real, and those that could be either."""
    present = [code for code in CODES + DOUBTFUL_CODES if code in values]
    ordinary = values[np.isfinite(values) & ~np.isin(values, present)]
    if not len(ordinary):
        return [code for code in present if code in CODES], []
    low = ordinary.min()
    high = ordinary.max()
    span = high - low
    margin = DOUBTFUL_CODE_MARGIN * span

    far = []
    near = []
    for code in present:
        if code in CODES:
            # A quantity that is never negative, such as rain, cannot reach these codes however wide its range.
            if low < 0 and code > low - CODE_MARGIN * span:
                near.append(code)
            else:
                far.append(code)
        elif not low - margin <= code <= high + margin and not (file_states_code and code in SMALL_DOUBTFUL_CODES):
            far.append(code)
    return far, near
