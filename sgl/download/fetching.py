"""Getting a source's file, or bringing it up to date: which route to take, whom to ask next, and how long to wait."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sgl.config.data import Data
from sgl.data.sources import Download, mirrors_of
from sgl.download.acceptance import arriving
from sgl.download.credentials import public_url
from sgl.download.data_store import request_variable
from sgl.download.faults import Busy, Fault, Refused
from sgl.download.receipts import version_held
from sgl.download.transfer import Transfer, announce
from sgl.errors import InputError

ATTEMPTS = 2
SHORTEST_WAIT_SECONDS = 1.0
TOTAL_WAIT_SECONDS = 900.0  # for one variable, over all its mirrors
MOST_BUSY_ANSWERS = 30
# The waits when a server names none. A rate limit takes minutes to lift, but a bare 502, 503 or 504 is also how one
# that is down answers, and that must not hold up the run.
RATE_LIMIT_SECONDS = (5, 10, 20, 40, 80, 160, 300)
UNAVAILABLE_SECONDS = (1, 2, 4, 8)


def fetch(wanted: Download, data: Data) -> None:
    """A file that is there already is replaced only if the source has changed. Of `data`, mirrors and timeout count."""
    if mirrors := mirrors_of(wanted.source, data):
        download(wanted.name, wanted.archive.files[wanted.name], wanted.path, mirrors, data.timeout)
    else:
        request_variable(wanted.archive, wanted.name, Path(wanted.path), data.timeout)


@dataclass
class _Mirror:
    """`transfers` are the file's names that are still worth asking for. With none left, the mirror is given up."""

    transfers: list[Transfer]
    server: str
    faults: int = 0
    busy_answers: Counter[tuple[bool, bool]] = field(default_factory=Counter)
    due: float = 0.0  # on the monotonic clock

    @classmethod
    def at(cls, folder: str, files: Sequence[str], timeout: float) -> "_Mirror":
        transfers = [Transfer(f"{folder.rstrip('/')}/{file}", timeout) for file in files]
        server = public_url(folder).split("://")[-1].partition("/")[0]
        return cls(transfers, server)


def download(name: str, files: Sequence[str], destination: str | Path, mirrors: Sequence[str], timeout: float) -> None:
    """Fetch the variable `name`, which a mirror has as one of `files`, unless `destination` holds that already.

    The mirrors are tried in order, and we wait only when none of them is ready to be asked.
    """
    remaining = [_Mirror.at(folder, files, timeout) for folder in mirrors]
    failures: dict[str, str] = {}
    waited = 0.0
    while remaining:
        mirror = min(remaining, key=lambda one: one.due)
        transfer = mirror.transfers[0]

        wait = mirror.due - time.monotonic()
        if wait > 0:
            if waited + wait > TOTAL_WAIT_SECONDS:
                limit = f", and a wait of {wait:.0f} s would pass the limit of {TOTAL_WAIT_SECONDS:.0f} s in all"
                failures[transfer.url] = failures.get(transfer.url, "its server is busy") + limit
                break
            announce(f"Waiting {wait:.0f} s for {mirror.server}, of at most {TOTAL_WAIT_SECONDS - waited:.0f} s more.")
            time.sleep(wait)
            waited += wait

        announce(f"Asking for {transfer.url}")
        try:
            _fetch_if_changed(transfer, name, Path(destination))
            return
        except Fault as fault:
            failures[transfer.url] = str(fault)
            announce(f"{transfer.url}: {fault}")
            _reschedule(mirror, fault, remaining)
        remaining = [one for one in remaining if one.transfers]

    if Path(destination).exists():
        raise InputError(
            f"{destination} was not updated, and is as it was ({_summary(failures)}). Try again later. To take a file "
            "with fewer months or another grid, move this one away and run the workflow."
        )
    raise InputError(
        f"No mirror gave {name} ({_summary(failures)}; the log has the rest). Run `make demo` to work offline on "
        f"simulated data, set data.mirrors, or put the file in place by hand as {destination}."
    )


def _fetch_if_changed(transfer: Transfer, name: str, destination: Path) -> None:
    held = version_held(destination, transfer.url)
    if held and transfer.is_still(held):
        return
    body, version = transfer.fetch()
    with arriving(name, destination, transfer.url, version) as scratch:
        scratch.write_bytes(body)


def _reschedule(mirror: _Mirror, fault: Fault, mirrors: Sequence[_Mirror]) -> None:
    """Settle when the mirror is asked again after this fault, if ever."""
    if isinstance(fault, Refused):
        mirror.transfers.pop(0)
        return

    if isinstance(fault, Busy):
        # A limit holds for all of a server's folders, but "unavailable" may mean that only this one is down.
        is_limit = fault.is_rate_limit or fault.retry_after is not None
        for one in mirrors:
            if one is mirror or (is_limit and one.server == mirror.server):
                _hold_back(one, fault)
        return

    mirror.faults += 1
    mirror.due = time.monotonic() + SHORTEST_WAIT_SECONDS
    if mirror.faults >= ATTEMPTS:
        mirror.transfers.clear()


def _hold_back(mirror: _Mirror, busy: Busy) -> None:
    waits: Sequence[float] = RATE_LIMIT_SECONDS if busy.is_rate_limit else UNAVAILABLE_SECONDS
    if busy.retry_after is not None:
        waits = (max(busy.retry_after, SHORTEST_WAIT_SECONDS),) * MOST_BUSY_ANSWERS
    kind = (busy.is_rate_limit, busy.retry_after is None)  # each has its own waits, and so its own count
    answers = mirror.busy_answers[kind]
    if answers >= len(waits):
        mirror.transfers.clear()
        return
    mirror.due = time.monotonic() + waits[answers]
    mirror.busy_answers[kind] += 1


def _summary(failures: dict[str, str]) -> str:
    """Each reason once, with the first URL that it was given for."""
    first_urls: dict[str, str] = {}
    for url, reason in failures.items():
        first_urls.setdefault(reason, url)
    return "; ".join(f"{url}: {reason}" for reason, url in first_urls.items())
