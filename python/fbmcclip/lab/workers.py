# SPDX-License-Identifier: GPL-3.0-or-later
"""Where work runs: in the caller, or on the local cores.

A flowgraph runs without Python's lock, so locally threads are enough, and no process is started.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar

from .progress import Progress, no_progress

Job = TypeVar("Job")
Result = TypeVar("Result")


class Workers:
    """The caller's own thread. Work must report its progress, as that is where it is stopped."""

    def __init__(self, report: Progress = no_progress) -> None:
        self.report = report

    def capacity(self) -> int:
        """How many jobs should be under way."""
        return 1

    def submit(self, work: Callable[[Job, Progress], Result], job: Job) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(work(job, self.report))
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


def side_by_side(
    work: Callable[[Job, Progress], Result], jobs: Sequence[Job], progress: Progress
) -> list[Result]:
    """A thread for each of a few jobs. They report their shares, and are stopped there."""
    shares = [0.0] * len(jobs)

    def run(index: int, stop_if_closing: Progress) -> Result:
        def report(share: float) -> None:
            shares[index] = share
            stop_if_closing(share)

        return work(jobs[index], report)

    with closing(LocalCores(len(jobs))) as workers:
        futures = [workers.submit(run, index) for index in range(len(jobs))]
        running = set(futures)
        while running:
            for future in workers.finished(running):
                running.remove(future)
                future.result()  # An error ends them all.
            progress(sum(shares) / len(jobs))
        return [future.result() for future in futures]
