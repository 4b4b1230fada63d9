"""The user's key to ECMWF's data store."""

import os
from pathlib import Path
from typing import NamedTuple

from sgl.download.credentials import public_url
from sgl.errors import InputError
from sgl.text import read_text

WEBSITE = "https://cds.climate.copernicus.eu"
KEY_FILES = ("~/.ecmwfdatastoresrc", "~/.cdsapirc")
KEY_REMEDY = f"Copy the url and key lines from {WEBSITE}/how-to-api into {KEY_FILES[0]}, or set ECMWF_DATASTORES_KEY."


class Account(NamedTuple):
    url: str
    key: str

    def __repr__(self) -> str:
        return f"Account({public_url(self.url)})"


def find_account(title: str) -> Account:
    """From the environment, the client's own file, or that of the older cdsapi."""
    stored: dict[str, str] = {}
    for file in filter(None, [os.environ.get("ECMWF_DATASTORES_RC_FILE"), *KEY_FILES]):
        path = Path(file).expanduser()
        if path.is_file() and not stored.get("key"):
            pairs = (line.partition(":") for line in read_text(path).splitlines())
            stored = {name.strip(): value.strip().strip("\"'") for name, _, value in pairs}
    key = os.environ.get("ECMWF_DATASTORES_KEY", "").strip() or stored.get("key")
    if not key:
        raise InputError(f"{title} needs your own key, which is free, and none was found. {KEY_REMEDY}")
    url = os.environ.get("ECMWF_DATASTORES_URL") or stored.get("url") or f"{WEBSITE}/api"
    return Account(url.rstrip("/"), key)
