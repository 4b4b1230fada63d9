"""How a variable's numbers were stored, and which of them stand for no value."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

NEVER_DATA = 1e19  # NetCDF's default fill and CMIP's 1e20 often go undeclared
# -1000 marks ice in HadISST, and 1e15 is the fill of MERRA-2.
USUAL_FILLS = (
    *(-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -1000.0, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0),
    *(999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0),
    *(-32768.0, -32767.0, 32766.0, 32767.0, 65535.0, -2147483648.0, -2147483647.0, -9.99e8, -9e9, -1e10, 1e10),
    1e15,
)
# What the NetCDF library leaves in a cell that was never written. For bytes, any value may be data.
NEVER_WRITTEN = {"int16": -32767, "uint16": 65535, "int32": -2147483647, "uint32": 4294967295}
# Relative to a value: a few steps of single precision.
ROUNDING = 3e-7
# A value stands apart from the others if the gap is more than this share of their spread.
LEAST_GAP = 0.25


class Code(NamedTuple):
    """A number as the user would write it, and the unpacked values that it stands for."""

    written: float
    value: float
    slack: float

    def matches(self, values: Any) -> Any:
        return (values >= self.value - self.slack) & (values <= self.value + self.slack)


class Packing(NamedTuple):
    dtype: np.dtype
    scale: float
    offset: float
    declares_fill: bool

    @classmethod
    def of(cls, stored: xr.DataArray) -> "Packing":
        """From what xarray noted when it unpacked the variable."""
        encoding = stored.encoding
        dtype = np.dtype(encoding.get("dtype", stored.dtype))
        if dtype.kind == "i" and str(encoding.get("_Unsigned")).lower() == "true":
            dtype = np.dtype(f"u{dtype.itemsize}")
        scale = float(np.ravel(encoding.get("scale_factor", 1))[0])
        offset = float(np.ravel(encoding.get("add_offset", 0))[0])
        return cls(dtype, scale, offset, declares_fill=encoding.get("_FillValue") is not None)

    @property
    def is_packed(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    @property
    def step(self) -> float:
        """Between neighbouring packed values, or 0 if the values were not rounded to be packed."""
        return abs(self.scale) if self.is_packed and self.dtype.kind in "iu" else 0.0

    def can_store(self, number: float) -> bool:
        if self.dtype.kind not in "iu":
            return True
        return float(number).is_integer() and np.iinfo(self.dtype).min <= number <= np.iinfo(self.dtype).max

    def as_unpacked(self, number: float) -> Code:
        slack = ROUNDING * (abs(number) + abs(self.offset))
        return Code(number, number, max(slack, self.step / 2))

    def as_stored(self, number: float) -> Code:
        return self.as_unpacked(number * self.scale + self.offset)._replace(written=number)

    def declared(self, missing: Sequence[float]) -> list[Code]:
        """The user's codes, which may be meant as unpacked or as stored."""
        codes = [self.as_unpacked(number) for number in missing]
        for number in missing:
            # A number such as 0, which could well be an unpacked value, must not mask a second one as well.
            could_be_unpacked = self.can_store(round((number - self.offset) / (self.scale or 1)))
            if self.is_packed and self.can_store(number) and (number in USUAL_FILLS or not could_be_unpacked):
                codes.append(self.as_stored(number))
        return codes

    def suspects(self) -> list[Code]:
        """The codes that may have gone undeclared."""
        codes = [self.as_unpacked(number) for number in USUAL_FILLS]
        if self.is_packed:
            # Packing that declares its fill often spreads real values to the very ends of the type.
            plausible = [number for number in USUAL_FILLS if not (self.declares_fill and self._is_at_an_end(number))]
            codes += [self.as_stored(number) for number in plausible if self.can_store(number)]
        return codes

    def never_written(self) -> Code | None:
        if self.declares_fill or self.dtype.name not in NEVER_WRITTEN:
            return None
        return self.as_stored(NEVER_WRITTEN[self.dtype.name])

    def _is_at_an_end(self, number: float) -> bool:
        return not (self.can_store(number - 2) and self.can_store(number + 2))


def valid_range(stored: xr.DataArray) -> tuple[float, float]:
    """The least and the greatest valid value, unpacked, and widened by their rounding. Infinite where none is given."""
    packing = Packing.of(stored)
    attrs = stored.attrs
    low, high = -np.inf, np.inf
    try:
        if "unpacked_valid_range" in attrs:
            low, high = map(float, attrs["unpacked_valid_range"])
        else:
            given = attrs.get("valid_range", (attrs.get("valid_min", low), attrs.get("valid_max", high)))
            low, high = _unpacked_limits(given, packing)
    except (ValueError, TypeError):  # such as a range in words
        return -np.inf, np.inf
    return low - packing.as_unpacked(low).slack, high + packing.as_unpacked(high).slack


def _unpacked_limits(given: Sequence[Any], packing: Packing) -> tuple[float, float]:
    limits = [np.asarray(limit) for limit in given]
    if packing.dtype.kind == "u":  # NetCDF 3 has only signed types to write them in
        limits = [limit.astype(packing.dtype) if limit.dtype.kind == "i" and limit < 0 else limit for limit in limits]
    low, high = map(float, limits)
    if low >= high:
        raise ValueError("the range is empty")
    # CF wants a range as stored. NOAA PSL and others give it unpacked, and then in floating point.
    if not any(limit.dtype.kind in "iu" for limit in limits):
        return low, high
    low, high = sorted(limit * packing.scale + packing.offset for limit in (low, high))
    return low, high


def mask(
    block: np.ndarray, codes: Sequence[Code], never_written: Code | None, limits: tuple[float, float] | None
) -> np.ndarray:
    """The values, with NaN for all that stands for none."""
    is_missing = np.abs(block) >= NEVER_DATA
    for code in codes:
        is_missing |= code.matches(block)
    if limits:
        is_missing |= (block < limits[0]) | (block > limits[1])
    if never_written and (is_default := never_written.matches(block)).any():
        others = block[~(is_missing | is_default | np.isnan(block))]
        # Packing that uses the whole type has real values there, such as all its zeros of rain.
        if not others.size or stands_apart(never_written.value, others.min(), others.max()):
            is_missing |= is_default
    return np.where(is_missing, np.nan, block) if is_missing.any() else block


def stands_apart(value: float, low: float, high: float, least_gap: float = LEAST_GAP) -> bool:
    """Whether a value lies well outside the others, which run from `low` to `high`."""
    return bool(max(low - value, value - high) > least_gap * (high - low))
