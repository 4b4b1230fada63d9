"""Saying what was assumed about a file that leaves something open."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("guesses", default=None)


class GuessWarning(UserWarning):
    """A file was read on an assumption. The message names it, and the key that overrules it."""


def guess(message: str) -> None:
    """Warn, or add to the list that is being collected. The message is one line that starts with the file."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, GuessWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collecting_guesses() -> Iterator[list[str]]:
    """The guesses that are made within the block, each once, in place of their warnings."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
