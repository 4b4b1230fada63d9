"""One Python that loads the libraries once, and forks a process for each job of a run.

A new Python needs two seconds for its imports, which is longer than most jobs take. Each job still has a process of its
own, so its memory is given back and its crash harms no other.

multiprocessing's own fork server would not do: it runs the caller's main script again in every child.
"""

import atexit
import gc
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import Connection, Pipe, wait
from multiprocessing.process import BaseProcess
from typing import Any

from sgl.run.job import THREAD_VARIABLES

# What the jobs would each import. A module that is missing here only costs time.
PRELOADED = (
    "sgl.run.storage.findings",
    "sgl.download.fetching",
    "sgl.targets.preparation",
    "sgl.analysis.selection",
    "sgl.forecast.tiles.fitting",
    "sgl.forecast.models.pooled",
    "sgl.forecast.results",
    "sgl.run.kept_outlooks",
    "sgl.run.storage.forecasts",
    "sgl.report.page",
    "sgl.plots.explanation",
    "cartopy.mpl.geoaxes",
    "matplotlib.backends.backend_agg",
    "netCDF4",
    "snakemake.iocontainers",
    "snakemake.logging",
)
PRINTED_TO = (1, 2)  # the descriptors of the caller's output and errors, which a script gets for its own


class WarmPython:
    """The caller's end. It may be used from several threads."""

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        self._sending = threading.Lock()
        with theirs:
            self._server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1"),  # a process with threads is unsafe to fork
            )

    def run(self, script: str, environment: Mapping[str, str]) -> int | None:
        """The script's exit code, or None if the server is gone and did not start it."""
        ours, theirs = Pipe()
        with ours:
            try:
                with theirs, self._sending:
                    socket.send_fds(self._socket, [b"."], [theirs.fileno(), *PRINTED_TO])
                ours.send((script, os.getcwd(), dict(environment)))  # noqa: PTH109
                ours.recv()
            except (EOFError, OSError):
                return None
            try:
                return ours.recv()
            except (EOFError, OSError):  # the server was killed, so nobody knows how the script ended
                return -signal.SIGKILL

    def close(self) -> None:
        self._socket.close()
        self._server.kill()  # it may still be importing, and it holds nothing that must be saved
        self._server.wait()


@cache
def warm_python() -> WarmPython:
    """That of this process, which ends with it. A fork of this process shares it."""
    python = WarmPython()
    atexit.register(python.close)
    return python


def _serve(caller: socket.socket) -> None:
    """Until the caller hangs up. Each request comes with a connection of its own, for the answers."""
    running: dict[Any, tuple[BaseProcess, Connection]] = {}
    while True:
        for ready in wait([caller, *running]):
            if ready is not caller:
                process, connection = running.pop(ready)
                process.join()
                with connection, suppress(OSError):
                    connection.send(process.exitcode)
                continue
            _, descriptors, _, _ = socket.recv_fds(caller, 1, 1 + len(PRINTED_TO))
            if not descriptors:
                return
            connection, outputs = Connection(descriptors[0]), descriptors[1:]
            request = connection.recv()
            connection.send("starting")
            process = get_context("fork").Process(target=_run_script, args=(caller, outputs, *request))
            process.start()
            for output in outputs:
                os.close(output)
            running[process.sentinel] = process, connection


def _run_script(
    caller: socket.socket, outputs: list[int], script: str, folder: str, environment: Mapping[str, str]
) -> None:
    """In the forked process, as a new Python would."""
    caller.close()
    for output, descriptor in zip(outputs, PRINTED_TO, strict=True):
        os.dup2(output, descriptor)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.enable()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    runpy.run_path(script, run_name="__main__")


def _load_libraries() -> None:
    gc.disable()  # nothing that is loaded here is garbage
    for module in PRELOADED:
        import_module(module)
    import_module("sgl.solver.warm_up").load_compiler()
    gc.freeze()  # or each job's collector would touch, and so copy, every page


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs, whose ends must still be reported
    _load_libraries()
    _serve(socket.socket(fileno=int(sys.argv[1])))
