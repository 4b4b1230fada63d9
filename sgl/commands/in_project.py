"""Finding a project, and its config, as Snakemake would."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from sgl.config.loading import read_yaml
from sgl.config.model import Config
from sgl.errors import InputError
from sgl.report.printable import printable
from sgl.run.configuration import DEFAULT_CONFIG, Given, resolve


@contextmanager
def in_project(directory: Path, configfile: Path | None) -> Iterator[tuple[Config, list[str]]]:
    """Work in the project's folder, with its config and the notes on that. `configfile` is an absolute path."""
    if not configfile and not (directory / DEFAULT_CONFIG).is_file():
        raise InputError(
            f"{directory.resolve()} is no project: it has no {DEFAULT_CONFIG}. Name one with --directory, or start one "
            "with “sgl forecast” or “sgl init”."
        )
    if not directory.is_dir():
        raise InputError(f"There is no folder {directory}. Check --directory.")
    with chdir(directory):
        yield resolve(Given(Path.cwd(), command_line_files=config_files(configfile)))


def config_files(configfile: Path | None) -> list[Path]:
    """For Snakemake's --configfile. One with no targets of its own adds to the project's."""
    if not configfile:
        return []
    is_whole = "targets" in read_yaml(configfile) or not Path(DEFAULT_CONFIG).is_file()
    return [configfile] if is_whole else [Path(DEFAULT_CONFIG).absolute(), configfile]


def say(text: str) -> None:
    print(printable(text), flush=True)
