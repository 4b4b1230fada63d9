"""From YAML files and keyword arguments to typed sections, or to one line per mistake."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from sgl.config.section import Section
from sgl.errors import InputError
from sgl.text import read_text

_Section = TypeVar("_Section", bound=Section)


class _TextLoader(yaml.SafeLoader):
    """Leaves values as text for the model to read: YAML would take 017 as octal and the name NO as false."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value!r} stands twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


for _kind in ("int", "float", "bool", "timestamp"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)


def parse(section: type[_Section], keys: Mapping[str, Any], where: str) -> _Section:
    """Validate `keys`. Each mistake becomes a line that starts with `where`, such as "config"."""
    try:
        return section.model_validate(dict(keys))
    except ValidationError as error:
        raise InputError("\n".join(_explain(mistake, where) for mistake in error.errors())) from None


def read_yaml(path: str | Path, guess_types: bool = False) -> dict[str, Any]:
    """A config file in any encoding. Its values are text, unless YAML is to guess their types as Snakemake does."""
    return parse_yaml(read_text(path), str(path), guess_types)


def parse_yaml(text: str, path: str, guess_types: bool = False) -> dict[str, Any]:
    """`path` names the text in errors."""
    try:
        content = yaml.load(text.replace("\xa0", " "), yaml.SafeLoader if guess_types else _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", "a character is not allowed")
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: {problem}. Mend the YAML there; indent with spaces.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} holds no config keys. It needs at least targets.")
    return content


def read_assignments(assignments: Sequence[str]) -> dict[str, Any]:
    """Keys from a command line, as KEY=VALUE. A value in brackets or braces is YAML, and any other is text."""
    keys = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"{assignment!r} is not KEY=VALUE. Give one file, and put a glob in quotes.")
        try:
            keys[key] = yaml.load(value, _TextLoader) if value.startswith(("[", "{")) else value
        except yaml.YAMLError:
            raise InputError(f"{assignment!r} is not valid YAML. Write it as 'where={{station: Beta}}'.") from None
    return keys


def merge(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers win. Mappings are merged and lists replaced, as Snakemake does, and null removes a key."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            if isinstance(value, Mapping):
                below = merged[key] if isinstance(merged.get(key), Mapping) else {}
                merged[key] = merge(below, value)
            elif value is None or (isinstance(value, str) and value == "null"):  # --config gives nested values as text
                merged.pop(key, None)
            else:
                merged[key] = value
    return merged


def _explain(mistake: Any, where: str) -> str:
    if mistake["type"] == "value_error":
        message = str(mistake["ctx"]["error"])
    elif mistake["type"] == "missing":
        message = "this key is required. Add it."
    elif mistake["type"] == "model_type":
        message = f"expected keys and values, as {{key: value}}; got {mistake['input']!r}."
    else:
        message = f"{mistake['msg'].replace('Input should', 'it should')}; got {mistake['input']!r}."
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in mistake["loc"]).lstrip(".")
    return f"{where} {key}: {message}" if key else f"{where}: {message}"
