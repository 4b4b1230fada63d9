"""A variable that its mirrors serve as one file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from sgl.download.acceptance import arriving
from sgl.download.mirrors import Unavailable, ask_mirrors
from sgl.download.receipts import version_held
from sgl.download.transfer import Transfer
from sgl.errors import InputError


def download(name: str, files: Sequence[str], destination: str | Path, mirrors: Sequence[str], timeout: float) -> None:
    """Fetch the variable `name`, which a mirror has as one of `files`, unless `destination` holds that already."""
    try:
        ask_mirrors(mirrors, files, partial(Transfer, timeout=timeout), partial(_fetch, name, Path(destination)))
    except Unavailable as error:
        if Path(destination).exists():
            raise InputError(
                f"{destination} was not updated, and is as it was ({error}). Try again later. To take a file "
                "with fewer months or another grid, move this one away and run the workflow."
            ) from None
        raise InputError(
            f"No mirror gave {name} ({error}; the log has the rest). Run `make demo` to work offline on "
            f"simulated data, set data.mirrors, or put the file in place by hand as {destination}."
        ) from None


def _fetch(name: str, destination: Path, transfer: Transfer) -> None:
    held = version_held(destination, transfer.url)
    if held and transfer.is_still(held):
        return
    body, version = transfer.fetch()
    with arriving(name, destination, transfer.url, version) as scratch:
        scratch.write_bytes(body)
