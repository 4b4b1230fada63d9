"""Telling the user's own top-level config keys, which are for their own rules, from misspellings of ours."""

from collections.abc import Mapping
from typing import Any

from sgl.config.data import Data
from sgl.config.model import Config, Experiments, Fit, Forecast, Stability
from sgl.config.section import Section
from sgl.errors import InputError

SECTIONS: dict[str, type[Section]] = {
    "data": Data,
    "fit": Fit,
    "forecast": Forecast,
    "stability": Stability,
    "experiments": Experiments,
}
LONG_KEY = 7  # letters, from which two slips still make a misspelling and not another word


def split_own_keys(given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Our part of the config, and a line to print for each key that is left to the user."""
    ours = {key: value for key, value in given.items() if key in Config.model_fields}
    notes = []
    for key in given:
        if key in ours:
            continue
        _refuse_misspelling(str(key), given[key])
        note = f"The config key {key!r} is left to your own rules."
        if homes := [f"{name}:" for name, section in SECTIONS.items() if key in section.model_fields]:
            note += f" If it is meant for this workflow, move it under {' or '.join(homes)}"
        notes.append(note)
    return ours, notes


def _refuse_misspelling(key: str, value: Any) -> None:
    for known, field in Config.model_fields.items():
        # One other letter makes a short key another word, as `date` is. Ours of that length would hold keys.
        is_another_word = len(key) == len(known) < LONG_KEY and sorted(key.lower()) != sorted(known)
        if is_another_word and isinstance(field.default, Section) and not isinstance(value, Mapping):
            continue
        if _slips(key.lower(), known) <= (2 if len(known) >= LONG_KEY else 1):
            raise InputError(f"config: unknown key {key!r}. Did you mean {known!r}? If the key is your own, rename it.")


def _slips(typed: str, meant: str) -> int:
    """How many letters are added, dropped, changed or swapped with their neighbour."""
    # table[i][j] is the answer for the first i letters typed and the first j meant.
    table = [[max(i, j) for j in range(len(meant) + 1)] for i in range(len(typed) + 1)]
    for i in range(1, len(typed) + 1):
        for j in range(1, len(meant) + 1):
            changed = table[i - 1][j - 1] + (typed[i - 1] != meant[j - 1])
            table[i][j] = min(changed, table[i - 1][j] + 1, table[i][j - 1] + 1)
            if i > 1 and j > 1 and typed[i - 2 : i] == meant[j - 2 : j][::-1]:
                table[i][j] = min(table[i][j], table[i - 2][j - 2] + 1)
    return table[-1][-1]
