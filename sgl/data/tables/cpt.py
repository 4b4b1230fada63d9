"""What the station and grid files of IRI's Climate Predictability Tool have in common."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.dates import split_date
from sgl.data.tables.files import TableFile, pick_table
from sgl.data.tables.month_names import named_month
from sgl.data.tables.rows import Row
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.seasons import seasons_of_years
from sgl.data.time.seasons import SET_COVERS, Spans
from sgl.errors import InputError

# Blocks that differ in one of these are separate tables: fields, categories, ensemble members and levels.
TABLE_TAGS = ("field", "c", "m", "z", "p")
# The namespaces, the number of fields and the list of times come before the first block.
LINES_SEARCHED = 20

_TAG = re.compile(r"cpt:(\w+) *= *([^,\t]*?)[ ;]*(?=,|\t|cpt:|$)", re.IGNORECASE)
YEAR = re.compile(r"[12][0-9]{3}")
_TIME = re.compile(
    r"""
    (?P<year>\d{4}) - (?P<month>\d\d?) (?: -(?P<day>\d\d?) (?:T[\d:]+)? )?
    (?: / (?P<end>[\d-]{1,10}) (?:T[\d:]+)? )?      # 1982-06/09, or 1982-12/1983-02
    """,
    re.VERBOSE,
)


class Block(NamedTuple):
    """The rows under a line of tags. Tags that the line leaves out are those of the block before."""

    line: int
    tags: dict[str, str]
    rows: list[Row]


def row_tag(lines: Sequence[str]) -> str | None:
    """What the rows of the first block stand for: T for times, or Y for latitudes. None if this is no CPT file."""
    for line in lines[:LINES_SEARCHED]:
        tags = _tags(line.replace('"', ""))
        if "row" in tags or "nrow" in tags:
            return tags.get("row", "Y" if "t" in tags else "T").upper()
    return None


def tables_in(lines: Sequence[str]) -> dict[str, list[Block]]:
    """The blocks of each table, by its title."""
    tables: dict[str, list[Block]] = {}
    tags: dict[str, str] = {}
    rows: list[Row] = []
    for number, written in enumerate(lines, 1):
        line = written.replace('"', "")  # a spreadsheet quotes the tags for their commas
        if found := _tags(line):
            tags = {**tags, **found}
            rows = []
            if ("row" in tags or "nrow" in tags) and found.keys() - {"nfields", "ncats"}:
                title = " ".join(tags[name] for name in TABLE_TAGS if name in tags)
                tables.setdefault(title, []).append(Block(number, tags, rows))
        elif line.strip() and not line.startswith("xmlns:"):  # which files that were joined have within
            cells = [cell.strip() for cell in line.strip().split("\t")] if "\t" in line.strip() else line.split()
            rows.append(Row(number, cells, line))
    return tables


def pick_blocks(table_file: TableFile, options: Target) -> list[Block]:
    """The blocks of the wanted table."""
    tables = tables_in(table_file.lines)
    titles = dict(enumerate(tables, 1))
    return tables[titles[pick_table(titles, options.table, table_file.path)]]


def shared_axes(blocks: list[Block], where: str) -> tuple[list[float], list[float]]:
    """The latitudes and the longitudes of a grid's blocks."""
    axes = _axes(blocks[0], where)
    for block in blocks[1:]:
        if _axes(block, where) != axes:
            raise InputError(f"{where}, line {block.line}: this grid differs from the first. Mend or remove it.")
    return axes


def missing_codes(block: Block, where: str) -> tuple[float, ...]:
    try:
        return (float(block.tags["missing"]),) if "missing" in block.tags else ()
    except ValueError:
        raise InputError(f"{where}, line {block.line}: cpt:missing is not a number. Mend it.") from None


def dates_of(labels: Sequence[str], lines: Sequence[int], where: str) -> tuple[np.ndarray, Spans]:
    """The year, month and day that each time label stands for, and the months that it covers."""
    starts = [_start(label, f"{where}, line {line}") for label, line in zip(labels, lines, strict=True)]
    year, month, day, length = np.array(starts).T
    years_on, middle = np.divmod(month - 1 + (length - 1) // 2, 12)  # of two middle months, the earlier
    dates = np.stack([year + years_on, middle + 1, np.where(length > 1, 1, day)], axis=1)
    return dates, Spans(12 * year + month - 1, length)


def samples(block: Block, times: list[str], cells: list[Cell], key: str, options: Target, where: str) -> Samples:
    """`key` is the one that has picked the cells."""
    if options.covers and all(YEAR.fullmatch(time) for time in times):
        dates, spans = seasons_of_years(np.array(times, dtype=int), options, where)
    else:
        dates, spans = dates_of(times, [cell.line for cell in cells], where)
    return Samples(
        dates,
        cells,
        spans=spans,
        missing_codes=missing_codes(block, where),
        name=block.tags.get("field", ""),
        units=block.tags.get("units") or None,
        keys=("table", key),
    )


def _axes(block: Block, where: str) -> tuple[list[float], list[float]]:
    """The latitudes and the longitudes of a block."""
    error = InputError(f"{where}, line {block.line}: no whole grid follows these tags. Mend or remove it.")
    if len(block.rows) < 2:
        raise error
    header, *body = block.rows
    try:
        latitudes = [float(row.cells[0]) for row in body]
        longitudes = [float(cell) for cell in header.cells]
    except ValueError:
        raise error from None
    if any(len(row.cells) != len(longitudes) + 1 for row in body) or not np.isfinite(latitudes + longitudes).all():
        raise error
    return latitudes, longitudes


def _tags(line: str) -> dict[str, str]:
    if not line.lstrip().lower().startswith("cpt:"):
        return {}
    return {name.lower(): value for name, value in _TAG.findall(line.rstrip())}


def _start(label: str, where: str) -> tuple[int, int, int, int]:
    """The year, month and day on which a time label starts, and the number of months that it covers."""
    time = _TIME.fullmatch(label)
    if not time:
        return *_named_date(label, where), 1
    year, month, day = int(time["year"]), int(time["month"]), int(time["day"] or 1)
    end = [int(part) for part in (time["end"] or "").split("-") if part]
    end_months = end[:-1] if time["day"] else end
    if not end_months:
        return year, month, day, 1
    length = (end_months[-1] - month) % 12 + 1
    is_week_across_months = time["day"] and length == 2 and end[-1] < day
    return year, month, day, 1 if is_week_across_months else length


def _named_date(label: str, where: str) -> tuple[int, int, int]:
    """Older files write Jan 1982."""
    parts = split_date(label) or []
    years = [int(part) for part in parts if part.isdecimal() and len(part) == 4]
    months = [month for part in parts if (month := named_month(part))]
    if len(parts) != 2 or not years or not months:
        remedy = SET_COVERS if YEAR.fullmatch(label) else "Write times as 1982-06, or 1982-06/08 for a season."
        raise InputError(f"{where}: {label!r} names no month. {remedy}")
    return years[0], months[0], 1
