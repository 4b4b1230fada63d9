"""`sgl forecast`: from a place's name to its outlook."""

import shlex
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

from sgl.commands.in_project import say
from sgl.commands.project_config import ProjectConfig
from sgl.commands.question import Question, defaults_for
from sgl.commands.run import run_snakemake
from sgl.config.loading import merge, parse_yaml, read_yaml
from sgl.config.targets import MEAN_SUFFIX
from sgl.errors import InputError
from sgl.project import init_project, is_our_snakefile
from sgl.report.terminal import outlook_words, path_of
from sgl.run.configuration import DEFAULT_CONFIG, Given, check_config, resolve
from sgl.run.own_keys import split_own_keys
from sgl.run.paths import Paths
from sgl.run.storage.findings import stored_findings

DEFAULT_DIRECTORY = Path("forecasts")
WITHOUT_MODELS = (
    "This outlook is statistical. --gcms nmme merges the dynamical models in, which most often adds skill, and fetches "
    "about 600 MB for each month of issue."
)


def forecast(
    question: Question, gcms: Sequence[str], directory: Path | None, configfile: Path | None, cores: int | None
) -> None:
    directory = directory or _default_directory()
    config = ProjectConfig(directory.absolute() / DEFAULT_CONFIG)
    if config.path.exists() and config.keys.get("forecast") is None:
        raise InputError(
            f"{directory / DEFAULT_CONFIG} is of a project that makes no forecasts. Choose another --directory, or add "
            "forecast: {season: 3, leads: [1, 2, 3]} to it."
        )
    if configfile:
        config.add_keys(configfile)
    config.add_gcms(gcms)
    keys, told = question.target(config.mirrors)
    say(f"Place: {told}")
    name = config.add_target(keys, comment=told, defaults=defaults_for(keys))
    _check(config)

    # What to go back to, since a target or a key that fails would fail every later run of the project too.
    before = ProjectConfig(config.path)
    if not config.path.exists() and config.mirrors:
        before.keys["data"]["mirrors"] = config.mirrors

    init_project(directory, folders=["profiles"])
    config.save()
    with chdir(directory):
        try:
            paths = Paths(resolve(Given(Path.cwd()))[0])
            run_snakemake([], cores)
        except InputError as error:
            before.save()
            raise InputError(f"{error}\nThe config has not gained anything, so mend that and ask again.") from None
        names = [name, name + MEAN_SUFFIX] if "country" in keys else [name]
        asked_for = (one for one in stored_findings(paths, check_files=False) if one.metadata.target in names)
        say("".join(map(outlook_words, asked_for)) + path_of(paths.report))
    if not paths.gcms:
        say(WITHOUT_MODELS)
    there = "" if directory.resolve() == Path.cwd() else f"cd {shlex.quote(str(directory))} && "
    say(f"Next month: {there}sgl update && sgl run")


def _default_directory() -> Path:
    """Here, if this is a project that makes forecasts."""
    is_project = Path(DEFAULT_CONFIG).is_file() and is_our_snakefile(Path("Snakefile"))
    return Path() if is_project and "forecast" in read_yaml(DEFAULT_CONFIG) else DEFAULT_DIRECTORY


def _check(config: ProjectConfig) -> None:
    """Before anything is written."""
    ours, _ = split_own_keys(merge(parse_yaml(config.text(), str(config.path))))
    if not check_config(ours).forecast:
        raise InputError("--configfile removes forecast:, without which there is no outlook. Leave that key in.")
