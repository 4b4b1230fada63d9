"""Fetching one variable of an archive from its mirrors."""

import logging
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import requests
from tqdm import tqdm

from sgl.config.data import Variable
from sgl.data.gridded import open_record
from sgl.data.survey import FEWEST_MONTHS
from sgl.errors import DamagedFileError, InputError
from sgl.files import checksum, read_json, replacing, write_json

ATTEMPTS = 2
SLOWEST_BYTES_PER_SECOND = 1000

log = logging.getLogger(__name__)


class _Refused(Exception):
    """The server answered, and asking for the same file again would change nothing."""


def download(name: str, files: Sequence[str], destination: str | Path, mirrors: Sequence[str], timeout: float) -> None:
    """Fetch the variable `name`, which a mirror has as one of `files`.

    Each mirror is tried in order, and then once more those that failed in passing.
    """
    untried = [[f"{mirror.rstrip('/')}/{file}" for file in files] for mirror in mirrors]
    failures: dict[str, str] = {}
    for attempt in range(ATTEMPTS):
        if attempt and any(untried):
            time.sleep(1)
        for urls in untried:
            while urls:
                try:
                    _accept(_fetch(urls[0], timeout), name, Path(destination), urls[0])
                    return
                except (_Refused, requests.RequestException) as error:
                    failures[urls[0]] = _reason(error)
                    log.info("%s: %s", urls[0], failures[urls[0]])
                    if not isinstance(error, _Refused):
                        break
                    urls.pop(0)
    url, reason = next(iter(failures.items()))
    raise InputError(
        f"No mirror gave {name} ({url}: {reason}; the log has the rest). Run `make demo` to work offline on simulated "
        f"data, set data.mirrors, or put the file in place by hand as {destination}."
    )


def origin(path: str | Path, sha256: str) -> str | None:
    """The URL that the file with this checksum came from, unless it was put in place or changed by hand."""
    try:
        receipt = read_json(f"{path}.json")
        return receipt["url"] if receipt["sha256"] == sha256 else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _fetch(url: str, timeout: float) -> bytes:
    """Into memory, so that even a killed transfer leaves nothing on disk."""
    started = time.monotonic()
    body = bytearray()
    with requests.get(url, stream=True, timeout=timeout) as response:
        if 400 <= response.status_code < 500 and response.status_code not in (408, 429):
            raise _Refused(f"HTTP {response.status_code}")
        response.raise_for_status()
        size = int(response.headers.get("Content-Length", 0)) or None
        with tqdm(
            total=size, desc=url.split("/")[-1], unit="B", unit_scale=True, mininterval=2, file=sys.stderr
        ) as bar:
            for block in response.iter_content(2**12):
                body += block
                bar.update(len(block))
                if len(body) < SLOWEST_BYTES_PER_SECOND * (time.monotonic() - started - 2 * timeout):
                    raise requests.Timeout
    return bytes(body)


def _accept(body: bytes, name: str, destination: Path, url: str) -> None:
    if not body.startswith((b"CDF", b"\x89HDF")):
        raise _Refused("the answer is not NetCDF")
    with replacing(destination) as scratch:
        scratch.write_bytes(body)
        try:
            with open_record(Variable(name=name, path=str(scratch))) as record:
                months = record.months()
                record.monthly(months, record.grid)
        except InputError as error:
            reason = str(error).replace(str(scratch), "the file").split(". ")[0]
            # A body without a declared length can end early unnoticed, which is worth another try.
            if isinstance(error, DamagedFileError):
                raise requests.RequestException(reason) from None
            raise _Refused(reason) from None
        if len(months) < FEWEST_MONTHS:
            raise _Refused(f"the file has only {len(months)} months")
        write_json(f"{destination}.json", {"url": url, "sha256": checksum(scratch)})
    log.info("Saved %s from %s", destination, url)


def _reason(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code}"
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return "timed out"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut"
    if isinstance(error, requests.exceptions.SSLError):
        return "its certificate is not trusted"
    return "it cannot be reached" if isinstance(error, requests.ConnectionError) else str(error)
