"""Facts about places that take seconds to work out. Snakemake asks again at every start, and in cluster jobs."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from sgl.files import checksum, read_json, write_json

_Fact = TypeVar("_Fact", bound=tuple[Any, ...])


def remembered(kind: Callable[..., _Fact], key: Sequence[str], work_out: Callable[[], _Fact]) -> _Fact:
    """A named tuple from the user's cache. The `key` holds all that it depends on, beside the code in this folder."""
    key = [*key, *map(checksum, sorted(Path(__file__).parent.glob("*.py")))]
    file = user_cache_path("sgl-climate") / "places" / f"{hashlib.sha256(ascii(key).encode()).hexdigest()}.json"
    with suppress(OSError, ValueError, TypeError):
        return kind(*read_json(file))
    fact = work_out()
    with suppress(OSError):
        write_json(file, fact)
    return fact
