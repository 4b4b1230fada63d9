"""Finding files, telling them apart, and writing them whole or not at all."""

import errno
import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from glob import glob
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

FORMAT_VERSION = 1

FULL_DISK_BYTES = 2**20  # with less room than this, a failed write is put down to the disk
_BLOCK_BYTES = 2**20
# Enough to tell versions of a file apart, and short enough for a folder's name.
_FINGERPRINT_DIGITS = 16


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


@contextmanager
def full_disk_named(path: str | Path) -> Iterator[None]:
    """NetCDF calls a full disk an "HDF error"."""
    try:
        yield
    except (RuntimeError, OSError) as error:
        if shutil.disk_usage(Path(path).parent).free < FULL_DISK_BYTES:
            raise OSError(errno.ENOSPC, "No space left on device") from error
        raise


def write_json(path: str | Path, content: Any) -> None:
    """Strict JSON, which has no NaN or infinity, written whole or not at all."""
    with replacing(path) as scratch:
        text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
        scratch.write_text(text + "\n", encoding="utf-8")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def matching(pattern: str) -> list[str]:
    """The file of that very name, or else those that match it as a glob.

    Brackets are part of a name, as in data[old]/*.nc, wherever that finds something. Otherwise they are a glob's.
    """
    path = Path(pattern)
    if path.exists():
        return [pattern]
    folder = next(parent for parent in path.parents if parent.exists())
    rest = str(path.relative_to(folder))
    for candidate in (rest.replace("[", "[[]"), rest):
        if found := glob(candidate, root_dir=folder, recursive=True):  # noqa: PTH207 (Path.glob takes hidden files)
            return sorted(str(folder / name) for name in found)
    return []


def members(path: str | Path) -> list[Path]:
    """The file itself, or all files of a folder such as a Zarr store."""
    root = Path(path)
    if not root.is_dir():
        return [root]
    return sorted(file for file in root.rglob("*") if file.is_file())


def checksum(path: str | Path) -> str:
    """The SHA-256 of a file, or of a folder's files end to end."""
    digest = hashlib.sha256()
    for file in members(path):
        with file.open("rb") as stream:
            while block := stream.read(_BLOCK_BYTES):
                digest.update(block)
    return digest.hexdigest()


def fingerprint(path: str | Path) -> str:
    """Changes when the file is replaced, even by an older one, and costs no read."""
    marks = [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, members(path))]
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:_FINGERPRINT_DIGITS]


def scratch_folder(beside: str) -> TemporaryDirectory[str]:
    """For the job that writes that file. One that was killed has left its own there, which may hold gigabytes."""
    output = Path(beside)
    prefix = f".{output.name}.scratch-"
    for stale in output.parent.glob(f"{prefix}*"):
        shutil.rmtree(stale, ignore_errors=True)
    return TemporaryDirectory(prefix=prefix, dir=output.parent)
