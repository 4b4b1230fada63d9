"""Requesting a variable from ECMWF's data store, through ECMWF's own client."""

import logging
import os
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import requests
import xarray as xr

from sgl.data.formats.archives import unpack
from sgl.data.formats.signatures import Format
from sgl.data.sources.archive import Archive
from sgl.download.acceptance import arriving
from sgl.download.credentials import HIDDEN, public_url
from sgl.download.faults import Fault, Refused
from sgl.download.receipts import version_held
from sgl.download.transfer import announce
from sgl.errors import InputError
from sgl.text import read_text

WEBSITE = "https://cds.climate.copernicus.eu"
KEY_FILES = ("~/.ecmwfdatastoresrc", "~/.cdsapirc")
# The client's own defaults would try a dead server for sixteen hours.
TRIES = 3
SECONDS_BETWEEN_TRIES = 5
LONGEST_POLL_SECONDS = 30
KEY_REMEDY = f"Copy the url and key lines from {WEBSITE}/how-to-api into {KEY_FILES[0]}, or set ECMWF_DATASTORES_KEY."


class Account(NamedTuple):
    url: str
    key: str

    def __repr__(self) -> str:
        return f"Account({public_url(self.url)})"


def find_account(archive: Archive) -> Account:
    """From the environment, the client's own file, or that of the older cdsapi."""
    stored: dict[str, str] = {}
    for file in filter(None, [os.environ.get("ECMWF_DATASTORES_RC_FILE"), *KEY_FILES]):
        path = Path(file).expanduser()
        if path.is_file() and not stored.get("key"):
            pairs = (line.partition(":") for line in read_text(path).splitlines())
            stored = {name.strip(): value.strip().strip("\"'") for name, _, value in pairs}
    key = os.environ.get("ECMWF_DATASTORES_KEY", "").strip() or stored.get("key")
    if not key:
        raise InputError(f"{archive.title} needs your own key, which is free, and none was found. {KEY_REMEDY}")
    url = os.environ.get("ECMWF_DATASTORES_URL") or stored.get("url") or f"{WEBSITE}/api"
    return Account(url.rstrip("/"), key)


def request_variable(archive: Archive, name: str, destination: Path, timeout: float) -> None:
    """Fetch all of the variable's months, unless the catalogue says that the file at `destination` has them."""
    client_class = _client_class(archive)
    account = find_account(archive)
    url = f"{public_url(account.url)}/retrieve/v1/processes/{archive.dataset}"
    with _without_the_key(account, archive, name):
        client = client_class(
            url=account.url,
            key=account.key,
            timeout=timeout,
            progress=False,
            maximum_tries=TRIES,
            retry_after=SECONDS_BETWEEN_TRIES,
            sleep_max=LONGEST_POLL_SECONDS,
        )
        version = _catalogue_version(client, archive)
        if version and version == version_held(destination, url):
            return
        years = range(int(archive.first_month[:4]), date.today().year + 1)
        destination.parent.mkdir(parents=True, exist_ok=True)
        with (
            arriving(name, destination, url, version) as scratch,
            TemporaryDirectory(prefix=".partial-", dir=destination.parent) as folder,
        ):
            _join(_retrieve(client, archive, name, years, Path(folder)), scratch)


def _client_class(archive: Archive) -> Any:
    try:
        return import_module("ecmwf.datastores").Client
    except ImportError:
        raise InputError(f"{archive.title} needs ECMWF's client. Run: pip install 'sgl-climate[era5]'") from None


def _catalogue_version(client: Any, archive: Archive) -> dict[str, str]:
    """The end of the data set, if the catalogue tells."""
    try:
        end = client.get_collection(archive.dataset).end_datetime
    except (requests.RequestException, LookupError, ValueError):
        return {}
    return {"end": end.isoformat()} if end else {}


def _retrieve(client: Any, archive: Archive, name: str, years: range, folder: Path) -> list[Path]:
    """NetCDF files that hold these years. A request that costs too much is halved."""
    request = {
        "product_type": ["monthly_averaged_reanalysis"],
        "variable": [archive.request_names[name]],
        "year": [str(year) for year in years],
        "month": [f"{month:02d}" for month in range(1, 13)],
        "time": ["00:00"],
        "grid": [archive.resolution, archive.resolution],  # which the store may ignore
        "data_format": "netcdf",
        "download_format": "unarchived",
    }
    answer = folder / f"{years[0]}-{years[-1]}.nc"
    announce(f"Asking for {name} of {archive.title}, {years[0]} to {years[-1]}. The request may wait in a queue.")
    try:
        client.retrieve(archive.dataset, request, str(answer))
    except requests.HTTPError as error:
        if "cost limits" not in str(error).lower() or len(years) == 1:
            raise
        halves = years[: len(years) // 2], years[len(years) // 2 :]
        return [file for half in halves for file in _retrieve(client, archive, name, half, folder)]
    return _unzipped(answer)


def _unzipped(answer: Path) -> list[Path]:
    """The store may zip an answer though asked not to."""
    if not zipfile.is_zipfile(answer):
        return [answer]
    try:
        return list(unpack(answer, Format.ZIP, answer.with_suffix(""), "the answer").values())
    except InputError as error:  # its remedy is for a file of the user's
        raise Refused(str(error).split(". ")[0]) from None


def _join(files: Sequence[Path], joined: Path) -> None:
    if len(files) == 1:
        files[0].replace(joined)
        return
    with xr.open_mfdataset(files, data_vars="minimal", coords="minimal", compat="override", join="exact") as whole:
        encoding = {name: {"zlib": True} for name in whole.data_vars}
        whole.drop_encoding().to_netcdf(joined, encoding=encoding)


@contextmanager
def _without_the_key(account: Account, archive: Archive, name: str) -> Iterator[None]:
    """A server may quote the key, and the client passes on what it says. So its log is off, and its errors are ours."""
    logs = [logging.getLogger(package) for package in ("ecmwf", "multiurl")]
    for log in logs:
        log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        if isinstance(error, OSError) and error.errno and not isinstance(error, requests.RequestException):
            raise  # the disk's
        reason = _explain(error, account, archive).replace(account.key, HIDDEN)
        raise InputError(f"{archive.title} gave no {name}: {reason}") from None


def _explain(error: Exception, account: Account, archive: Archive) -> str:
    message = " ".join(str(error).split())
    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, Fault):
        return f"{message}. Any earlier file is as it was. Try again later."
    if "licence" in message.lower() or "license" in message.lower():
        return (
            f"you have not accepted its licence. Log in, accept it at the foot of "
            f"{WEBSITE}/datasets/{archive.dataset}?tab=download and run this again."
        )
    if status == requests.codes.unauthorized or isinstance(error, requests.exceptions.InvalidHeader):
        return f"the key was refused. {KEY_REMEDY}"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return f"{public_url(account.url)} cannot be reached. Check the network and that url, or try again later."
    return f"the request failed ({message}). Try again later, or see {WEBSITE}/requests for the reason."
