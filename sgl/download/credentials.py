"""A user and password in a mirror's URL: sent to the server, and written nowhere."""

import logging
import re
from collections.abc import Iterable
from urllib.parse import unquote_to_bytes

from requests.auth import HTTPBasicAuth

_SCHEME = r"(?P<scheme>(?:\w+://)?+)"
# By the standard, they end at the last @ before the path.
_CREDENTIALS = re.compile(_SCHEME + r"(?P<secret>[^/?#]*)@")
# A password whose / ? or # was not escaped runs on into what looks like the path.
_UNESCAPED_CREDENTIALS = re.compile(_SCHEME + r"(?P<secret>[^/?#]*:.*[/?#].*)@")
HIDDEN = "***"


def split_credentials(url: str) -> tuple[str, HTTPBasicAuth | None]:
    """The URL to ask for, and the user and password that it held."""
    found = _CREDENTIALS.match(url)
    if not found:
        return url, None
    user, _, password = found["secret"].partition(":")
    return found["scheme"] + url[found.end() :], HTTPBasicAuth(unquote_to_bytes(user), unquote_to_bytes(password))


def public_url(url: str) -> str:
    """The URL as it may be shown or saved, even if it is malformed."""
    if found := _UNESCAPED_CREDENTIALS.match(url):
        return f"{found['scheme']}{HIDDEN}@{url[found.end() :]}"
    return split_credentials(url)[0]


class CredentialFilter(logging.Filter):
    """Takes these URLs' credentials out of another program's log. Snakemake's has the command line, and so --config."""

    def __init__(self, urls: Iterable[str]) -> None:
        super().__init__()
        matches = [_UNESCAPED_CREDENTIALS.match(url) or _CREDENTIALS.match(url) for url in urls]
        self.secrets = [found["secret"] for found in matches if found and found["secret"]]

    def filter(self, record: logging.LogRecord) -> bool:
        for secret in self.secrets:
            for key, value in list(vars(record).items()):
                if isinstance(value, str):
                    setattr(record, key, value.replace(f"{secret}@", f"{HIDDEN}@"))
        return True
