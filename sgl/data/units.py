"""Whether two spellings name one unit."""

import re

# Spellings that are common in climate files, but which UDUNITS does not know, or takes for a product.
_RESPELT = {
    r"(deg(rees?)?\.?|°)[ _]?c(elsius)?|c": "degC",
    r"deg(rees?)?\.?[ _]?k(elvin)?": "K",
    r"mb": "hPa",
}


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
    return next((known for pattern, known in _RESPELT.items() if re.fullmatch(pattern, units, re.IGNORECASE)), units)
