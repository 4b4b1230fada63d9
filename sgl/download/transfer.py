"""One URL's bytes, resumed where a cut left them."""

import logging
import re
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from http import HTTPStatus
from typing import NamedTuple

import requests
from tqdm import tqdm
from urllib3.exceptions import HTTPError

from sgl.download.credentials import public_url, split_credentials
from sgl.download.faults import BUSY_STATUSES, Cut, Fault, Unsound, check_status, fault_before_body, fault_in_body

# A server that is up takes the connection at once, however long it then needs for the first byte.
CONNECT_SECONDS = 5.0
SLOWEST_BYTES_PER_SECOND = 1000
MOST_RESUMES = 100
BLOCK_BYTES = 2**16
PROGRESS_SECONDS = 5.0
# The headers that name a file's version, each with the one that asks whether it still holds.
CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
SIZE = "size"
RANGE_STATUSES = (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")

log = logging.getLogger(__name__)


def announce(message: str) -> None:
    """To the log and the terminal. As whole lines, since two jobs' bars would overwrite each other."""
    log.info("%s", message)
    sys.stderr.write(f"{message}\n")


class Part(NamedTuple):
    """Some bytes of a file, from `start` on, with the `size` and the `version` of the whole."""

    start: int
    body: bytes
    size: int
    version: dict[str, str]


class Transfer:
    """The bytes are held in memory, so that even a killed job leaves nothing on disk.

    They are kept after a fault only if the server has named their `version`, so that the rest can be seen to match.
    """

    def __init__(
        self, url: str, timeout: float, before_each_request: Callable[[], None] = lambda: None, is_quiet: bool = False
    ) -> None:
        """One of many files `is_quiet`, and writes only to the log."""
        self.before_each_request = before_each_request
        self.announce: Callable[[str], None] = partial(log.info, "%s") if is_quiet else announce
        self.url = public_url(url)
        self._address, self._credentials = split_credentials(url)
        self.timeout = timeout
        self.body = bytearray()
        self.size: int | None = None
        self.version: dict[str, str] = {}

    def is_still(self, version: Mapping[str, str]) -> bool:
        """Whether the server still has the `version` that `fetch` once gave. The file itself is not read."""
        with self._ask("HEAD", {}) as response:
            if response.status_code in (HTTPStatus.OK, *BUSY_STATUSES):
                check_status(response)
                if stated := _version(response):
                    size = response.headers.get("Content-Length", version.get(SIZE))
                    return stated.items() <= version.items() and size == version.get(SIZE, size)
        # Not every server answers HEAD.
        conditions = {condition: version[name] for name, condition in CONDITIONS.items() if name in version}
        with self._ask("GET", conditions) as response:
            if response.status_code == HTTPStatus.NOT_MODIFIED:
                return True
            check_status(response)
            return "ETag" in version and response.headers.get("ETag") == version["ETag"]

    def fetch(self) -> tuple[bytes, dict[str, str]]:
        """The whole file and its version, or a `Fault`. A cut is resumed for as long as that brings the end nearer."""
        for _ in range(MOST_RESUMES):
            held = len(self.body)
            try:
                self._request()
            except Fault as fault:
                if self._validator is None:
                    self._forget()
                if not isinstance(fault, Cut) or len(self.body) <= held:
                    raise
                self.announce(f"{self.url}: {fault}. Resuming from byte {len(self.body):,}.")
            else:
                whole = bytes(self.body)
                version = self.version | {SIZE: str(len(whole))} if self.version else {}
                self._forget()
                return whole, version
        raise Fault(f"the transfer was cut {MOST_RESUMES} times")

    def part(self, first: int, end: int) -> Part:
        """The bytes from `first` up to `end`, or up to the file's end. A server that ignores ranges gives it all."""
        with self._ask("GET", {"Range": f"bytes={first}-{end - 1}"}) as response:
            start, size = _span_of(response)
            self._forget()
            self.size = None if _is_encoded(response) else response.raw.length_remaining
            try:
                self._receive(response)
                body = bytes(self.body)
            finally:
                self._forget()
        size = size or len(body)
        if start > first or start + len(body) < min(end, size):
            raise Fault("it sent another part of the file than was asked for")
        return Part(start, body, size, _version(response))

    def peek(self, n_bytes: int) -> tuple[bytes, int | None, dict[str, str]]:
        """The first bytes, with the file's size and version. No more is read, even if the server ignores ranges."""
        with self._ask("GET", {"Range": f"bytes=0-{n_bytes - 1}"}) as response:
            _, size = _span_of(response)
            size = size or response.raw.length_remaining
            try:
                return response.raw.read(n_bytes, decode_content=True), size, _version(response)
            except HTTPError as error:
                raise fault_in_body(error) from None

    @property
    def _validator(self) -> str | None:
        """What If-Range can name the file by. A weak ETag does not promise the same bytes."""
        etag = self.version.get("ETag")
        if etag and not etag.startswith("W/"):
            return etag
        return self.version.get("Last-Modified")

    def _forget(self) -> None:
        self.body = bytearray()
        self.size = None
        self.version = {}

    def _request(self) -> None:
        with self._open() as response:
            if self._is_the_rest(response):
                self._receive(response)
                return
            if not self.body or response.status_code not in RANGE_STATUSES:
                self._begin(response)
                self._receive(response)
                return
        # The range does not fit what we hold, so ask for the whole file.
        self._forget()
        self._request()

    def _open(self) -> requests.Response:
        headers = {}
        if self.body and self._validator:
            headers["Range"] = f"bytes={len(self.body)}-"
            headers["If-Range"] = self._validator
        return self._ask("GET", headers)

    def _ask(self, method: str, headers: dict[str, str]) -> requests.Response:
        # A range counts the bytes as sent, and we keep them decoded.
        headers = headers | {"Accept-Encoding": "identity"}
        timeouts = (min(CONNECT_SECONDS, self.timeout), self.timeout)
        self.before_each_request()
        try:
            return requests.request(
                method, self._address, headers=headers, auth=self._credentials, stream=True, timeout=timeouts
            )
        except (requests.RequestException, ValueError) as error:
            raise fault_before_body(error) from None

    def _is_the_rest(self, response: requests.Response) -> bool:
        """Whether it continues the very file that we hold. Some servers honour Range and ignore If-Range."""
        if not self.body or response.status_code != HTTPStatus.PARTIAL_CONTENT or _is_encoded(response):
            return False
        span = CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))
        if not span or int(span[1]) != len(self.body) or self.size not in (None, int(span[2])):
            return False
        version = _version(response)
        if self._validator not in version.values() or not version.items() <= self.version.items():
            return False
        self.size = int(span[2])
        return True

    def _begin(self, response: requests.Response) -> None:
        """Start again from the first byte, with this answer."""
        check_status(response)
        self._forget()
        if response.status_code == HTTPStatus.PARTIAL_CONTENT:
            raise Fault("it sent a part of the file unasked")
        if not _is_encoded(response):
            self.size = response.raw.length_remaining  # urllib3 copes with a repeated Content-Length
            self.version = _version(response)

    def _receive(self, response: requests.Response) -> None:
        started = time.monotonic()
        shown = started
        held = len(self.body)
        try:
            # Unlike iter_content, read1 does not wait for a full block, and so loses none of the bytes before a cut.
            while block := response.raw.read1(BLOCK_BYTES, decode_content=True):
                self.body += block
                now = time.monotonic()
                if len(self.body) - held < SLOWEST_BYTES_PER_SECOND * (now - started - 2 * self.timeout):
                    raise Fault("timed out")
                if now - shown >= PROGRESS_SECONDS:
                    self._show_progress(held, now - started)
                    shown = now
        except HTTPError as error:
            raise fault_in_body(error) from None
        if self.size is not None and len(self.body) < self.size:  # a server may send less than was asked for
            raise Cut("the transfer was cut")
        if self.size is not None and len(self.body) > self.size:
            self._forget()
            raise Fault("it sent more than the file's length")
        self._show_progress(held, time.monotonic() - started)

    def _show_progress(self, held: int, seconds: float) -> None:
        name = self.url.rpartition("/")[2]
        self.announce(
            tqdm.format_meter(
                len(self.body), self.size, seconds, prefix=name, ascii=True, unit="B", unit_scale=True, initial=held
            )
        )


def _span_of(response: requests.Response) -> tuple[int, int | None]:
    """Where in the file an answer to a request for a range starts, and the file's size if it is only a part."""
    if response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
        raise Unsound("the file is cut short")
    check_status(response)
    if response.status_code == HTTPStatus.OK:
        return 0, None
    if _is_encoded(response) or not (span := CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))):
        raise Fault("it sent a part of the file, and did not say which")
    return int(span[1]), int(span[2])


def _is_encoded(response: requests.Response) -> bool:
    return response.headers.get("Content-Encoding", "identity").lower() != "identity"


def _version(response: requests.Response) -> dict[str, str]:
    version = {name: response.headers[name] for name in CONDITIONS if response.headers.get(name)}
    if version.get("Last-Modified") == response.headers.get("Date"):  # it could change again within that second
        version.pop("Last-Modified", None)
    return version
