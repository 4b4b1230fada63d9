"""The units that a table states."""

import re

from sgl.data.quantity.rain import RainUnits, is_called_rain
from sgl.data.tables.table import Table
from sgl.data.tables.words import plain

_AMOUNT = r"mm|cm|in|inch(?:es)?|millimet(?:re|er)s|hours"
# Brackets also hold places and sources, so only what is known to be a unit is believed.
_UNIT = re.compile(
    rf"""
    (?: 0?\.0*1 [ ] )?                                  # tenths or hundredths
    (?: (?: {_AMOUNT} | m | m3 | [mk]?j/m\^?2 | kw-hr/m\^2 ) (?: /(?:s|hr|hour|day|month) )?
      | (?: ° | deg | degrees?[ _] )? (?: c | f | k | celsius | fahrenheit | kelvin )
      | [hk]?pa | mb | % | days | cfs | g/kg | w/m\^?2
    )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[](?:in )?([^()\[\]]+)[)\]]")
_AFTER_NAME = re.compile(
    r"""
    (?<=[^\W_]) [ _.,-]+ (?:in[ _])? (?P<amount> [cm]m | in | inch(?:es)? | deg[CFK] | °[CF] )
    (?: [ _./]+ (?:per[ _])? (?P<period>[a-z]+) )? \.? $
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DEPTH_OR_DURATION = re.compile(rf"(?:0?\.0*1 )?(?:{_AMOUNT}|days|[mk]?j/m\^?2)", re.IGNORECASE)


def column_units(table: Table, column: int) -> str | None:
    """From the column's name, from a row of units, or from a line above that describes it."""
    name = table.name(column)
    return _in_brackets(name) or _after_name(name) or _in_row_of_units(table, column) or described_units(table, name)


def described_units(table: Table, name: str) -> str | None:
    """From a line such as "T2M  Temperature at 2 metres (C)", or ECA&D's "24-28 TG : mean temperature in 0.1 °C"."""
    if not name:
        return None
    description = re.compile(rf"(?:\d+- ?\d+ +)?{re.escape(name)}[ :=]", re.IGNORECASE)
    for row in table.above:
        text = row.text.strip().replace("&#176;", "°")
        if row not in table.header_rows[-1:] and row.cells != table.header and description.match(text):
            last_words = text.rpartition(" in ")[2]
            return _in_brackets(text) or (last_words if _is_unit(last_words) else None)
    return None


def only_units(table: Table) -> str | None:
    """For a table of one quantity, from a line such as the Climate Explorer's "tmax [Celsius] at a station"."""
    found = {units for row in table.above if "[" in row.text and (units := _in_brackets(row.text))}
    return found.pop() if len(found) == 1 else None


def may_be_a_total(units: str) -> bool:
    """Whether values in these units may have been gathered over their time step, as rain is."""
    return bool(_DEPTH_OR_DURATION.fullmatch(units))


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text) or ("/" in text and RainUnits.parse(text)))


def _in_brackets(text: str) -> str | None:
    return next(filter(_is_unit, reversed(_BRACKETED.findall(text))), None)


def _after_name(name: str) -> str | None:
    """As in rainfall_mm, precip_mm_day or "Tmax degC"."""
    found = _AFTER_NAME.search(name)
    if not found:
        return None
    # Inches are written as a word that a name may end in for other reasons.
    if found["amount"].lower() == "in" and not is_called_rain(name, None, None):
        return None
    units = found["amount"].replace("MM", "mm") + (f"/{found['period'].lower()}" if found["period"] else "")
    return units if _is_unit(units) else None


def _in_row_of_units(table: Table, column: int) -> str | None:
    if len(table.header_rows) < 2 or plain(table.header_rows[0].cell(column)) != plain(table.name(column)):
        return None
    row = table.header_rows[-1]
    cells = [cell.strip("()[]") for cell in row.cells]
    if table.separator == " " and len(cells) != table.width:
        # The year and the month have no units, and between spaces their blanks leave no trace.
        if len(cells) != table.width - 2 or not all(map(_is_unit, cells)):
            return None
        cells = ["", "", *cells]
    return cells[column] if column < len(cells) and _is_unit(cells[column]) else None
