"""Rows separated by spaces, where a blank leaves no trace and a remark looks like more columns."""

from collections import Counter
from itertools import pairwise

from sgl.data.series.rows import Row
from sgl.data.series.values import is_blank, is_value, split_mark

# The columns count as fixed if this share of the full rows agree on where they end.
LEAST_SHARE_ALIGNED = 0.5


def tidy(rows: list[Row]) -> list[Row]:
    """The rows without their remarks, and with blanks put back where fixed columns show them."""
    usual_length = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    rows = [_without_remark(row, usual_length) for row in rows]
    width = max(len(row.cells) for row in rows)
    full_rows = [row for row in rows if len(row.cells) == width]
    if len(full_rows) == len(rows):
        return rows

    column_ends, count = Counter(map(_ends, full_rows)).most_common(1)[0]
    if count <= LEAST_SHARE_ALIGNED * len(full_rows) or not any(map(_is_padded, full_rows)):
        return rows
    return [row if len(row.cells) == width else _in_columns(row, column_ends) for row in rows]


def _without_remark(row: Row, usual_length: int) -> Row:
    """Words are a remark if they follow a whole row of values, and in any case if they say "Provisional"."""
    length = len(row.cells) - 1 if row.cells[-1].casefold() == "provisional" else usual_length
    cells = row.cells[:length]
    words = row.cells[length:]
    if not words or not cells or _is_value_or_blank(words[0]) or not all(map(_is_value_or_blank, cells)):
        return row
    return row._replace(cells=cells, remark=" ".join(words))


def _is_value_or_blank(cell: str) -> bool:
    return is_value(cell) or is_blank(split_mark(cell)[0])


def _spans(row: Row) -> list[tuple[int, int]]:
    """Where each cell starts and ends in its line. A mark hangs outside its column, so it is left out."""
    spans = []
    position = 0
    for cell in row.cells:
        start = row.text.find(cell, position)
        spans.append((start, start + len(split_mark(cell)[0])))
        position = start + len(cell)
    return spans


def _ends(row: Row) -> tuple[int, ...]:
    return tuple(end for _, end in _spans(row))


def _is_padded(row: Row) -> bool:
    """Cells with the same gap between them all may line up by chance."""
    gaps = {start - end for (_, end), (start, _) in pairwise(_spans(row))}
    return len(gaps) > 1


def _in_columns(row: Row, column_ends: tuple[int, ...]) -> Row:
    """The row with a cell for every column, if each of its own cells ends where a column does."""
    cell_at = dict(zip(_ends(row), row.cells, strict=True))
    if not set(cell_at) <= set(column_ends) or column_ends[0] not in cell_at:
        return row
    return row._replace(cells=[cell_at.get(end, "") for end in column_ends])
