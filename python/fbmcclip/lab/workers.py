# SPDX-License-Identifier: GPL-3.0-or-later
"""Where work runs: in the caller, or on the local cores.

A flowgraph runs without Python's lock, so locally threads are enough, and no process is started.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from .progress import Progress, no_progress

Job = TypeVar("Job")
Result = TypeVar("Result")


class Workers:
    """The caller's own thread. Work must report its progress, as that is where it is stopped."""

    def capacity(self) -> int:
        """How many jobs should be under way."""
        return 1

    def submit(self, work: Callable[[Job, Progress], Result], job: Job) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(work(job, no_progress))
        return future

    def finished(self, running: Iterable[Future[Result]]) -> set[Future[Result]]:
        """Waits for one, but for no more than a second."""
        return wait(running, timeout=1, return_when=FIRST_COMPLETED).done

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
