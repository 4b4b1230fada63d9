"""python -m benchmarks [SUITE ...]. Run it while the machine does nothing else."""

import argparse
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from benchmarks import (
    comparison,
    problems,
    regions,
    scaling,
    seasons,
    skill,
    threads,
    tiles,
    waiting,
    whole_runs,
    zones,
)
from benchmarks.comparison import Case, Row
from sgl.experiments.simulation import paper_simulation

ON_REAL_DATA = ("skill", "seasons", "tiles", "gcms")
SUITES = (
    "paths",
    "edges",
    "rules",
    "columns",
    "start",
    "threads",
    "workflow",
    "world",
    "coarsen",
    "regions",
    "zones",
    "noise",
    *ON_REAL_DATA,
)


def main() -> None:
    options = _parse_options()
    options.output.mkdir(parents=True, exist_ok=True)
    os.environ["OMP_NUM_THREADS"] = "1"  # for adelie's process
    for name in options.suites:
        print(f"\nRunning {name} …", flush=True)
        with threadpool_limits(1):
            for title, table in _tables(name, options):
                print(table.to_string(index=False, float_format="{:.3g}".format, na_rep=""), flush=True)
                table.to_csv(options.output / f"{title}.csv", index=False)
                if "solver" in table:
                    comparison.draw_comparison(table, str(options.output / f"{title}.png"))
    print(f"\nTables and plots are in {options.output}/")


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", default=["paths", "edges"], help=", ".join(SUITES))
    parser.add_argument("--pacific", type=Path, help="a folder of slp, uwnd and vwnd.mon.mean.nc that cover Darwin")
    parser.add_argument("--data", type=Path, help="the folder of the real files that docs/data.md lists")
    parser.add_argument("--plume", type=Path, metavar="CSV", help="for skill: the means of IRI's El Niño forecasts")
    parser.add_argument("--adelie", metavar="PYTHON", help="the Python of an environment that has adelie")
    parser.add_argument("--seed", type=int, default=0, help="of the simulated data, for paths, workflow and world")
    parser.add_argument("--cores", type=int, default=2, metavar="N", help="for workflow, world, gcms and zones")
    parser.add_argument("--output", type=Path, default=Path("results/_benchmarks"))
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite {unknown.pop()!r}; choose from {', '.join(SUITES)}")
    if "rules" in options.suites and not options.pacific:
        parser.error("rules runs on real data, so it needs --pacific")
    if set(ON_REAL_DATA) & set(options.suites) and not options.data:
        parser.error("skill, seasons, tiles and gcms run on real data, so they need --data")
    return options


def _tables(name: str, options: argparse.Namespace) -> Iterator[tuple[str, pd.DataFrame]]:
    """A suite's tables, each with the name of its file."""
    if name == "skill":
        yield from ((f"skill-{title}", table) for title, table in skill.tables(options.data, options.plume))
    elif name == "seasons":
        yield name, pd.DataFrame(seasons.rows(options.data))
    else:
        yield name, pd.DataFrame(tqdm(_run_suite(name, options), unit="row", disable=None))


def _run_suite(name: str, options: argparse.Namespace) -> Iterable[Row]:
    """The rows of one suite's table."""

    def compare_all(cases: Iterable[tuple[str, Case]]) -> Iterator[Row]:
        for problem, case in cases:
            yield from comparison.compare(problem, case, options.adelie)

    def compare_rules() -> Iterator[Row]:
        yield from comparison.compare_rules("paper's simulation", paper_simulation())
        darwin = problems.darwin(options.pacific)._replace(delta=2.5)
        yield from comparison.compare_rules("Darwin (real), δ = 2.5", darwin)

    suites: dict[str, Callable[[], Iterable[Row]]] = {
        "paths": lambda: compare_all(comparison.path_cases(options.pacific, options.seed)),
        "edges": lambda: compare_all(comparison.edge_cases()),
        "rules": compare_rules,
        "columns": scaling.columns,
        "start": scaling.start_up,
        "threads": threads.speed_ups,
        "workflow": lambda: waiting.rows(options.seed, options.cores),
        "world": lambda: waiting.worlds(options.seed, options.cores),
        "coarsen": whole_runs.coarsening,
        "gcms": lambda: whole_runs.with_dynamical_models(options.data, options.cores),
        "tiles": lambda: tiles.rows(options.data),
        "regions": regions.cost,
        "zones": lambda: zones.rows(options.cores),
        "noise": regions.false_discoveries,
    }
    return suites[name]()


if __name__ == "__main__":
    main()
