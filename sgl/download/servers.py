"""A source of many files: its folders' listings, and requests at a pace that its server bears."""

import html
import math
import re
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar
from urllib.parse import unquote, urljoin

from sgl.download.faults import Refused
from sgl.download.mirrors import Unavailable, ask_mirrors
from sgl.download.transfer import Transfer

_Answer = TypeVar("_Answer")

# A link, and what stands after it in its row.
LINK = re.compile(r"""<a\s[^>]*?href=["']([^"'?#]+)[^>]*>[\s\S]*?</a>(.*?)(?=<a\s|</tr>|\n|$)""", re.IGNORECASE)
SAFE_NAME = re.compile(r"\w[\w.+-]*/?")  # of something in the folder itself. It may become part of a path on our disk
DATE = re.compile(r"\d[\w-]+ \d\d:\d\d(:\d\d)?")
SIZE = re.compile(r"\s(\d+(?:\.\d+)?)([KMG]?)$")
BYTES = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30}


class Listed(NamedTuple):
    """`stamp` is the date and the size in a file's row. It is empty, and `size` is None, if the listing gives none."""

    stamp: str
    size: float | None


class Server:
    """The `mirrors` of one source. There is a `pause` of so many seconds between any two requests."""

    def __init__(self, mirrors: Sequence[str], timeout: float, pause: float = 0.0) -> None:
        self.mirrors = list(mirrors)
        self.timeout = timeout
        self.pause = pause
        self._last_request = -math.inf

    def ask(self, path: str, action: Callable[[Transfer], _Answer]) -> _Answer:
        """With the waits and the second tries of any download. The mirror that answers is asked first next time."""
        mirror, answer = ask_mirrors(self.mirrors, [path], self.transfer, action)
        self.mirrors.sort(key=lambda one: one != mirror)
        return answer

    def ask_if_present(self, path: str, action: Callable[[Transfer], _Answer]) -> _Answer | None:
        """None if the server has nothing at this path."""
        try:
            return self.ask(path, action)
        except Unavailable as error:
            if error.is_absent:
                return None
            raise

    def listing(self, folder: str) -> dict[str, Listed] | None:
        """By name, which for a folder ends in a slash. None if the server has no such folder."""
        return self.ask_if_present(folder, read_listing)

    def transfer(self, url: str) -> Transfer:
        return Transfer(url, self.timeout, before_each_request=self._keep_pace, is_quiet=True)

    def _keep_pace(self) -> None:
        time.sleep(max(self._last_request + self.pause - time.monotonic(), 0))
        self._last_request = time.monotonic()


def read_listing(transfer: Transfer) -> dict[str, Listed]:
    page = transfer.fetch()[0].decode(errors="replace")
    listed = {}
    for address, row in LINK.findall(page):
        name = unquote(urljoin(transfer.url, html.unescape(address))).removeprefix(unquote(transfer.url))
        words = " ".join(re.sub(r"<[^>]*>|&nbsp;", " ", row).split())
        size = SIZE.search(words)
        if SAFE_NAME.fullmatch(name):
            listed[name] = Listed(
                words if DATE.search(words) else "", float(size[1]) * BYTES[size[2]] if size else None
            )
    if not listed and not re.search("index of|listing", page, re.IGNORECASE):
        raise Refused("the answer is not a listing of files")
    return listed
