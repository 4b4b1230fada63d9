"""What the station and grid files of IRI's Climate Predictability Tool have in common."""

import re
from typing import NamedTuple

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.dates import named_month, split_date
from sgl.data.tables.files import TableFile, pick_table
from sgl.data.tables.rows import Row
from sgl.data.tables.samples import Cell, Samples
from sgl.errors import InputError
from sgl.guesses import guess

# Blocks that differ in one of these are separate tables: fields, categories, ensemble members and levels.
TABLE_TAGS = ("field", "c", "m", "z", "p")
# The namespaces, the number of fields and the list of times come before the first block.
LINES_SEARCHED = 20

_TAG = re.compile(r"cpt:(\w+) *= *([^,\t]*?)[ ;]*(?=,|\t|cpt:|$)", re.IGNORECASE)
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


def row_tag(table_file: TableFile) -> str | None:
    """What the rows of the first block stand for: T for times, or Y for latitudes. None if this is no CPT file."""
    for line in table_file.lines[:LINES_SEARCHED]:
        tags = _tags(line.replace('"', ""))
        if "row" in tags or "nrow" in tags:
            return tags.get("row", "Y" if "t" in tags else "T").upper()
    return None


def pick_blocks(table_file: TableFile, options: Target) -> list[Block]:
    """The blocks of the wanted table."""
    tables: dict[str, list[Block]] = {}
    tags: dict[str, str] = {}
    rows: list[Row] = []
    for number, written in enumerate(table_file.lines, 1):
        line = written.replace('"', "")  # a spreadsheet quotes the tags for their commas
        if found := _tags(line):
            tags = {**tags, **found}
            rows = []
            if "row" in tags or "nrow" in tags:
                title = " ".join(tags[name] for name in TABLE_TAGS if name in tags)
                tables.setdefault(title, []).append(Block(number, tags, rows))
        elif line.strip():
            cells = [cell.strip() for cell in line.strip().split("\t")] if "\t" in line.strip() else line.split()
            rows.append(Row(number, cells, line))
    titles = dict(enumerate(tables, 1))
    return tables[titles[pick_table(titles, options.table, table_file.path)]]


def samples(block: Block, times: list[str], cells: list[Cell], key: str, where: str) -> Samples:
    """`key` is the one that has picked the cells."""
    dates = [_middle(time, f"{where}, line {cell.line}") for time, cell in zip(times, cells, strict=True)]
    if season := next((time for time, (_, months) in zip(times, dates, strict=True) if months > 1), None):
        year, month, _ = dates[times.index(season)][0]
        guess(f"{where}: a season stands for its middle month, so {season} is {year}-{month:02d}.")
    try:
        codes = (float(block.tags["missing"]),) if "missing" in block.tags else ()
    except ValueError:
        raise InputError(f"{where}, line {block.line}: cpt:missing is not a number. Mend it.") from None
    return Samples(
        np.array([date for date, _ in dates]),
        cells,
        missing_codes=codes,
        name=block.tags.get("field", ""),
        units=block.tags.get("units") or None,
        keys=("table", key),
    )


def _tags(line: str) -> dict[str, str]:
    if not line.lstrip().lower().startswith("cpt:"):
        return {}
    return {name.lower(): value for name, value in _TAG.findall(line.rstrip())}


def _middle(label: str, where: str) -> tuple[tuple[int, int, int], int]:
    """The date that a time label stands for, and the number of months that it covers."""
    time = _TIME.fullmatch(label)
    if not time:
        return _named_date(label, where), 1
    year, month, day = int(time["year"]), int(time["month"]), int(time["day"] or 1)
    end = [int(part) for part in (time["end"] or "").split("-") if part]
    end_months = end[:-1] if time["day"] else end
    if not end_months:
        return (year, month, day), 1
    length = (end_months[-1] - month) % 12 + 1
    if time["day"] and length == 2 and end[-1] < day:  # a week across the end of a month
        return (year, month, day), 1
    # Of two middle months, the earlier.
    years_on, middle = divmod(month - 1 + (length - 1) // 2, 12)
    return (year + years_on, middle + 1, 1), length


def _named_date(label: str, where: str) -> tuple[int, int, int]:
    """Older files write Jan 1982."""
    parts = split_date(label) or []
    years = [int(part) for part in parts if part.isdecimal() and len(part) == 4]
    months = [month for part in parts if (month := named_month(part))]
    if len(parts) != 2 or not years or not months:
        raise InputError(f"{where}: {label!r} names no month. Write times as 1982-06, or 1982-06/08 for a season.")
    return years[0], months[0], 1
