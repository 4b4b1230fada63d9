"""GHCN-Daily's .dly files: a line for each station, month and element, in fixed columns.

SG000061641195001TMAX  251  S  248  S …
"""

import re

from sgl.config.targets import Target
from sgl.data.tables import ghcn
from sgl.data.tables.dates import LONGEST_MONTH
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Cell, Samples

DESCRIPTION = "GHCN-Daily, in fixed columns"

_RECORD = re.compile(rf"{ghcn.STATION}(?P<year>[12]\d{{3}})(?P<month>\d\d){ghcn.ELEMENT}(?P<fields>[ \d-]{{4}}\d.*)")


def recognises(table_file: TableFile) -> bool:
    return ghcn.has_records(table_file, _RECORD)


def read(table_file: TableFile, options: Target) -> Samples:
    records = ghcn.pick_records(table_file, _RECORD, options)
    dates = []
    cells: list[Cell] = []
    for record in records:
        dates += [(int(record.parts["year"]), int(record.parts["month"]), day + 1) for day in range(LONGEST_MONTH)]
        cells += ghcn.fixed_cells(record, LONGEST_MONTH, table_file.path)
    return ghcn.samples(records[0], dates, cells, ghcn.DAILY_UNITS)
