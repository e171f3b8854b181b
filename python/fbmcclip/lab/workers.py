# SPDX-License-Identifier: GPL-3.0-or-later
"""Where work runs: in the caller, on the local cores, or on a Dask cluster.

A flowgraph runs without Python's lock, so locally threads are enough, and no process is started.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from .. import __version__
from .checks import check_count
from .progress import Progress, no_progress

Job = TypeVar("Job")
Result = TypeVar("Result")

MAX_WORKERS = 4096
CONNECTING_SECONDS = 10
RECOUNTING_SECONDS = 2


class Workers:
    """The caller's own thread. Work must report its progress, as that is where it is stopped."""

    def capacity(self) -> int:
        """How many jobs should be under way."""
        return 1

    def submit(self, work: Callable[[Job, Progress], Result], job: Job) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(work(job, no_progress))
        return future

    def result(self, future: Future[Result]) -> Result:
        return future.result()

    def close(self) -> None:
        pass


class LocalCores(Workers):
    def __init__(self, count: int) -> None:
        self.count, self.pool, self.closing = count, ThreadPoolExecutor(count), threading.Event()

    def capacity(self) -> int:
        return self.count

    def submit(self, work: Callable[[Job, Progress], Result], job: Job) -> Future[Result]:
        return self.pool.submit(work, job, self.stop_if_closing)

    def stop_if_closing(self, _share: float) -> None:
        if self.closing.is_set():
            raise CancelledError

    def close(self) -> None:
        self.closing.set()
        self.pool.shutdown(cancel_futures=True)


def run_remotely(version: str, work: Callable[[Job, Progress], Result], job: Job) -> Result:
    if version != __version__:
        raise ValueError(f"scheduler has a worker with gr-fbmcclip {__version__}, not {version}")
    return work(job, no_progress)


class Cluster(Workers):
    """A client of a scheduler that runs already. Dask repeats the jobs of a worker that is lost."""

    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():  # Dask would start a cluster.
            raise ValueError(f"scheduler must be an address like tcp://host:8786, not {address!r}")
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "scheduler needs Dask, which is python3-distributed in Debian"
            ) from None
        self.address = address
        self.dask: Any = distributed  # Which has few types.
        try:
            self.client = self.dask.Client(
                address, timeout=CONNECTING_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise ValueError(
                f"scheduler must be a running Dask scheduler, not {address!r}: {error}"
            ) from None
        self.pool = self.client.get_executor(pure=False)
        self.threads, self.counted_at = 0, -float("inf")
        if not self.client.nthreads():
            logging.getLogger(__name__).warning("Waiting for a worker to join %s", address)

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            raise OSError(f"a worker of {self.address} lacks gr-fbmcclip: {error}") from None
        except self.dask.KilledWorker:
            raise OSError(f"workers of {self.address} keep dying of the same job") from None
        except Exception as error:
            if isinstance(error, (CancelledError, OSError)) or self.client.status != "running":
                raise OSError(f"lost the scheduler at {self.address}") from None
            raise

    def capacity(self) -> int:
        """Two jobs a thread, so that none waits for the network. Workers come and go."""
        if time.monotonic() > self.counted_at + RECOUNTING_SECONDS:
            with self.plain_errors():
                self.threads = sum(self.client.nthreads().values())
            self.counted_at = time.monotonic()
        return 2 * max(self.threads, 1)

    def submit(self, work: Callable[[Job, Progress], Result], job: Job) -> Future[Result]:
        with self.plain_errors():
            future: Future[Result] = self.pool.submit(run_remotely, __version__, work, job)
        return future

    def result(self, future: Future[Result]) -> Result:
        with self.plain_errors():
            return future.result()

    def close(self) -> None:
        """The scheduler then drops this client's jobs. If it is lost, Dask would log tracebacks."""
        level = logging.root.manager.disable
        logging.disable(max(level, logging.ERROR))
        try:
            self.client.close()
        finally:
            logging.disable(level)


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_workers(count: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is not None and count is not None:
        raise ValueError("workers must be left out with a scheduler, which has its own")
    count = local_cores() if count is None else check_count("workers", count, 1, MAX_WORKERS)
    workers = LocalCores(count) if scheduler is None else Cluster(scheduler)
    try:
        yield workers
    finally:
        workers.close()
