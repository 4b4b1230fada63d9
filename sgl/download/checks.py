"""Asking each server for one small thing, to see whether it is what we expect. Nothing is tried twice."""

from pathlib import Path

from sgl.config.data import NMME, Data
from sgl.data.formats.signatures import format_of_head
from sgl.data.sources import ARCHIVES, mirrors_of
from sgl.data.sources.models import MODEL_SOURCES
from sgl.download import chirps, nmme
from sgl.download.data_store import opened_store
from sgl.download.faults import Fault
from sgl.download.transfer import Transfer
from sgl.errors import InputError

LONGEST_WAIT_SECONDS = 30.0
HEAD_BYTES = 64


def check_source(source: str, data: Data) -> list[str]:
    """A line for each of its servers: what was asked for, and what came."""
    timeout = min(data.timeout, LONGEST_WAIT_SECONDS)
    data = data.model_copy(update={"timeout": timeout})
    mirrors = mirrors_of(source, data)
    if not mirrors:
        return [_check_data_store(source, timeout)]
    is_listed = source == NMME or ARCHIVES[source].is_by_month
    file = "" if is_listed else next(iter(ARCHIVES[source].files.values()))[0]
    lines = []
    for mirror in mirrors:
        transfer = Transfer(f"{mirror.rstrip('/')}/{file}", timeout, is_quiet=True)
        try:
            if source == NMME:
                answer = nmme.describe_newest(transfer)
            else:
                answer = chirps.describe_newest(data, mirror) if is_listed else _describe_file(transfer)
        except (Fault, InputError) as error:
            answer = f"FAILED: {error}"
        lines.append(f"{transfer.url}: {answer}")
    return lines


def _describe_file(transfer: Transfer) -> str:
    head, size, version = transfer.peek(HEAD_BYTES)
    if not (kind := format_of_head(head)):
        raise Fault(f"the answer is not NetCDF, and begins {head[:30]!r}")
    changed = f", changed {version['Last-Modified']}" if "Last-Modified" in version else ""
    return f"{kind}{f' of {size / 1e6:,.1f} MB' if size else ''}{changed}"


def _check_data_store(source: str, timeout: float) -> str:
    known = (ARCHIVES | MODEL_SOURCES)[source]
    try:
        with opened_store(known.title, str(known.dataset), "catalogue", Path(), timeout) as store:
            end = store.last_date()
            return f"{store.url}: its catalogue " + (f"ends on {end:%Y-%m-%d}" if end else "gives no last date")
    except InputError as error:
        return f"FAILED: {error}"
