"""Typed settings as a rule's parameter."""

import hashlib
from typing import Any, NamedTuple


class Tracked(NamedTuple):
    """Carries `value` to a script as it is, and makes Snakemake rerun the job when it changes.

    Snakemake watches only parameters of built-in types, such as this tuple, and does so by their repr. That is a
    digest here, because a report would print it unescaped, and beside results that other settings may have made.
    """

    value: Any

    def __repr__(self) -> str:
        return hashlib.sha256(repr(self.value).encode()).hexdigest()[:16]
