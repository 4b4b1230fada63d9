"""The `sgl` command. Each subcommand imports what it needs, so that `sgl --help` answers at once."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from sgl import __version__
from sgl.errors import ERROR_MARK, InputError
from sgl.project import init_project
from sgl.report.printable import printable


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except InputError as error:
        sys.exit(printable(f"{ERROR_MARK}{error}"))
    except OSError as error:
        sys.exit(printable(f"{ERROR_MARK}{error.filename} cannot be written: {error.strerror}. Choose another place."))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sgl", description="Which parts of the planet predict a place, and how well?")
    parser.add_argument("--version", action="version", version=f"sgl {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "write a Snakefile, example configs and profiles into DIR; nothing is overwritten"
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("folder", metavar="DIR", type=Path)
    init.set_defaults(run=_init)

    about = "show how FILE is read: its contents, period, gaps and units, each guess, and config lines to paste"
    inspect = commands.add_parser("inspect", help=about, description=about)
    inspect.add_argument("file", metavar="FILE", help="a gridded file, a table, or a quoted glob")
    inspect.add_argument(
        "keys", metavar="KEY=VALUE", nargs="*", help="config keys, such as column=rain or 'where={station: Beta}'"
    )
    inspect.add_argument(
        "--plot",
        metavar="PNG",
        nargs="?",
        const="",
        help="draw each series, and each field's mean map; by default to FILE's name with .png, in this folder",
    )
    inspect.set_defaults(run=_inspect)
    return parser


def _init(options: argparse.Namespace) -> None:
    for path, is_new in init_project(options.folder).items():
        print(printable(f"{'wrote' if is_new else 'kept '} {path}"))
    print(printable(f"\nNext: cd {shlex.quote(str(options.folder))} && snakemake --cores 8"))
    print("Offline: add --configfile config/demo.yaml")


def _inspect(options: argparse.Namespace) -> None:
    from sgl.config.loading import read_assignments
    from sgl.data.inspection import inspect_file
    from sgl.report.inspection import describe_inspection, title_of

    if options.plot and Path(options.plot).suffix.lower() != ".png":
        raise InputError(f"--plot takes the name of a PNG, not {options.plot}. Put --plot last, or name one.")
    inspection = inspect_file(options.file, read_assignments(options.keys))
    print(printable(describe_inspection(inspection)))
    arrays = {title_of(reading): reading.values for reading in inspection.readings if reading.values is not None}
    if not arrays:
        raise InputError(f"{inspection.readings[0].refusal} Here, give a key as KEY=VALUE after the file.")

    if options.plot is not None:
        from sgl.plots.inspection import first_look
        from sgl.plots.style import save

        picture = options.plot or f"{Path(options.file).name.replace('*', 'all')}.png"
        save(first_look(arrays, Path(options.file).name), picture)
        print(printable(f"\nDrawn in {picture}"))
