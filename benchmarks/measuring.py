"""The time and the memory of a whole command."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import psutil

from benchmarks.comparison import Row

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
SAMPLING_SECONDS = 3  # seldom, because reading the sizes slows the run
RSS_BYTES = 1 if sys.platform == "darwin" else 1024

_Result = TypeVar("_Result")


def in_new_process(work: Callable[..., _Result], *arguments: Any) -> _Result:
    """A command inherits the peak memory of its parent, so large arrays are kept out of this process."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def local_mirror(folder: Path) -> Iterator[str]:
    """Serves the folder on this machine alone, and yields its URL."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def measure(folder: Path, arguments: Sequence[str], cores: int = 8) -> Row:
    """Snakemake in that folder. Its numba cache is the folder's own."""
    command = [sys.executable, "-m", "snakemake", f"--cores={cores}", "-s", str(SNAKEFILE), "-d", str(folder)]
    return measure_command([*command, *arguments], folder, caches=folder)


def measure_command(command: Sequence[str], project: Path, caches: Path) -> Row:
    """The total is of proportional set sizes, so that what the jobs share counts once."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(caches / ".numba")}
    environment.pop("OMP_NUM_THREADS", None)
    started = time.perf_counter()
    run = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    has_ended = threading.Event()
    totals = [0]

    def watch() -> None:
        while not has_ended.wait(SAMPLING_SECONDS):
            totals.append(_memory_of_all(run.pid))

    threading.Thread(target=watch, daemon=True).start()
    assert run.stdout
    printed = run.stdout.read()
    _, status, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - started
    has_ended.set()
    if status:
        raise RuntimeError(f"{' '.join(command)} failed:\n{printed}")
    return {
        "seconds": seconds,
        "largest job GiB": usage.ru_maxrss * RSS_BYTES / 2**30,
        "all jobs GiB": max(totals) / 2**30,
        "results MB": sum(file.stat().st_size for file in project.glob("results/**/*")) / 1e6,
    }


def _memory_of_all(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        for process in (psutil.Process(pid), *psutil.Process(pid).children(recursive=True)):
            with suppress(psutil.Error):
                size = process.memory_full_info()
                total += getattr(size, "pss", size.uss)
    return total
