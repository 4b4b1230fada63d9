"""What the jobs that prepare a series and a region both do beside the science."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from sgl.config.targets import Target
from sgl.files import read_json, write_json
from sgl.run.input_files import describe_target
from sgl.run.outdated import results_in, set_aside


def start_afresh(
    path: str, target: Target, survey: Mapping[str, Any], guess_files: Iterable[str], own_guesses: Sequence[str]
) -> None:
    """Set the target's earlier results aside, and write its input files and all guesses to `path` in its `_work/`."""
    # The onstart handler leaves this to us while downloads may still fail, and a module's is not called at all.
    folder = Path(path).parents[1]
    set_aside(folder, results_in(folder))

    own_files = describe_target(target)
    guesses = [*survey["guesses"], *chain.from_iterable(map(read_json, guess_files)), *own_guesses]
    write_json(path, {"sources": survey["sources"] + own_files, "guesses": list(dict.fromkeys(guesses))})
