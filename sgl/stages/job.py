"""What every job shares: a log, a limit on threads, and one-line errors."""

import errno
import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from sgl.errors import ERROR_MARK, InputError


@contextmanager
def job(log: str, threads: int) -> Iterator[None]:
    # For libraries that are loaded later; threadpool_limits reaches those that are loaded already.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "DASK_NUM_WORKERS"):
        os.environ[name] = str(threads)
    if dask := sys.modules.get("dask"):
        dask.config.set(scheduler="threads" if threads > 1 else "synchronous", num_workers=threads)
    if (numba := sys.modules.get("numba")) is None:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)
    else:
        numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    logging.raiseExceptions = False  # a full disk must not bury its own message
    logger = logging.getLogger("sgl")
    try:
        logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(message)s", force=True)
        logging.captureWarnings(True)
        logger.setLevel(logging.INFO)
        with threadpool_limits(threads):
            yield
        logger.info("Done.")
    except Exception as error:
        message = _explain(error)
        logger.error("%s%s", ERROR_MARK, message or traceback.format_exc())
        if message is None:
            raise
        sys.exit(ERROR_MARK + message)


def _explain(error: Exception) -> str | None:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer --cores, or raise data.resolution."
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The disk is full. Free some space and run the same command again; finished work is kept."
    return None
