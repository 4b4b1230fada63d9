"""GHCN-Daily by station or by year: a row for each station, day and element, often with no header.

SG000061641,19500131,TMAX,251,,,S,
"""

import re

from sgl.config.targets import Target
from sgl.data.series import ghcn
from sgl.data.series.samples import Cell, Samples
from sgl.data.series.source import Source

DESCRIPTION = "GHCN-Daily, with a row for each day and element"

_RECORD = re.compile(
    rf"""
    {ghcn.STATION} , (?P<year>[12]\d{{3}}) (?P<month>\d\d) (?P<day>\d\d) , {ghcn.ELEMENT} ,
    (?P<value>-?\d+) , [^,]? , (?P<quality>[^,]?) , .*
    """,
    re.VERBOSE,
)


def recognises(source: Source) -> bool:
    return ghcn.has_records(source, _RECORD)


def read(source: Source, options: Target) -> Samples:
    # The values are in the fourth column, whatever their element.
    if (options.column or "").upper() in ("4", "DATA_VALUE"):
        options = options.without("column")
    records = ghcn.pick_records(source, _RECORD, options, header="ID,")
    dates = []
    cells = []
    for line, parts in records:
        dates.append((int(parts["year"]), int(parts["month"]), int(parts["day"])))
        quality = parts["quality"].strip()
        cells.append(Cell(line, parts["value"], quality, failed=bool(quality)))
    return ghcn.samples(records[0], dates, cells, ghcn.DAILY_UNITS)
