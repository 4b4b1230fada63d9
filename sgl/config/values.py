"""Config values, in the spellings that people use."""

import os
import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from sgl.season import Season

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]\d+)?"
_DAY_AND_TIME = r"[-/]\d\d?(?:[ T][\d:.]+)?"
_MONTH = re.compile(rf"(?P<year>\d{{4}})(?:[-/](?P<month>\d\d?)(?:{_DAY_AND_TIME})?)?")
_NOT_IN_A_FOLDER_NAME = re.compile(r"[/\\{}\x00-\x1f]")
# File systems allow 255 bytes, and a name also becomes part of longer ones.
LONGEST_NAME_BYTES = 120


def _degrees(value: Any, positive: str, negative: str, example: str) -> float:
    """`positive` and `negative` are the letters of the two hemispheres."""
    if getattr(value, "size", None) == 1:  # as xarray gives a coordinate
        value = value.item()
    text = str(value).upper().replace("−", "-").replace("°", "").replace(" ", "")
    found = re.fullmatch(rf"(?P<number>{_NUMBER})(?P<hemisphere>[{positive}{negative}]?)", text)
    # A sign beside a letter, as in -23.5S, could mean either hemisphere.
    if not found or (found["hemisphere"] and text.startswith("-")):
        raise ValueError(f"{value!r} is not understood. Write degrees as {example}.")
    degrees = float(found["number"])
    return -degrees if found["hemisphere"] == negative else degrees


def _latitude(value: Any) -> float:
    degrees = _degrees(value, "N", "S", "14.7, -12.5, 14.7N or 12.5S")
    if abs(degrees) > 90:
        raise ValueError(f"{value} is not a latitude. Use -90 to 90; lat and lon may be swapped.")
    return degrees


def _longitude(value: Any) -> float:
    degrees = _degrees(value, "E", "W", "-17.4, 342.6, 17.4W or 130.8E")
    if not -180 <= degrees <= 360:
        raise ValueError(f"{value} is not a longitude. Use -180 to 180, or 0 to 360.")
    return degrees


def _month(value: Any, by_default: int) -> str:
    """As 1948-01. A year alone means its month `by_default`."""
    if found := _MONTH.fullmatch(str(value).strip()):
        month = int(found["month"] or by_default)
        if 1 <= month <= 12:
            return f"{found['year']}-{month:02d}"
    raise ValueError(f"{value!r} is not a month. Write it as 1948-01, 1948-01-01 or 1948.")


def _resolution(degrees: float) -> float:
    columns = 360 / degrees
    if abs(columns - round(columns)) > 1e-3:
        raise ValueError(f"resolution {degrees:g} does not divide 360. Try 1, 2, 2.5, 5 or 10.")
    return degrees


def _name(value: str) -> str:
    name = unicodedata.normalize("NFC", value.strip())
    is_reserved = name.startswith((".", "_"))
    if not name or is_reserved or _NOT_IN_A_FOLDER_NAME.search(name) or len(name.encode()) > LONGEST_NAME_BYTES:
        raise ValueError(f"{value!r} cannot name a folder. Use a short name without / \\ {{ }} or a leading . or _")
    return name


def _as_list(value: Any) -> Any:
    if hasattr(value, "tolist"):  # a NumPy array or number
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _as_path_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _years(value: Any) -> Any:
    """The first and the last, from 1991-2020 or [1991, 2020]."""
    years = re.split(r"\s*[-–/:]\s*", value.strip()) if isinstance(value, str) else _as_list(value)
    if len(years) != 2 or not all(str(year).isdecimal() for year in years) or int(years[1]) - int(years[0]) < 9:
        raise ValueError(f"{value!r} is not a period of ten years or more. Write it as 1991-2020.")
    return years


def _threshold(value: Any) -> str:
    """As it is named in a column: a number, with "mm" after it if it is a season's total of rain."""
    found = re.fullmatch(rf"(?P<number>{_NUMBER}) ?(?P<total>MM)?", str(value).strip().upper())
    if not found:
        raise ValueError(f"{value!r} is not a threshold. Give a number in the target's units, or a total as 200 mm.")
    return f"{float(found['number']):.12g}" + ("mm" if found["total"] else "")


def _season(value: Any) -> str:
    """As Oct-Dec. A list holds the first and the last month."""
    return str(Season.parse("-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)))


Latitude = Annotated[float, BeforeValidator(_latitude)]
Longitude = Annotated[float, BeforeValidator(_longitude)]
FirstMonth = Annotated[str, BeforeValidator(lambda value: _month(value, 1))]
LastMonth = Annotated[str, BeforeValidator(lambda value: _month(value, 12))]
Resolution = Annotated[float, Field(gt=0, le=60), AfterValidator(_resolution)]
Name = Annotated[str, AfterValidator(_name)]
FilePath = Annotated[str, BeforeValidator(_as_path_text)]
OneOrMany = BeforeValidator(_as_list)
Sorted = AfterValidator(lambda values: sorted(set(values)))
MissingValues = Annotated[list[float], OneOrMany]
Thresholds = Annotated[list[Annotated[str, BeforeValidator(_threshold)]], OneOrMany]
Years = Annotated[tuple[int, int], BeforeValidator(_years)]
Covers = Annotated[str, BeforeValidator(_season)]
