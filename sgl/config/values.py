"""Config values, in the spellings that people use."""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator


def _degrees(value: Any, positive: str, negative: str, example: str) -> float:
    text = str(value).upper().replace("−", "-").replace("°", "").replace(" ", "")
    found = re.fullmatch(rf"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]\d+)?)([{positive}{negative}]?)", text)
    if not found or (found[2] and text[0] == "-"):
        raise ValueError(f"{value!r} is not understood. Write degrees as {example}.")
    return -float(found[1]) if found[2] == negative else float(found[1])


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
    found = re.fullmatch(r"(\d{4})(?:[-/](\d\d?)(?:[-/]\d\d?(?:[ T][\d:]+)?)?)?", str(value).strip())
    if not found or not 1 <= int(found[2] or by_default) <= 12:
        raise ValueError(f"{value!r} is not a month. Write it as 1948-01, 1948-01-01 or 1948.")
    return f"{found[1]}-{int(found[2] or by_default):02d}"


def _name(value: str) -> str:
    name = unicodedata.normalize("NFC", value.strip())
    if not name or name[0] in "._" or re.search(r"[/\\{}\x00-\x1f]", name) or len(name.encode()) > 120:
        raise ValueError(f"{value!r} cannot name a folder. Use a short name without / \\ {{ }} or a leading . or _")
    return name


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Latitude = Annotated[float, BeforeValidator(_latitude)]
Longitude = Annotated[float, BeforeValidator(_longitude)]
FirstMonth = Annotated[str, BeforeValidator(lambda value: _month(value, 1))]
LastMonth = Annotated[str, BeforeValidator(lambda value: _month(value, 12))]
Name = Annotated[str, AfterValidator(_name)]
OneOrMany = BeforeValidator(_as_list)
Sorted = AfterValidator(lambda values: sorted(set(values)))
