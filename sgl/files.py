"""Reading text in any encoding, and writing files whole or not at all."""

import codecs
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from glob import glob
from pathlib import Path
from typing import Any

from sgl.errors import InputError

FORMAT_VERSION = 1


def read_text(path: str | Path) -> str:
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 4 * raw.count(0) > len(raw):
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:  # code pages agree on digits and separators, so only names can come out wrong
        text = raw.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Save it as plain text or CSV.")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    scratch = final.with_name(f".partial-{final.name}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())  # a full network disk may say so only now
        scratch.replace(final)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: str | Path, content: Any) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def matching(pattern: str) -> list[str]:
    """The file of that very name, or else those that match it as a glob."""
    return [pattern] if Path(pattern).exists() else sorted(glob(pattern, recursive=True))  # noqa: PTH207 (absolute)


def members(path: str | Path) -> list[Path]:
    """The file itself, or all files of a folder such as a Zarr store."""
    root = Path(path)
    return sorted(file for file in root.rglob("*") if file.is_file()) if root.is_dir() else [root]


def checksum(path: str | Path) -> str:
    digest = hashlib.sha256()
    for file in members(path):
        with file.open("rb") as stream:
            while block := stream.read(2**20):
                digest.update(block)
    return digest.hexdigest()


def fingerprint(path: str | Path) -> str:
    """Changes when the file is replaced, even by an older one, and costs no read."""
    marks = [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, members(path))]
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]
