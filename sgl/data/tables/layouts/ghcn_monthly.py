"""GHCN-Monthly, versions 3 and 4: a line for each station, year and element, in fixed columns.

SG0000616411950TAVG 2110  k 2050  k …
"""

import re

from sgl.config.targets import Target
from sgl.data.tables import ghcn
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Samples

DESCRIPTION = "GHCN-Monthly, in fixed columns"

_RECORD = re.compile(rf"{ghcn.STATION}(?P<year>[12]\d{{3}}){ghcn.ELEMENT}(?P<fields>[ \d-]{{4}}\d.*)")


def recognises(table_file: TableFile) -> bool:
    return ghcn.has_records(table_file, _RECORD)


def read(table_file: TableFile, options: Target) -> Samples:
    records = ghcn.pick_records(table_file, _RECORD, options)
    dates = [(int(record.parts["year"]), month, 1) for record in records for month in range(1, 13)]
    cells = [cell for record in records for cell in ghcn.fixed_cells(record, 12, table_file.path)]
    # In the adjusted files, A marks a value that was adjusted by another method, which is no fault.
    cells = [cell._replace(failed=False) if cell.flag == "A" else cell for cell in cells]
    return ghcn.samples(records[0], dates, cells, ghcn.MONTHLY_UNITS)
