"""The `sgl` command."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from sgl import __version__
from sgl.errors import ERROR_MARK
from sgl.project import init_project


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="sgl", description="Which parts of the planet predict a place, and how well?")
    parser.add_argument("--version", action="version", version=f"sgl {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    about = "write a Snakefile, example configs and profiles into DIR; nothing is overwritten"
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("folder", metavar="DIR", type=Path)
    folder = parser.parse_args(arguments).folder
    try:
        written = init_project(folder)
    except OSError as error:
        sys.exit(f"{ERROR_MARK}{error.filename} cannot be written: {error.strerror}. Choose another folder.")
    for path, is_new in written.items():
        print("wrote" if is_new else "kept ", path)
    print(f"\nNext: cd {shlex.quote(str(folder))} && snakemake --cores 8\nOffline: add --configfile config/demo.yaml")
