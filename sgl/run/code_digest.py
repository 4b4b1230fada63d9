"""A digest of the code behind a rule, since Snakemake does not watch imported modules."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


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
    for module in _imported_modules(ast.parse(file.read_bytes()), file):
        if not module.is_relative_to(PACKAGE):
            continue
        # Importing a module runs the __init__.py of each package above it.
        packages = [folder for folder in (module, *module.parents) if folder.is_relative_to(PACKAGE)]
        candidates = [module.with_suffix(".py"), *(package / "__init__.py" for package in packages)]
        files += [candidate for candidate in candidates if candidate.is_file()]
    return files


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
    elif isinstance(node, ast.Constant) and re.fullmatch(r"\.\w+", str(node.value)):
        yield file.parent / str(node.value)[1:]  # the tables of sources, models and layouts import by such names
    elif not _is_for_type_checkers(node):
        for child in ast.iter_child_nodes(node):
            yield from _imported_modules(child, file)


def _is_for_type_checkers(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and isinstance(node.test, ast.Name) and node.test.id == "TYPE_CHECKING"
