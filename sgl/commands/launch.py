"""Starting Snakemake with as little waiting as can be. This module loads no library, since it runs before them."""

import atexit
import gc
import os
import runpy
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Sequence
from multiprocessing import get_context
from typing import Any, NamedTuple, TextIO

from sgl.run.job import CAN_FORK, collect_garbage_seldom
from sgl.run.warm_python import warm_python


class Launched(NamedTuple):
    """`output` has all that Snakemake prints. `wait` gives its exit code, which is negative after a signal."""

    output: TextIO
    wait: Callable[[], int]


def get_ready() -> None:
    """Let the jobs' Python load its libraries while this one reads the question."""
    if _may_fork():
        warm_python()
        collect_garbage_seldom()


def launch_snakemake(arguments: Sequence[str]) -> Launched:
    """In a fork, which has our libraries already, or else in a new Python."""
    reading, writing = os.pipe()
    output = open(reading, errors="replace")  # noqa: PTH123, SIM115 (the caller closes it)
    try:
        if not _may_fork():
            command = [sys.executable, "-m", "snakemake", *arguments]
            return Launched(
                output, subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=writing, stderr=writing).wait
            )
        fork = get_context("fork").Process(target=_be_snakemake, args=(arguments, reading, writing))
        fork.start()
    finally:
        os.close(writing)

    def wait() -> int:
        fork.join()
        return int(fork.exitcode or 0)

    return Launched(output, wait)


def _may_fork() -> bool:
    """Not from a program that has threads of its own, or that has taken over what is printed, as a notebook has."""
    return CAN_FORK and threading.active_count() == 1 and sys.stdout is sys.__stdout__


def _be_snakemake(arguments: Sequence[str], callers_end: int, output: int) -> None:
    gc.freeze()
    _forget_callers_cleanup()
    os.close(callers_end)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(output, stream.fileno())
    os.close(output)
    sys.argv[1:] = arguments
    try:
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
    finally:
        atexit._run_exitfuncs()  # a fork would end without them, and leave Snakemake's temporary folders behind


def _forget_callers_cleanup() -> None:
    """What the caller has set up for its own end is not the fork's to do, or its scratch files would be deleted."""
    atexit._clear()
    finalizers: Any = weakref.finalize
    finalizers._registry.clear()
    atexit.register(finalizers._exitfunc)
