"""Parameters that make Snakemake rerun a job when its settings or its code change. It would notice neither."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[1]
# The tables of sources, models and layouts import their entries by names such as ".ridge".
TABLE_ENTRY = re.compile(r"""["']\.([\w.]+)["']""")

# Parsing the whole package would add half a second to each start. A test holds these two to Python's own parser.
IMPORT = re.compile(r"^ *(?:from (?P<dots>\.*)(?P<module>[\w.]*) )?import (?P<names>\([^)]*\)|[^#\n]*)", re.MULTILINE)
FOR_TYPE_CHECKERS = re.compile(r"^if TYPE_CHECKING:.*(?:\n+ .*)+", re.MULTILINE)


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
    for module in {*_imported_modules(source, file), *in_tables}:
        if module.is_relative_to(PACKAGE):
            files += _files_run_by(module)
    return files


@cache
def _files_run_by(module: Path) -> list[Path]:
    """Importing a module runs the __init__.py of each package above it too."""
    own = [file for file in (module.with_suffix(".py"), module / "__init__.py") if file.is_file()]
    return own if module == PACKAGE else own + _files_run_by(module.parent)


def _imported_modules(source: str, file: Path) -> Iterator[Path]:
    """As paths with no suffix. A name after `from … import` may be a module too, so it is listed as one."""
    for statement in IMPORT.finditer(FOR_TYPE_CHECKERS.sub("", source)):
        names = re.findall(r"[\w.]+", statement["names"])
        if statement["module"] is None:
            yield from (PACKAGE.parent.joinpath(*name.split(".")) for name in names)
            continue
        level = len(statement["dots"])
        start = file.parents[level - 1] if level else PACKAGE.parent
        module = start.joinpath(*statement["module"].split("."))
        yield module
        yield from (module / name for name in names if name.islower())
