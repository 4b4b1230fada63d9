"""`sgl run`: Snakemake behind a progress bar, with its own output in a log."""

import platform
import re
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import psutil
from joblib import cpu_count
from tqdm import tqdm

from sgl.commands.in_project import config_files, in_project, say
from sgl.commands.launch import launch_snakemake
from sgl.download.progress import TO_FETCH
from sgl.errors import ERROR_MARK, InputError
from sgl.report.printable import printable
from sgl.report.terminal import plain_words
from sgl.run.paths import Paths
from sgl.run.storage.findings import stored_findings

LOG = Path("logs/snakemake.log")
UNDER_WAY = Path("logs/.under-way")  # names the machine that a run is on
MOST_CORES = 8
LAST_LINES = 12  # of the log, when nothing in it is an error of ours
BAR = "{desc} {percentage:3.0f}%|{bar:24}| {n_fmt}/{total_fmt} steps, {elapsed}{postfix}"
TOTAL = re.compile(r"total +(\d+)")
STEP = re.compile(r"(\d+) of (\d+) steps \(.*\) done")
RULE = re.compile(r"(?:local)?rule (\w+):")
DOWNLOAD_NEWS = re.compile(r"(Asking for|Waiting \d+ s) .*|\S+\.nc: .*B/s\]|[\w ]+: +\d+%\|.*file.*\]")


def run(directory: Path, configfile: Path | None, cores: int | None) -> None:
    with in_project(directory, configfile) as (config, notes):
        for note in notes:
            say(note)
        run_snakemake(["--configfile", *map(str, config_files(configfile))] if configfile else [], cores)
        paths = Paths(config)
        say(plain_words(stored_findings(paths, check_files=False), paths.report).rstrip())


def run_snakemake(arguments: Sequence[str], cores: int | None) -> None:
    """In the working directory. A failure is raised with the jobs' own messages."""
    arguments = ["--cores", str(cores or min(cpu_count(), MOST_CORES)), *arguments]
    LOG.parent.mkdir(exist_ok=True)
    if _was_killed():
        unlock = [sys.executable, "-m", "snakemake", *arguments, "--unlock"]
        subprocess.run(unlock, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    UNDER_WAY.write_text(platform.node(), encoding="utf-8")
    with LOG.open("w", encoding="utf-8", buffering=1) as log:
        output, wait = launch_snakemake(arguments)
        with output:
            try:
                _follow(output, log)
            except KeyboardInterrupt:  # it got the signal too, and needs the pipe while it unlocks the folder
                log.writelines(output)
                UNDER_WAY.unlink(missing_ok=True)
                raise
        exit_code = wait()
    if exit_code >= 0:  # or else a signal ended it, and its lock is still there
        UNDER_WAY.unlink(missing_ok=True)
    if exit_code:
        raise InputError(f"{_reasons(LOG.read_text('utf-8').splitlines())}\nThe log is {LOG.resolve()}")


def _was_killed() -> bool:
    """Whether a run of ours on this machine never ended, and no Snakemake is at work here now."""
    if not UNDER_WAY.exists() or UNDER_WAY.read_text("utf-8") != platform.node():
        return False
    return not any(_is_at_work_here(process.info) for process in psutil.process_iter(["cmdline", "cwd", "open_files"]))


def _is_at_work_here(process: Mapping[str, Any]) -> bool:
    """A Snakemake that is a fork of `sgl` does not go by its own name, but has our log open."""
    words, here = process["cmdline"] or (), str(Path.cwd())
    is_snakemake = any(Path(word).name == "snakemake" for word in words)
    writes_the_log = any(
        file.path == str(LOG.resolve()) and getattr(file, "mode", "w") == "w" for file in process["open_files"] or ()
    )
    return writes_the_log or (is_snakemake and (process["cwd"] == here or here in words))


def _follow(lines: Iterable[str], log: TextIO) -> None:
    """A pipe or a cron mail gets only the finished bar."""
    is_watched = sys.stderr.isatty()
    bar = tqdm(desc="Working", total=1, bar_format=BAR, delay=0 if is_watched else float("inf"), dynamic_ncols=True)
    with bar:
        for line in lines:
            log.write(line)
            line = line.strip()
            if total := TOTAL.fullmatch(line):
                bar.total = int(total[1])
            elif step := STEP.fullmatch(line):
                bar.n = int(step[1])
            elif rule := RULE.fullmatch(line):
                bar.postfix = rule[1].replace("_", " ")
            elif line.startswith(TO_FETCH):
                (bar.write if is_watched else print)(printable(line))
            elif DOWNLOAD_NEWS.fullmatch(line):
                bar.postfix = line
            elif line.startswith("Nothing to be done"):
                bar.n = bar.total
            else:
                continue
            if is_watched:
                bar.refresh()
        bar.postfix = ""
        if not is_watched and bar.n:
            print(bar, file=sys.stderr)


def _reasons(lines: Sequence[str]) -> str:
    if "LockException:" in lines:
        return "Another run is using this folder, or one was killed. If none is running, type: snakemake --unlock"
    ours = [line.removeprefix(ERROR_MARK) for line in lines if line.startswith(ERROR_MARK)]
    if ours and not any(reason.startswith("Traceback") for reason in ours):
        return f"\n{ERROR_MARK}".join(dict.fromkeys(ours))
    return "\n".join(["Snakemake failed, and ended with:", *lines[-LAST_LINES:]])
