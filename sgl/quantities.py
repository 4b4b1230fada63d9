"""A target's values as people say them: rain as the season's total, and air in degrees Celsius."""

import math
import re
from typing import NamedTuple

KELVIN = re.compile(r"(deg(rees?)?[ _.]*)?k(elvin(_scale)?)?", re.IGNORECASE)
CELSIUS = re.compile(r"(deg(rees?)?[ _.]*|°)?c(elsius(_scale)?)?", re.IGNORECASE)
FAHRENHEIT = re.compile(r"(deg(rees?)?[ _.]*|°)?f(ahrenheit)?", re.IGNORECASE)
FREEZING_KELVIN = 273.15
COLDEST_KELVIN = 150  # anything less is an anomaly, and has no zero to shift


class Quantity(NamedTuple):
    """A value is shown as `scale` · value + `offset`, in `units`. `less` and `more` are its sides of normal."""

    units: str
    less: str = "lower"
    more: str = "higher"
    scale: float = 1.0
    offset: float = 0.0

    @classmethod
    def of(cls, units: str | None, to_mm: float, normal: float) -> "Quantity":
        """`to_mm` is NaN unless this is rain in known units."""
        units = (units or "").strip()
        if math.isfinite(to_mm):
            return cls("mm", "drier", "wetter", scale=to_mm)
        if KELVIN.fullmatch(units):
            return cls("°C", "cooler", "warmer", offset=-FREEZING_KELVIN if normal > COLDEST_KELVIN else 0.0)
        if CELSIUS.fullmatch(units):
            return cls("°C", "cooler", "warmer")
        if FAHRENHEIT.fullmatch(units):
            return cls("°F", "cooler", "warmer")
        return cls(units)

    @property
    def is_rain(self) -> bool:
        return self.more == "wetter"

    @property
    def is_temperature(self) -> bool:
        return self.more == "warmer"

    def number(self, value: float, spread: float) -> str:
        """To the digits that a `spread`, in the target's units, makes worth showing."""
        return f"{self.scale * value + self.offset:z.{decimals_for(self.scale * spread)}f}"

    def amount(self, value: float, spread: float) -> str:
        return f"{self.number(value, spread)} {self.units}".rstrip()


def decimals_for(width: float) -> int:
    """As many as give an interval's width two significant digits."""
    leading_power = math.floor(math.log10(width)) if width > 0 else 0
    return max(1 - leading_power, 0)
