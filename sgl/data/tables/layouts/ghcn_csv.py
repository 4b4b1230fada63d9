"""GHCN-Daily by station or by year: a row for each station, day and element, often with no header.

SG000061641,19500131,TMAX,251,,,S,
"""

import re

from sgl.config.targets import Target
from sgl.data.tables import ghcn
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Cell, Samples

DESCRIPTION = "GHCN-Daily, with a row for each day and element"

_RECORD = re.compile(
    rf"""
    {ghcn.STATION} , (?P<year>[12]\d{{3}}) (?P<month>\d\d) (?P<day>\d\d) , {ghcn.ELEMENT} ,
    (?P<value>-?\d+) , [^,]? , (?P<quality>[^,]?) , .*
    """,
    re.VERBOSE,
)


def recognises(table_file: TableFile) -> bool:
    return ghcn.has_records(table_file, _RECORD)


def read(table_file: TableFile, options: Target) -> Samples:
    # The values are in the fourth column, whatever their element.
    if (options.column or "").upper() in ("4", "DATA_VALUE"):
        options = options.without("column")
    records = ghcn.pick_records(table_file, _RECORD, options, header="ID,")
    dates = []
    cells = []
    for line, parts in records:
        dates.append((int(parts["year"]), int(parts["month"]), int(parts["day"])))
        quality = parts["quality"].strip()
        cells.append(Cell(line, parts["value"], quality, failed=bool(quality)))
    return ghcn.samples(records[0], dates, cells, ghcn.DAILY_UNITS)
