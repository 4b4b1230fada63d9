"""Asking a source's mirrors for one thing: whom to ask next, and how long to wait."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from sgl.download.credentials import public_url
from sgl.download.faults import Absent, Busy, Fault, Forbidden, Refused, Unsound
from sgl.download.transfer import Transfer, announce

ATTEMPTS = 2
SHORTEST_WAIT_SECONDS = 1.0
TOTAL_WAIT_SECONDS = 900.0  # for one variable, over all its mirrors
MOST_BUSY_ANSWERS = 30
# The waits when a server names none. A rate limit takes minutes to lift, but a bare 502, 503 or 504 is also how one
# that is down answers, and that must not hold up the run.
RATE_LIMIT_SECONDS = (5, 10, 20, 40, 80, 160, 300)
UNAVAILABLE_SECONDS = (1, 2, 4, 8)


_Answer = TypeVar("_Answer")


class Unavailable(Exception):
    """No mirror gave it. `faults` has the last of each URL. The message has each reason once, with its first URL."""

    def __init__(self, faults: dict[str, Fault]) -> None:
        first_urls: dict[str, str] = {}
        for url, fault in faults.items():
            first_urls.setdefault(str(fault), url)
        super().__init__("; ".join(f"{url}: {reason}" for reason, url in first_urls.items()))
        self.reasons = "; ".join(first_urls)
        # A mirror that works has the last word, whatever became of the others.
        self.is_absent = any(isinstance(fault, Absent) for fault in faults.values())
        self.is_of_the_file = any(isinstance(fault, Absent | Forbidden | Unsound) for fault in faults.values())


@dataclass
class _Mirror:
    """`transfers` are the file's names that are still worth asking for. With none left, the mirror is given up."""

    folder: str
    transfers: list[Transfer]
    server: str
    faults: int = 0
    busy_answers: Counter[tuple[bool, bool]] = field(default_factory=Counter)
    due: float = 0.0  # on the monotonic clock

    @classmethod
    def at(cls, folder: str, files: Sequence[str], transfer_of: Callable[[str], Transfer]) -> "_Mirror":
        transfers = [transfer_of(f"{folder.rstrip('/')}/{file}") for file in files]
        server = public_url(folder).split("://")[-1].partition("/")[0]
        return cls(folder, transfers, server)


def ask_mirrors(
    mirrors: Sequence[str],
    files: Sequence[str],
    transfer_of: Callable[[str], Transfer],
    action: Callable[[Transfer], _Answer],
) -> tuple[str, _Answer]:
    """The first mirror at which the `action` succeeds on one of the `files`, and what that returns.

    The mirrors are tried in order, and we wait only when none of them is ready to be asked.
    """
    remaining = [_Mirror.at(folder, files, transfer_of) for folder in mirrors]
    failures: dict[str, Fault] = {}
    waited = 0.0
    while remaining:
        mirror = min(remaining, key=lambda one: one.due)
        transfer = mirror.transfers[0]

        wait = mirror.due - time.monotonic()
        if wait > 0:
            if waited + wait > TOTAL_WAIT_SECONDS:
                limit = f", and a wait of {wait:.0f} s would pass the limit of {TOTAL_WAIT_SECONDS:.0f} s in all"
                failures[transfer.url] = Fault(f"{failures.get(transfer.url, 'its server is busy')}{limit}")
                break
            announce(f"Waiting {wait:.0f} s for {mirror.server}, of at most {TOTAL_WAIT_SECONDS - waited:.0f} s more.")
            time.sleep(wait)
            waited += wait

        transfer.announce(f"Asking for {transfer.url}")
        try:
            return mirror.folder, action(transfer)
        except Fault as fault:
            failures[transfer.url] = fault
            transfer.announce(f"{transfer.url}: {fault}")
            _reschedule(mirror, fault, remaining)
        remaining = [one for one in remaining if one.transfers]
    raise Unavailable(failures)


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
