"""Asking which of a file's series is meant."""

import re
from collections.abc import Sequence
from typing import Any

from sgl.data.tables.words import plain
from sgl.errors import InputError

# An error is one short line, even for a table of hundreds of gauges.
MOST_LISTED = 8
LONGEST_SHOWN = 48

_SAFE_IN_YAML = re.compile(r"[^\W\d][\w .&/+-]*")
_YAML_WORDS = {"yes", "no", "on", "off", "true", "false", "null"}
_DECIMAL = re.compile(r"[+-]?\d{1,15}(\.\d*)?")


class ChoiceError(InputError):
    """The file offers several series. Each of the `offers` is the keys that narrow them down."""

    def __init__(self, message: str, offers: Sequence[dict[str, Any]] = (), is_last: bool = False) -> None:
        super().__init__(message)
        self.offers = offers
        self.is_last = is_last  # no further choice follows this one


def listed(labels: Sequence[str]) -> str:
    shown = [label if len(label) <= LONGEST_SHOWN else f"{label[:LONGEST_SHOWN]}…" for label in labels[:MOST_LISTED]]
    if len(labels) > MOST_LISTED:
        shown.append(f"and {len(labels) - MOST_LISTED} more")
    return ", ".join(shown) or "none"


def as_yaml(text: str) -> str:
    """Quoted where a config would otherwise read something else, as it reads 0123 as 83."""
    if _SAFE_IN_YAML.fullmatch(text) and text.lower() not in _YAML_WORDS:
        return text
    return "'" + text.replace("'", "''") + "'"


def where_advice(wanted: dict[str, str]) -> str:
    pairs = ", ".join(f"{as_yaml(name)}: {as_yaml(label)}" for name, label in wanted.items())
    return f"where: {{{pairs}}}"


def matching(labels: Sequence[str], wanted: str) -> list[str]:
    """The labels that are `wanted` exactly, or else but for case and accents, or else as numbers."""
    if wanted in labels:
        return [wanted]
    alike = [label for label in labels if plain(label) == plain(wanted)]
    if alike or not _DECIMAL.fullmatch(wanted):
        return alike
    return [label for label in labels if _DECIMAL.fullmatch(label) and float(label) == float(wanted)]
