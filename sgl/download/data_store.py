"""Jobs at ECMWF's data store, through ECMWF's own client. A job may queue for hours, so we are patient with it."""

import hashlib
import json
import logging
import re
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from http import HTTPStatus
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import requests

from sgl.data.formats.archives import unpack
from sgl.data.formats.signatures import Format
from sgl.download.credentials import HIDDEN, public_url
from sgl.download.faults import Fault, Refused, retry_after
from sgl.download.store_account import KEY_REMEDY, WEBSITE, Account, find_account
from sgl.download.transfer import announce
from sgl.errors import InputError
from sgl.files import read_json, replacing, write_json
from sgl.geo.windows import Window

_Answer = TypeVar("_Answer")

# In seconds.
LONGEST_POLL = 30.0
NEWS_EVERY = 300.0
LONGEST_WAIT = 300.0  # after a fault, unless the store names a time
PATIENCE_WITH_A_JOB = 3600.0  # of faults in a row
PATIENCE_WHEN_BUSY = 300.0  # before there is a job
PATIENCE_WHEN_DOWN = 10.0

PLEASE_WAIT = re.compile(r"wait (\d+) seconds", re.IGNORECASE)
NO_DATA = re.compile(r"no ?data|valid combination|invalid request", re.IGNORECASE)


class TooCostly(Refused):
    """The store wants a smaller request."""


class NoSuchData(Refused):
    """The store lacks what was asked for, or a part of it."""


class _JobIsGone(Exception):
    """The store has dropped a job, or its answer."""


class DataStore:
    """One `dataset`. The id of each job that is under way is kept in `folder`, so that a later run can take it up."""

    def __init__(self, client: Any, account: Account, dataset: str, what: str, folder: Path) -> None:
        self.client = client
        self.dataset = dataset
        self.what = what
        self.folder = folder
        self.url = f"{public_url(account.url)}/retrieve/v1/processes/{dataset}"

    def catalogue_version(self) -> dict[str, str]:
        """The end of the data set, if the catalogue tells."""
        with suppress(requests.RequestException, LookupError, ValueError):
            if end := self.last_date():
                return {"end": end.isoformat()}
        return {}

    def last_date(self) -> Any:
        return self.client.get_collection(self.dataset).end_datetime

    def retrieve(self, request: Mapping[str, Any], answer: Path, period: str) -> list[Path]:
        """The NetCDF files of the `answer`, which is not asked for again if it is there. A job belongs to its path."""
        if not answer.exists():
            digest = hashlib.sha256(json.dumps([self.url, request, str(answer)]).encode()).hexdigest()[:16]
            job_file = self.folder / f".job-{digest}.json"
            with suppress(_JobIsGone):
                if job_file.exists():
                    self._finish(self._taken_up(job_file, period), job_file, answer)
            if not answer.exists():
                self._finish(self._submitted(request, job_file, period), job_file, answer)
        return _unzipped(answer)

    def _submitted(self, request: Mapping[str, Any], job_file: Path, period: str) -> Any:
        announce(f"Asking for {self.what}, {period}. The request may wait in a queue.")
        try:
            job = _patiently(lambda: self.client.submit(self.dataset, request), PATIENCE_WHEN_BUSY, PATIENCE_WHEN_DOWN)
        except requests.HTTPError as error:
            if "cost limits" in str(error).lower():
                raise TooCostly(_in_a_line(error)) from None
            if _status(error) == HTTPStatus.BAD_REQUEST and not _is_about_a_licence(error):
                raise NoSuchData(_in_a_line(error)) from None
            raise
        write_json(job_file, {"id": job.request_id})
        return job

    def _taken_up(self, job_file: Path, period: str) -> Any:
        with _while_it_lasts(job_file):
            job_id = read_json(job_file)["id"]
            announce(f"Asking for {self.what}, {period}, by the job {job_id} of an earlier run.")
            return _patiently(lambda: self.client.get_remote(job_id))

    def _finish(self, job: Any, job_file: Path, answer: Path) -> None:
        with _while_it_lasts(job_file):
            waited, told, poll = 0.0, 0.0, 1.0
            while not _patiently(lambda: job.results_ready):
                time.sleep(poll)
                waited += poll
                poll = min(1.5 * poll, LONGEST_POLL)
                if waited - told >= NEWS_EVERY:
                    announce(f"Waiting {waited:.0f} s so far for the job {job.request_id}, in the store's queue.")
                    told = waited
            results = _patiently(job.get_results)
            with replacing(answer) as scratch:
                _download(results, scratch)
        job_file.unlink()


