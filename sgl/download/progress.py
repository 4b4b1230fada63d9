"""What a long fetch says before it begins, and as it goes."""

import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from tqdm import tqdm

from sgl.download.transfer import PROGRESS_SECONDS, announce

_Item = TypeVar("_Item")

TO_FETCH = "To fetch: "  # begins the lines that `sgl run` passes on
BYTES_PER_SECOND = 1e6  # a modest line, for the estimate


def announce_fetch(what: str, n_bytes: float, least_seconds: float = 0.0, more: str = "") -> None:
    size = f"{n_bytes / 1e9:.1f} GB" if n_bytes >= 1e9 else f"{max(n_bytes / 1e6, 1):.0f} MB"
    minutes = round(max(n_bytes / BYTES_PER_SECOND, least_seconds) / 60)
    duration = f"about {minutes} min" if minutes else "under a minute"
    announce(f"{TO_FETCH}{what}: about {size}, {duration} at 1 MB/s. {more}".rstrip())


def with_progress(items: Sequence[_Item], title: str) -> Iterator[_Item]:
    started = shown = time.monotonic()
    for n_done, item in enumerate(items, start=1):
        yield item
        if (now := time.monotonic()) - shown >= PROGRESS_SECONDS or n_done == len(items):
            announce(tqdm.format_meter(n_done, len(items), now - started, prefix=title, ascii=True, unit="file"))
            shown = now
