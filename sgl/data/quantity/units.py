"""Whether two spellings name one unit."""

import re

from sgl.quantities import CELSIUS, KELVIN

# Spellings that are common in climate files, but which UDUNITS does not know, or takes for a product.
_RESPELT = {CELSIUS: "degC", KELVIN: "K", re.compile("mb", re.IGNORECASE): "hPa"}


def same_units(first: str | None, second: str | None) -> bool:
    if first == second:
        return True
    if first is None or second is None:
        return False
    import cf_units  # noqa: PLC0415 (slow to import, and seldom needed)

    try:
        with cf_units.suppress_errors():
            return bool(cf_units.Unit(_respelt(first)) == cf_units.Unit(_respelt(second)))
    except ValueError:
        return first.strip() == second.strip()


def _respelt(units: str) -> str:
    units = units.strip()
    return next((known for pattern, known in _RESPELT.items() if pattern.fullmatch(units)), units)