@contextmanager
def opened_store(title: str, dataset: str, name: str, folder: Path, timeout: float) -> Iterator[DataStore]:
    """A server may quote the key, and the client passes on what it says. So its log is off, and its errors are ours."""
    try:
        client_class = import_module("ecmwf.datastores").Client
    except ImportError:
        raise InputError(f"{title} needs ECMWF's client. Run: pip install 'sgl-climate[era5]'") from None
    account = find_account(title)
    for package in ("ecmwf", "multiurl"):
        logging.getLogger(package).setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            # One try, since the client ignores Retry-After, and would try a dead server for sixteen hours.
            client = client_class(url=account.url, key=account.key, timeout=timeout, progress=False, maximum_tries=1)
            yield DataStore(client, account, dataset, f"{name} of {title}", folder)
    except Exception as error:
        if isinstance(error, OSError) and error.errno and not isinstance(error, requests.RequestException):
            raise  # the disk's
        reason = _explain(error, account, dataset).replace(account.key, HIDDEN)
        raise InputError(f"{title} gave no {name}: {reason}") from None


def area_of(window: Window) -> list[int]:
    """As a request has it."""
    return [window.north, window.west, window.south, window.east]


def _patiently(
    ask: Callable[[], _Answer], when_busy: float = PATIENCE_WITH_A_JOB, when_down: float = PATIENCE_WITH_A_JOB
) -> _Answer:
    """Through faults that may pass, for so many seconds."""
    waited, usual_wait = 0.0, 1.0
    while True:
        try:
            return ask()
        except requests.RequestException as error:
            status = _status(error)
            is_down = isinstance(error, requests.ConnectionError | requests.Timeout | requests.JSONDecodeError)
            is_down |= isinstance(error, requests.exceptions.ChunkedEncodingError)
            is_busy = status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.REQUEST_TIMEOUT) or status >= 500
            wait = _wait_asked_for(error) or usual_wait
            if not (is_busy or is_down) or waited + wait > (when_busy if is_busy else when_down):
                raise
            announce(
                f"Waiting {wait:.0f} s for the data store, " + (f"after HTTP {status}." if status else "which is down.")
            )
            time.sleep(wait)
            waited += wait
            usual_wait = min(2 * usual_wait, LONGEST_WAIT)


def _wait_asked_for(error: requests.RequestException) -> float | None:
    if error.response is None:
        return None
    in_words = PLEASE_WAIT.search(error.response.text)
    return retry_after(error.response) or (float(in_words[1]) if in_words else None)


@contextmanager
def _while_it_lasts(job_file: Path) -> Iterator[None]:
    """A job that has failed or has gone is forgotten. After any other fault, its id is kept."""
    try:
        yield
    except (requests.RequestException, Fault) as error:
        status = _status(error)
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            job_file.unlink()
            raise _JobIsGone("the store has dropped the job") from None
        if status == HTTPStatus.BAD_REQUEST:
            job_file.unlink()
            raise (NoSuchData(_in_a_line(error)) if NO_DATA.search(str(error)) else error) from None
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise
        fault = f"HTTP {status}" if status else "it cannot be reached" if not isinstance(error, Fault) else error
        raise Fault(
            f"the store keeps failing ({fault}). The job stays in its queue, and the next run takes it up"
        ) from None
    except (RuntimeError, ValueError, KeyError) as error:  # the client's, for a job that was dismissed
        job_file.unlink()
        raise _JobIsGone(_in_a_line(error)) from None


def _download(results: Any, path: Path) -> None:
    """The client hides the status of a failed download, so the file is asked for its head then."""

    def once() -> None:
        try:
            results.download(str(path))
        except (FileNotFoundError, RuntimeError, AssertionError):
            requests.head(results.location, **results.request_options).raise_for_status()
            raise requests.ConnectionError from None

    _patiently(once, when_down=PATIENCE_WHEN_BUSY)


def _unzipped(answer: Path) -> list[Path]:
    """The store may zip an answer though asked not to."""
    if not zipfile.is_zipfile(answer):
        return [answer]
    try:
        return list(unpack(answer, Format.ZIP, answer.with_suffix(""), "the answer").values())
    except InputError as error:  # its remedy is for a file of the user's
        answer.unlink()
        raise Refused(str(error).split(". ")[0]) from None


def _status(error: Exception) -> int:
    return getattr(getattr(error, "response", None), "status_code", None) or 0


def _in_a_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _is_about_a_licence(error: Exception) -> bool:
    return bool(re.search("licen[cs]e", str(error), re.IGNORECASE))


def _explain(error: Exception, account: Account, dataset: str) -> str:
    message = _in_a_line(error)
    if isinstance(error, InputError):
        return message
    if isinstance(error, Fault):
        return f"{message}. Any earlier file is as it was. Try again later."
    if _is_about_a_licence(error):
        return (
            f"you have not accepted its licence. Log in, accept it at the foot of "
            f"{WEBSITE}/datasets/{dataset}?tab=download and run this again."
        )
    if _status(error) == HTTPStatus.UNAUTHORIZED or isinstance(error, requests.exceptions.InvalidHeader):
        return f"the key was refused. {KEY_REMEDY}"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return f"{public_url(account.url)} cannot be reached. Check the network and that url, or try again later."
    return f"the request failed ({message}). Try again later, or see {WEBSITE}/requests for the reason."
