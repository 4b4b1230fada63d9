"""The sheets of a workbook, as rows of text."""

from datetime import date
from pathlib import Path

from sgl.data.tables.rows import Row, without_empty_end
from sgl.errors import InputError

# The first bytes of a ZIP, as .xlsx and .ods are, and of the older .xls.
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Stands where a text file has its separator. Like a tab, it says nothing about the decimal mark.
CELL_BORDER = "\t"


def is_workbook(path: str) -> bool:
    """By its content, since CSV is often saved under the name .xls."""
    try:
        with Path(path).open("rb") as file:
            return file.read(4) in SIGNATURES
    except OSError:
        return False  # reading it as text will say why


def read_sheets(path: str, decimal: str) -> list[tuple[str, list[Row]]]:
    """Each sheet's name and rows. Numbers are written with the `decimal` mark, to match any that were typed as text."""
    from python_calamine import CalamineWorkbook  # noqa: PLC0415

    try:
        with Path(path).open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        sheets = [(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the library's Rust code is no Exception
        raise InputError(f"{path} is not a workbook that can be read. Unzip it, or save it as .xlsx or CSV.") from None

    found = []
    for name, grid in sheets:
        rows = []
        for number, values in enumerate(grid, 1):
            if cells := without_empty_end([_as_text(value, decimal) for value in values]):
                rows.append(Row(number, cells, CELL_BORDER.join(cells)))
        found.append((name, rows))
    return found


def _as_text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, date):
        return value.isoformat()
    return " ".join(str(value).split())
