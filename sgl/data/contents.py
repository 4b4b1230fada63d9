"""What a file has to offer, before any of it is chosen."""

from typing import Any, NamedTuple


class Contents(NamedTuple):
    """`layout` is the kind of file, in words. Each of the `fields` and `series` is the config keys that pick one.

    As {"name": "z", "level": 500} for a field, or {"column": "rain", "where": {"station": "Beta"}} for a series.
    """

    layout: str
    fields: list[dict[str, Any]]
    series: list[dict[str, Any]]
