"""`sgl run`: the workflow, quietly."""

from pathlib import Path

from sgl.commands.in_project import config_files, in_project, say
from sgl.commands.quiet import run_snakemake
from sgl.report.terminal import plain_words
from sgl.run.paths import Paths
from sgl.run.stored_findings import stored_findings


def run(directory: Path, configfile: Path | None, cores: int | None) -> None:
    with in_project(directory, configfile) as (config, notes):
        for note in notes:
            say(note)
        run_snakemake(["--configfile", *map(str, config_files(configfile))] if configfile else [], cores)
        paths = Paths(config)
        say(plain_words(stored_findings(paths, check_files=False), paths.report).rstrip())
