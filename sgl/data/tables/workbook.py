"""The sheets of a workbook, as rows of text."""

import re
import zipfile
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from sgl.data.tables.rows import Row, without_empty_end
from sgl.errors import InputError

# The first bytes of a ZIP, as .xlsx and .ods are, and of the older .xls.
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Stands where a text file has its separator. Like a tab, it says nothing about the decimal mark.
CELL_BORDER = "\t"

_LIST_OF_SHEETS = "xl/workbook.xml"
_LINKS_OF_SHEETS = "xl/_rels/workbook.xml.rels"
_HIDDEN_SHEET = re.compile(r'<(\w+:)?sheet\b(?=[^>]*state="(?:hidden|veryHidden)")[^>]*?(/>|>\s*</(\w+:)?sheet>)')
_LINK_ID = re.compile(r'\b\w+:id="([^"]*)"')


def is_workbook(path: str) -> bool:
    """By its content, since CSV is often saved under the name .xls."""
    try:
        with Path(path).open("rb") as file:
            return file.read(4) in SIGNATURES
    except OSError:
        return False  # reading it as text will say why


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    is_hidden: bool


def read_sheets(path: str, decimal: str) -> list[Sheet]:
    """Numbers are written with the `decimal` mark, to match any that were typed as text."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum  # noqa: PLC0415

    try:
        book = CalamineWorkbook.from_filelike(_without_leftover_sheets(Path(path).read_bytes()))
        sheets = [(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the library's Rust code is no Exception
        raise InputError(f"{path} is not a workbook that can be read. Unzip it, or save it as .xlsx or CSV.") from None

    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    found = []
    for name, grid in sheets:
        rows = []
        for number, values in enumerate(grid, 1):
            if cells := without_empty_end([_as_text(value, decimal) for value in values]):
                rows.append(Row(number, cells, CELL_BORDER.join(cells)))
        found.append(Sheet(name, rows, name in hidden))
    return found


def _without_leftover_sheets(content: bytes) -> BytesIO:
    """Excel may go on listing a hidden sheet that the file no longer holds, and calamine then refuses them all."""
    if not content.startswith(SIGNATURES[0]):
        return BytesIO(content)
    with zipfile.ZipFile(BytesIO(content)) as archive:
        if not {_LIST_OF_SHEETS, _LINKS_OF_SHEETS} <= set(archive.namelist()):
            return BytesIO(content)
        listed = archive.read(_LIST_OF_SHEETS).decode("latin-1")  # which keeps every byte
        links = archive.read(_LINKS_OF_SHEETS).decode("latin-1")
        parts = [name.rpartition("/")[2] for name in archive.namelist()]

        def if_present(sheet: re.Match[str]) -> str:
            own_links = [
                link for link in links.split("<") for id_ in _LINK_ID.findall(sheet[0]) if f'Id="{id_}"' in link
            ]
            return sheet[0] if any(f'/{part}"' in link for link in own_links for part in parts) else ""

        present = _HIDDEN_SHEET.sub(if_present, listed)
        if present == listed:
            return BytesIO(content)
        mended = BytesIO()
        with zipfile.ZipFile(mended, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, present.encode("latin-1") if name == _LIST_OF_SHEETS else archive.read(name))
    mended.seek(0)
    return mended


def _as_text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, date):
        return value.isoformat()
    return " ".join(str(value).split())
