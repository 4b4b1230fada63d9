"""What every job shares: a log, a limit on threads, and one-line errors."""

import atexit
import ctypes
import errno
import gc
import logging
import os
import platform
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from sgl.errors import ERROR_MARK, InputError

NO_ROOM_ON_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "DASK_NUM_WORKERS")
OBJECTS_BETWEEN_COLLECTIONS = 50_000
MALLOC_SETTINGS = {-3: 32 * 2**20, -1: 256 * 2**20}  # M_MMAP_THRESHOLD and M_TRIM_THRESHOLD of glibc
PR_SET_PDEATHSIG = 1  # of Linux: the signal that a process gets when its parent ends
SAVE_MEMORY = "Use fewer --cores, or raise data.resolution or the resolution of a large target."
CAN_FORK = sys.platform == "linux"  # the system libraries of macOS may crash in a fork

_Result = TypeVar("_Result")
_FORKED_TASKS: list[Callable[[], Any]] = []  # a pool would pickle them, and a fork finds them here


@contextmanager
def job(log: str, threads: int) -> Iterator[logging.Logger]:
    """Run a script's work. A fault that the user can mend ends the process with one line."""
    threads = usable_threads(threads)
    _limit_threads(threads)
    # The libraries' objects live until the job ends, and searching them for garbage costs a sixth of a short job.
    gc.freeze()
    collect_garbage_seldom()
    _keep_freed_memory()
    logging.raiseExceptions = False  # a full disk must not bury its own message
    logger = logging.getLogger("sgl")
    try:
        logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(message)s", force=True)
        logging.captureWarnings(True)
        logger.setLevel(logging.INFO)
        with threadpool_limits(threads):
            yield logger
        logger.info("Done.")
    except Exception as error:
        message = _explain(error)
        logger.error("%s%s", ERROR_MARK, message or traceback.format_exc())
        if message is None:
            raise
        sys.exit(ERROR_MARK + message)


def collect_garbage_seldom() -> None:
    """Imports, figures and tables of towns make many small objects, and next to none of them is garbage."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or all are searched once more as Python ends


def usable_threads(granted: int) -> int:
    """--cores may promise more than the machine has, and a job that mostly waits is granted none."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(max(granted, 1), cores or 1)


def side_by_side(tasks: Sequence[Callable[[], _Result]], n_processes: int) -> list[_Result]:
    """The tasks' results, in their order. For work in many small steps, in which threads would wait on each other.

    The processes are forks, so what the tasks hold is not copied. Where forking is unsafe, there is only this process.
    """
    n_processes = min(len(tasks), usable_threads(n_processes))
    if n_processes < 2 or not CAN_FORK:
        return [task() for task in tasks]
    _FORKED_TASKS[:] = tasks
    pool = ProcessPoolExecutor(n_processes, get_context("fork"), _become_worker, (os.getpid(),))
    with threadpool_limits(1), pool:
        return list(pool.map(_do_forked_task, range(len(tasks))))


def _become_worker(job_id: int) -> None:
    """It ends with the job. If that were killed, it would wait for ever for tasks, and the run would wait for it."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != job_id:
        os._exit(1)
    _limit_threads(1)


def _do_forked_task(position: int) -> Any:
    return _FORKED_TASKS[position]()


def job_errors(log_folders: Iterable[str], since: float) -> str:
    """The failed jobs' own messages, each once. Snakemake's output would otherwise bury them."""
    logs = [log for folder in log_folders for log in Path(folder).rglob("*.log") if log.stat().st_mtime >= since]
    messages = []
    for log in sorted(logs):
        lines = log.read_text("utf-8", errors="replace").splitlines()
        messages += [line for line in lines if line.startswith(ERROR_MARK)]
    return "\n" + "\n".join(dict.fromkeys(messages)) + "\n"


def _keep_freed_memory() -> None:
    """Each step of a fit frees large arrays and asks for new ones. glibc would have the system zero them every time."""
    if platform.libc_ver()[0] == "glibc":
        for setting, n_bytes in MALLOC_SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, n_bytes)


def _limit_threads(threads: int) -> None:
    """For dask and numba, and for libraries that are loaded later. threadpoolctl reaches those loaded already."""
    for name in THREAD_VARIABLES:
        os.environ[name] = str(threads)
    if dask := sys.modules.get("dask"):
        dask.config.set(scheduler="threads" if threads > 1 else "synchronous", num_workers=threads)
    if numba := sys.modules.get("numba"):
        numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    else:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)


def _explain(error: Exception) -> str | None:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError | BrokenExecutor):  # the system kills a process that takes too much
        return f"Out of memory. {SAVE_MEMORY}"
    if getattr(error, "errno", None) in NO_ROOM_ON_DISK:
        return "The disk is full. Free some space and run the same command again; finished work is kept."
    return None
