"""The note beside a download, which says where it came from and which version it was."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sgl.download.credentials import public_url
from sgl.files import checksum, read_json, write_json


class Receipt(NamedTuple):
    """`version` is what the server called this state of the file, such as its ETag. Format 1 may have none.

    A file that was joined from many has a version for each month.
    """

    url: str
    sha256: str
    version: Mapping[str, Any]

    def save(self, beside: str | Path, **marks: bool) -> None:
        write_json(f"{beside}.json", self._asdict() | marks)


def read_receipt(path: str | Path, sha256: str) -> Receipt | None:
    """That of the file with this checksum. There is none if it was put in place or changed by hand."""
    try:
        stored = read_json(f"{path}.json")
        # The first release's receipts may hold a password.
        receipt = Receipt(public_url(stored["url"]), stored["sha256"], dict(stored.get("version", {})))
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return receipt if receipt.sha256 == sha256 else None


def origin(path: str | Path, sha256: str) -> str | None:
    """The URL that the file with this checksum came from."""
    receipt = read_receipt(path, sha256)
    return receipt.url if receipt else None


def version_held(path: Path, url: str) -> Mapping[str, str]:
    """Empty unless the file came from this URL, since each server has its own names for versions."""
    receipt = read_receipt(path, checksum(path)) if path.exists() else None
    return receipt.version if receipt and receipt.url == url else {}
