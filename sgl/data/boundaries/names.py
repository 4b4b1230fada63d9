"""The column that names a file's zones."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from sgl.errors import InputError
from sgl.guesses import guess

# As GADM, geoBoundaries and the UN's humanitarian files have them, and "name" in other languages.
NAMING = re.compile(r"name|(^|_)(nam|nom|nome|nombre|nama|naam)|^adm(in)?\d_?(en|fr|es|pt)$", re.IGNORECASE)
SECOND_NAMES = re.compile(r"^(var|nl_|alt)|_alt|alt\d|ref", re.IGNORECASE)
MOST_LISTED = 12


def zone_names(columns: Mapping[str, Sequence[Any]], wanted: str | None, where: str) -> list[str] | None:
    """A name for each feature, which is empty where it has none. None if the file has no column to take them from."""
    texts = {name: list(map(as_name, values)) for name, values in columns.items()}
    filled = {name: values for name, values in texts.items() if any(values)}
    if wanted:
        fitting = [name for name in filled if name.casefold() == wanted.casefold()]
        if not fitting:
            raise InputError(f"{where} has no names in a column {wanted!r}. {_advice(filled)}")
        return filled[wanted if wanted in fitting else fitting[0]]
    if not filled:
        return None

    worded = [name for name in filled if any(isinstance(value, str) for value in columns[name])]
    naming = [name for name in worded if NAMING.search(name) and not SECOND_NAMES.search(name)]
    candidates = naming or (worded if len(worded) == 1 else [])
    if not candidates:
        raise InputError(f"{where} does not say which column names its zones. {_advice(filled)}")
    # A file of districts names their provinces and their country too.
    chosen = max(candidates, key=lambda name: len(set(filled[name]) - {""}))
    if len(worded) > 1:
        guess(f"{where}: the zones are named by {_with_example(chosen, filled)}. Set zone_name for another column.")
    return filled[chosen]


def as_name(value: Any) -> str:
    """One line of text. A whole number that was stored as 3.0 is 3."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = unicodedata.normalize("NFC", str(value))
    return " ".join(re.sub(r"[\0-\x1f\x7f]", " ", text).split())


def _advice(filled: Mapping[str, Sequence[str]]) -> str:
    if not filled:
        return "Add a column of names to it."
    most_varied = sorted(filled, key=lambda name: (filled[name][0][:1].isdigit(), -len(set(filled[name]))))
    listed = ", ".join(_with_example(name, filled) for name in most_varied[:MOST_LISTED])
    return f"Set zone_name to one of {listed}."


def _with_example(name: str, filled: Mapping[str, Sequence[str]]) -> str:
    return f"{name} (“{next(filter(None, filled[name]))[:30]}”)"
