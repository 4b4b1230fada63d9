"""GHCN-Daily's .dly files: a line for each station, month and element, in fixed columns.

SG000061641195001TMAX  251  S  248  S …
"""

import re

from sgl.config.targets import Target
from sgl.data.series import ghcn
from sgl.data.series.dates import (
    LONGEST_MONTH,
)
from sgl.data.series.samples import Cell, Samples
from sgl.data.series.source import Source

DESCRIPTION = "GHCN-Daily, in fixed columns"

_RECORD = re.compile(rf"{ghcn.STATION}(?P<year>[12]\d{{3}})(?P<month>\d\d){ghcn.ELEMENT}(?P<fields>[ \d-]{{4}}\d.*)")


def recognises(source: Source) -> bool:
    return ghcn.has_records(source, _RECORD)


def read(source: Source, options: Target) -> Samples:
    records = ghcn.pick_records(source, _RECORD, options)
    dates = []
    cells: list[Cell] = []
    for record in records:
        dates += [(int(record.parts["year"]), int(record.parts["month"]), day + 1) for day in range(LONGEST_MONTH)]
        cells += ghcn.fixed_cells(record, LONGEST_MONTH, source.path)
    return ghcn.samples(records[0], dates, cells, ghcn.DAILY_UNITS)
