"""Finding the tables in a file, and parting their rows from titles and footers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sgl.data.tables.anchors import LEAST_DATA_ROWS, Anchor, Dating, find_anchor
from sgl.data.tables.dates import day_or_month
from sgl.data.tables.month_names import middle_month
from sgl.data.tables.names import ANCHOR_NAMES
from sgl.data.tables.rows import Row, split_rows
from sgl.data.tables.spaced import tidy
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_blank, is_number, is_value
from sgl.data.tables.words import plain
from sgl.data.tables.years_across import table_of_years_across
from sgl.errors import InputError

# In the order tried. Commas and spaces come last, because they also occur inside numbers and dates.
SEPARATORS = ("\t", ";", "|", ",", " ")
# A month and a day stand no further than this from their year.
REACH_OF_DATE = 2


class _Run(NamedTuple):
    """Dated rows on consecutive lines, and the undated rows before them."""

    before: list[Row]
    rows: list[Row]


def tables_in_text(lines: Sequence[str], where: str) -> list[Table]:
    """The tables under the first separator that gives dated rows."""
    for separator in SEPARATORS:
        is_used = separator == " " or any(separator in line for line in lines)
        if is_used and (tables := tables_in_rows(split_rows(lines, separator), separator, where)):
            return tables
    raise no_dated_rows(where)


def no_dated_rows(where: str) -> InputError:
    return InputError(
        f"{where} has no dated rows. Give series: a file with dates (1950-01), year and month columns, "
        "or a row of twelve values per year."
    )


def tables_in_rows(rows: list[Row], separator: str, where: str) -> list[Table]:
    """The tables that follow one another in these rows. There are none if no column dates them."""
    if across := table_of_years_across(rows, separator, where):
        return [across]
    anchor = find_anchor(rows, where)
    if anchor is None:
        return []
    runs, footer = _runs(rows, anchor)
    if not runs:
        return []
    _refuse_mistyped(runs[0].before[-1:] + footer[:1], runs[0].rows[0], anchor, where)

    blocks = _joined(runs, anchor, where)
    footers = [*(block.before for block in blocks[1:]), footer]
    tables: list[Table] = []
    for block, below in zip(blocks, footers, strict=True):
        body = tidy(block.rows) if separator == " " else block.rows
        above = [row.uncommented() for row in block.before]
        lines = {row.line for row in body}
        between = [row for row in rows if body[0].line < row.line < body[-1].line and row.line not in lines]
        width = max(len(row.cells) for row in body)
        table = Table(above, body, below, anchor, separator, width, between=between)
        if tables and not any(table.header) and table.width == tables[0].width:
            # A later table may have only a title, and share the names of the first.
            table = replace(table, above=[*above, *tables[0].header_rows])
        tables.append(table)
    return tables


def _runs(rows: list[Row], anchor: Anchor) -> tuple[list[_Run], list[Row]]:
    """The runs of dated rows, and the rows below the last."""
    dated = [index for index, row in enumerate(rows) if anchor.dates(row)]
    typical = rows[dated[len(dated) // 2]]
    while dated and _is_prose(rows[dated[0]], typical):
        dated.pop(0)
    while dated and _is_prose(rows[dated[-1]], typical):
        dated.pop()

    runs: list[_Run] = []
    previous = -1
    for index in dated:
        if _states_period(rows, index, anchor) and (not runs or index > previous + 1):
            continue
        if not runs or rows[index].line > rows[previous].line + 1 or index > previous + 1:
            runs.append(_Run(rows[previous + 1 : index], []))
        runs[-1].rows.append(rows[index])
        previous = index
    return runs, rows[previous + 1 :]


def _is_prose(row: Row, typical: Row) -> bool:
    """Whether a row is a title or a note that happens to start with a year."""
    has_values = any(is_value(cell) or is_blank(cell) for cell in row.cells[1:])
    return len(row.cells) > 1 and not has_values and len(typical.cells) > 12


def _states_period(rows: list[Row], index: int, anchor: Anchor) -> bool:
    """PSL opens with the first and the last year, which is not a row of data."""
    if anchor.dating is not Dating.YEARS or len(rows[index].cells) != 2 or index + 1 == len(rows):
        return False
    return len(rows[index + 1].cells) > 12 and Anchor(1, Dating.YEARS).dates(rows[index])


def _joined(runs: list[_Run], anchor: Anchor, where: str) -> list[_Run]:
    """A run for each table. A new one starts where the dates start again, or under a new title and header."""
    if len(runs) == 1:
        return runs
    dating = date_columns([row for run in runs for row in run.rows], anchor)
    blocks: list[_Run] = []
    seen: set[tuple[str, ...]] = set()
    for run in runs:
        dates = {tuple(map(row.cell, dating)) for row in run.rows}
        starts_again = len(dates & seen) > min(len(dates), len(seen)) / 2
        # Where dates repeat anyway, as with stacked stations, a repeat after a blank line shows nothing.
        repeats_anyway = len(dates) < len(run.rows) or (bool(blocks) and len(seen) < len(blocks[-1].rows))
        if run.before and dates == seen and len(dates) >= LEAST_DATA_ROWS:
            repeats_anyway = False  # the whole period over again, under a title
        if not blocks or _starts_table(run, blocks[-1], starts_again, repeats_anyway, anchor, where):
            blocks.append(_Run(run.before, []))
            seen = set()
        blocks[-1].rows.extend(run.rows)
        seen |= dates
    return blocks


def _starts_table(run: _Run, block: _Run, starts_again: bool, repeats_anyway: bool, anchor: Anchor, where: str) -> bool:
    known = [row.cells for row in block.before]
    new_rows = [row for row in run.before if not row.is_comment and row.cells not in known]
    if not new_rows:
        # Blank lines alone may be double spacing.
        return starts_again and not repeats_anyway and (bool(run.before) or len(run.rows) >= LEAST_DATA_ROWS)

    _refuse_mistyped(new_rows, block.rows[0], anchor, where)
    has_header = any(plain(row.cell(anchor.column)) in ANCHOR_NAMES for row in run.before)
    if not starts_again and not has_header:
        raise _not_a_date(new_rows[0], anchor, where)
    return True


def date_columns(rows: list[Row], anchor: Anchor) -> list[int]:
    """The anchor, and the columns beside a year that may hold its months and days."""
    columns = [anchor.column]
    if anchor.dating is Dating.YEARS:
        for column in range(anchor.column - REACH_OF_DATE, anchor.column + REACH_OF_DATE + 1):
            if all(day_or_month(row.cell(column)) or middle_month(row.cell(column)) for row in rows):
                columns.append(column)
    return columns


def _refuse_mistyped(rows: list[Row], data_row: Row, anchor: Anchor, where: str) -> None:
    """Refuse an undated row that looks like data, and not like a title or a footer."""
    for row in rows:
        starts_like_a_date = row.cell(anchor.column)[:1].isdecimal() and not row.is_comment
        if starts_like_a_date and len(row.cells) == len(data_row.cells) and is_number(row.cells[-1]):
            raise _not_a_date(row, anchor, where)


def _not_a_date(row: Row, anchor: Anchor, where: str) -> InputError:
    return InputError(f"{where}, line {row.line}: {row.cell(anchor.column)!r} is not a date. Mend or remove that row.")
