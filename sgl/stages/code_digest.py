"""A digest of the code behind a rule, since Snakemake does not watch imported modules."""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def code_digest(script: Path) -> str:
    """Covers the script and every module of this package that it imports, directly or not."""
    reached, waiting = set(), [script]
    while waiting:
        if (file := waiting.pop()) not in reached:
            reached.add(file)
            waiting.extend(_imports(file))
    return hashlib.sha256(b"".join(sorted(file.read_bytes() for file in reached))).hexdigest()[:16]


@cache
def _imports(file: Path) -> list[Path]:
    names: list[str] = []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    files = (PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py") for name in names if name.startswith("sgl."))
    return [file for file in files if file.exists()]
