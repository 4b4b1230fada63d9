"""The input files, as a result's provenance lists them."""

from collections.abc import Mapping

from sgl.data.containers import expand_path
from sgl.data.download import origin
from sgl.files import checksum


def describe_files(patterns: Mapping[str, str]) -> list[dict[str, str]]:
    """Each file's path and SHA-256, and its URL if we downloaded it. `patterns` are by the variable that they hold."""
    checksums: dict[str, str] = {}  # one file may hold several variables
    described = []
    for variable, pattern in patterns.items():
        for path in expand_path(pattern):
            if path not in checksums:
                checksums[path] = checksum(path)
            description = {"variable": variable, "path": path, "sha256": checksums[path]}
            if url := origin(path, checksums[path]):
                description["url"] = url
            described.append(description)
    return described
