"""IRI's CPT format for stations or indices: a row for each time, and a column for each station.

cpt:field=prcp, cpt:nrow=540, cpt:ncol=2, cpt:row=T, cpt:col=station, cpt:missing=-999
         DAKAR  THIES
cpt:X    -17.5  -16.9
1950-01    0.0    1.2
"""

from dataclasses import replace

from sgl.config.targets import Target
from sgl.data.tables import cpt
from sgl.data.tables.choices import ChoiceError, listed, matching
from sgl.data.tables.dates import whole_number
from sgl.data.tables.files import TableFile
from sgl.data.tables.names import PLACE_NAMES
from sgl.data.tables.rows import Row
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.words import plain
from sgl.errors import InputError

DESCRIPTION = "IRI's CPT format, with a column for each station"


def recognises(table_file: TableFile) -> bool:
    return cpt.row_tag(table_file.lines) == "T"


def read(table_file: TableFile, options: Target) -> Samples:
    blocks = cpt.pick_blocks(table_file, options)
    times = []
    cells = []
    for block in blocks:
        names, body = names_and_rows(block, table_file.path)
        column = _station_column(names, _full_names(block), options.column, table_file.path)
        times += [row.cells[0] for row in body]
        cells += [Cell(row.line, row.cell(column)) for row in body]
    samples = cpt.samples(blocks[0], times, cells, "column", options, table_file.path)
    return replace(samples, unchosen=[f"station {name}" for place, name in enumerate(names, 1) if place != column])


def names_and_rows(block: cpt.Block, where: str) -> tuple[list[str], list[Row]]:
    """A block's stations, and its rows of a time and their values."""
    rows = [row for row in block.rows if not _is_position(row.cells[0])]
    if len(rows) < 2:
        raise InputError(f"{where}, line {block.line}: no rows follow these tags. Fetch the file again.")
    header, *body = rows
    names = header.cells
    # The column of times may have a name too.
    if len(names) == max(len(row.cells) for row in body) and block.tags.get("ncol") != str(len(names)):
        names = names[1:]
    for row in body:
        blanks_show = "\t" in row.text and len(row.cells) <= len(names)
        if len(row.cells) != len(names) + 1 and not blanks_show:
            raise InputError(f"{where}, line {row.line}: there is not one value for each station. Mend it.")
    return names, body


def _is_position(label: str) -> bool:
    return plain(label).startswith("cpt:") or plain(label) in PLACE_NAMES


def _full_names(block: cpt.Block) -> list[str]:
    """Stations headed by their numbers may be named in a row of their own."""
    return next((row.cells[1:] for row in block.rows if plain(row.cells[0]) == "cpt:name"), [])


def _station_column(names: list[str], full_names: list[str], wanted: str | None, where: str) -> int:
    """By either name, or by position as in any table: the times are column 1."""
    labels = [name if names.count(name) == 1 else str(position) for position, name in enumerate(names, 2)]
    if wanted is None:
        if len(names) == 1:
            return 1
        message = f"{where} has {len(names)} stations ({listed(labels)}). Name one with column:."
        raise ChoiceError(message, [{"column": label} for label in labels], is_last=True)
    matches = matching(labels, wanted)
    if len(matches) == 1:
        return labels.index(matches[0]) + 1
    matches = matching(full_names, wanted)
    if len(full_names) == len(names) and len(matches) == 1 and full_names.count(matches[0]) == 1:
        return full_names.index(matches[0]) + 1
    position = whole_number(wanted) or 0
    if 2 <= position <= len(names) + 1:
        return position - 1
    raise InputError(f"{where} has no single station {wanted!r}. Set column: to one of {listed(labels)}.")
