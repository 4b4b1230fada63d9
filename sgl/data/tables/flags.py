"""Values that a file marks as estimated, provisional, suspect or wrong."""

from sgl.data.tables.choices import listed
from sgl.data.tables.samples import Cell
from sgl.data.tables.table import Table
from sgl.data.tables.values import TRACES, is_number, split_mark
from sgl.data.tables.words import plain
from sgl.guesses import guess

# Of ECA&D's other quality codes, 0 is valid and 9 goes with its code for a missing value.
SUSPECT = "1"


def flagged_cells(table: Table, column: int, is_daily: bool) -> list[Cell]:
    """A column's cells, each with what its row or a column of flags says of it."""
    name = plain(table.name(column))
    eca_column = _only_column(table, f"q_{name}")
    usgs_column = _only_column(table, f"{name}_cd")
    # In GHCN's monthly summaries the attributes have another order.
    ghcn_column = _only_column(table, f"{name}_attributes") if is_daily else -1

    has_flag_columns = max(eca_column, usgs_column, ghcn_column) >= 0
    if not has_flag_columns and not any(row.remark for row in table.body):
        return [Cell(row.line, row.cell(column)) for row in table.body]

    cells = []
    for row in table.body:
        cell = Cell(row.line, row.cell(column))
        if "provisional" in row.remark.casefold():
            cell = cell._replace(flag="provisional")
        if row.cell(eca_column) == SUSPECT:
            cell = cell._replace(flag="suspect")
        if row.cell(usgs_column) not in ("", "A"):  # A is approved
            cell = cell._replace(flag=row.cell(usgs_column))
        # The flags for measurement, quality and source, in that order.
        attributes = row.cell(ghcn_column).split(",")
        if len(attributes) >= 3 and (quality := attributes[1].strip()):
            cell = cell._replace(flag=quality, failed=True)
        cells.append(cell)
    return cells


def _only_column(table: Table, name: str) -> int:
    """-1 if there is none, which is empty in every row."""
    return table.columns_by_name.get(name, [-1])[0]


def settle_flags(cells: list[Cell], flagged: str | None, where: str) -> list[Cell]:
    """The cells as bare numbers. Unless `flagged` says otherwise, only those that failed a check are emptied."""
    cells = [_unmarked(cell) for cell in cells]
    marked = [cell for cell in cells if cell.flag and is_number(cell.text)]
    if flagged is None:
        if failed := [cell for cell in marked if cell.failed]:
            guess(f"{where}: {_counted(failed)} for failing a check are left out. To use them, set flagged: keep.")
        if kept := [cell for cell in marked if not cell.failed]:
            guess(f"{where}: {_counted(kept)} are used as they stand. To leave them out, set flagged: drop.")
    if flagged == "keep":
        return cells
    return [cell._replace(text="") if cell.failed or (cell.flag and flagged == "drop") else cell for cell in cells]


def _unmarked(cell: Cell) -> Cell:
    if cell.text.casefold() in TRACES:
        return cell._replace(text="0", flag="trace, taken as 0")
    text, mark = split_mark(cell.text)
    return cell._replace(text=text, flag=mark) if mark else cell


def _counted(cells: list[Cell]) -> str:
    return f"values flagged ({listed(sorted({cell.flag for cell in cells}))}), {len(cells)} in all,"
