"""From all the ways in which Snakemake can be given a config, to one `Config`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from sgl.config.data import Variable
from sgl.config.files import PATH_KEYS
from sgl.config.loading import merge, parse, read_yaml
from sgl.config.model import Config
from sgl.config.targets import Target
from sgl.data.sources import ARCHIVES, REANALYSIS_1, complete, complete_target, source_of
from sgl.data.sources.models import MODEL_SOURCES
from sgl.errors import InputError
from sgl.files import matching
from sgl.geo.countries import find_country
from sgl.geo.towns import at_its_place, find_town
from sgl.run.own_keys import split_own_keys

DEFAULT_CONFIG = "config/config.yaml"

_WithPaths = TypeVar("_WithPaths", Variable, Target)


@dataclass(frozen=True)
class Given:
    """What Snakemake knows of the config when the workflow is included, or loaded as a module.

    `config` is its own merge of everything else here, as a Snakefile may have edited it or picked a part of it.
    """

    project: Path
    config: Mapping[str, Any] = field(default_factory=dict)
    directive_files: Sequence[Path] = ()
    command_line_files: Sequence[Path] = ()
    command_line_keys: Mapping[str, Any] = field(default_factory=dict)


def resolve(given: Given) -> tuple[Config, list[str]]:
    """The config, with its source's defaults filled in and its paths found, and notes for the user."""
    files = [*given.directive_files, *given.command_line_files]
    if not given.config:  # a module that was given no config follows the Snakefile's
        everything = merge(*(read_yaml(file, guess_types=True) for file in files))
        given = replace(given, config=everything | dict(given.command_line_keys))
        layers = [*map(read_yaml, files), given.command_line_keys]
    else:
        layers = [_as_written(given.config, files)]
    if "file" in given.command_line_keys:  # ours, since Snakemake's --configfile cannot read UTF-16
        if given.command_line_files:
            raise InputError("Both --configfile and --config file= name a config. Give only one of them.")
        files.append(Path(_locate(str(given.command_line_keys["file"]), [given.project])))
        layers += [read_yaml(files[-1]), given.command_line_keys]
    elif not _is_configured(given):
        files.append(Path(_locate(DEFAULT_CONFIG, [given.project])))
        layers.insert(0, read_yaml(files[-1]))

    merged = merge(*layers)
    if "file" in given.command_line_keys:
        del merged["file"]
    ours, notes = split_own_keys(merged)
    config = check_config(ours)
    notes += _notes_on_towns(config.targets)
    return _with_paths_located(config, [*(file.parent for file in reversed(files)), given.project]), notes


def check_config(keys: Mapping[str, Any]) -> Config:
    """Validate a whole config, and fill in what its sources and places settle."""
    config = parse(Config, keys, "config")
    data = complete(config.data)
    variables = [variable.key for variable in data.variables if not variable.series]
    for index, target in enumerate(config.targets):
        if target.variable and not (target.path or target.source) and target.variable not in variables:
            raise InputError(
                f"config: targets[{index}].variable: {target.variable!r} is not in data.variables "
                f"({', '.join(variables)}) as a field. Choose one of those, or give the target a source or a file."
            )
        if target.country and not target.border:
            find_country(target.country)
    targets = [part for target in config.targets for part in at_its_place(complete_target(target)).parts]
    config = config.model_copy(update={"data": data, "targets": targets})
    _refuse_misplaced_mirrors(config, keys.get("data", {}).get("mirrors"))
    return config


def refuse_late_configfiles(files: Sequence[Path]) -> None:
    """`files` were named after the workflow was loaded, which is too late for any of our keys."""
    for file in files:
        if file.exists() and read_yaml(file).keys() & Config.model_fields.keys():
            raise InputError(f"configfile: {file} comes after the workflow is loaded. Move it above that line.")


def _notes_on_towns(targets: Sequence[Target]) -> list[str]:
    """Targets that share a town share the line on its namesakes."""
    notes = []
    for target in targets:
        if target.place:
            town = find_town(target.place)
            notes += [f"{target.name} is at {town}.", town.namesakes]
    return [note for note in dict.fromkeys(notes) if note]


def _refuse_misplaced_mirrors(config: Config, as_given: Any) -> None:
    """A user who lists mirrors does not expect the source's own server to be asked."""
    named = [source_of(variable, config.data) for variable in config.data.variables]
    named += [str(entry.source) for entry in (*config.targets, *(config.data.gcms or ()))]
    sources = [source for source in named if source in ARCHIVES | MODEL_SOURCES]
    if as_given and not isinstance(as_given, Mapping) and sources and REANALYSIS_1 not in sources:
        raise InputError(
            f"config data.mirrors: a plain list is for {REANALYSIS_1}, which this run does not use. "
            f"Write mirrors: {{{sources[0]}: [...]}}."
        )


def _is_configured(given: Given) -> bool:
    """Whether the user brings a config. `--config` alone only changes the default one."""
    if given.command_line_files:
        return True
    ours = given.config.keys() & Config.model_fields.keys()
    in_files = {key for file in given.directive_files for key in read_yaml(file)}
    return any(key in in_files or given.config[key] != given.command_line_keys.get(key) for key in ours)


def _as_written(config: Mapping[str, Any], files: Sequence[Path]) -> Any:
    """Snakemake's config, with each value that comes from a file as it is written there.

    Snakemake lets YAML guess at types, which turns the latitude 060 into 48 and the name NO into false.
    """
    written = merge(*(read_yaml(file) for file in files))
    guessed = merge(*(read_yaml(file, guess_types=True) for file in files))
    # A module may be given one block of a file, as config["climate"]. The closest match is the one that it got.
    blocks = [(guessed, written)]
    blocks += [(block, written[key]) for key, block in guessed.items() if isinstance(block, dict)]
    guessed, written = max(blocks, key=lambda pair: sum(pair[0].get(key) == config[key] for key in config))
    return _restore(config, guessed, written)


def _restore(value: Any, guessed: Any, written: Any) -> Any:
    if isinstance(value, Mapping):
        if not isinstance(guessed, Mapping) or not isinstance(written, Mapping):
            return value
        return {key: _restore(inner, guessed.get(key), written.get(key)) for key, inner in value.items()}
    if isinstance(value, list) and isinstance(guessed, list):  # a Snakefile may have added to it
        return [written[guessed.index(item)] if item in guessed else item for item in value]
    return written if value == guessed else value


def _with_paths_located(config: Config, folders: Sequence[Path]) -> Config:
    def located(section: _WithPaths) -> _WithPaths:
        paths = {key: getattr(section, key, None) for key in PATH_KEYS}
        return section.model_copy(update={key: _locate(path, folders) for key, path in paths.items() if path})

    data = config.data.model_copy(update={"variables": [located(variable) for variable in config.data.variables]})
    if data.gcms:
        gcms = [gcm.model_copy(update={"path": [_locate(path, folders) for path in gcm.path]}) for gcm in data.gcms]
        data = data.model_copy(update={"gcms": gcms})
    return config.model_copy(update={"data": data, "targets": [located(target) for target in config.targets]})


def _locate(pattern: str, folders: Sequence[Path]) -> str:
    """A relative path is sought from the working directory, and then from each of the folders."""
    for folder in (Path(), *folders):
        candidate = str(folder / Path(pattern).expanduser())
        if matching(candidate):
            return candidate
    tried = " or from ".join(dict.fromkeys(str(folder.absolute()) for folder in (Path(), folders[0])))
    raise InputError(f"No file matches {pattern}, from {tried}. Check the path.")
