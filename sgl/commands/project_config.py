"""The config of a project that `sgl forecast` keeps. A user's edits and comments survive."""

import io
from collections.abc import Mapping, MutableMapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, CommentedMap, CommentedSeq

from sgl.config.data import Gcm
from sgl.config.files import PATH_KEYS
from sgl.config.loading import parse, read_yaml
from sgl.config.targets import Target
from sgl.data.sources import complete_target
from sgl.data.sources.models import MODEL_SOURCES
from sgl.errors import InputError
from sgl.files import matching, replacing
from sgl.geo.towns import at_its_place
from sgl.text import read_text

TEMPLATE = """\
# Seasonal outlooks. Each month, “sgl update” fetches newer data and “sgl run” issues them again.
run: seasonal
data:
  variables: # the predictors
    - {name: sst, source: ersst}
  earliest: 1948 # few ships measured the tropical seas before then
forecast:
  season: 3 # months in each period
  leads: [1, 2, 3, 4] # from the last month of data to a period's first
# To compare with a fixed period too, add “base_period: 1991-2020” above.
fit: {taus: [1], n_lambdas: 20, delta: 1.5} # a quick map of what goes with each target in the same month
stability: {forecasts: false} # true adds maps of how firmly each cell is chosen
targets: # one line each
"""
PLACE = ("lat", "lon", "box", "field", "country", "border", "zones", "zone_name", "layer")
SUBJECT = ("source", "variable", "path", "series", "stations", "column", "table", "where", *PLACE)


class ProjectConfig:
    """That in `path`, or a new one. Nothing is written before `save`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.keys = _load(path) if path.exists() else _yaml().load(TEMPLATE)
        if not isinstance(self.keys.get("targets"), list):
            self.keys["targets"] = CommentedSeq(filter(None, [self.keys.get("targets")]))

    @property
    def mirrors(self) -> Mapping[str, Any]:
        data = self.keys.get("data")
        mirrors = data.get("mirrors") if isinstance(data, Mapping) else None
        return mirrors if isinstance(mirrors, Mapping) else {}

    def add_keys(self, file: Path) -> None:
        """Mappings are merged, targets are added, and other values replaced."""
        more = _load(file)
        _make_paths_absolute(more, file.parent)
        targets = more.pop("targets", None) or []
        _merge(self.keys, more)
        for target in targets if isinstance(targets, list) else [targets]:
            if target not in self.keys["targets"]:
                self.keys["targets"].append(target)

    def add_gcms(self, sources: Sequence[str]) -> None:
        """They then hold for all of the project's targets."""
        if unknown := [source for source in sources if source not in MODEL_SOURCES]:
            raise InputError(f"--gcms: {unknown[0]} is not known. Choose {' or '.join(MODEL_SOURCES)}.")
        for source in sources:
            data = self.keys.setdefault("data", CommentedMap())
            present = data.get("gcms") or []
            present = present if isinstance(present, list) else [present]
            if source not in [parse(Gcm, entry, "config data.gcms").source for entry in present]:
                entry = CommentedMap(source=source)
                entry.fa.set_flow_style()
                data["gcms"] = [*present, entry]

    def add_target(self, keys: Mapping[str, Any], comment: str, defaults: Mapping[str, Any] | None = None) -> str:
        """Returns its name. One that is here already takes any new keys, such as `units`, but not the `defaults`."""
        wanted = _subject(keys)
        for present in self.keys["targets"]:
            if _subject(present) == wanted:
                present.update({key: value for key, value in keys.items() if key not in ("name", "place", *SUBJECT)})
                return str(present["name"])

        taken = {str(present["name"]).casefold() for present in self.keys["targets"]}
        names = (keys["name"] if number == 1 else f"{keys['name']}-{number}" for number in count(1))
        target = CommentedMap({**keys, "name": next(name for name in names if name.casefold() not in taken)})
        target.update({key: value for key, value in (defaults or {}).items() if key not in keys})
        target.fa.set_flow_style()
        targets = self.keys["targets"]
        targets.fa.set_block_style()
        targets.append(target)
        targets.yaml_add_eol_comment(comment.partition("\n")[0], len(targets) - 1, column=0)
        return target["name"]

    def text(self) -> str:
        written = io.StringIO()
        keys = self.keys.copy()
        keys["targets"] = keys["targets"] or None  # an empty list would be written under its comment
        _yaml().dump(keys, written)
        return written.getvalue()

    def save(self) -> None:
        text = self.text()
        if not self.path.exists() or read_text(self.path) != text:
            with replacing(self.path) as scratch:
                scratch.write_text(text, encoding="utf-8")


def _yaml() -> YAML:
    yaml = YAML()
    yaml.preserve_quotes = True
    yaml.width = 1000
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def _load(path: Path) -> CommentedMap:
    read_yaml(path)  # for its errors
    return _yaml().load(read_text(path).replace("\xa0", " "))


def _subject(keys: Any) -> Target:
    """What a target is of, whatever it is called and however its place is spelt."""
    if not isinstance(keys, Mapping):
        raise InputError(f"config targets: expected keys and values, as {{name: ...}}; got {keys!r}.")
    target = at_its_place(complete_target(parse(Target, keys, "config target")))
    return target.only(*SUBJECT).model_copy(update={"name": ""})


def _merge(keys: MutableMapping[str, Any], more: Mapping[str, Any]) -> None:
    for key, value in more.items():
        if value is None:
            keys.pop(key, None)
        elif isinstance(value, Mapping) and isinstance(keys.get(key), MutableMapping):
            _merge(keys[key], value)
        else:
            keys[key] = value
    if more.get("start") is not None:  # it takes the place of our looser limit
        keys.pop("earliest", None)


def _make_paths_absolute(keys: Any, folder: Path) -> None:
    """They are meant from here or from the file's `folder`, and will be read from the project's."""
    if isinstance(keys, list):
        for entry in keys:
            _make_paths_absolute(entry, folder)
    elif isinstance(keys, MutableMapping):
        for key, value in keys.items():
            if key in PATH_KEYS and isinstance(value, str):
                candidates = [str(start / Path(value).expanduser()) for start in (Path.cwd(), folder)]
                keys[key] = next(filter(matching, candidates), value)
            else:
                _make_paths_absolute(value, folder)
