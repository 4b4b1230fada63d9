"""From YAML files and command-line overrides to a `Config`, or to one line per mistake."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from sgl.config.model import Config
from sgl.errors import InputError
from sgl.files import read_text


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


def load_config(files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """Later files and then the overrides win. Mappings are merged and lists replaced, as Snakemake does."""
    merged: dict[str, Any] = {}
    for layer in [*map(_read_yaml, files), overrides or {}]:
        merged = _merge(merged, layer)
    return parse_config(merged)


def parse_config(content: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(content)
    except ValidationError as error:
        raise InputError("\n".join(map(_explain, error.errors()))) from None


def _read_yaml(path: str | Path) -> dict[str, Any]:
    try:
        content = yaml.load(read_text(path).replace("\xa0", " "), _TextLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "a character is not allowed")
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: {problem}. Mend the YAML there; indent with spaces.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} holds no config keys. It needs at least targets.")
    return content


def _merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in layer.items():
        if isinstance(value, Mapping):
            merged[key] = _merge(base[key] if isinstance(base.get(key), Mapping) else {}, value)
        elif value is None or value == "null":  # back to the default; --config gives nested values as text
            merged.pop(key, None)
        else:
            merged[key] = value
    return merged


def _explain(error: Any) -> str:
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in error["loc"]).lstrip(".")
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        message = "this key is required. Add it."
    elif error["type"] == "model_type":
        message = f"expected keys and values, as {{key: value}}; got {error['input']!r}."
    else:
        message = f"{error['msg'].replace('Input should', 'it should')}; got {error['input']!r}."
    return f"config {key}: {message}" if key else f"config: {message}"
