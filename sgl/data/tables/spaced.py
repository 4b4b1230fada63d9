"""Rows separated by spaces, where a blank leaves no trace and a remark looks like more columns."""

from collections import Counter
from itertools import pairwise

from sgl.data.tables.rows import Row
from sgl.data.tables.values import is_blank, is_value, split_mark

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

    column_ends = _column_ends(full_rows)
    count = sum(_is_aligned(row, column_ends) for row in full_rows)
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


def _values_by_end(row: Row) -> dict[int, str]:
    """Signs for a gap are left out, since the Met Office's --- stops short of its column's end."""
    return {end: cell for (_, end), cell in zip(_spans(row), row.cells, strict=True) if not is_blank(cell)}


def _column_ends(full_rows: list[Row]) -> tuple[int, ...]:
    """Where most of each column's values end, or else its signs for a gap."""
    ends = []
    for column, spans in enumerate(zip(*map(_spans, full_rows), strict=True)):
        filled = [span for span, row in zip(spans, full_rows, strict=True) if not is_blank(row.cells[column])]
        ends.append(Counter(end for _, end in filled or spans).most_common(1)[0][0])
    return tuple(ends)


def _is_aligned(row: Row, column_ends: tuple[int, ...]) -> bool:
    """Whether each of the row's values ends where one column does, and the first column has one."""
    ends = _values_by_end(row)
    return column_ends[0] in ends and all(column_ends.count(end) == 1 for end in ends)


def _is_padded(row: Row) -> bool:
    """Cells with the same gap between them all may line up by chance."""
    gaps = {start - end for (_, end), (start, _) in pairwise(_spans(row))}
    return len(gaps) > 1


def _in_columns(row: Row, column_ends: tuple[int, ...]) -> Row:
    """The row with a cell for every column, if each of its own cells ends where a column does."""
    if not _is_aligned(row, column_ends):
        return row
    cell_at = _values_by_end(row)
    return row._replace(cells=[cell_at.get(end, "") for end in column_ends])
