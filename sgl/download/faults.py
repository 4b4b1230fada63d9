"""The ways in which a request fails, sorted by what to do next. Their messages never hold the URL."""

import ssl
from collections.abc import Iterator
from http import HTTPStatus

import requests
from urllib3.exceptions import DecodeError, HTTPError, InvalidHeader, ReadTimeoutError, SSLError
from urllib3.util import Retry

BUSY_STATUSES = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.SERVICE_UNAVAILABLE,
    # A gateway gives these when the server behind it is unavailable.
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.GATEWAY_TIMEOUT,
)


class Fault(Exception):
    """It may pass, so the file is worth asking for once more."""


class Cut(Fault):
    """The connection ended partway through the file."""


class Refused(Fault):
    """Asking for the same file again would change nothing."""


class Absent(Refused):
    """The server has no such file."""


class Forbidden(Refused):
    """Some servers say so of one file, and some to ban us."""


class Unsound(Fault):
    """The file came, and cannot be read. It may still be on its way to the server."""


class Busy(Fault):
    """The server wants us to come back later: after `retry_after` seconds, if it says."""

    def __init__(self, status: int, retry_after: float | None) -> None:
        super().__init__(f"HTTP {status}")
        self.is_rate_limit = status == HTTPStatus.TOO_MANY_REQUESTS
        self.retry_after = retry_after


REFUSALS: dict[int, type[Refused]] = {HTTPStatus.NOT_FOUND: Absent, HTTPStatus.FORBIDDEN: Forbidden}


def check_status(response: requests.Response) -> None:
    """Raise the fault that the status stands for, unless a file follows."""
    status = response.status_code
    if status in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
        return
    if status in BUSY_STATUSES:
        raise Busy(status, retry_after(response))
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        raise Fault(f"HTTP {status}")
    if status == HTTPStatus.UNAUTHORIZED:
        raise Refused(f"HTTP {status}, the user or password is missing or wrong")
    raise REFUSALS.get(status, Refused)(f"HTTP {status}")


def fault_before_body(error: Exception) -> Fault:
    """What an error means that came in the place of an answer."""
    if isinstance(error, requests.exceptions.SSLError):
        return _tls_fault(error)
    if _timed_out(error):
        return Fault("timed out")
    if isinstance(error, requests.ConnectionError):
        return Fault("it cannot be reached")
    if isinstance(error, requests.exceptions.InvalidHeader):
        return Refused("its headers are malformed or contradict each other")
    if isinstance(error, requests.TooManyRedirects):
        return Refused("it redirects without end")
    return Refused("it is not a valid http or https address; in a password, write / as %2F, ? as %3F and # as %23")


def fault_in_body(error: HTTPError) -> Fault:
    """What an error means that came while the file was arriving."""
    if _timed_out(error):
        return Fault("timed out")
    if isinstance(error, DecodeError):
        return Fault("its compression is damaged")
    if isinstance(error, SSLError):
        return Cut("the transfer was cut by a TLS failure")
    return Cut("the transfer was cut")


def retry_after(response: requests.Response) -> float | None:
    try:
        return Retry().get_retry_after(response.raw)
    except (InvalidHeader, ValueError, OverflowError):
        return None


def _tls_fault(error: Exception) -> Fault:
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return Refused(
                f"TLS failure, its certificate is not trusted ({cause.verify_message.rstrip('.')}); "
                "if a proxy signs it, set REQUESTS_CA_BUNDLE to that proxy's certificate"
            )
        if isinstance(cause, ssl.SSLError) and cause.reason:
            return Fault(f"TLS failure ({cause.reason})")
    return Fault("TLS failure")


def _timed_out(error: Exception) -> bool:
    return any(isinstance(cause, requests.Timeout | ReadTimeoutError) for cause in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """requests wraps urllib3's errors, which wrap those of the socket."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
