"""Parameters that make Snakemake rerun a job when its settings or its code change. It would notice neither."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[1]
# The tables of sources, models and layouts import their entries by names such as ".ridge".
TABLE_ENTRY = re.compile(r"""["']\.([\w.]+)["']""")


class Tracked(NamedTuple):
    """Carries `value` to a script as it is, and makes Snakemake rerun the job when it changes.

    Snakemake watches only parameters of built-in types, such as this tuple, and does so by their repr. That is a
    digest here, because a report would print it unescaped, and beside results that other settings may have made.
    """

    value: Any

    def __repr__(self) -> str:
        return hashlib.sha256(repr(self.value).encode()).hexdigest()[:16]


def code_digest(script: Path) -> str:
    """Covers the script and every module of this package that it imports, directly or not."""
    reached = set()
    waiting = [script]
    while waiting:
        file = waiting.pop()
        if file not in reached:
            reached.add(file)
            waiting.extend(_imported_files(file))
    contents = sorted(file.read_bytes() for file in reached)
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


@cache
def _imported_files(file: Path) -> list[Path]:
    files = []
    source = file.read_text("utf-8")
    in_tables = [file.parent.joinpath(*name.split(".")) for name in TABLE_ENTRY.findall(source)]
    for module in {*_imported_modules(ast.parse(source), file), *in_tables}:
        if module.is_relative_to(PACKAGE):
            files += _files_run_by(module)
    return files


@cache
def _files_run_by(module: Path) -> list[Path]:
    """Importing a module runs the __init__.py of each package above it too."""
    own = [file for file in (module.with_suffix(".py"), module / "__init__.py") if file.is_file()]
    return own if module == PACKAGE else own + _files_run_by(module.parent)


def _imported_modules(node: ast.AST, file: Path) -> Iterator[Path]:
    """As paths with no suffix. A name after `from … import` may be a module too, so it is listed as one."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield PACKAGE.parent.joinpath(*alias.name.split("."))
    elif isinstance(node, ast.ImportFrom):
        start = file.parents[node.level - 1] if node.level else PACKAGE.parent
        module = start.joinpath(*(node.module or "").split("."))
        yield module
        yield from (module / alias.name for alias in node.names)
    elif not _is_for_type_checkers(node):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):  # most of the tree, and it can hold no import
                yield from _imported_modules(child, file)


def _is_for_type_checkers(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and isinstance(node.test, ast.Name) and node.test.id == "TYPE_CHECKING"
