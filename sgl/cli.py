"""The `sgl` command. Each subcommand imports what it needs, so that `sgl --help` answers at once."""

import argparse
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from sgl import __version__
from sgl.commands.launch import get_ready
from sgl.errors import ERROR_MARK, InputError
from sgl.project import init_project
from sgl.report.printable import printable


def main(arguments: Sequence[str] | None = None) -> None:
    # With a space before it, argparse takes -1.3,36.8 for a place and not for an option.
    typed = sys.argv[1:] if arguments is None else arguments
    options = _parser().parse_args([f" {word}" if re.match(r"-\.?\d", word) else word for word in typed])
    try:
        options.run(options)
    except InputError as error:
        sys.exit(printable(f"{ERROR_MARK}{error}"))
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from here.")
    except OSError as error:
        sys.exit(
            printable(
                f"{ERROR_MARK}{error.filename or 'A file'} cannot be written: {error.strerror}. Choose another place."
            )
        )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sgl", description="Which parts of the planet predict a place, and how well?")
    parser.add_argument("--version", action="version", version=f"sgl {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    _add_forecast(commands)

    about = "ask each of a project's sources for newer data, and download it if there is any"
    update = commands.add_parser("update", help=about, description=about)
    _add_project_options(update)
    update.set_defaults(run=_update)

    about = "list each source with what the project has stored of it, and its last month"
    sources = commands.add_parser("sources", help=about, description=about)
    sources.add_argument("names", metavar="SOURCE", nargs="*", help="by default all")
    sources.add_argument("--check", action="store_true", help="ask each server for one small thing, and say what came")
    _add_project_options(sources)
    sources.set_defaults(run=_sources)

    about = "run a project's workflow behind a progress bar, and print its findings"
    run = commands.add_parser("run", help=about, description=about)
    _add_project_options(run)
    _add_cores(run)
    run.set_defaults(run=_run)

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


def _add_forecast(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    about = "issue the outlook for a place: the next three-month seasons, how far to trust them, and why"
    forecast = commands.add_parser("forecast", help=about, description=about)
    add = forecast.add_argument
    add("place", metavar="PLACE", nargs="*", help='a town, as "Lima, Peru"; a country; world; or LAT,LON: 1.3S,36.8E')
    add("--country", action="store_true", help="take PLACE for a country, even if a town has that name")
    add("--border", metavar="FILE", type=_absolute, help="your own border of that country")
    add("--zones", metavar="FILE", type=_absolute, help="districts, as GeoJSON, TopoJSON, GeoPackage or shapefile")
    add("--zone-name", metavar="COLUMN", help="the column of --zones that names them")
    add("--layer", help="of --zones or --border, if it has several")
    add("--what", choices=["rain", "temperature"], help="by default rain, or whatever --series holds")
    origin = forecast.add_mutually_exclusive_group()
    origin.add_argument("--source", help="by default gpcp for rain, and ghcn-cams for temperature; chirps is finer")
    origin.add_argument("--series", metavar="FILE", type=_absolute, help="your own record for the place")
    add("--gcms", metavar="SOURCES", type=_names, default=[], help="merge dynamical models in: nmme, c3s or nmme,c3s")
    add("--column", help="the column of --series that holds the values")
    add("--units", help="those of --series, such as mm or degC, if it does not state them")
    add("--key", metavar="KEY=VALUE", action="append", default=[], help="any other key of the target; may be repeated")
    add("--directory", metavar="DIR", type=Path, help="the project to write or to join; by default forecasts")
    add("--configfile", metavar="YAML", type=_absolute, help="more keys, such as data.mirrors, to save in its config")
    _add_cores(forecast)
    forecast.set_defaults(run=_forecast)


def _add_project_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--directory", metavar="DIR", type=Path, default=Path(), help="by default this one")
    command.add_argument(
        "--configfile", metavar="YAML", type=_absolute, help="another config; or, if it has no targets, more keys"
    )


def _add_cores(command: argparse.ArgumentParser) -> None:
    command.add_argument("--cores", metavar="N", type=int, help="by default the machine's, up to 8")


def _absolute(path: str) -> Path:
    return Path(path).expanduser().absolute()


def _names(text: str) -> list[str]:
    return text.lower().replace(",", " ").split()


def _forecast(options: argparse.Namespace) -> None:
    get_ready()
    from sgl.commands.forecast import forecast
    from sgl.commands.question import Question
    from sgl.config.loading import read_assignments

    keys = {
        key: str(value)
        for key in ("column", "units", "border", "zones", "zone_name", "layer")
        if (value := getattr(options, key))
    }
    keys |= read_assignments(options.key)
    place = " ".join(" ".join(options.place).split())
    question = Question(place, options.what, options.source, options.series, keys, options.country)
    forecast(question, options.gcms, options.directory, options.configfile, options.cores)


def _update(options: argparse.Namespace) -> None:
    from sgl.commands.update import update

    update(options.directory, options.configfile)


def _sources(options: argparse.Namespace) -> None:
    from sgl.commands.sources import sources

    sources(options.names, options.directory, options.configfile, options.check)


def _run(options: argparse.Namespace) -> None:
    get_ready()
    from sgl.commands.run import run

    run(options.directory, options.configfile, options.cores)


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
    for reading in inspection.gcms:
        if reading.values is not None:  # its first lead, as a field or a series along its starts
            arrays[str(reading.values.name)] = (
                reading.values.isel(lead=0).mean("member", keep_attrs=True).rename(init="time")
            )
    if not arrays:
        raise InputError(
            f"{[*inspection.readings, *inspection.gcms][0].refusal} Here, give a key as KEY=VALUE after the file."
        )

    if options.plot is not None:
        from sgl.plots.inspection import first_look
        from sgl.plots.style import save

        picture = options.plot or f"{Path(options.file).name.replace('*', 'all')}.png"
        save(first_look(arrays, Path(options.file).name), picture)
        print(printable(f"\nDrawn in {picture}"))
