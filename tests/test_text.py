"""Text as other systems save it."""

import gzip
import zipfile
from pathlib import Path

import openpyxl
import pytest

import sgl
from sgl.text import read_text

ROWS = "".join(f"2001-{month:02d},{month}.5\n" for month in range(1, 13))
VALUES = [month + 0.5 for month in range(1, 13)]


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp932", "年月日,平均気温(℃)"),
        ("cp932", "日付,雨量表"),  # whose last byte is a backslash
        ("euc_jp", "年月日,平均気温"),
        ("gb18030", "日期,平均气温"),
        ("cp950", "日期,氣溫"),
        ("cp949", "일시,평균기온(°C)"),
        ("cp874", "วันที่,ปริมาณฝน"),
        ("cp1251", "Дата,Температура"),
        ("cp1256", "التاريخ,الأمطار"),
        ("cp1254", "Yıl ve ay,Yağış miktarı"),
        ("cp1254", "AYI,ŞUBAT MAYIS AĞUSTOS EKİM"),
        ("cp1252", "date,Thiès"),
        ("cp1252", "date,T (°C)"),
        ("cp1252", "data,Estação"),
        ("cp1252", "dato,Ås"),
    ],
)
def test_code_pages(encoding, header):
    Path("a.csv").write_bytes(f"{header}\n{ROWS}".encode(encoding))
    assert read_text("a.csv") == f"{header}\n{ROWS}"
    assert sgl.open_series("a.csv", column=header.partition(",")[2]).values.tolist() == VALUES


def test_gzipped_text_is_read_and_a_cut_copy_refused():
    packed = gzip.compress(f"date,t\n{ROWS}".encode("utf-16"))
    Path("a.csv.gz").write_bytes(packed)
    assert sgl.open_series("a.csv.gz").values.tolist() == VALUES
    Path("a.csv.gz").write_bytes(packed[:-12])
    with pytest.raises(sgl.InputError, match="damaged gzip"):
        sgl.open_series("a.csv.gz")


@pytest.mark.parametrize("link", ["", "rId77"])
def test_hidden_sheets_are_passed_over(link):
    book = openpyxl.Workbook()
    for line in ROWS.splitlines():
        book.active.append(line.split(","))
    hidden = book.copy_worksheet(book.active)
    hidden.sheet_state = "hidden"
    hidden["B1"] = 77
    book.save("sound.xlsx")
    namespace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    leftover = f'<sheet xmlns:r="{namespace}" name="Old" sheetId="9" state="veryHidden" r:id="{link}"/></sheets>'
    with zipfile.ZipFile("sound.xlsx") as sound, zipfile.ZipFile("a.xlsx", "w") as copy:
        for name in sound.namelist():
            copy.writestr(name, sound.read(name).replace(b"</sheets>", leftover.encode()))
    assert sgl.open_series("a.xlsx").values.tolist() == VALUES
    assert sgl.open_series("a.xlsx").unused == ["table 2 (Sheet Copy, hidden): not chosen"]
    assert sgl.open_series("a.xlsx", table=2)[0] == 77
